//! Bytes that are borrowed, owned or shared.

use std::ops::Deref;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

/// A caller's buffer that we keep alive and never copy, such as a `bytes::Bytes`.
pub(crate) struct Shared(AssertUnwindSafe<Arc<dyn AsRef<[u8]> + Send + Sync>>);

impl Shared {
    pub(crate) fn new(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        Self(AssertUnwindSafe(Arc::new(bytes)))
    }
}

impl Clone for Shared {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(Arc::clone(&self.0)))
    }
}

impl Deref for Shared {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        (**self.0).as_ref()
    }
}

/// What the spans of a message count in.
#[derive(Clone)]
pub(crate) enum Buffer<'a> {
    Borrowed(&'a [u8]),
    Owned(Vec<u8>),
    Shared(Shared),
}

impl Buffer<'_> {
    pub(super) fn into_owned(self) -> Buffer<'static> {
        match self {
            Self::Borrowed(bytes) => Buffer::Owned(bytes.to_vec()),
            Self::Owned(bytes) => Buffer::Owned(bytes),
            Self::Shared(bytes) => Buffer::Shared(bytes),
        }
    }
}

impl Deref for Buffer<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Borrowed(bytes) => bytes,
            Self::Owned(bytes) => bytes,
            Self::Shared(bytes) => bytes,
        }
    }
}
