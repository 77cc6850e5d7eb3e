//! Joins the pieces of the body, as plain text and as HTML.

use std::borrow::Cow;

use super::alternatives::is_blank_text;
use super::roles::{Format, Role};
use super::{Reading, flowed};
use crate::html;
use crate::package::uuencoded;
use crate::wire::scan::BodyDecoder;
use crate::wire::{Entity, Header};

impl<'a> Reading<'a> {
    pub(crate) fn text(self) -> Option<Cow<'a, str>> {
        match self.packed_text() {
            Some((_, text)) => Some(text.into()),
            None => self.own_text().or_else(|| self.text_outside_parts()),
        }
    }

    pub(crate) fn html(self) -> Option<Cow<'a, str>> {
        let may_be_html =
            |role| matches!(role, Role::Text(Format::Html) | Role::SignedData | Role::Tnef);
        self.roles().find(|&(_, role)| may_be_html(role))?;
        let pieces = self.pieces(Format::Html);
        if !self.has_html(&pieces) {
            return self.packed_html().map(|(_, html)| html.into());
        }
        let documents = pieces.into_iter().filter_map(|index| {
            let escaped = || {
                let text = self.piece_as_text(index).filter(|text| !is_blank_text(text))?;
                Some(html::from_text(&text).into())
            };
            match self.role(index) {
                Role::Text(Format::Html) => Some(self.text_of(index).into()),
                Role::SignedData => self.signed(index)?.html().or_else(escaped),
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

    /// The `winmail.dat` whose text stands in for a missing or blank one, and that text.
    pub(crate) fn packed_text(self) -> Option<(usize, &'a str)> {
        let first = self.winmails().find_map(|(index, it)| Some((index, it.text.as_deref()?)));
        first.filter(|_| self.own_text().is_none_or(|text| is_blank_text(&text)))
    }

    /// The `winmail.dat` whose HTML stands in for a missing one, and that HTML.
    pub(crate) fn packed_html(self) -> Option<(usize, &'a str)> {
        let first = self.winmails().find_map(|(index, it)| Some((index, it.html.as_deref()?)));
        first.filter(|_| !self.has_html(&self.pieces(Format::Html)))
    }

    fn has_html(self, pieces: &[usize]) -> bool {
        pieces.iter().any(|&index| match self.role(index) {
            Role::SignedData => self.signed(index).is_some_and(|inner| {
                // Not `html()`, which would be joined again at each level of nested signatures.
                let inner = inner.reading();
                inner.has_html(&inner.pieces(Format::Html))
                    || inner.winmails().any(|(_, it)| it.html.is_some())
            }),
            role => role == Role::Text(Format::Html),
        })
    }

    fn own_text(self) -> Option<Cow<'a, str>> {
        let pieces = self.pieces(Format::Plain);
        let mut texts = pieces.into_iter().filter_map(|index| self.piece_as_text(index));
        let mut joined = texts.next()?;
        for text in texts.filter(|text| !text.is_empty()) {
            let gap = if joined.is_empty() || joined.ends_with('\n') { "" } else { "\n" };
            match &mut joined {
                Cow::Borrowed(start) => joined = [start, gap, &text].concat().into(),
                Cow::Owned(start) => start.extend([gap, &text]),
            }
        }
        Some(joined)
    }

    fn piece_as_text(self, index: usize) -> Option<Cow<'a, str>> {
        match self.role(index) {
            Role::Text(Format::Html) => Some(html::to_text(self.text_of(index)).into()),
            Role::SignedData => self.signed(index)?.text(),
            _ => Some(unflowed(self.tree.header(index), self.without_files(index))),
        }
    }

    /// The text of a leaf, less the uuencoded files that are listed.
    pub(super) fn without_files(self, index: usize) -> Cow<'a, str> {
        match self.uuencoded_blocks(index) {
            [] => self.text_of(index).into(),
            blocks => uuencoded::without(self.text_of(index), blocks).into(),
        }
    }

    /// The preamble of a multipart that has no parts.
    fn text_outside_parts(self) -> Option<Cow<'a, str>> {
        self.roles().find_map(|(index, role)| {
            let is_empty = matches!(role, Role::Multipart(_)) && self.tree.end(index) == index + 1;
            let entity = self.tree.entity(index).filter(|_| is_empty)?;
            Some(entity.read_as_text(entity.preamble()?.into()).text)
        })
    }
}

