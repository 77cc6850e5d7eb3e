//! Writing an mbox.

use std::io::{self, ErrorKind, Write};
use std::time::{SystemTime, UNIX_EPOCH};

use jiff::Timestamp;

use super::entry::MboxEntry;
use super::separator::{separates, without_from_line};
use super::{length, quoting};
use crate::Message;

/// The longest path that SMTP allows (RFC 5321 §4.5.3.1.3).
const MAX_SENDER: usize = 256;

/// Writes messages in the mboxrd format, whose quoting [`MboxReader`](super::MboxReader) undoes.
///
/// See the [module](crate::mailbox) for an example.
#[derive(Debug)]
pub struct MboxWriter<W> {
    writer: W,
}

impl<W: Write> MboxWriter<W> {
    /// Writes to `writer`, which is best buffered. Locking a shared mbox is up to the caller.
    pub fn new(writer: W) -> Self {
        Self { writer }
    }

    /// Adds a message that came from the envelope address `sender` at `time`.
    ///
    /// An empty sender is written as `MAILER-DAEMON`, and white space in one as `_`.
    /// The message keeps its line ends and its fields, and gains a final line break if it
    /// has none. Readers may trust a Content-Length field, so remove one from untrusted mail.
    ///
    /// # Errors
    ///
    /// Those of the writer, and [`ErrorKind::InvalidInput`] for a sender or time that
    /// does not fit in a `From ` line.
    pub fn append(&mut self, sender: &str, time: SystemTime, message: &[u8]) -> io::Result<()> {
        self.writer.write_all((from_line(sender, time)? + "\n").as_bytes())?;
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
        self.append_under(message[..message.len() - content.len()].trim_ascii_end(), content)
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

    /// Uses the given `From ` line, unless a reader would not take it for a separator.
    fn append_under(&mut self, given: &[u8], message: &[u8]) -> io::Result<()> {
        let ending = length::note_for(message) + "\n";
        let mut line = [length::split_note(given).0, ending.as_bytes()].concat();
        if !separates(&line, message) {
            line = (derived_from_line(message)? + &ending).into_bytes();
        }
        self.writer.write_all(&line)?;
        self.write_message(message)
    }

    fn write_message(&mut self, message: &[u8]) -> io::Result<()> {
        quoting::write_quoted(message, quoting::lines_to_quote(message), &mut self.writer)?;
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
    let fits = |address: &str| address.is_ascii() && (1..=MAX_SENDER).contains(&address.len());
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
