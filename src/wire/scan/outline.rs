//! What the scanner records of a header: an `Outline` of the entity, and a `FieldSpan` for each
//! field. `HeaderBuf` keeps both with a copy of the bytes.

use std::ops::Range;

use super::window::{LineEnd, LineStyle, Window};
use super::{Scanner, Step, Store};
use crate::codec::Charset;
use crate::header::{Field, TransferEncoding};
use crate::limits::{Limit, Limits};
use crate::wire::Header;

/// Where the header and body of an entity start, and how the body is to be read.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    pub(crate) place: Place,
    pub(crate) shape: Shape,
    /// The transfer encoding that the header declares.
    pub(crate) label: TransferEncoding,
    /// The transfer encoding to undo. It differs from `label` where the label is plainly wrong, and
    /// in a detached body.
    pub(crate) encoding: TransferEncoding,
    pub(crate) lines: LineStyle,
    /// Where the delimiter before the entity starts; `start` if there is none.
    pub(crate) lead: usize,
    pub(crate) start: usize,
    /// The bytes of the fields.
    pub(crate) header: Range<usize>,
    pub(crate) body: usize,
    pub(crate) has_8bit_fields: bool,
    /// The index of the first field in the store.
    pub(crate) first_field: usize,
    /// The number of fields. Memory runs out long before 32 bits overflow.
    pub(super) field_count: u32,
    /// The index of the Content-Type among the entity's own fields, or else one past them.
    pub(crate) content_type: u32,
}

impl Outline {
    /// The indices of the fields in the store.
    pub(crate) fn fields(&self) -> Range<usize> {
        self.first_field..self.first_field + self.field_count as usize
    }

    pub(crate) fn is_leaf(&self) -> bool {
        !matches!(self.shape, Shape::Multipart | Shape::Message)
    }

    pub(crate) fn is_text(&self) -> bool {
        matches!(self.shape, Shape::Text | Shape::Unopened)
    }

    pub(crate) fn is_encoded_container(&self) -> bool {
        !self.is_leaf() && self.is_encoded()
    }

    pub(crate) fn is_encoded(&self) -> bool {
        use TransferEncoding::{Base64, QuotedPrintable, Uuencode};
        matches!(self.encoding, Base64 | QuotedPrintable | Uuencode)
    }
}

/// What an entity is inside of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    /// The message itself.
    Top,
    /// The message inside a `message/rfc822` entity.
    Attached,
    Part,
    /// A part of a digest, which is a message by default (RFC 2046 §5.1.5).
    DigestPart,
}

/// How the body of an entity is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// A `text/*` leaf.
    Text,
    /// A multipart without delimiters, which is a `text/plain` leaf.
    Unopened,
    /// A `message/*` leaf, such as a delivery status.
    OtherMessage,
    /// Any other leaf.
    Data,
    Multipart,
    Message,
}

/// Where one field lies, its final line break included.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FieldSpan {
    pub(super) start: usize,
    pub(super) end: usize,
    /// The offset of the colon from `start`. It is small: the name and the blanks after it are each
    /// at most `MAX_LINE` bytes.
    colon: u32,
    key: NameKey,
}

impl FieldSpan {
    /// The field at `span`, which starts with `name` and has its colon at the offset `colon`.
    #[inline(always)]
    pub(super) fn new(span: Range<usize>, name: &[u8], colon: usize) -> Self {
        let (start, end) = (span.start, span.end);
        Self { start, end, colon: (colon - start) as u32, key: NameKey::of(name) }
    }

    /// The same field with `shift` applied to its offsets.
    pub(crate) fn moved(self, shift: impl Fn(usize) -> usize) -> Self {
        Self { start: shift(self.start), end: shift(self.end), ..self }
    }

    /// The index of the first of `spans` with this name, in any case.
    #[inline(always)]
    pub(crate) fn find(spans: &[Self], window: Window<'_>, name: &str) -> Option<usize> {
        let (key, mut from) = (NameKey::of(name.as_bytes()), 0);
        loop {
            from += key.position_in(&spans[from..])?;
            if spans[from].starts_with(window, name.as_bytes()) {
                return Some(from);
            }
            from += 1;
        }
    }

