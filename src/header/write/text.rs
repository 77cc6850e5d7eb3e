//! Writing text for people: unstructured values and phrases.

use super::encode::needs_encoding;
use super::folder::{Folder, MAX_LINE, WIDTH, append_field, spaced_words};
use super::{FieldError, one_line};
use crate::header::address::is_plain_phrase;
use crate::header::text::Quoted;

/// Writes free text, such as a subject. Only the words that need it are encoded.
pub(crate) fn unstructured(
    out: &mut Vec<u8>,
    name: &str,
    text: &str,
    utf8: bool,
) -> Result<(), FieldError> {
    one_line(name, text)?;
    append_field(out, name, |folder| {
        folder.unstructured(text, utf8);
        Ok(())
    })
}

impl Folder<'_> {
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
