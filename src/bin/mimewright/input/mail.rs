//! One message among the inputs: where it comes from, and how it is opened.

use std::fmt;
use std::io::{self, Cursor, Read, Write};
use std::path::{Path, PathBuf};

use mimewright::header::DateTime;
use mimewright::mailbox::{Emlx, MboxEntry, is_emlx};
use mimewright::outlook::{Msg, is_msg, is_winmail};
use mimewright::{Limit, Message, MessageHeader, Parser};
use serde::ser::{Serialize, SerializeMap, Serializer};

use super::compression::Decompressed;
use super::file::{self, Stream, Unread};
use super::marks::Store;
use crate::failure::{Failure, Outcome, warn};
use crate::folder::Folder;
use crate::options::Limits;

/// A message that has been found, and not yet read.
pub struct Mail {
    pub origin: Origin,
    pub(super) content: io::Result<Content>,
    pub(super) folder: Folder,
    pub(super) store: Store,
    /// Whether Thunderbird has marked it as deleted in its store.
    pub is_deleted: bool,
}

pub(super) enum Content {
    Plain(Unread),
    Compressed(Unread),
    MboxEntry(MboxEntry),
}

impl Mail {
    pub(super) fn new(origin: Origin, content: io::Result<Content>) -> Self {
        Self { origin, content, folder: Folder::default(), store: Store::None, is_deleted: false }
    }

    /// A copy of all but the content, which can be read only once.
    pub(super) fn without_content(&self) -> Self {
        let content = Err(io::ErrorKind::NotFound.into());
        let (folder, store) = (self.folder.clone(), self.store.clone());
        Self { origin: self.origin.clone(), content, folder, store, is_deleted: self.is_deleted }
    }

    /// The memory that the message may need. One of unknown size counts as endless.
    pub fn size(&self) -> u64 {
        match &self.content {
            Ok(Content::Plain(Unread::File { size, .. })) => *size,
            Ok(Content::Plain(Unread::Pipe(_)) | Content::Compressed(_)) => u64::MAX,
            Ok(Content::MboxEntry(entry)) => entry.bytes().len() as u64,
            Err(_) => 0,
        }
    }

    /// Whether this stands for a whole file that could not be read.
    pub(super) fn is_unreadable_file(&self) -> bool {
        self.content.is_err() && self.origin.number.is_none()
    }

    pub fn mbox_entry(&self) -> Option<&MboxEntry> {
        match &self.content {
            Ok(Content::MboxEntry(entry)) => Some(entry),
            _ => None,
        }
    }

    /// The header of a file, if what has been read of it settles that. With it come those bytes,
    /// and the size of the file.
    pub fn known_header(&self, parser: &Parser) -> Option<(MessageHeader<'_>, &[u8], u64)> {
        let Ok(Content::Plain(Unread::File { size, start })) = &self.content else { return None };
        if needs_converting(start) {
            return None;
        }
        let message = parser.parse_header(start).ok()?;
        let header = message.header();
        let (above, below) = start.split_at_checked(header.fields().last()?.span().end)?;
        // The parser looks past a header that no blank line ends, and for the charset of 8-bit
        // fields. In UTF-16 its spans are not those of the file.
        let is_settled = above.ends_with(b"\n")
            && matches!(below, [b'\n', ..] | [b'\r', b'\n', ..])
            && above.ends_with(header.raw())
            && str::from_utf8(above).is_ok();
        is_settled.then_some((message, start, *size))
    }

    /// The entry of a message that is known to come from an mbox.
    pub fn into_mbox_entry(self) -> io::Result<MboxEntry> {
        match self.content? {
            Content::MboxEntry(entry) => Ok(entry),
            _ => Err(io::Error::other("this is no mbox")),
        }
    }

    pub fn parse(self, parser: &Parser, limits: &Limits) -> Outcome<(Origin, Message<'static>)> {
        let origin = self.origin.clone();
        match self.into_bytes(limits).and_then(|raw| Ok(parser.parse_owned(raw)?)) {
            Ok(message) => Ok((origin, message)),
            Err(error) => Err(Failure::of(origin, error)),
        }
    }

    /// The whole message, if it is within the limit on size.
    pub fn into_bytes(self, limits: &Limits) -> io::Result<Vec<u8>> {
        match self.content {
            Ok(Content::MboxEntry(entry)) => Ok(entry.into_bytes()),
            _ => self.open(limits)?.into_bytes(limits),
        }
    }

    pub fn open(self, limits: &Limits) -> io::Result<Opened> {
        let path = &self.origin.path;
        let (stream, size) = match self.content? {
            Content::Plain(input) => input.open(path)?,
            Content::Compressed(input) => {
                let (size, input) = measure(input.open(path)?, limits.message_size())?;
                (input.open(path)?.0, Some(size))
            }
            Content::MboxEntry(entry) => return Ok(Opened::in_memory(entry.into_bytes())),
        };
        let content = Decompressed::new(stream)?;
        let (is_mime, stream) = (!needs_converting(&content.start), content.into_stream());
        let opened = Opened::new(stream, size);
        if is_mime {
            return Ok(opened);
        }
        let file = opened.into_bytes(limits)?;
        let Converted { message, flags, arrival } =
            convert_to_mime(&file, &self.origin, &limits.parser())?;
        Ok(Opened {
            converted_from: Some(file.len()),
            flags,
            arrival,
            ..Opened::in_memory(message)
        })
    }
}

