//! A file in a message, whether it was read or is to be sent.

use std::borrow::Cow;
use std::io::{self, Read};
use std::path::PathBuf;

use super::IntoBytes;
use super::safe_name::safe_name;
use super::source::Source;
use crate::entity::{Entity, Message};
use crate::header::ContentType;
use crate::scan::{Header, Shape};

pub(crate) const OCTET_STREAM: &str = "application/octet-stream";

/// A file in a message. One that was read can be attached to another message as it is.
///
/// ```
/// use mimewright::Attachment;
///
/// let logo = Attachment::bytes("logo.png", b"\x89PNG").inline("logo@example.com");
/// assert_eq!(logo.content_type(), "image/png");
/// assert_eq!(logo.content_id(), Some("logo@example.com"));
/// ```
#[derive(Clone, Debug)]
pub struct Attachment<'a> {
    pub(crate) filename: Option<Cow<'a, str>>,
    pub(crate) media: GivenType<'a>,
    pub(crate) content_id: Option<Cow<'a, str>>,
    pub(crate) inline: bool,
    pub(crate) source: Source<'a>,
    /// Whether it is text that travelled as lines, and so is saved with local line ends.
    pub(super) in_lines: bool,
    pub(super) entity: Option<Entity<'a>>,
}

#[derive(Clone, Debug)]
pub(crate) enum GivenType<'a> {
    Read(ContentType<'a>),
    /// As a caller wrote it. Building checks it.
    Text(Cow<'a, str>),
}

impl<'a> Attachment<'a> {
    /// A file from memory, borrowed or owned. The type is guessed from the name.
    pub fn bytes(filename: impl Into<Cow<'a, str>>, content: impl IntoBytes<'a>) -> Self {
        Self::named(Some(filename.into()), Source::Bytes(content.into_cow()))
    }

    /// A file on disk, streamed on each write. The name and type come from the path.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        let filename = path.file_name().map(|name| name.to_string_lossy().into_owned().into());
        Self::named(filename, Source::File(path))
    }

    /// A file from a reader, streamed on the first write. A second write is an error.
    pub fn reader(filename: impl Into<Cow<'a, str>>, reader: impl Read + Send + 'a) -> Self {
        Self::named(Some(filename.into()), Source::reader(reader))
    }

    /// A whole message, as `message/rfc822`.
    pub fn message(message: &'a Message<'_>) -> Self {
        Self::bytes("message.eml", message.raw())
    }

    pub(super) fn named(filename: Option<Cow<'a, str>>, source: Source<'a>) -> Self {
        let extension = filename.as_deref().and_then(|name| name.rsplit_once('.'));
        let guess =
            extension.and_then(|(_, extension)| mime_guess::from_ext(extension).first_raw());
        let media = GivenType::Text(guess.unwrap_or(OCTET_STREAM).into());
        Self {
            filename,
            media,
            content_id: None,
            inline: false,
            source,
            in_lines: false,
            entity: None,
        }
    }

    /// The attachment that a header describes.
    pub(crate) fn described(header: Header<'a>, inline: bool, source: Source<'a>) -> Self {
        let is_message = header.outline.shape == Shape::Message;
        Self {
            filename: header.filename(),
            media: GivenType::Read(header.content_type()),
            content_id: header.content_id(),
            inline: inline && !is_message,
            source,
            in_lines: header.is_text_in_lines(),
            entity: None,
        }
    }

    /// Whether a sender, and not the caller, chose its name and id.
    pub(crate) fn was_read(&self) -> bool {
        self.entity.is_some() || matches!(self.media, GivenType::Read(_))
    }

    /// Sets the media type, from text such as `text/csv; charset=utf-8` or a [`mime::Mime`].
    #[must_use]
    pub fn with_content_type(mut self, content_type: impl AsRef<str>) -> Self {
        self.media = GivenType::Text(content_type.as_ref().to_owned().into());
        self
    }

    /// Sets the file name, and leaves the type as it is.
    #[must_use]
    pub fn with_filename(mut self, filename: impl Into<Cow<'a, str>>) -> Self {
        self.filename = Some(filename.into());
        self
    }

    /// Makes it an inline file, which the HTML body shows through `cid:` and this id.
    ///
    /// A [`Builder`](crate::Builder) replaces an id without a domain, such as `logo`, by a valid
    /// one, in its HTML too.
    #[must_use]
    pub fn inline(mut self, content_id: impl Into<Cow<'a, str>>) -> Self {
        self.content_id = Some(content_id.into());
        self.inline = true;
        self
    }

    /// The name that the sender gave. It is not safe as a path.
    pub fn filename(&self) -> Option<&str> {
        self.filename.as_deref()
    }

    /// A name that is one path component and legal on Windows too. The unnamed get one by type.
    pub fn safe_filename(&self) -> String {
        safe_name(self.filename(), self.content_type().essence())
    }

    /// The media type.
    pub fn content_type(&self) -> ContentType<'_> {
        match &self.media {
            GivenType::Read(content_type) => content_type.clone(),
            GivenType::Text(text) => {
                ContentType::parse(text.as_bytes(), None).unwrap_or(ContentType::of(OCTET_STREAM))
            }
        }
    }

    /// The Content-ID, without angle brackets.
    pub fn content_id(&self) -> Option<&str> {
        self.content_id.as_deref()
    }

    /// Whether it is meant to be shown within the body, as a logo is.
    ///
    /// Do not drop files by this alone: Apple Mail marks even a PDF so. One that the HTML shows
    /// also has a [`content_id`](Self::content_id).
    pub fn is_inline(&self) -> bool {
        self.inline
    }

    /// The entity of a parsed message that it is, or that it is packed in.
    pub fn entity(&self) -> Option<Entity<'a>> {
        self.entity
    }

    /// How many bytes its [content](Self::content) has, or `None` if that takes I/O to find.
    pub fn size(&self) -> Option<usize> {
        self.source.in_memory().map(|bytes| bytes.len())
    }

    /// The [decoded](Entity::decoded) bytes.
    ///
    /// # Errors
    ///
    /// Only if it comes from a file or a reader, and reading that fails.
    pub fn content(&self) -> io::Result<Cow<'_, [u8]>> {
        self.source.read_all()
    }

    /// The [content](Self::content), for as long as the message lives.
    ///
    /// # Errors
    ///
    /// As [`content`](Self::content).
    pub fn into_content(self) -> io::Result<Cow<'a, [u8]>> {
        self.source.into_bytes()
    }

    /// The [decoded](Entity::decoded) bytes as a stream.
    ///
    /// # Errors
    ///
    /// If its file cannot be opened, or its reader has been used.
    pub fn open(&self) -> io::Result<Box<dyn Read + Send + '_>> {
        self.source.open()
    }
}
