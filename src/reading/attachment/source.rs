//! Where the bytes of an attachment come from.

use std::borrow::Cow;
use std::fmt;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::panic::RefUnwindSafe;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use super::Attachment;
use crate::codec::base64;
use crate::error::at_path;
use crate::wire::Entity;
use crate::wire::entity::Shared;
use crate::wire::scan::BodyDecoder;

#[derive(Clone)]
pub(crate) enum Source<'a> {
    Bytes(Cow<'a, [u8]>),
    Shared(Shared),
    Encoded(Arc<Encoded>),
    Entity(Entity<'a>),
    /// Opened anew for each use.
    File(PathBuf),
    /// Shared by all clones, and good for one use.
    Reader(Arc<dyn Once + 'a>),
}

/// Bytes with their base64 form, for any number of messages.
pub(crate) struct Encoded {
    bytes: Vec<u8>,
    /// In CRLF lines.
    pub(crate) base64: Vec<u8>,
}

impl<'a> Attachment<'a> {
    /// A file from a shared buffer, such as `bytes::Bytes` or `Arc<[u8]>`, which is kept alive and
    /// never copied. The type is guessed from the name.
    pub fn shared(
        filename: impl Into<Cow<'a, str>>,
        content: impl AsRef<[u8]> + Send + Sync + 'static,
    ) -> Self {
        Self::named(Some(filename.into()), Source::Shared(Shared::new(content)))
    }

    /// The same file, read and encoded now, for a mail to many people. Its clones share the bytes
    /// and their base64 form, so no message that has it encodes it again.
    ///
    /// # Errors
    ///
    /// If it comes from a file or a reader, and reading that fails.
    pub fn encode_once(self) -> io::Result<Attachment<'static>> {
        let mut file = self.into_owned()?;
        let bytes = file.source.into_bytes()?.into_owned();
        file.source = Source::Encoded(Encoded { base64: base64::encode(&bytes), bytes }.into());
        Ok(file)
    }
}

/// Hides the `Mutex`, which would make the lifetime of a [`Source`] invariant.
pub(crate) trait Once: Send + Sync + RefUnwindSafe {
    fn spent(&self) -> &AtomicBool;
    fn read(&self, buffer: &mut [u8]) -> io::Result<usize>;
}

impl<R: Read + Send> Once for (Mutex<R>, AtomicBool) {
    fn spent(&self) -> &AtomicBool {
        &self.1
    }

    fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).read(buffer)
    }
}

struct OnceReader<'s>(&'s dyn Once);

impl Read for OnceReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl<'a> Source<'a> {
    pub(crate) fn reader(reader: impl Read + Send + 'a) -> Self {
        Self::Reader(Arc::new((Mutex::new(reader), AtomicBool::new(false))))
    }

    /// The bytes that it holds itself. It holds none if they must be decoded or read first.
    pub(crate) fn held(&self) -> &[u8] {
        match self {
            Self::Bytes(bytes) => bytes,
            Self::Shared(bytes) => bytes,
            Self::Encoded(encoded) => &encoded.bytes,
            Self::Entity(_) | Self::File(_) | Self::Reader(_) => &[],
        }
    }

    /// Whether getting the bytes takes I/O.
    pub(crate) fn is_streamed(&self) -> bool {
        matches!(self, Self::File(_) | Self::Reader(_))
    }