    /// Whether the field starts with `name`, in any case. The comparison has no branches, so for a
    /// constant name it compiles to a few word operations.
    #[inline(always)]
    fn starts_with(&self, window: Window<'_>, name: &[u8]) -> bool {
        let case_bit = |byte: u8| u8::from(byte.is_ascii_alphabetic()) << 5;
        let Some(own) = window.tail(self.start).get(..name.len()) else { return false };
        own.iter().zip(name).fold(0, |all, (own, &byte)| all | (own ^ byte) & !case_bit(byte)) == 0
    }

    #[inline]
    pub(crate) fn field<'a>(&self, window: Window<'a>, charset: Option<Charset>) -> Field<'a> {
        Field::new(window.slice(self.start..self.end), self.colon as usize, self.start, charset)
    }
}

/// The length and the first and last letter of a name, which tell nearly all names apart in one
/// comparison.
#[derive(Clone, Copy, Debug, PartialEq)]
struct NameKey(u32);

impl NameKey {
    #[inline(always)]
    fn of(name: &[u8]) -> Self {
        let letter = |byte: Option<&u8>| u32::from(byte.map_or(0, |byte| byte | 0x20));
        Self((name.len() as u32) << 16 | letter(name.first()) << 8 | letter(name.last()))
    }

    /// The index of the first span with this key. The loop takes four spans a turn, since a
    /// comparison costs less than the loop around it.
    fn position_in(self, spans: &[FieldSpan]) -> Option<usize> {
        let is_own = |span: &FieldSpan| span.key == self;
        let (groups, rest) = spans.as_chunks::<4>();
        for (index, group) in groups.iter().enumerate() {
            if let Some(place) = group.iter().position(is_own) {
                return Some(4 * index + place);
            }
        }
        Some(4 * groups.len() + rest.iter().position(is_own)?)
    }
}

/// A copy of a header's bytes, with the places of its fields.
#[derive(Clone, Debug)]
pub(crate) struct HeaderBuf {
    /// The input from the start of the entity to its body.
    bytes: Vec<u8>,
    spans: Vec<FieldSpan>,
    pub(crate) outline: Outline,
    charset: Option<Charset>,
}

impl HeaderBuf {
    /// Takes the fields of the entity that has just started out of the store.
    pub(crate) fn take(
        window: Window<'_>,
        outline: Outline,
        store: &mut Store,
        fallback: Option<Charset>,
    ) -> Self {
        let bytes = window.slice(outline.start..outline.body).to_vec();
        let spans = store.fields.drain(outline.fields()).collect();
        let mut owned = Self { bytes, spans, outline, charset: None };
        let view = owned.view();
        let own = view.needs_charset().then(|| view.charset_for_fields()).flatten();
        owned.charset = own.or(fallback);
        owned
    }

    /// Reads the fields at the start of `bytes`, which are in memory already and so have no limit.
    pub(crate) fn parse(bytes: &[u8], fallback: Option<Charset>) -> Self {
        Self::scan(bytes, false, fallback)
    }

    /// Reads bytes that are known to be only fields, and lack the blank line that ends a header.
    pub(crate) fn parse_fields(fields: &[u8], cr_breaks: bool, fallback: Option<Charset>) -> Self {
        let is_ended = LineEnd::trailing(fields, cr_breaks).is_some();
        Self::scan(&[fields, if is_ended { b"\r\n" } else { b"" }].concat(), cr_breaks, fallback)
    }

    fn scan(bytes: &[u8], cr_breaks: bool, fallback: Option<Charset>) -> Self {
        let mut limits = Limits::default();
        limits.set(Limit::Fields, usize::MAX);
        limits.set(Limit::HeaderSize, usize::MAX);
        let (window, mut store) = (Window::whole(bytes), Store::new(limits));
        let mut scanner = Scanner::for_part();
        scanner.lines.cr_breaks = cr_breaks;
        match scanner.step(window, &mut store) {
            Ok(Step::Start(outline)) => Self::take(window, outline, &mut store, fallback),
            _ => unreachable!("a whole input within limits starts with an entity"),
        }
    }

    pub(crate) fn view(&self) -> Header<'_> {
        let window = Window { bytes: &self.bytes, start: self.outline.start, last: true };
        Header { window, spans: &self.spans, outline: &self.outline, charset: self.charset }
    }
}
