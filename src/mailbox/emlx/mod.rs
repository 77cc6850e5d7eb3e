//! Opens Apple Mail's .emlx files, with their flags and the attachments stored beside them.

mod detached;

use std::path::Path;
use std::{fs, io};

use super::lines::{field, lines};
use super::path_error::at;
use crate::wire::Parser;

const PROPERTY_LIST: &[u8] = b"<?xml ";
/// The Maildir flags, and their bits in the `flags` number of the property list.
const FLAG_BITS: [(char, u32); 6] = [('D', 6), ('F', 4), ('P', 8), ('R', 2), ('S', 0), ('T', 1)];

/// Whether a file that starts with these bytes is an .emlx file. A kilobyte is enough.
///
/// ```
/// assert!(mimewright::mailbox::is_emlx(b"15        \nSubject: Plan\n\n<?xml "));
/// ```
pub fn is_emlx(start: &[u8]) -> bool {
    split_count(start).is_some_and(|(_, rest)| field(rest).is_some() || rest.starts_with(b"From "))
}

/// The message in an Apple Mail .emlx or .partial.emlx file.
///
/// A .partial.emlx file lacks the content of its attachments, which lie in the `Attachments` folder
/// beside its own. They are put back. Where one is missing, a line of text says so in its place.
///
/// ```no_run
/// use mimewright::{Message, mailbox::Emlx};
///
/// let emlx = Emlx::open("INBOX.mbox/Data/Messages/42.partial.emlx")?;
/// for omission in emlx.omissions() {
///     eprintln!("{omission}");
/// }
/// let message = Message::parse(emlx.bytes())?;
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Emlx {
    bytes: Vec<u8>,
    flags: String,
    omissions: Vec<String>,
}

impl Emlx {
    /// Reads a file and its attachments, under the default limits.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, and as [`parse_with`](Self::parse_with).
    pub fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        Self::parse_with(&fs::read(path).map_err(at(path))?, Some(path), &Parser::new())
    }

    /// Reads the bytes of a file, under the default limits. Any attachments that Apple Mail stores
    /// beside the file are missing, and [`omissions`](Self::omissions) names them.
    ///
    /// ```
    /// let emlx = mimewright::mailbox::Emlx::parse(b"21\nSubject: Plan\n\nNoon?\n")?;
    /// assert_eq!(emlx.bytes(), b"Subject: Plan\n\nNoon?\n");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`parse_with`](Self::parse_with).
    pub fn parse(file: &[u8]) -> io::Result<Self> {
        Self::parse_with(file, None, &Parser::new())
    }

    /// Reads the bytes of the file at `path`. Without a path, all detached files are missing.
    ///
    /// # Errors
    ///
    /// If the first line is no byte count, an attachment is there but cannot be read, or a message
    /// with detached files is past a limit of `parser`.
    pub fn parse_with(file: &[u8], path: Option<&Path>, parser: &Parser) -> io::Result<Self> {
        let (count, rest) = split_count(file).ok_or_else(|| {
            let text = "the input is not an .emlx file, for its first line is no byte count; \
                        read it with `Message::parse`";
            io::Error::new(io::ErrorKind::InvalidData, text)
        })?;
        let mut omissions = Vec::new();
        let (message, properties) = rest.split_at(message_size(count, rest));
        if count > rest.len() && properties.is_empty() {
            let size = rest.len();
            omissions.push(format!("the file ends after {size} of the message's {count} bytes"));
        } else if message.get(count..).is_some_and(|past| !past.trim_ascii().is_empty()) {
            let size = message.len();
            omissions.push(format!("the byte count is {count}, but all {size} bytes were kept"));
        }
        let bytes = detached::put_back(message, path, parser, &mut omissions)?;
        Ok(Self { bytes, flags: flags(properties).unwrap_or_default(), omissions })
    }

    /// The message.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Takes the [bytes](Self::bytes).
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// What Apple Mail noted about the message, as Maildir [flags](super::MaildirEntry::flags).
    pub fn flags(&self) -> &str {
        &self.flags
    }

    /// A sentence for the user on each thing that the message lacks, and on a byte count that
    /// is too small. The wording may change.
    pub fn omissions(&self) -> &[String] {
        &self.omissions
    }
}

/// The number on the first line, and the bytes after that line.
fn split_count(file: &[u8]) -> Option<(usize, &[u8])> {
    let line = lines(file).next().filter(|line| line[0].is_ascii_digit())?;
    Some((str::from_utf8(line.trim_ascii_end()).ok()?.parse().ok()?, &file[line.len()..]))
}

/// The count is wrong in a file whose line ends were converted, so the property list overrules it.
fn message_size(count: usize, rest: &[u8]) -> usize {
    let has_list = rest.trim_ascii_end().ends_with(b"</plist>");
    let last = memchr::memmem::rfind(rest, PROPERTY_LIST);
    let after = rest.get(count..).map(<[u8]>::trim_ascii_start);
    // An XML file in the message may happen to start at a short count.
    let is_list = |it: &[u8]| last == Some(rest.len() - it.len()) || it.starts_with(b"bplist");
    if after.is_some_and(|it| it.is_empty() || is_list(it)) {
        return count;
    }
    last.filter(|_| has_list).unwrap_or(rest.len())
}

fn flags(properties: &[u8]) -> Option<String> {
    let (_, after_key) = str::from_utf8(properties).ok()?.split_once("<key>flags</key>")?;
    let (digits, _) = after_key.trim_start().strip_prefix("<integer>")?.split_once('<')?;
    let bits: u64 = digits.parse().ok()?;
    Some(FLAG_BITS.iter().filter(|(_, bit)| bits >> bit & 1 == 1).map(|(flag, _)| flag).collect())
}
