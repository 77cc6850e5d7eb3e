//! Where the bytes of an attachment come from.

use std::borrow::Cow;
use std::fmt;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crate::entity::Entity;

#[derive(Clone)]
pub(crate) enum Source<'a> {
    Bytes(Cow<'a, [u8]>),
    Entity(Entity<'a>),
    /// Opened anew for each use.
    File(PathBuf),
    /// Shared by all clones, and good for one use.
    Reader(Arc<dyn Once + 'a>),
}

/// Hides the `Mutex`, which would make the lifetime of a [`Source`] invariant.
pub(crate) trait Once: Send + Sync {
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

    /// The bytes, if getting them takes no I/O.
    pub(crate) fn in_memory(&self) -> Option<Cow<'_, [u8]>> {
        match self {
            Self::Bytes(bytes) => Some(Cow::Borrowed(bytes)),
            Self::Entity(entity) => Some(entity.decoded()),
            Self::File(_) | Self::Reader(_) => None,
        }
    }

    pub(crate) fn check_unspent(&self) -> io::Result<()> {
        match self {
            Self::Reader(once) if once.spent().load(Ordering::Relaxed) => Err(spent()),
            _ => Ok(()),
        }
    }

    pub(crate) fn open(&self) -> io::Result<Box<dyn Read + Send + '_>> {
        Ok(match self {
            Self::File(path) => Box::new(File::open(path).map_err(|error| naming(path, &error))?),
            Self::Reader(once) if once.spent().swap(true, Ordering::Relaxed) => return Err(spent()),
            Self::Reader(once) => Box::new(OnceReader(&**once)),
            Self::Bytes(_) | Self::Entity(_) => {
                Box::new(Cursor::new(self.in_memory().unwrap_or_default()))
            }
        })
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
            Self::File(_) | Self::Reader(_) => Ok(self.read_all()?.into_owned().into()),
        }
    }
}

fn spent() -> io::Error {
    io::Error::other(
        "the reader of an attachment has been read already; \
         use `Attachment::file` or `Attachment::bytes` for content that is needed twice",
    )
}

/// The same kind of error, with the path in its text.
pub(crate) fn naming(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}

impl fmt::Debug for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bytes(bytes) => write!(f, "{} bytes", bytes.len()),
            Self::Entity(entity) => entity.fmt(f),
            Self::File(path) => path.fmt(f),
            Self::Reader(_) => f.write_str("a reader"),
        }
    }
}
