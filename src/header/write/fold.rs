//! Laying a field out on lines (RFC 5322 §2.2.3).

use super::{FieldError, FieldErrorKind};
use crate::codec::is_blank;
use crate::header::encoded_word;
use crate::limits::MAX_LINE;

/// The length that lines are folded to. RFC 5322 allows 78, but RFC 2047 only 76.
pub(super) const WIDTH: usize = encoded_word::MAX_LINE;

/// Appends one field to `out`, with the value that `write` gives. On an error `out` is as it was.
#[inline(always)]
pub(super) fn append_field(
    out: &mut Vec<u8>,
    name: &str,
    write: impl FnOnce(&mut FieldWriter<'_>) -> Result<(), FieldError>,
) -> Result<(), FieldError> {
    // A line that starts with two dashes reads as a delimiter.
    let is_name = name.bytes().fold(true, |valid, b| valid & b.is_ascii_graphic() & (b != b':'));
    if name.is_empty() || name.starts_with("--") || !is_name {
        return Err(FieldErrorKind::InvalidName.of(name, name));
    }
    let start = out.len();
    out.extend_from_slice(name.as_bytes());
    out.push(b':');
    let mut writer = FieldWriter { line_start: start, ..FieldWriter::at_start(out) };
    let mut result = write(&mut writer);
    if result.is_ok() && out.len() - start > MAX_LINE {
        let mut lines = out[start..]
            .split(|&b| b == b'\n')
            .map(|line| line.strip_suffix(b"\r").unwrap_or(line));
        if let Some(line) = lines.find(|line| line.len() > MAX_LINE) {
            result = Err(FieldErrorKind::TooLong.of(name, String::from_utf8_lossy(line).trim()));
        }
    }
    match result {
        Ok(()) => out.extend_from_slice(b"\r\n"),
        Err(_) => out.truncate(start),
    }
    result
}

/// A field that is being written.
pub(super) struct FieldWriter<'o> {
    pub(super) out: &'o mut Vec<u8>,
    line_start: usize,
    value_start: usize,
}

impl<'o> FieldWriter<'o> {
    /// A writer that takes the end of `out` for the start of both a line and a value.
    #[inline]
    pub(super) fn at_start(out: &'o mut Vec<u8>) -> Self {
        Self { line_start: out.len(), value_start: out.len(), out }
    }

    pub(super) fn column(&self) -> usize {
        self.out.len() - self.line_start
    }

    /// How many more bytes fit on this line.
    pub(super) fn room(&self) -> usize {
        WIDTH.saturating_sub(self.column())
    }

    /// Whether none of the value is written yet.
    pub(super) fn is_at_start(&self) -> bool {
        self.out.len() == self.value_start
    }

    /// Starts a new line, unless this one is empty. White space must come next.
    pub(super) fn fold(&mut self) {
        if self.column() > 0 {
            self.out.extend_from_slice(b"\r\n");
            self.line_start = self.out.len();
        }
    }

    /// Folds unless `length` more bytes fit.
    ///
    /// A fold straight after the colon is a last resort, because readers take it into the value.
    #[inline]
    pub(super) fn reserve(&mut self, length: usize) {
        let limit = if self.is_at_start() { MAX_LINE } else { WIDTH };
        if self.column() + length > limit {
            self.fold();
        }
    }

    #[inline]
    pub(super) fn push(&mut self, text: &str) {
        self.out.extend_from_slice(text.as_bytes());
    }

    /// Writes a space, and after it `pieces` on one line.
    #[inline(always)]
    pub(super) fn word(&mut self, pieces: &[&str]) {
        self.reserve(1 + pieces.iter().map(|piece| piece.len()).sum::<usize>());
        self.out.push(b' ');
        for piece in pieces {
            self.push(piece);
        }
    }

    /// Writes `value` with the folds that it has, after a space unless it starts with a fold.
    pub(super) fn folded(&mut self, value: &str) {
        for (number, line) in value.lines().enumerate() {
            self.push(if number > 0 {
                "\r\n"
            } else if line.is_empty() {
                ""
            } else {
                " "
            });
            self.push(line);
        }
    }

    /// Writes a space and `text`, folding before the white space that it has.
    pub(super) fn words(&mut self, text: &str) {
        if text.len() < self.room() {
            return self.word(&[text]);
        }
        for (gap, word) in spaced_words(text) {
            let gap = if gap.is_empty() { " " } else { gap };
            self.reserve(gap.len() + word.len());
            self.push(gap);
            self.push(word);
        }
    }
}

/// Splits `text` into pairs of white space and the word after it. Trailing white space goes with
/// the last word.
pub(super) fn spaced_words(mut text: &str) -> impl Iterator<Item = (&str, &str)> {
    std::iter::from_fn(move || {
        let length =
            |text: &str, blank: bool| text.bytes().take_while(|&b| is_blank(b) == blank).count();
        let (gap, rest) = text.split_at(length(text, true));
        let (mut word, mut after) = rest.split_at(length(rest, false));
        if after.bytes().all(is_blank) {
            (word, after) = (rest, "");
        }
        (!std::mem::replace(&mut text, after).is_empty()).then_some((gap, word))
    })
}
