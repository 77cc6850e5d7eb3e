//! [`Attachment`]: a file in a message, whether it was read or is to be sent. [`IntoBytes`] lists
//! the types that its content can be given as.

mod save;
pub(crate) mod source;
mod stream;

use std::borrow::Cow;
use std::fmt;
use std::io::{self, Read};
use std::path::PathBuf;

use save::safe_name;
use source::Source;
pub use stream::AttachmentReader;

use super::Reading;
use crate::header::ContentType;
pub(crate) use crate::header::content_type::OCTET_STREAM;
use crate::header::content_type::{is_message_type, type_of_name};
use crate::header::text::owned;
use crate::package::uuencoded;
use crate::wire::{Entity, Header, Message, ParsedHeader};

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
    inline: Inline<'a>,
    pub(crate) source: Source<'a>,
    /// Whether it is text that travelled as lines, and so is saved with local line ends.
    pub(super) in_lines: bool,
    pub(super) entity: Option<Entity<'a>>,
    /// The subject of an attached message that is not, or no longer, part of a parsed tree.
    subject: Option<Cow<'a, str>>,
}

/// Whether a file is inline.
#[derive(Clone, Copy)]
pub(super) enum Inline<'a> {
    Known(bool),
    /// If the HTML cites the entity at this index. That takes a pass over the HTML, so it is left
    /// until someone asks.
    IfCited(Reading<'a>, usize),
}

impl Inline<'_> {
    fn get(self) -> bool {
        match self {
            Self::Known(is_inline) => is_inline,
            Self::IfCited(reading, index) => reading.is_resource(index),
        }
    }
}

