//! The bytes of a message, which stay in the reader's buffer unless they must be copied.

use std::fmt;
use std::ops::{Deref, Range};
use std::sync::Arc;

#[derive(Clone)]
pub(super) enum MessageBytes {
    InBuffer(Arc<Vec<u8>>, Range<usize>),
    Owned(Vec<u8>),
}

impl MessageBytes {
    pub fn into_vec(self) -> Vec<u8> {
        match self {
            Self::InBuffer(..) => self.to_vec(),
            Self::Owned(bytes) => bytes,
        }
    }
}

impl Deref for MessageBytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::InBuffer(buffer, range) => &buffer[range.clone()],
            Self::Owned(bytes) => bytes,
        }
    }
}

impl PartialEq for MessageBytes {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for MessageBytes {}

impl fmt::Debug for MessageBytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}
