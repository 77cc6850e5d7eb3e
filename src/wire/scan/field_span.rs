//! The place of one field in the input.

use std::ops::Range;

use super::window::Window;
use crate::codec::Charset;
use crate::header::Field;

/// Where one field lies, its final line break included.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FieldSpan {
    pub(super) start: usize,
    pub(super) end: usize,
    /// The colon, counted from `start`. A name and the blanks after it are each within a line.
    colon: u32,
    key: NameKey,
}

/// The length and the outer letters of a name, which tell nearly all names apart in one comparison.
#[derive(Clone, Copy, Debug, PartialEq)]
struct NameKey(u32);

impl NameKey {
    #[inline(always)]
    fn of(name: &[u8]) -> Self {
        let letter = |byte: Option<&u8>| u32::from(byte.map_or(0, |byte| byte | 0x20));
        Self((name.len() as u32) << 16 | letter(name.first()) << 8 | letter(name.last()))
    }

    /// Takes four fields a turn, since one comparison costs less than the loop around it.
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

impl FieldSpan {
    /// The field at `span`, which starts with `name` and has its colon at the offset `colon`.
    #[inline(always)]
    pub(super) fn new(span: Range<usize>, name: &[u8], colon: usize) -> Self {
        let (start, end) = (span.start, span.end);
        Self { start, end, colon: (colon - start) as u32, key: NameKey::of(name) }
    }

    /// The same field in a buffer whose offsets `shift` gives.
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

    /// Compares in any case. Having no branches, it is a few word operations for a constant name.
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
