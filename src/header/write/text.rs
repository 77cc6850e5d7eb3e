//! Writing unstructured values and phrases, in encoded words (RFC 2047) where they need them.

use std::borrow::Cow;

use super::fold::{FieldWriter, WIDTH, append_field, spaced_words};
use super::{FieldError, require_one_line};
use crate::codec::rfc4648::append_base64;
use crate::header::address::is_plain_phrase;
use crate::header::lexer::Lexer;
use crate::header::lexical::{escaped, is_q_safe, trim};
use crate::header::text::{Quoted, phrase_bytes};
use crate::limits::MAX_LINE;

/// Encodes the words of `text` that a field cannot hold as they are (RFC 2047), in UTF-8.
///
/// The result is one line of ASCII, for a field of free text such as Subject. Line breaks are
/// encoded too. [`decode_words`](crate::header::decode_words) gives the text back.
///
/// ```
/// use mimewright::header::encode_words;
///
/// assert_eq!(encode_words("Un café noir"), "Un =?utf-8?q?caf=C3=A9?= noir");
/// ```
pub fn encode_words(text: &str) -> Cow<'_, str> {
    if !needs_encoding(text, false) {
        return text.into();
    }
    let mut out = Vec::new();
    FieldWriter::at_start(&mut out).unstructured(text, false);
    String::from_utf8_lossy(&out).replace("\r\n", "").trim_start().to_owned().into()
}

/// Whether a caller's `value` has folds, and can be written as it is with them.
pub(super) fn keeps_folds(name: &str, value: &str, utf8: bool) -> bool {
    let fits = |line: &str| name.len() + 2 + line.len() <= MAX_LINE && !needs_encoding(line, utf8);
    value.contains('\n') && value.lines().all(fits)
}

/// Writes a field that people read: Keywords, or else unstructured text.
pub(super) fn free_text(
    out: &mut Vec<u8>,
    name: &str,
    text: &str,
    utf8: bool,
) -> Result<(), FieldError> {
    if !name.eq_ignore_ascii_case("Keywords") || !needs_encoding(text, utf8) {
        return unstructured(out, name, text, utf8);
    }
    require_one_line(name, text)?;
    let lexemes: Vec<_> = Lexer::new(text.as_bytes()).collect();
    append_field(out, name, |writer| {
        let mut after_encoded = None;
        for keyword in lexemes.split(|it| it.is(b',')) {
            let typed = keyword.iter().map(|it| it.raw).collect::<Vec<_>>().concat();
            let keyword = match trim(&typed) {
                [] => continue,
                quoted @ [b'"', .., b'"'] => phrase_bytes(quoted),
                bare => bare.into(),
            };
            match after_encoded {
                // RFC 2047 §5: white space sets an encoded word apart from a comma.
                Some(true) => writer.word(&[","]),
                Some(false) if writer.room() == 0 => writer.word(&[","]),
                Some(false) => writer.push(","),
                None => {}
            }
            after_encoded = Some(writer.phrase(&String::from_utf8_lossy(&keyword), utf8));
        }
        Ok(())
    })
}

/// Writes free text, such as a subject. Only the words that need it are encoded.
pub(crate) fn unstructured(
    out: &mut Vec<u8>,
    name: &str,
    text: &str,
    utf8: bool,
) -> Result<(), FieldError> {
    require_one_line(name, text)?;
    append_field(out, name, |writer| {
        writer.unstructured(text, utf8);
        Ok(())
    })
}

impl FieldWriter<'_> {
    fn unstructured(&mut self, text: &str, utf8: bool) {
        // Readers trim a value, so white space at its ends survives only in an encoded word.
        if text.len() < self.room()
            && text.trim().len() == text.len()
            && !needs_encoding(text, utf8)
        {
            return self.word(&[text]);
        }
        let longest_word = MAX_LINE.saturating_sub(self.column() + 1);
        // The words that wait to be encoded together, and the blank before them.
        let mut pending: Option<(&str, usize)> = None;
        let mut end = 0;
        for (gap, word) in spaced_words(text) {
            let start = end;
            end += gap.len() + word.len();
            let encode = needs_encoding(word, utf8)
                || start == 0 && text.starts_with(char::is_whitespace)
                || end == text.len() && text.ends_with(char::is_whitespace)
                || word.len() > longest_word
                || gap.len() > 1 && gap.len() + word.len() > WIDTH;
            if encode {
                pending.get_or_insert(if start == 0 { (" ", 0) } else { (&gap[..1], start + 1) });
                continue;
            }
            if let Some((blank, from)) = pending.take() {
                self.encoded(blank, &text[from..start], false);
            }
            let gap = if start == 0 { " " } else { gap };
            self.reserve(gap.len() + word.len());
            self.push(gap);
            self.push(word);
        }
        if let Some((blank, from)) = pending {
            self.encoded(blank, &text[from..], false);
        }
    }

    /// Writes a display name: bare if it can be, else quoted, else encoded as a whole.
    ///
    /// Only an encoded name is ever folded, because GMime keeps a fold as part of any other name.
    /// Returns whether the name was encoded, in which case white space must follow it.
    pub(super) fn phrase(&mut self, name: &str, utf8: bool) -> bool {
        // A quoted name is not folded, and backslash escapes may double its length.
        let encode = needs_encoding(name, utf8) || name.len() > (MAX_LINE - WIDTH) / 2;
        if encode {
            self.encoded(" ", name, true);
        } else if is_plain_phrase(name) {
            self.word(&[name]);
        } else {
            self.word(&[&Quoted(name).to_string()]);
        }
        encode
    }

    /// Writes `gap`, one space or tab, and then all of `text` in encoded words.
    ///
    /// A display name that fits in one encoded word is never split, even if that takes a fold
    /// straight after the colon.
    fn encoded<'t>(&mut self, mut gap: &'t str, mut text: &'t str, is_phrase: bool) {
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

/// The length of an encoded word with no text.
const OVERHEAD: usize = "=?utf-8?q??=".len();

/// Whether `text` would be refused or misread if it were written as it is.
#[inline]
fn needs_encoding(text: &str, utf8: bool) -> bool {
    let is_plain = |b: u8| matches!(b, b' '..=b'~') && b != b'?';
    // Some readers end a line at the Unicode separators.
    let is_unsafe = |c: char| c.is_control() && c != '\t' || matches!(c, '\u{2028}' | '\u{2029}');
    !text.bytes().all(is_plain)
        && (!utf8 && !text.is_ascii() || text.contains("=?") || text.contains(is_unsafe))
}

/// The prefix of a text that fits in one encoded word, and the encoding chosen for it.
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