    /// The bytes, if getting them takes no I/O.
    pub(crate) fn in_memory(&self) -> Option<Cow<'_, [u8]>> {
        match self {
            Self::Bytes(_) | Self::Shared(_) | Self::Encoded(_) => Some(self.held().into()),
            Self::Entity(entity) => Some(entity.decoded()),
            Self::File(_) | Self::Reader(_) => None,
        }
    }

    /// The same source, without a copy of its bytes.
    pub(crate) fn borrowed(&self) -> Source<'_> {
        match self {
            Self::Bytes(_) | Self::Shared(_) => Source::Bytes(self.held().into()),
            _ => self.clone(),
        }
    }

    pub(crate) fn into_owned(self) -> io::Result<Source<'static>> {
        Ok(match self {
            Self::File(path) => Source::File(path),
            Self::Shared(bytes) => Source::Shared(bytes),
            Self::Encoded(encoded) => Source::Encoded(encoded),
            _ => Source::Bytes(self.into_bytes()?.into_owned().into()),
        })
    }

    pub(crate) fn check_unspent(&self) -> io::Result<()> {
        match self {
            Self::Reader(once) if once.spent().load(Ordering::Relaxed) => Err(spent()),
            _ => Ok(()),
        }
    }

    pub(crate) fn open(&self) -> io::Result<Box<dyn Read + Send + '_>> {
        Ok(match self {
            Self::File(path) => Box::new(File::open(path).map_err(|error| at_path(path, error))?),
            Self::Reader(once) if once.spent().swap(true, Ordering::Relaxed) => return Err(spent()),
            Self::Reader(once) => Box::new(OnceReader(&**once)),
            Self::Bytes(_) | Self::Shared(_) | Self::Encoded(_) => Box::new(self.held()),
            Self::Entity(entity) => Box::new(DecodedBody::new(*entity)),
        })
    }

    /// How many bytes it has, unless that takes I/O to find.
    pub(crate) fn size(&self) -> Option<usize> {
        match self {
            Self::Bytes(_) | Self::Shared(_) | Self::Encoded(_) => Some(self.held().len()),
            Self::Entity(entity) => Some(DecodedBody::new(*entity).size()),
            Self::File(_) | Self::Reader(_) => None,
        }
    }

    pub(crate) fn read_all(&self) -> io::Result<Cow<'_, [u8]>> {
        if let Some(bytes) = self.in_memory() {
            return Ok(bytes);
        }
        let mut bytes = Vec::new();
        self.open()?.read_to_end(&mut bytes)?;
        Ok(bytes.into())
    }

    pub(crate) fn into_bytes(self) -> io::Result<Cow<'a, [u8]>> {
        match self {
            Self::Bytes(bytes) => Ok(bytes),
            Self::Entity(entity) => Ok(entity.decoded()),
            Self::Shared(_) | Self::Encoded(_) | Self::File(_) | Self::Reader(_) => {
                Ok(self.read_all()?.into_owned().into())
            }
        }
    }
}

fn spent() -> io::Error {
    io::Error::other(
        "the reader of an attachment has been read already; \
         use `Attachment::file` or `Attachment::bytes` for content that is needed twice",
    )
}

impl fmt::Debug for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bytes(_) | Self::Shared(_) | Self::Encoded(_) => {
                write!(f, "{} bytes", self.held().len())
            }
            Self::Entity(entity) => entity.fmt(f),
            Self::File(path) => path.fmt(f),
            Self::Reader(_) => f.write_str("a reader"),
        }
    }
}

/// How many stored bytes are decoded at once.
const PIECE: usize = 64 << 10;

/// Reads what [`Entity::decoded`] gives, without holding all of it.
pub(super) struct DecodedBody<'a> {
    stored: &'a [u8],
    /// `None` once it has given its last bytes.
    decoder: Option<BodyDecoder>,
    piece: Cursor<Vec<u8>>,
}

impl<'a> DecodedBody<'a> {
    pub(super) fn new(entity: Entity<'a>) -> Self {
        let decoder = Some(BodyDecoder::new(entity.header()));
        Self { stored: entity.raw_body(), decoder, piece: Cursor::default() }
    }

    /// How many bytes it has.
    pub(super) fn size(mut self) -> usize {
        if let Some(BodyDecoder::Verbatim) = self.decoder {
            return self.stored.len();
        }
        std::iter::from_fn(|| self.next_piece()).sum()
    }

    /// Decodes up to `PIECE` more stored bytes into `self.piece`, and returns the decoded length,
    /// which may be 0. `None` at the end of the body.
    fn next_piece(&mut self) -> Option<usize> {
        let decoder = self.decoder.as_mut()?;
        self.piece.set_position(0);
        let piece = self.piece.get_mut();
        piece.clear();
        let (now, later) = self.stored.split_at(self.stored.len().min(PIECE));
        decoder.push(now, piece);
        self.stored = later;
        if later.is_empty() {
            decoder.finish(piece);
            self.decoder = None;
        }
        Some(piece.len())
    }
}

impl Read for DecodedBody<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.piece.read(buffer)?;
            if count > 0 || buffer.is_empty() || self.next_piece().is_none() {
                return Ok(count);
            }
        }
    }
}
