//! One message of an mbox, and how the file stored it.

use std::io::{self, Write};

use super::bytes::MessageBytes;
use super::separator::separates;
use super::text_format::{TextFormat, normalized};
use super::{length, quoting};
use crate::mailbox::lines::without_blank_line;

/// One message of an mbox.
///
/// It shares the reader's buffer, so an entry that is dropped before the next is read costs no copy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MboxEntry {
    pub(super) offset: u64,
    pub(super) bytes: MessageBytes,
    pub(super) frame: Frame,
    /// Where the lines start from which a `>` was taken. `None` if Content-Length covers a
    /// separator, which shows that the writer quoted nothing.
    pub(super) unquoted: Option<Vec<usize>>,
    pub(super) format: TextFormat,
}

/// What stands around a message in the file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Frame {
    /// The `From ` line with its line break, and then the blank lines after the message.
    bytes: Vec<u8>,
    /// Where the line break of the `From ` line starts and ends.
    text_end: usize,
    line_end: usize,
    /// The text of a `From ` line that is not UTF-8.
    lossy: Option<String>,
}

impl Frame {
    pub fn new(from_line: &[u8]) -> Self {
        let breaks = from_line.iter().rev().take_while(|byte| b"\r\n".contains(byte)).count();
        let text = &from_line[..from_line.len() - breaks];
        let is_utf8 = text.is_ascii() || str::from_utf8(text).is_ok();
        let lossy = (!is_utf8).then(|| String::from_utf8_lossy(text).into_owned());
        let mut bytes = Vec::with_capacity(from_line.len() + "\r\n".len());
        bytes.extend_from_slice(from_line);
        Self { bytes, text_end: text.len(), line_end: from_line.len(), lossy }
    }

    pub fn push_blank_lines(&mut self, lines: &[u8]) {
        self.bytes.extend_from_slice(lines);
    }

    /// Takes in the line break that a writer added to a message which had none.
    pub fn insert_line_break(&mut self) {
        self.bytes.insert(self.line_end, b'\n');
    }

    /// The `From ` line without its line break.
    pub fn text(&self) -> &[u8] {
        &self.bytes[..self.text_end]
    }

    pub fn line_break(&self) -> &[u8] {
        &self.bytes[self.text_end..self.line_end]
    }

    fn blank_lines(&self) -> &[u8] {
        &self.bytes[self.line_end..]
    }
}

impl MboxEntry {
    /// The message, unquoted, without its `From ` line and the blank line after it.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Takes the [bytes](Self::bytes).
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes.into_vec()
    }

    /// The `From ` line without its line break, with U+FFFD for what is not UTF-8.
    pub fn from_line(&self) -> &str {
        let text = || str::from_utf8(self.frame.text()).unwrap_or_default();
        self.frame.lossy.as_deref().unwrap_or_else(text)
    }

    /// Where the `From ` line starts in the input, or in the UTF-8 form of a UTF-16 file.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Writes `message` in the place of this entry: under its `From ` line, and with the line ends
    /// and encoding of its file. If `message` is the entry's own, the bytes are those that were read.
    ///
    /// Doing so for each entry of one file edits that file. To gather entries from several, use
    /// [`MboxWriter::append_entry`](super::MboxWriter::append_entry).
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn rewrite(&self, message: &[u8], mut out: impl Write) -> io::Result<()> {
        let is_own = message == self.bytes();
        if self.format == TextFormat::default() {
            return self.write_normalized(message, is_own, &mut out);
        }
        let mut entry = Vec::new();
        self.write_normalized(&normalized(message, self.format), is_own, &mut entry)?;
        out.write_all(&self.format.restore(entry, self.offset == 0))
    }

    fn write_normalized(
        &self,
        message: &[u8],
        is_own: bool,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let (line_break, blank_lines) = (self.frame.line_break(), self.frame.blank_lines());
        if is_own {
            out.write_all(&self.frame.bytes[..self.frame.line_end])?;
            // A file that is not valid in its encoding may have changed length on the way here.
            let lines = self.unquoted.iter().flatten().copied();
            quoting::write_quoted(message, lines.filter(|&at| at <= message.len()), out)?;
            return out.write_all(blank_lines);
        }
        let (text, noted) = length::split_note(self.frame.text());
        let note = noted.map(|_| length::note_for(message)).unwrap_or_default();
        // A line with no date is a separator only before certain fields, which an edit may move.
        let stands = self.offset == 0 || separates(&[text, line_break].concat(), message);
        let date = if stands { "" } else { " Thu Jan  1 00:00:00 1970" };
        out.write_all(&[text, date.as_bytes(), note.as_bytes(), line_break].concat())?;
        // Quoting would make a true Content-Length false.
        if self.unquoted.is_none() && length::declared_end(message) == Some(message.len()) {
            out.write_all(message)?;
            return out.write_all(blank_lines);
        }
        quoting::write_quoted(message, quoting::lines_to_quote(message), out)?;
        if !message.ends_with(b"\n") {
            out.write_all(if note.is_empty() { line_break } else { b"\n" })?;
        }
        // A reader takes one blank line from the end, which must not be the message's own.
        let needs_blank = !blank_lines.is_empty() || without_blank_line(message) != message;
        out.write_all(if needs_blank { line_break } else { b"" })
    }
}
