//! Chooses among the parts of each `multipart/alternative` (RFC 2046 §5.1.4). The text leaves that
//! remain are the pieces of the body.

use std::borrow::Cow;
use std::collections::HashSet;

use super::body::is_blank_text;
use super::roles::{Format, Subtype};
use super::{Fate, Reading, children};
use crate::html;

/// How well an entity suits a caller who wants one format, from worst to best.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    #[default]
    NoText,
    Blank,
    Unusual,
    Convertible,
    Wanted,
}

/// The state of one entity while alternatives are being chosen.
#[derive(Clone, Copy, Default)]
struct Choice {
    fit: Fit,
    /// The chosen part, if this is a `multipart/alternative`.
    best: usize,
    /// Whether it is a list's footer among alternatives, which follows whichever is chosen.
    is_footer: bool,
    is_taken: bool,
}

/// The leaves that make up the body.
pub(crate) struct Pieces<'a> {
    reading: Reading<'a>,
    /// One for each entity, or none if there are no alternatives.
    choices: Vec<Choice>,
}

impl Pieces<'_> {
    pub(crate) fn contains(&self, index: usize) -> bool {
        self.reading.has_text(index) && self.choices.get(index).is_none_or(|it| it.is_taken)
    }

    /// Their indices, in order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = usize> {
        (0..self.reading.memo.slots.len()).filter(|&index| self.contains(index))
    }
}

impl<'a> Reading<'a> {
    /// The leaves of the body, with the alternatives that are closest to `wanted`.
    pub(crate) fn pieces(self, wanted: Format) -> Pieces<'a> {
        if self.fates().all(|(_, fate)| fate != Fate::Multipart(Subtype::Alternative)) {
            return Pieces { reading: self, choices: Vec::new() };
        }
        // Few texts are blank, so at first decode only the chosen ones, which are needed anyway.
        let likely = self.choose(wanted, &|_| false);
        if likely.iter().any(|index| self.is_blank(index)) {
            return self.choose(wanted, &|index| self.is_blank(index));
        }
        likely
    }

    /// The last leaf of the body in each of its alternatives, which is where a footer must go.
    pub(crate) fn endings(self) -> Vec<(usize, Format)> {
        // The last part of each multipart that has some of the body in it.
        let mut last = vec![None; self.memo.slots.len()];
        for (index, _) in self.fates().rev() {
            if let Some(parent) = self.parent(index)
                && (self.has_text(index) || last[index].is_some())
            {
                last[parent].get_or_insert(index);
            }
        }
        let mut is_end = vec![false; last.len()];
        // A mailing list's footer part is no ending. If it got the same new footer as the body, the
        // shared words could make it pass for an alternative.
        let mut is_footer = is_end.clone();
        let ends = self.fates().filter_map(|(index, fate)| {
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
            // `text/x-amp-html` and `text/watch-html` can be shown in place of `text/html`.
            let is_html = || self.tree.header(index).content_type().subtype().ends_with("-html");
            match fate {
                Fate::Body(_) if is_end[index] && is_html() => Some((index, Format::Html)),
                Fate::Body(format) if is_end[index] => Some((index, format)),
                _ => None,
            }
        });
        ends.collect()
    }

    fn choose(self, wanted: Format, is_blank: &dyn Fn(usize) -> bool) -> Pieces<'a> {
        let mut choices = vec![Choice::default(); self.memo.slots.len()];
        for (index, fate) in self.fates().rev() {
            let parts = children(self.tree, index);
            choices[index].fit = match fate {
                Fate::Multipart(Subtype::Alternative) => {
                    self.footers(index).for_each(|part| choices[part].is_footer = true);
                    // Later alternatives are preferred, and `max_by_key` gives the last of equals.
                    let candidates = parts.filter(|&part| !choices[part].is_footer);
                    let best = candidates.max_by_key(|&part| choices[part].fit);
                    choices[index].best = best.unwrap_or(0);
                    best.map_or(Fit::NoText, |part| choices[part].fit)
                }
                // One HTML piece makes a split body HTML.
                Fate::Multipart(_) => {
                    let fits = parts.map(|part| choices[part].fit);
                    let is_mixed = fits.clone().any(|fit| fit == Fit::Convertible);
                    let best = fits.max().unwrap_or_default();
                    if is_mixed && wanted == Format::Plain { Fit::Convertible } else { best }
                }
                _ if !self.has_text(index) => Fit::NoText,
                _ if is_blank(index) => Fit::Blank,
                Fate::Body(Format::Other) => Fit::Unusual,
                Fate::Body(format) if format != wanted => Fit::Convertible,
                _ => Fit::Wanted,
            };
        }
        for index in 0..choices.len() {
            choices[index].is_taken = self.parent(index).is_none_or(|parent| {
                let is_chosen = choices[parent].best == index || choices[index].is_footer;
                choices[parent].is_taken && (is_chosen || !self.is_alternative(parent))
            });
        }
        Pieces { reading: self, choices }
    }

    /// The footers among the parts of a `multipart/alternative`, which mailing lists append to any
    /// multipart. A footer is no richer than an earlier part, and does not repeat the body.
    fn footers(self, alternative: usize) -> impl Iterator<Item = usize> {
        let (mut has_plain, mut has_rich, mut body) = (false, false, None);
        children(self.tree, alternative).filter(move |&part| {
            let is_footer = match self.fate(part) {
                Fate::Body(format @ (Format::Plain | Format::Html))
                    if has_rich || has_plain && format == Format::Plain =>
                {
                    let (first, opening) = body.get_or_insert_with(|| self.first_text(alternative));
                    let text = self.text_of(part);
                    // A text of one or two words is too short to compare with the body. It counts
                    // only if it looks like a footer, or follows both plain text and HTML.
                    let can_tell = has_plain && has_rich
                        || text.split_whitespace().nth(2).is_some()
                        || looks_like_footer(text);
                    *first < part && can_tell && !opening.are_in(text, format)
                }
                _ => false,
            };
            for index in part..self.tree.end(part) {
                has_plain |= self.fate(index) == Fate::Body(Format::Plain);
                has_rich |= self.fate(index) == Fate::Body(Format::Html);
            }
            is_footer
        })
    }

    /// The first leaf inside a multipart that is text and not blank, with its opening words.
    fn first_text(self, multipart: usize) -> (usize, OpeningWords) {
        let found =
            (multipart..self.tree.end(multipart)).find_map(|index| match self.fate(index) {
                Fate::Body(format) if !self.is_blank(index) => {
                    Some((index, OpeningWords::of(self.text_of(index), format)))
                }
                _ => None,
            });
        found.unwrap_or_else(|| (usize::MAX, OpeningWords::of("", Format::Plain)))
    }

    fn is_alternative(self, index: usize) -> bool {
        self.fate(index) == Fate::Multipart(Subtype::Alternative)
    }

    fn has_text(self, index: usize) -> bool {
        matches!(self.fate(index), Fate::Body(_) | Fate::SignedData)
    }

    pub(crate) fn is_blank(self, index: usize) -> bool {
        match self.fate(index) {
            Fate::Body(Format::Html) => html::is_blank(self.text_of(index)),
            Fate::Body(_) => is_blank_text(&self.without_files(index)),
            _ => false,
        }
    }
}