impl fmt::Debug for Inline<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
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
        let media = GivenType::Text(type_of_name(filename.as_deref().unwrap_or_default()).into());
        Self {
            filename,
            media,
            content_id: None,
            inline: Inline::Known(false),
            source,
            in_lines: false,
            entity: None,
            subject: None,
        }
    }

    /// The file that is uuencoded in `block` of `text`.
    pub(super) fn uuencoded(block: &uuencoded::Block, text: &str) -> Self {
        let (name, content) = block.decode(text);
        Self::named(name.map(Cow::Owned), Source::Bytes(content.into()))
    }

    /// Whether it has an id or a location, by which HTML could show it.
    pub(crate) fn can_be_cited(&self) -> bool {
        self.content_id.is_some()
            || matches!(self.source, Source::Entity(it) if it.header().field("Content-Location").is_some())
    }

    /// The address and length of its content, which no other file of the same message has.
    pub(crate) fn identity(&self) -> (usize, usize) {
        let bytes = match &self.source {
            Source::Entity(entity) => entity.raw(),
            source => source.held(),
        };
        (bytes.as_ptr().addr(), bytes.len())
    }

    /// The attachment that a header describes. `is_cited` tells whether the HTML shows it.
    pub(super) fn described(
        header: Header<'a>,
        source: Source<'a>,
        is_cited: impl FnOnce() -> Inline<'a>,
    ) -> Self {
        let part = ParsedHeader::of(header);
        Self {
            filename: part.filename(),
            content_id: header.content_id(),
            inline: match (header.outline.is_leaf(), part.is_marked_inline()) {
                (true, false) => is_cited(),
                (is_leaf, _) => Inline::Known(is_leaf),
            },
            media: GivenType::Read(part.media),
            source,
            in_lines: header.is_text_in_lines(),
            entity: None,
            subject: None,
        }
    }

    /// The subject of an attached message.
    fn subject(&self) -> Option<Cow<'_, str>> {
        match &self.source {
            Source::Entity(entity) => entity.children().next()?.header().subject(),
            _ => self.subject.as_deref().map(Cow::Borrowed),
        }
    }

    /// The same file, without a copy of its content.
    pub(crate) fn borrowed(&self) -> Attachment<'_> {
        Attachment {
            filename: self.filename().map(Cow::Borrowed),
            media: self.media.clone(),
            content_id: self.content_id().map(Cow::Borrowed),
            source: self.source.borrowed(),
            subject: self.subject.as_deref().map(Cow::Borrowed),
            ..*self
        }
    }

    /// The same file with nothing borrowed, so that it can outlive its message or go to another
    /// thread. Its content is decoded into memory, unless it is a file on disk.
    ///
    /// ```
    /// let message = mimewright::Message::parse_owned(std::fs::read("fixtures/welcome.eml")?)?;
    /// let file = message.attachments().next().unwrap().into_owned()?;
    /// drop(message);
    /// assert!(std::thread::spawn(move || file.size()).join().unwrap() > Some(0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Only if it comes from a reader, and reading that fails.
    pub fn into_owned(self) -> io::Result<Attachment<'static>> {
        let media = match &self.media {
            GivenType::Text(text) if !self.was_read() => GivenType::Text(text.to_string().into()),
            _ => GivenType::Read(self.content_type().into_owned()),
        };
        Ok(Attachment {
            inline: Inline::Known(self.is_inline()),
            subject: self.subject().map(owned),
            filename: self.filename.map(owned),
            media,
            content_id: self.content_id.map(owned),
            source: self.source.into_owned()?,
            in_lines: self.in_lines,
            entity: None,
        })
    }

    /// The message that it is, if it is an attached one. One that is part of a parsed message is
    /// not parsed again.
    pub fn to_message(&self) -> Option<Message<'a>> {
        if let Source::Entity(entity) = &self.source
            && !entity.is_leaf()
        {
            return entity.to_message();
        }
        let is_named_so = |name: &str| name.to_ascii_lowercase().ends_with(".eml");
        let is_message = is_message_type(self.content_type().essence())
            || self.filename().is_some_and(is_named_so);
        let options = self.entity.map(|it| it.message.options).unwrap_or_default();
        let raw = is_message.then(|| self.content().ok())??;
        Message::build(raw.into_owned().into(), options).ok()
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
        self.set_inline(true);
        self
    }

    /// The name that the sender gave. It is not safe as a path.
    pub fn filename(&self) -> Option<&str> {
        self.filename.as_deref()
    }

    /// A name that is one path component and legal on Windows too. An unnamed message is named
    /// after its subject, and other unnamed files by type.
    pub fn safe_filename(&self) -> String {
        safe_name(self.filename(), self.subject().as_deref(), self.content_type().essence())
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

    /// Whether the HTML cites it, as it does a logo, or its sender asks for it to be shown inline.
    ///
    /// Do not drop files by this alone: Apple Mail marks even a PDF so.
    pub fn is_inline(&self) -> bool {
        self.inline.get()
    }

    pub(crate) fn set_inline(&mut self, is_inline: bool) {
        self.inline = Inline::Known(is_inline);
    }

    /// The entity that this attachment was read from. For a packed file that is the container, such
    /// as the `winmail.dat` part.
    pub fn entity(&self) -> Option<Entity<'a>> {
        self.entity
    }

    /// How many bytes its [content](Self::content) has, or `None` if that takes I/O to find.
    /// They are counted without being kept.
    pub fn size(&self) -> Option<usize> {
        self.source.size()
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

/// Bytes that are borrowed or owned: any `&impl AsRef<[u8]>`, or a `Vec`, `String`, array, boxed
/// slice or `Cow`. It cannot be implemented outside this crate.
pub trait IntoBytes<'a>: Sealed<'a> {}

impl<'a, T: Sealed<'a>> IntoBytes<'a> for T {}

/// Seals [`IntoBytes`], so that other kinds of storage can be added without breaking callers.
pub trait Sealed<'a> {
    fn into_cow(self) -> Cow<'a, [u8]>;
}

impl<'a, T: AsRef<[u8]> + ?Sized> Sealed<'a> for &'a T {
    fn into_cow(self) -> Cow<'a, [u8]> {
        self.as_ref().into()
    }
}

impl<'a> Sealed<'a> for Cow<'a, [u8]> {
    fn into_cow(self) -> Self {
        self
    }
}

impl<'a> Sealed<'a> for Cow<'a, str> {
    fn into_cow(self) -> Cow<'a, [u8]> {
        match self {
            Cow::Borrowed(text) => text.into_cow(),
            Cow::Owned(text) => text.into_cow(),
        }
    }
}

impl<'a, const N: usize> Sealed<'a> for [u8; N] {
    fn into_cow(self) -> Cow<'a, [u8]> {
        Vec::from(self).into()
    }
}

macro_rules! owned {
    ($($bytes:ty),+) => {$(
        impl<'a> Sealed<'a> for $bytes {
            fn into_cow(self) -> Cow<'a, [u8]> {
                Cow::Owned(self.into())
            }
        }
    )+};
}

owned!(Vec<u8>, String, Box<[u8]>);
