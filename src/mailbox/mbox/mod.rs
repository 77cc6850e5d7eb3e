//! The mbox format: messages in one file, each under a `From ` line.
//!
//! An entry is one message, and remembers how the file stored it.

mod buffer;
mod reader;
mod separator;
mod writer;

use std::io::{self, Write};

use buffer::{MessageBytes, TextFormat, normalized, swap_line_ends};
pub use reader::MboxReader;
use separator::{Surroundings, is_thunderbirds, separates};
pub use separator::{is_mbox, without_from_line};
pub use writer::MboxWriter;

use super::lines::{field, without_blank_line};
use super::status::is_deleted;

/// One message of an mbox.
///
/// It shares the reader's buffer, so an entry that is dropped before the next is read costs no copy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MboxEntry {
    offset: u64,
    bytes: MessageBytes,
    frame: Frame,
    /// Where the lines start from which a `>` was taken. `None` if Content-Length covers a
    /// separator, which shows that the writer quoted nothing.
    unquoted: Option<Vec<usize>>,
    /// That of the file.
    format: TextFormat,
    /// Whether its lines end in CR where the file's end in LF, or the reverse.
    has_cr_lines: bool,
    around: Surroundings,
}

/// What stands around a message in the file, with LF for the message's own line end.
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

    pub fn push_blank_lines(&mut self, lines: &[u8], has_cr_lines: bool) {
        self.bytes.extend_from_slice(lines);
        if has_cr_lines {
            swap_line_ends(&mut self.bytes[self.line_end..]);
        }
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

    /// Whether Thunderbird has [marked](crate::mailbox::is_deleted) the message as deleted, under a
    /// `From ` line such as only it writes.
    pub fn is_deleted(&self) -> bool {
        is_deleted(self.bytes()) && is_thunderbirds(self.frame.text())
    }

    /// Whether Content-Length made a line that looks like a separator part of this message.
    ///
    /// Stores that quote no `From ` lines rely on that. In any other the sender wrote the field,
    /// and the message holds others.
    pub fn spans_separator(&self) -> bool {
        self.unquoted.is_none()
    }

    /// Writes `message` in the place of this entry: under its `From ` line, and with the line ends
    /// and encoding of its file. If `message` is the entry's own, the bytes are those that were read.
    ///
    /// To edit a whole file use [`MboxWriter::rewrite`](super::MboxWriter::rewrite), which also
    /// knows the entries before this one.
    ///
    /// # Errors
    ///
    /// Those of `out`, and [`io::ErrorKind::InvalidInput`] if a reader would not find `message`
    /// there, as when it has no header and no blank line stands before it.
    pub fn rewrite(&self, message: &[u8], mut out: impl Write) -> io::Result<()> {
        out.write_all(&self.restore(self.stored(message)?))
    }

    /// The entry with `message` in it, as the reader searches it: in the usual [`TextFormat`].
    pub(super) fn stored(&self, message: &[u8]) -> io::Result<Vec<u8>> {
        let mut stored = Vec::with_capacity(self.frame.bytes.len() + message.len());
        let format =
            if self.has_cr_lines { self.format.with_other_line_ends() } else { self.format };
        self.write_normalized(&normalized(message, format), message == self.bytes(), &mut stored)?;
        if self.has_cr_lines {
            swap_line_ends(&mut stored);
        }
        Ok(stored)
    }

    /// What [`stored`](Self::stored) gave, in the format of the file.
    pub(super) fn restore(&self, stored: Vec<u8>) -> Vec<u8> {
        self.format.restore(stored, self.offset == 0)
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
            separator::write_quoted(message, lines.filter(|&at| at <= message.len()), out)?;
            return out.write_all(blank_lines);
        }
        let (text, noted) = separator::split_note(self.frame.text());
        let needs_note = noted.is_some() || separator::is_overstated(message);
        let note = if needs_note { separator::note_for(message) } else { String::new() };
        // A line with no date is a separator only before certain fields, which an edit may remove.
        let line = |date: &str| [text, date.as_bytes(), note.as_bytes(), line_break].concat();
        let stands = self.offset == 0 || separates(&line(""), message, self.around);
        let line = line(if stands { "" } else { " Thu Jan  1 00:00:00 1970" });
        // In a message with CR line ends, a `From ` after an LF cannot be quoted.
        let hides_separator =
            self.has_cr_lines && memchr::memmem::find(message, b"\rFrom ").is_some();
        let is_lost = self.offset > 0 && !separates(&line, message, self.around);
        if is_lost || hides_separator || self.has_cr_lines && field(message).is_none() {
            let text = "the edited message would change where this mbox divides; \
                        convert the file to a new mbox, and edit that";
            return Err(io::Error::new(io::ErrorKind::InvalidInput, text));
        }
        out.write_all(&line)?;
        // Quoting would make a true Content-Length false.
        if self.unquoted.is_none() && separator::declared_end(message) == Some(message.len()) {
            out.write_all(message)?;
            return out.write_all(blank_lines);
        }
        separator::write_quoted(message, separator::lines_to_quote(message), out)?;
        if !message.ends_with(b"\n") {
            out.write_all(if note.is_empty() { line_break } else { b"\n" })?;
        }
        // A reader takes one blank line from the end, which must not be the message's own, and
        // the next separator may need the one that it had.
        let had_blank = !blank_lines.is_empty() || without_blank_line(self.bytes()) != self.bytes();
        let needs_blank = had_blank || without_blank_line(message) != message;
        out.write_all(if needs_blank { line_break } else { b"" })
    }
}
