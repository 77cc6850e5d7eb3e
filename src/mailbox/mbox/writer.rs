//! Writing an mbox.

use std::collections::BTreeSet;
use std::io::{self, ErrorKind, Write};
use std::time::{SystemTime, UNIX_EPOCH};

use jiff::Timestamp;

use super::MboxEntry;
use super::separator::{
    self, LOOK_AHEAD, Surroundings, is_thunderbirds, separates, without_from_line,
};
use crate::mailbox::status::is_deleted;
use crate::wire::Message;

/// The longest path that SMTP allows (RFC 5321 §4.5.3.1.3).
const MAX_SENDER: usize = 256;

/// Writes messages in the mboxrd format, whose quoting [`MboxReader`](super::MboxReader) undoes.
///
/// See the [module](crate::mailbox) for an example.
#[derive(Debug)]
pub struct MboxWriter<W> {
    writer: W,
    /// Where, counted from the first rewritten entry, the last one ends.
    offset: u64,
    /// Where each Content-Length ends that overstates its message, and has not been passed.
    false_ends: BTreeSet<u64>,
}

impl<W: Write> MboxWriter<W> {
    /// Writes to `writer`, which is best buffered. Locking a shared mbox is up to the caller.
    pub fn new(writer: W) -> Self {
        Self { writer, offset: 0, false_ends: BTreeSet::new() }
    }

    /// Adds a message that came from the envelope address `sender` at `time`.
    ///
    /// An empty sender is written as `MAILER-DAEMON`, and white space in one as `_`.
    /// The message keeps its line ends and its fields, and gains a final line break if it
    /// has none. A Content-Length that is too large gets the note that
    /// [`append_message`](Self::append_message) describes.
    ///
    /// # Errors
    ///
    /// Those of the writer, and [`ErrorKind::InvalidInput`] for a sender or time that
    /// does not fit in a `From ` line.
    pub fn append(&mut self, sender: &str, time: SystemTime, message: &[u8]) -> io::Result<()> {
        let is_overstated = separator::is_overstated(message);
        let note = if is_overstated { separator::note_for(message) } else { String::new() };
        self.writer.write_all((from_line(sender, time)? + &note + "\n").as_bytes())?;
        self.write_message(message)
    }

    /// Adds a message so that [`MboxReader`](super::MboxReader) gives back exactly its bytes.
    ///
    /// A `From ` line on top of the message becomes its separator. Otherwise one is made from its
    /// Return-Path or author and its date. If the message has no final line break, or has a
    /// Content-Length that is too large, the separator ends in a note such as `size=1234`.
    ///
    /// # Errors
    ///
    /// Those of the writer.
    pub fn append_message(&mut self, message: &[u8]) -> io::Result<()> {
        let content = without_from_line(message);
        let line = message[..message.len() - content.len()].trim_ascii_end();
        // Marks of deletion count in a store, so a saved message must not bring its own into one.
        let would_hide = is_thunderbirds(line) && is_deleted(content);
        self.append_under(if would_hide { b"" } else { line }, content)
    }

    /// Adds `message` as [`append_message`](Self::append_message) does, but under the `From ` line
    /// of an entry of another mbox.
    ///
    /// # Errors
    ///
    /// Those of the writer.
    pub fn append_entry(&mut self, entry: &MboxEntry, message: &[u8]) -> io::Result<()> {
        self.append_under(entry.frame.text(), message)
    }