/// The decompressed size of a message. Finding it first refuses a bomb in little memory, and damage
/// before any output is written.
fn measure(input: (Stream, Option<u64>), most: usize) -> io::Result<(u64, Unread)> {
    file::look_ahead(input, |input| {
        let content = Decompressed::new(input)?.into_stream();
        let size = io::copy(&mut content.take((most as u64).saturating_add(1)), &mut io::sink())?;
        if size > most as u64 { Err(file::too_large(most)) } else { Ok(size) }
    })
}

/// A message that is ready to be read.
pub struct Opened {
    pub stream: Stream,
    /// The size in bytes, which for a pipe is not known.
    pub size: Option<u64>,
    /// The size of the .msg or .emlx file, if the message was converted from one.
    pub converted_from: Option<usize>,
    /// The Maildir flags and the time of arrival that such a file has noted.
    pub(super) flags: String,
    pub(super) arrival: Option<DateTime>,
}

impl Opened {
    fn new(stream: Stream, size: Option<u64>) -> Self {
        Self { stream, size, converted_from: None, flags: String::new(), arrival: None }
    }

    fn in_memory(bytes: Vec<u8>) -> Self {
        let size = bytes.len() as u64;
        Self::new(Box::new(Cursor::new(bytes)), Some(size))
    }

    /// The whole message, if it is within the limit on size.
    pub fn into_bytes(self, limits: &Limits) -> io::Result<Vec<u8>> {
        file::read_stream(self.stream, self.size, limits.message_size())
    }

    /// Takes enough off the stream to hold the header, and tells whether that was all.
    pub fn read_start(&mut self, limits: &Limits) -> io::Result<(Vec<u8>, bool)> {
        // Reads past the limit, so that the parser sees and refuses a longer header. The amount is
        // doubled since the file may be UTF-16.
        let most = (limits.get(Limit::HeaderSize) as u64).saturating_add(1024).saturating_mul(2);
        let mut start = Vec::new();
        start.try_reserve_exact(self.size.unwrap_or(0).min(most) as usize)?;
        let count = self.stream.by_ref().take(most).read_to_end(&mut start)?;
        Ok((start, (count as u64) < most))
    }
}

pub struct Converted {
    pub message: Vec<u8>,
    /// The Maildir flags, such as `S` for seen.
    flags: String,
    arrival: Option<DateTime>,
}

/// Whether a file that starts with these bytes is one for [`convert_to_mime`].
pub(super) fn needs_converting(start: &[u8]) -> bool {
    is_msg(start) || is_winmail(start) || is_emlx(start)
}

/// Converts a file of Outlook (.msg, winmail.dat) or Apple Mail (.emlx) into a MIME message.
/// Warns of each thing that is missing, or that MIME cannot hold.
pub fn convert_to_mime(bytes: &[u8], origin: &Origin, parser: &Parser) -> io::Result<Converted> {
    let warn_of = |omissions: &[String]| {
        omissions.iter().for_each(|omission| warn(&format!("{origin}: {omission}")));
    };
    if is_msg(bytes) || is_winmail(bytes) {
        let msg = Msg::parse_with(bytes, parser)?;
        warn_of(msg.omissions());
        Ok(Converted {
            flags: msg.flags().to_owned(),
            arrival: msg.arrival(),
            message: msg.into_bytes(),
        })
    } else {
        let path = Some(&*origin.path).filter(|path| !file::is_dash(path));
        let emlx = Emlx::parse_with(bytes, path, parser)?;
        warn_of(emlx.omissions());
        Ok(Converted {
            flags: emlx.flags().to_owned(),
            arrival: emlx.arrival(),
            message: emlx.into_bytes(),
        })
    }
}

/// Where a message comes from: a file, and in an mbox its number.
///
/// It displays as `archive.mbox#3`, and serializes as the JSON keys `source` and `number`.
#[derive(Clone)]
pub struct Origin {
    pub path: PathBuf,
    /// The place of the message in an mbox, from 1.
    pub number: Option<u64>,
}

impl Origin {
    /// Reads `FILE` or `FILE#N`. A file whose own name ends in `#N` takes precedence.
    pub fn from_argument(argument: &Path) -> Self {
        let numbered = || {
            let (name, digits) = argument.file_name()?.to_str()?.rsplit_once('#')?;
            let (path, number) = (argument.with_file_name(name), digits.parse().ok()?);
            let is_file = file::is_dash(&path) || path.metadata().is_ok_and(|it| !it.is_dir());
            (is_file && !argument.exists()).then_some(Self { path, number: Some(number) })
        };
        numbered().unwrap_or_else(|| Self { path: argument.to_owned(), number: None })
    }

    /// The `FILE` argument that names this message.
    pub fn as_argument(&self) -> String {
        let number = self.number.map(|number| format!("#{number}")).unwrap_or_default();
        // Standard input is `-`, and `-#1` would be taken for a flag.
        let is_flag_like = file::is_dash(&self.path) && self.number.is_some();
        format!("{}{}{number}", if is_flag_like { "-- " } else { "" }, self.path.display())
    }

    /// Appends a line of JSON: the keys of the origin, then those of `value`.
    pub fn write_json(&self, value: &impl Serialize, mut out: impl Write) -> io::Result<()> {
        #[derive(serde::Serialize)]
        struct Line<'a, T> {
            #[serde(flatten)]
            origin: &'a Origin,
            #[serde(flatten)]
            value: &'a T,
        }
        let origin = self;
        serde_json::to_writer(&mut out, &Line { origin, value })?;
        out.write_all(b"\n")
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&file::name(&self.path))?;
        self.number.map_or(Ok(()), |number| write!(f, "#{number}"))
    }
}

impl Serialize for Origin {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("source", &self.path.to_string_lossy())?;
        if let Some(number) = self.number {
            map.serialize_entry("number", &number)?;
        }
        map.end()
    }
}