/// `text` with its paragraphs unwrapped, if the header says `format=flowed`.
pub(crate) fn unflowed<'a>(header: Header<'_>, text: Cow<'a, str>) -> Cow<'a, str> {
    let Some(media) = header.declared_type() else { return text };
    let says =
        |name, value: &str| media.parameter(name).is_some_and(|it| it.eq_ignore_ascii_case(value));
    if says("format", "flowed") { flowed::unwrap(&text, says("delsp", "yes")).into() } else { text }
}

impl Reading<'_> {
    pub(super) fn preview(self, length: usize) -> String {
        let mut preview = Preview { text: String::new(), room: length };
        let is_blank = |index| {
            self.start_of(index, 1).is_none_or(|it| is_blank_text(&it)) && self.is_blank(index)
        };
        if self.roles().all(|(_, role)| !matches!(role, Role::Tnef | Role::SignedData)) {
            for index in self.pieces_by(Format::Plain, &is_blank) {
                if preview.room == 0 {
                    break;
                }
                match self.start_of(index, preview.room) {
                    Some(start) => preview.add(&start),
                    None => {
                        preview = Preview { text: String::new(), room: length };
                        break;
                    }
                }
            }
        }
        if preview.text.is_empty() && length > 0 {
            preview.add(&self.text().unwrap_or_default());
        }
        preview.text
    }

    /// Enough of a piece to fill `length` characters, or all of it. `None` if only the whole text
    /// can tell, as when it may hold a uuencoded file.
    fn start_of(self, index: usize, length: usize) -> Option<String> {
        let entity = self.tree.entity(index)?;
        let is_html = self.role(index) == Role::Text(Format::Html);
        let mut size = length.saturating_mul(4).saturating_add(if is_html { 4096 } else { 256 });
        // The end of a cut text is not to be trusted, so there must be some to spare.
        let spare = length.saturating_add(80);
        loop {
            let start = decode_start(entity, size);
            let text = if is_html {
                html::to_text_up_to(&start, spare.saturating_mul(2), size < entity.raw_body().len())
            } else if start.lines().any(|line| line.starts_with("begin ")) {
                return None;
            } else {
                unflowed(entity.header(), start).into_owned()
            };
            let is_enough = words(&text).flat_map(str::chars).nth(spare).is_some();
            if is_enough || size >= entity.raw_body().len() {
                return (!is_html || !text.is_empty()).then_some(text);
            }
            size = size.saturating_mul(4);
        }
    }
}

/// The text in the first `size` stored bytes of a body, cut between characters.
fn decode_start(entity: Entity<'_>, size: usize) -> Cow<'_, str> {
    let (header, body) = (entity.header(), entity.raw_body());
    let is_wide = || header.declared_charset().is_some_and(|it| it.is_wide());
    if size >= body.len() || is_wide() {
        return entity.read_text().text;
    }
    let mut bytes = Vec::new();
    BodyDecoder::new(header).push(&body[..size], &mut bytes);
    // No multi-byte charset of mail has white space inside a character.
    bytes.truncate(bytes.iter().rposition(u8::is_ascii_whitespace).unwrap_or(0));
    entity.read_as_text(bytes.into()).text
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split_whitespace().filter(|word| !is_blank_text(word))
}

struct Preview {
    text: String,
    /// How many more characters it can take.
    room: usize,
}

impl Preview {
    fn add(&mut self, text: &str) {
        for word in words(text) {
            if !self.text.is_empty() {
                if self.room < 2 {
                    self.room = 0;
                    return;
                }
                self.text.push(' ');
                self.room -= 1;
            }
            for c in word.chars().take(self.room) {
                self.text.push(c);
                self.room -= 1;
            }
        }
    }
}