/// How many opening words are compared.
const SAMPLE: usize = 100;

/// The first words of a text, by which another alternative is told from a different text.
pub(super) struct OpeningWords(HashSet<String>);

impl OpeningWords {
    pub(super) fn of(text: &str, format: Format) -> Self {
        let start: Cow<'_, str> = match format {
            Format::Plain => text.into(),
            _ => html::to_text_up_to(text, 8 * SAMPLE, |c| !c.is_whitespace()).into(),
        };
        Self(words(&start).take(SAMPLE).collect())
    }

    /// Whether `text` has at least half of these words.
    pub(super) fn are_in(&self, text: &str, format: Format) -> bool {
        let text: Cow<'_, str> =
            if format == Format::Plain { text.into() } else { html::to_text(text).into() };
        let shared: HashSet<_> = words(&text).filter(|word| self.0.contains(word)).collect();
        2 * shared.len() >= self.0.len()
    }
}

fn words(text: &str) -> impl Iterator<Item = String> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|it| !it.is_empty()).map(str::to_lowercase)
}

/// Whether a short text starts with a ruled line, or has a mailing list's words, such as
/// "unsubscribe".
pub(super) fn looks_like_footer(text: &str) -> bool {
    const LONGEST: usize = 2000;
    if text.len() > LONGEST {
        return false;
    }
    let text = text.trim_start().to_lowercase();
    ["--", "__", "==", "**", "~~"].iter().any(|rule| text.starts_with(rule))
        || ["unsubscribe", "mailing list", "listinfo"].iter().any(|word| text.contains(word))
}
