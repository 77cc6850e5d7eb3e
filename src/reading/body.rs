//! The body of a message: its pieces, decoded and joined, as plain text and as HTML.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use super::alternatives::Pieces;
use super::{Fate, Format, Reading, unflowed};
use crate::html;
use crate::package::uuencoded;
use crate::simd::Block;

/// The decoded text of a leaf, as the memo keeps it.
#[derive(Clone)]
pub(super) enum DecodedText {
    /// Decoding changed nothing, so the text is this range of the stored body.
    Stored(Range<usize>),
    Owned(String),
}

type Citations = Vec<Range<usize>>;

/// A stretch of the body, from which its plain text is made. No word runs on into the next.
enum Stretch<'a> {
    Plain(Cow<'a, str>),
    Html(&'a str),
}

impl<'a> Reading<'a> {
    pub(crate) fn text(self) -> Option<Cow<'a, str>> {
        kept(&self.memo.text, || join(self.stretches(), |html, _| html::to_text(html)))
    }

    /// The first words of the text on one line, in at most `length` characters.
    pub(super) fn preview(self, length: usize) -> String {
        let (mut line, mut room, mut stretches) = (String::new(), length, self.stretches());
        while room > 0
            && let Some(stretch) = stretches.next()
        {
            let text = match stretch {
                Stretch::Plain(text) => text,
                // The marks that end struck text move if more of it follows.
                Stretch::Html(html) => {
                    html::to_text_up_to(html, room.saturating_add("~~".len()), is_visible).into()
                }
            };
            room = push_words(&mut line, &text, room);
        }
        line.truncate(line.trim_end().len());
        line
    }

    /// The text and, if HTML went into it, the parts that its markup declares to be citations.
    pub(super) fn text_and_citations(self) -> Option<(Cow<'a, str>, Option<Citations>)> {
        let mut all: Option<Citations> = None;
        let text = join(self.stretches(), |html, start| {
            let (text, citations) = html::to_text_and_citations(html);
            let moved = citations.into_iter().map(|it| start + it.start..start + it.end);
            all.get_or_insert_default().extend(moved);
            text
        })?;
        Some((text, all))
    }

    /// The stretches of the body, each made when it is asked for.
    fn stretches(self) -> impl Iterator<Item = Stretch<'a>> {
        let mut own = self.winmail_text().is_none().then(|| self.own_stretches());
        let mut is_first = true;
        std::iter::from_fn(move || {
            let found = own.as_mut().and_then(Iterator::next);
            if std::mem::take(&mut is_first) && found.is_none() {
                let other = self.winmail_text().map(Cow::from);
                return other.or_else(|| self.text_outside_parts()).map(Stretch::Plain);
            }
            found
        })
    }

    fn own_stretches(self) -> impl Iterator<Item = Stretch<'a>> {
        let pieces = self.pieces(Format::Plain);
        self.fates().filter_map(move |(index, fate)| match fate {
            _ if !pieces.contains(index) => None,
            Fate::Body(Format::Html) => Some(Stretch::Html(self.text_of(index))),
            _ => self.piece_as_text(index).map(Stretch::Plain),
        })
    }

    pub(crate) fn html(self) -> Option<Cow<'a, str>> {
        kept(&self.memo.html, || self.joined_html())
    }

    fn joined_html(self) -> Option<Cow<'a, str>> {
        let may_be_html = |fate| {
            matches!(fate, Fate::Body(Format::Html) | Fate::SignedData | Fate::Winmail { .. })
        };
        self.fates().find(|&(_, fate)| may_be_html(fate))?;
        let pieces = self.pieces(Format::Html);
        if !self.has_html(&pieces) {
            return self.winmail_html().map(Into::into);
        }
        let mut documents = pieces.iter().filter_map(|index| {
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
        let first: Cow<'a, str> = documents.next()?;
        let others: Vec<_> = documents.collect();
        if others.is_empty() {
            return Some(first);
        }
        let documents: Vec<&str> = [&first].into_iter().chain(&others).map(|it| &**it).collect();
        Some(html::join(&documents).into())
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

    pub(super) fn has_html(self, pieces: &Pieces<'_>) -> bool {
        pieces.iter().any(|index| match self.fate(index) {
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
        join(self.own_stretches(), |html, _| html::to_text(html))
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

/// The text in `cell`, or else what `make` gives, which is stored there if it took a copy.
fn kept<'a>(
    cell: &'a OnceLock<String>,
    make: impl FnOnce() -> Option<Cow<'a, str>>,
) -> Option<Cow<'a, str>> {
    Some(match cell.get().map(Cow::from).or_else(make)? {
        Cow::Owned(text) => cell.get_or_init(|| text).into(),
        borrowed => borrowed,
    })
}

/// `convert` makes text of HTML, given the place that it will have in the body.
fn join<'a>(
    stretches: impl Iterator<Item = Stretch<'a>>,
    mut convert: impl FnMut(&str, usize) -> String,
) -> Option<Cow<'a, str>> {
    let mut joined: Option<Cow<'a, str>> = None;
    for stretch in stretches {
        let start = joined.as_deref().unwrap_or_default();
        let gap = if start.is_empty() || start.ends_with('\n') { "" } else { "\n" };
        let text = match stretch {
            Stretch::Plain(text) => text,
            Stretch::Html(html) => convert(html, start.len() + gap.len()).into(),
        };
        match &mut joined {
            None => joined = Some(text),
            _ if text.is_empty() => {}
            Some(Cow::Borrowed(start)) => joined = Some([start, gap, &text].concat().into()),
            Some(Cow::Owned(start)) => start.extend([gap, &text]),
        }
    }
    joined
}

/// Appends the words of `text`, each with a space, in at most `room` characters. Gives the room
/// that is left.
fn push_words(line: &mut String, text: &str, mut room: usize) -> usize {
    line.reserve(room.min(text.len()) + 1);
    let mut rest = text.trim_start();
    while room > 0 && !rest.is_empty() {
        // Printable ASCII with single spaces is copied a block at a time, and all else by the word.
        let block = Block::at(rest.as_bytes(), 0);
        let spaces = block.equal(b' ');
        let stops = block.unprintable() | spaces & spaces >> 1;
        let ends = (spaces | block.equal(b'\n') & !(spaces << 1)) & (stops ^ stops.wrapping_sub(1));
        let plain = ends.checked_ilog2().map(|it| it as usize);
        let end = plain.or_else(|| rest.find(char::is_whitespace)).unwrap_or(rest.len());
        let (words, after) = rest.split_at(end);
        if plain.is_some() || !is_blank_text(words) {
            let count = plain.unwrap_or_else(|| words.chars().count());
            if count >= room {
                line.extend(words.chars().take(room));
                return 0;
            }
            line.push_str(words);
            line.push(' ');
            room -= count + 1;
        }
        rest = after.trim_start();
    }
    room
}

/// Whether text shows nothing: white space, and the zero-width marks that pad newsletters.
pub(super) fn is_blank_text(text: &str) -> bool {
    !text.chars().any(is_visible)
}

fn is_visible(c: char) -> bool {
    !c.is_whitespace()
        && !matches!(c, '\0' | '\u{ad}' | '\u{34f}' | '\u{200b}'..='\u{200f}' | '\u{feff}')
}

/// Where `part` lies, if it is a slice of `whole`.
fn range_in(whole: &[u8], part: &[u8]) -> Option<Range<usize>> {
    let start = part.as_ptr().addr().checked_sub(whole.as_ptr().addr())?;
    (start + part.len() <= whole.len()).then_some(start..start + part.len())
}
