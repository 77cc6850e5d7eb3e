//! The header file of an AppleDouble pair (RFC 1740), which holds the resource fork.

/// Whether `bytes` start with the magic number of the header file, and not of AppleSingle, which
/// holds the data too.
pub(crate) fn is_header(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x00, 0x05, 0x16, 0x07])
}
