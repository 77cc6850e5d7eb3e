//! The body of a message: its pieces, decoded and joined, as plain text and as HTML.

use std::borrow::Cow;
use std::ops::Range;

use super::{Fate, Format, Reading, unflowed};
use crate::html;
use crate::package::uuencoded;

/// The decoded text of a leaf, as the memo keeps it.
#[derive(Clone)]
pub(super) enum DecodedText {
    /// Decoding changed nothing, so the text is this range of the stored body.
    Stored(Range<usize>),
    Owned(String),
}

type Citations = Vec<Range<usize>>;

impl<'a> Reading<'a> {
    pub(crate) fn text(self) -> Option<Cow<'a, str>> {
        self.text_by(|html, _| html::to_text(html))
    }

    /// The text and, if HTML went into it, the parts that its markup declares to be citations.
    pub(super) fn text_and_citations(self) -> Option<(Cow<'a, str>, Option<Citations>)> {
        let mut all: Option<Citations> = None;
        let text = self.text_by(|html, start| {
            let (text, citations) = html::to_text_and_citations(html);
            let moved = citations.into_iter().map(|it| start + it.start..start + it.end);
            all.get_or_insert_default().extend(moved);
            text
        })?;
        Some((text, all))
    }

    /// `convert` makes text of a piece of HTML, given the place that it will have in the body.
    fn text_by(self, convert: impl FnMut(&str, usize) -> String) -> Option<Cow<'a, str>> {
        match self.winmail_text() {
            Some(text) => Some(text.into()),
            None => self.joined_text(convert).or_else(|| self.text_outside_parts()),
        }
    }

    pub(crate) fn html(self) -> Option<Cow<'a, str>> {
        let may_be_html = |fate| {
            matches!(fate, Fate::Body(Format::Html) | Fate::SignedData | Fate::Winmail { .. })
        };
        self.fates().find(|&(_, fate)| may_be_html(fate))?;
        let pieces = self.pieces(Format::Html);
        if !self.has_html(&pieces) {
            return self.winmail_html().map(Into::into);
        }
        let documents = pieces.into_iter().filter_map(|index| {
            let escaped = || {
                let text = self.piece_as_text(index).filter(|text| !is_blank_text(text))?;
                Some(html::from_text(&text).into())
            };
            match self.fate(index) {
                Fate::Body(Format::Html) => Some(self.text_of(index).into()),
                Fate::SignedData => self.signed(index)?.html().or_else(escaped),
                _ => escaped(),
            }
        });
        let mut documents: Vec<Cow<'a, str>> = documents.collect();
        if documents.len() > 1 {
            let documents: Vec<&str> = documents.iter().map(|it| &**it).collect();
            return Some(html::join(&documents).into());
        }
        documents.pop()
    }

    /// The text that a `winmail.dat` gives in place of a missing or blank one.
    pub(crate) fn winmail_text(self) -> Option<&'a str> {
        let gives = |index| matches!(self.fate(index), Fate::Winmail { gives_text: true, .. });
        self.winmails().find(|it| gives(it.0))?.1.text.as_deref()
    }

    /// The HTML that a `winmail.dat` gives in place of a missing one.
    pub(crate) fn winmail_html(self) -> Option<&'a str> {
        let gives = |index| matches!(self.fate(index), Fate::Winmail { gives_html: true, .. });
        self.winmails().find(|it| gives(it.0))?.1.html.as_deref()
    }

    /// The decoded text of a text leaf, with any uuencoded files still in it.
    pub(crate) fn text_of(self, index: usize) -> &'a str {
        let stored = || self.tree.entity(index).map_or(&[][..], |entity| entity.raw_body());
        let mut fresh = None;
        let text = self.memo.slots[index].text.get_or_init(|| match self.tree.text(index) {
            Cow::Borrowed(text) => match range_in(stored(), text.as_bytes()) {
                Some(range) => {
                    fresh = Some(text);
                    DecodedText::Stored(range)
                }
                None => DecodedText::Owned(text.to_owned()),
            },
            Cow::Owned(text) => DecodedText::Owned(text),
        });
        fresh.unwrap_or_else(|| match text {
            DecodedText::Stored(range) => {
                simdutf8::basic::from_utf8(&stored()[range.clone()]).unwrap_or_default()
            }
            DecodedText::Owned(text) => text,
        })
    }

    pub(super) fn has_html(self, pieces: &[usize]) -> bool {
        pieces.iter().any(|&index| match self.fate(index) {
            Fate::SignedData => self.signed(index).is_some_and(|inner| {
                // Not `html()`, which would be joined again at each level of nested signatures.
                let inner = inner.reading();
                inner.has_html(&inner.pieces(Format::Html)) || inner.winmail_html().is_some()
            }),
            fate => fate == Fate::Body(Format::Html),
        })
    }

    /// The text of the body's own pieces, without any from a `winmail.dat`.
    pub(super) fn own_text(self) -> Option<Cow<'a, str>> {
        self.joined_text(|html, _| html::to_text(html))
    }

    fn joined_text(self, mut convert: impl FnMut(&str, usize) -> String) -> Option<Cow<'a, str>> {
        let mut joined: Option<Cow<'a, str>> = None;
        for index in self.pieces(Format::Plain) {
            let start = joined.as_deref().unwrap_or_default();
            let gap = if start.is_empty() || start.ends_with('\n') { "" } else { "\n" };
            let text = match self.fate(index) {
                Fate::Body(Format::Html) => {
                    Some(convert(self.text_of(index), start.len() + gap.len()).into())
                }
                _ => self.piece_as_text(index),
            };
            match (&mut joined, text) {
                (None, text) => joined = text,
                (_, None) => {}
                (_, Some(text)) if text.is_empty() => {}
                (Some(Cow::Borrowed(start)), Some(text)) => {
                    joined = Some([start, gap, &text].concat().into())
                }
                (Some(Cow::Owned(start)), Some(text)) => start.extend([gap, &text]),
            }
        }
        joined
    }

    /// The text of a piece that is not HTML.
    fn piece_as_text(self, index: usize) -> Option<Cow<'a, str>> {
        match self.fate(index) {
            Fate::SignedData => self.signed(index)?.text(),
            _ => Some(unflowed(self.tree.header(index), self.without_files(index))),
        }
    }

    /// The text of a leaf, less the uuencoded files that are listed.
    pub(crate) fn without_files(self, index: usize) -> Cow<'a, str> {
        match self.uuencoded_blocks(index) {
            [] => self.text_of(index).into(),
            blocks => uuencoded::without(self.text_of(index), blocks).into(),
        }
    }

    /// The preamble of a multipart that has no parts.
    fn text_outside_parts(self) -> Option<Cow<'a, str>> {
        self.fates().find_map(|(index, fate)| {
            let is_empty = matches!(fate, Fate::Multipart(_)) && self.tree.end(index) == index + 1;
            let entity = self.tree.entity(index).filter(|_| is_empty)?;
            Some(entity.read_as_text(entity.preamble()?.into()).text)
        })
    }
}

/// The first words of `text` on one line, in at most `length` characters.
pub(super) fn preview(text: &str, length: usize) -> String {
    let words = text.split_whitespace().filter(|word| !is_blank_text(word));
    let mut line: String = words.flat_map(|word| word.chars().chain([' '])).take(length).collect();
    line.truncate(line.trim_end().len());
    line
}

/// Whether text shows nothing: white space, and the zero-width marks that pad newsletters.
pub(super) fn is_blank_text(text: &str) -> bool {
    text.chars().all(|c| {
        c.is_whitespace()
            || matches!(c, '\0' | '\u{ad}' | '\u{34f}' | '\u{200b}'..='\u{200f}' | '\u{feff}')
    })
}

/// Where `part` lies, if it is a slice of `whole`.
fn range_in(whole: &[u8], part: &[u8]) -> Option<Range<usize>> {
    let start = part.as_ptr().addr().checked_sub(whole.as_ptr().addr())?;
    (start + part.len() <= whole.len()).then_some(start..start + part.len())
}
