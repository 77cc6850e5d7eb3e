//! Writing encoded words (RFC 2047).

use super::folder::{Folder, WIDTH};
use crate::codec::rfc4648::append_base64;
use crate::header::lexical::{escaped, is_q_safe};

/// The length of an encoded word with no text.
const OVERHEAD: usize = "=?utf-8?q??=".len();

/// Whether `text` would be refused or misread if it were written as it is.
pub(super) fn needs_encoding(text: &str, utf8: bool) -> bool {
    let is_plain = |b: u8| matches!(b, b' '..=b'~') && b != b'?';
    // Some readers end a line at the Unicode separators.
    let is_unsafe = |c: char| c.is_control() && c != '\t' || matches!(c, '\u{2028}' | '\u{2029}');
    !text.bytes().fold(true, |plain, b| plain & is_plain(b))
        && (!utf8 && !text.is_ascii() || text.contains("=?") || text.contains(is_unsafe))
}

/// The start of a text, as one encoded word.
#[derive(Clone, Copy)]
pub(super) struct Word<'t> {
    pub(super) text: &'t str,
    is_base64: bool,
}

impl<'t> Word<'t> {
    /// As much of `text` as a word of `length` bytes can hold, in whole characters.
    pub(super) fn fitting(text: &'t str, length: usize) -> Self {
        let room = length.saturating_sub(OVERHEAD);
        let mut used = 0;
        let mut q_end = text
            .bytes()
            .take_while(|&b| {
                used += q_length(b);
                used <= room
            })
            .count();
        while !text.is_char_boundary(q_end) {
            q_end -= 1;
        }
        // Only the last word may be padded, because GMime drops what follows padding.
        let b_limit = room / 4 * 3;
        let b_end = if text.len() <= b_limit {
            text.len()
        } else {
            (0..=b_limit)
                .rev()
                .step_by(3)
                .find(|&end| text.is_char_boundary(end))
                .unwrap_or(0)
        };
        // Q is the choice for mostly Latin text, which stays legible in it.
        let is_base64 = b_end > q_end || b_end == q_end && used > 2 * q_end;
        Self {
            text: &text[..b_end.max(q_end)],
            is_base64,
        }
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
    if byte == b' ' || is_q_safe(byte) {
        1
    } else {
        3
    }
}

impl Folder<'_> {
    /// Writes `gap`, which is one blank, and then all of `text` in encoded words.
    ///
    /// With `keep_whole`, text that one word can hold gets one, even if that takes a fold.
    pub(super) fn encoded<'t>(&mut self, mut gap: &'t str, mut text: &'t str, keep_whole: bool) {
        while !text.is_empty() {
            let mut word = Word::fitting(text, self.room().saturating_sub(1));
            if word.text.len() < text.len() {
                let on_new_line = Word::fitting(text, WIDTH - 1);
                let saves_a_cut = keep_whole && on_new_line.text.len() == text.len();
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
