//! Writing an mbox.

use std::io::{self, ErrorKind, Write};
use std::time::SystemTime;

use jiff::Timestamp;

use super::from_line;

/// The longest path that SMTP allows (RFC 5321 §4.5.3.1.3).
const MAX_SENDER: usize = 256;

/// Writes messages in the mboxrd format, whose quoting [`MboxReader`](super::MboxReader) undoes.
///
/// See the [module](super) for an example.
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
        self.writer.write_all(separator(sender, time)?.as_bytes())?;
        let mut written = 0;
        for (start, _) in from_line::occurrences(message) {
            self.writer.write_all(&message[written..start])?;
            self.writer.write_all(b">")?;
            written = start;
        }
        self.writer.write_all(&message[written..])?;
        let ends_a_line = message.last().is_none_or(|&byte| byte == b'\n');
        self.writer.write_all(if ends_a_line { b"\n" } else { b"\n\n" })
    }

    /// Gives the writer back, unflushed.
    pub fn into_inner(self) -> W {
        self.writer
    }
}

fn separator(sender: &str, time: SystemTime) -> io::Result<String> {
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
    Ok(format!("From {sender} {}\n", date.strftime("%a %b %e %H:%M:%S %Y")))
}
