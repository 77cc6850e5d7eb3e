//! Tells another rendering of a text from a part that says something else.

use std::borrow::Cow;
use std::collections::HashSet;

use super::roles::Format;
use crate::html;

/// How many words from the start of a text stand for all of it.
const SAMPLE: usize = 100;

/// The first words of a text.
pub(super) struct Gist(HashSet<String>);

impl Gist {
    pub(super) fn of(text: &str, format: Format) -> Self {
        let start: Cow<'_, str> = match format {
            Format::Plain => text.into(),
            _ => html::to_text_up_to(text, 8 * SAMPLE, false).into(),
        };
        Self(words(&start).take(SAMPLE).collect())
    }

    /// Whether `text` has at least half of these words.
    pub(super) fn is_in(&self, text: &str, format: Format) -> bool {
        let text: Cow<'_, str> =
            if format == Format::Plain { text.into() } else { html::to_text(text).into() };
        let shared: HashSet<_> = words(&text).filter(|word| self.0.contains(word)).collect();
        2 * shared.len() >= self.0.len()
    }
}

fn words(text: &str) -> impl Iterator<Item = String> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|it| !it.is_empty()).map(str::to_lowercase)
}

/// A short text that starts with a rule, or that speaks as a list does.
pub(super) fn looks_like_footer(text: &str) -> bool {
    const LONGEST: usize = 2000;
    if text.len() > LONGEST {
        return false;
    }
    let text = text.trim_start().to_lowercase();
    ["--", "__", "==", "**", "~~"].iter().any(|rule| text.starts_with(rule))
        || ["unsubscribe", "mailing list", "listinfo"].iter().any(|word| text.contains(word))
}
