//! Writing encoded words (RFC 2047).

use super::fold::{FieldWriter, WIDTH};
use crate::codec::rfc4648::append_base64;
use crate::header::lexical::{escaped, is_q_safe};

/// The length of an encoded word with no text.
const OVERHEAD: usize = "=?utf-8?q??=".len();

/// Whether `text` would be refused or misread if it were written as it is.
#[inline]
pub(super) fn needs_encoding(text: &str, utf8: bool) -> bool {
    let is_plain = |b: u8| matches!(b, b' '..=b'~') && b != b'?';
    // Some readers end a line at the Unicode separators.
    let is_unsafe = |c: char| c.is_control() && c != '\t' || matches!(c, '\u{2028}' | '\u{2029}');
    !text.bytes().all(is_plain)
        && (!utf8 && !text.is_ascii() || text.contains("=?") || text.contains(is_unsafe))
}

/// The start of a text, as one encoded word.
#[derive(Clone, Copy)]
pub(super) struct WordToEncode<'t> {
    pub(super) text: &'t str,
    is_base64: bool,
}

impl<'t> WordToEncode<'t> {
    /// As much of `text` as a word of `length` bytes can hold, in whole characters.
    pub(super) fn fitting(text: &'t str, length: usize) -> Self {
        Self::cut_where(text, length, |end| text.is_char_boundary(end))
    }

    /// Like [`Self::fitting`], but cut beside a space if there is one. Python puts a space between
    /// the encoded words of a display name, which does least harm beside another space.
    fn fitting_phrase(text: &'t str, length: usize) -> Self {
        let is_cut = |end: usize| text.as_bytes()[end - 1..=end].contains(&b' ');
        let word = Self::cut_where(text, length, is_cut);
        if word.text.trim().is_empty() { Self::fitting(text, length) } else { word }
    }

    fn cut_where(text: &'t str, length: usize, is_cut: impl Fn(usize) -> bool) -> Self {
        let last_cut = |limit: usize, step: usize| match limit {
            _ if limit >= text.len() => text.len(),
            _ => (1..=limit).rev().step_by(step).find(|&end| is_cut(end)).unwrap_or(0),
        };
        let room = length.saturating_sub(OVERHEAD);
        let mut used = 0;
        let fits_in_q = |&byte: &u8| {
            used += q_length(byte);
            used <= room
        };
        let q_end = last_cut(text.bytes().take_while(fits_in_q).count(), 1);
        // Only the last word may be padded, because GMime drops what follows padding.
        let b_end = last_cut(room / 4 * 3, 3);
        // Q is the choice for mostly Latin text, which stays legible in it.
        let is_base64 = b_end > q_end || b_end == q_end && used > 2 * q_end;
        Self { text: &text[..b_end.max(q_end)], is_base64 }
    }

    pub(super) fn append_to(self, out: &mut Vec<u8>) {
        if self.is_base64 {
            out.extend_from_slice(b"=?utf-8?b?");
            append_base64(self.text.as_bytes(), out);
        } else {
            out.extend_from_slice(b"=?utf-8?q?");
            for byte in self.text.bytes() {
                match byte {
                    b' ' => out.push(b'_'),
                    _ if is_q_safe(byte) => out.push(byte),
                    _ => out.extend_from_slice(&escaped(b'=', byte)),
                }
            }
        }
        out.extend_from_slice(b"?=");
    }
}

fn q_length(byte: u8) -> usize {
    if byte == b' ' || is_q_safe(byte) { 1 } else { 3 }
}

impl FieldWriter<'_> {
    /// Writes `gap`, which is one blank, and then all of `text` in encoded words.
    ///
    /// A phrase that one word can hold gets one, even if that takes a fold after the colon.
    pub(super) fn encoded<'t>(&mut self, mut gap: &'t str, mut text: &'t str, is_phrase: bool) {
        let fitting = if is_phrase { WordToEncode::fitting_phrase } else { WordToEncode::fitting };
        while !text.is_empty() {
            let mut word = fitting(text, self.room().saturating_sub(1));
            if word.text.len() < text.len() {
                let on_new_line = fitting(text, WIDTH - 1);
                let saves_a_cut = is_phrase && on_new_line.text.len() == text.len();
                if word.text.is_empty() || saves_a_cut || !self.is_at_start() {
                    self.fold();
                    word = on_new_line;
                }
            }
            self.push(gap);
            word.append_to(self.out);
            (gap, text) = (" ", &text[word.text.len()..]);
        }
    }
}
