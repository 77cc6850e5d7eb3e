//! Writing text for people: unstructured values and phrases.

use std::borrow::Cow;

use super::encoded_word::needs_encoding;
use super::fold::{FieldWriter, WIDTH, append_field, spaced_words};
use super::{FieldError, require_one_line};
use crate::header::address::is_plain_phrase;
use crate::header::lexer::Lexer;
use crate::header::lexical::trim;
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
    /// Only an encoded name is ever folded, because GMime takes a fold into any other. Tells
    /// whether it was encoded, for then white space must follow.
    pub(super) fn phrase(&mut self, name: &str, utf8: bool) -> bool {
        // Escapes may double the length.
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
}
