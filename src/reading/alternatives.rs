//! Chooses among alternatives (RFC 2046 §5.1.4), which gives the pieces of the body.

use std::borrow::Cow;
use std::collections::HashSet;

use super::roles::{Format, Role, Subtype};
use super::{Reading, children};
use crate::html;

/// How well an entity serves a caller who wants one format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    #[default]
    NoText,
    Blank,
    Unusual,
    Convertible,
    Wanted,
}

/// What choosing has found out about one entity.
#[derive(Clone, Copy, Default)]
struct Choice {
    fit: Fit,
    /// The part that a `multipart/alternative` takes.
    best: usize,
    /// Whether it was added to the alternatives, and follows whichever is taken.
    is_footer: bool,
    is_taken: bool,
}

impl Reading<'_> {
    /// The leaves of the body in order, with the alternatives that are closest to `wanted`.
    pub(crate) fn pieces(self, wanted: Format) -> Vec<usize> {
        self.pieces_by(wanted, &|index| self.is_blank(index))
    }

    /// The same, for a caller who can tell a blank leaf without reading all of it.
    pub(super) fn pieces_by(self, wanted: Format, is_blank: &dyn Fn(usize) -> bool) -> Vec<usize> {
        if self.roles().all(|(_, role)| role != Role::Multipart(Subtype::Alternative)) {
            return self.roles().map(|(index, _)| index).filter(|&it| self.has_text(it)).collect();
        }
        // Few texts are blank, so look only at those that would be taken, which are needed anyway.
        let likely = self.choose(wanted, &|_| false);
        if likely.iter().any(|&index| is_blank(index)) {
            return self.choose(wanted, is_blank);
        }
        likely
    }

    /// The leaves with which the body ends in some mail program: one for each alternative.
    pub(crate) fn endings(self) -> Vec<(usize, Format)> {
        // The last part of each multipart that has some of the body in it.
        let mut last = vec![None; self.memo.slots.len()];
        for (index, _) in self.roles().rev() {
            if let Some(parent) = self.parent(index)
                && (self.has_text(index) || last[index].is_some())
            {
                last[parent].get_or_insert(index);
            }
        }
        let mut is_end = vec![false; last.len()];
        // The same words at the end of the body and of a footer could make the two look alike.
        let mut is_footer = is_end.clone();
        let ends = self.roles().filter_map(|(index, role)| {
            is_end[index] = self.parent(index).is_none_or(|parent| {
                let ends_parent = match self.is_alternative(parent) {
                    true => !is_footer[index],
                    false => last[parent] == Some(index),
                };
                is_end[parent] && ends_parent
            });
            if self.is_alternative(index) {
                self.footers(index).for_each(|part| is_footer[part] = true);
            }
            // AMP and Apple's watch-html are HTML too, and are shown in its place.
            let is_html = || self.tree.header(index).content_type().subtype().ends_with("-html");
            match role {
                Role::Text(_) if is_end[index] && is_html() => Some((index, Format::Html)),
                Role::Text(format) if is_end[index] => Some((index, format)),
                _ => None,
            }
        });
        ends.collect()
    }

    fn choose(self, wanted: Format, is_blank: &dyn Fn(usize) -> bool) -> Vec<usize> {
        let mut choices = vec![Choice::default(); self.memo.slots.len()];
        for (index, role) in self.roles().rev() {
            let parts = children(self.tree, index);
            choices[index].fit = match role {
                Role::Multipart(Subtype::Alternative) => {
                    self.footers(index).for_each(|part| choices[part].is_footer = true);
                    // Of equals the last is best, and that is the one that this gives.
                    let rivals = parts.filter(|&part| !choices[part].is_footer);
                    let best = rivals.max_by_key(|&part| choices[part].fit);
                    choices[index].best = best.unwrap_or(0);
                    best.map_or(Fit::NoText, |part| choices[part].fit)
                }
                // One HTML piece makes a split body HTML.
                Role::Multipart(_) => {
                    let fits = parts.map(|part| choices[part].fit);
                    let is_mixed = fits.clone().any(|fit| fit == Fit::Convertible);
                    let best = fits.max().unwrap_or_default();
                    if is_mixed && wanted == Format::Plain { Fit::Convertible } else { best }
                }
                _ if !self.has_text(index) => Fit::NoText,
                _ if is_blank(index) => Fit::Blank,
                Role::Text(Format::Other) => Fit::Unusual,
                Role::Text(format) if format != wanted => Fit::Convertible,
                _ => Fit::Wanted,
            };
        }
        let indices = 0..choices.len();
        let taken = indices.filter(|&index| {
            choices[index].is_taken = self.parent(index).is_none_or(|parent| {
                let is_chosen = choices[parent].best == index || choices[index].is_footer;
                choices[parent].is_taken && (is_chosen || !self.is_alternative(parent))
            });
            choices[index].is_taken && self.has_text(index)
        });
        taken.collect()
    }

    /// The parts that were added to some alternatives. Lists append their footer to whatever
    /// multipart they find. There it stands out of order, since each part should be richer than the
    /// one before, and it does not repeat the body.
    fn footers(self, alternative: usize) -> impl Iterator<Item = usize> {
        let (mut has_plain, mut has_rich, mut body) = (false, false, None);
        children(self.tree, alternative).filter(move |&part| {
            let is_footer = match self.role(part) {
                Role::Text(format @ (Format::Plain | Format::Html))
                    if has_rich || has_plain && format == Format::Plain =>
                {
                    let (first, gist) = body.get_or_insert_with(|| self.first_text(alternative));
                    let text = self.text_of(part);
                    // A word or two are too few to tell, unless both renderings have been seen.
                    let can_tell = has_plain && has_rich
                        || text.split_whitespace().nth(2).is_some()
                        || looks_like_footer(text);
                    *first < part && can_tell && !gist.is_in(text, format)
                }
                _ => false,
            };
            for index in part..self.tree.end(part) {
                has_plain |= self.role(index) == Role::Text(Format::Plain);
                has_rich |= self.role(index) == Role::Text(Format::Html);
            }
            is_footer
        })
    }

    /// The first leaf inside a multipart that is text and not blank, and how it starts.
    fn first_text(self, multipart: usize) -> (usize, Gist) {
        let found =
            (multipart..self.tree.end(multipart)).find_map(|index| match self.role(index) {
                Role::Text(format) if !self.is_blank(index) => {
                    Some((index, Gist::of(self.text_of(index), format)))
                }
                _ => None,
            });
        found.unwrap_or_else(|| (usize::MAX, Gist::of("", Format::Plain)))
    }

    fn is_alternative(self, index: usize) -> bool {
        self.role(index) == Role::Multipart(Subtype::Alternative)
    }

    fn has_text(self, index: usize) -> bool {
        match self.role(index) {
            Role::Text(_) => true,
            Role::SignedData => self.signed(index).is_some(),
            _ => false,
        }
    }

    pub(crate) fn is_blank(self, index: usize) -> bool {
        match self.role(index) {
            Role::Text(Format::Html) => html::is_blank(self.text_of(index)),
            Role::Text(_) => is_blank_text(&self.without_files(index)),
            _ => false,
        }
    }
}

/// Whether text shows nothing: white space, and the zero-width marks that pad newsletters.
pub(super) fn is_blank_text(text: &str) -> bool {
    text.chars().all(|c| {
        c.is_whitespace()
            || matches!(c, '\0' | '\u{ad}' | '\u{34f}' | '\u{200b}'..='\u{200f}' | '\u{feff}')
    })
}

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