    /// Writes `message` in the place of an entry, as [`MboxEntry::rewrite`] does. Doing so for each
    /// entry of one file, in order, edits that file, and it divides into the same messages.
    ///
    /// A false Content-Length that edits would bring to end at a separator is made to miss it, by
    /// a space at the end of a `From ` line.
    ///
    /// # Errors
    ///
    /// As [`MboxEntry::rewrite`].
    pub fn rewrite(&mut self, entry: &MboxEntry, message: &[u8]) -> io::Result<()> {
        let mut stored = entry.stored(message)?;
        let line_end = memchr::memchr2(b'\r', b'\n', &stored).unwrap_or_default();
        let (text, note) = separator::split_note(&stored[..line_end]);
        let (text_end, mut spaces) = (text.len(), 0);
        while self.is_false_end_at_separator(&stored, entry.around.is_dateless) {
            if line_end + spaces >= LOOK_AHEAD / 2 {
                let text = "too many false Content-Length fields end near this message; \
                            convert the file to a new mbox, and edit that";
                return Err(io::Error::new(ErrorKind::InvalidInput, text));
            }
            stored.insert(text_end, b' ');
            spaces += 1;
        }
        let start = memchr::memchr(b'\n', &stored).map_or(stored.len(), |at| at + 1);
        let overstated = separator::declared_end(&stored[start..])
            .and_then(|end| end.checked_sub(stored.len() - start))
            .filter(|reach| (1..=separator::MAX_REACH).contains(reach));
        self.offset += stored.len() as u64;
        if let Some(reach) = overstated.filter(|_| note.is_none() && !entry.has_cr_lines) {
            self.false_ends.insert(self.offset + reach as u64);
        }
        while self.false_ends.first().is_some_and(|&end| end <= self.offset) {
            self.false_ends.pop_first();
        }
        self.writer.write_all(&entry.restore(stored))
    }

    /// Whether a reader would believe a false Content-Length, were `stored` the next entry.
    fn is_false_end_at_separator(&self, stored: &[u8], is_dateless: bool) -> bool {
        let mut ends = self.false_ends.range(..=self.offset + stored.len() as u64);
        ends.any(|end| {
            separator::next_start(stored, (end - self.offset) as usize, is_dateless).is_some()
        })
    }

    /// Uses the given `From ` line, unless a reader would not take it for a separator.
    fn append_under(&mut self, given: &[u8], message: &[u8]) -> io::Result<()> {
        let ending = separator::note_for(message) + "\n";
        let mut line = [separator::split_note(given).0, ending.as_bytes()].concat();
        if !separates(&line, message, Surroundings { after_blank_line: true, is_dateless: false }) {
            line = (derived_from_line(message)? + &ending).into_bytes();
        }
        self.writer.write_all(&line)?;
        self.write_message(message)
    }

    fn write_message(&mut self, message: &[u8]) -> io::Result<()> {
        separator::write_quoted(message, separator::lines_to_quote(message), &mut self.writer)?;
        let ends_a_line = message.last().is_none_or(|&byte| byte == b'\n');
        self.writer.write_all(if ends_a_line { b"\n" } else { b"\n\n" })
    }

    /// Gives the writer back, unflushed.
    pub fn into_inner(self) -> W {
        self.writer
    }
}

/// A `From ` line from what a message says of itself. It is ASCII, as Python's `mailbox` needs.
fn derived_from_line(message: &[u8]) -> io::Result<String> {
    let Ok(message) = Message::parse(message) else {
        return from_line("", UNIX_EPOCH);
    };
    let return_path = message.header().field("Return-Path").into_iter();
    let mut senders = return_path.flat_map(|it| it.mailboxes()).chain(message.from());
    // `-` would make the line Thunderbird's, under which marks of deletion count.
    let fits = |address: &str| {
        address.is_ascii() && (1..=MAX_SENDER).contains(&address.len()) && address != "-"
    };
    let sender = senders.find(|it| fits(it.address()));
    let time = message.date().map_or(UNIX_EPOCH, SystemTime::from);
    from_line(sender.as_ref().map_or("", |it| it.address()), time)
}

fn from_line(sender: &str, time: SystemTime) -> io::Result<String> {
    let invalid = |text| io::Error::new(ErrorKind::InvalidInput, text);
    if sender.len() > MAX_SENDER {
        return Err(invalid(format!(
            "the sender is longer than {MAX_SENDER} bytes; give only its address"
        )));
    }
    let sender = match sender {
        "" => "MAILER-DAEMON".to_owned(),
        _ => sender.replace(|c: char| c.is_whitespace() || c.is_control(), "_"),
    };
    let date = Timestamp::try_from(time).map_err(|_| {
        invalid(format!("{time:?} has no four-digit year; give the time of delivery"))
    })?;
    Ok(format!("From {sender} {}", date.strftime("%a %b %e %H:%M:%S %Y")))
}
