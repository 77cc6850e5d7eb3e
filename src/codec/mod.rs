//! Bytes to bytes, whole or in chunks.

pub(crate) mod charset;
