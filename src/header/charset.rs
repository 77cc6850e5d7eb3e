//! Decodes the charset of a field value, whether or not one is named.

use std::borrow::Cow;

use crate::codec::charset::{self, Charset, Hints};
use crate::diagnostic::Code;
use crate::simd::text::{ascii, into_string};

/// Runs `decode` on bytes that may be owned. The result is borrowed only if `bytes` is, and
/// `decode` changes nothing.
#[inline]
pub(crate) fn decode_with<'a>(
    bytes: Cow<'a, [u8]>,
    decode: impl for<'b> FnOnce(&'b [u8]) -> Cow<'b, str>,
) -> Cow<'a, str> {
    match bytes {
        Cow::Borrowed(bytes) => decode(bytes),
        Cow::Owned(bytes) => Cow::Owned(into_string(bytes, |bytes| (decode(bytes), ())).0),
    }
}

/// `bytes` as text, if they are UTF-8. Nearly all values are ASCII, which is quicker to confirm.
#[inline]
pub(crate) fn as_utf8(bytes: &[u8]) -> Option<&str> {
    ascii(bytes).or_else(|| str::from_utf8(bytes).ok())
}

/// Decodes bytes that have no charset label: as UTF-8 if valid, else as `fallback`, else by
/// detection.
#[inline]
pub(crate) fn unlabelled(bytes: &[u8], fallback: Option<Charset>) -> Cow<'_, str> {
    match as_utf8(bytes) {
        Some(text) => Cow::Borrowed(text),
        None => in_charset(bytes, b"", fallback).0,
    }
}

/// [`unlabelled`] for bytes that may be owned.
#[inline]
pub(super) fn into_text(bytes: Cow<'_, [u8]>, fallback: Option<Charset>) -> Cow<'_, str> {
    decode_with(bytes, |bytes| unlabelled(bytes, fallback))
}

/// Decodes bytes in the charset that `label` names. The code says what was wrong with the label or
/// the bytes.
pub(crate) fn in_charset<'a>(
    bytes: &'a [u8],
    label: &[u8],
    fallback: Option<Charset>,
) -> (Cow<'a, str>, Option<Code>) {
    // Unlike a body, a value keeps a leading U+FEFF.
    if label.eq_ignore_ascii_case(b"utf-8")
        && let Ok(text) = str::from_utf8(bytes)
    {
        return (Cow::Borrowed(text), None);
    }
    let hints = Hints {
        label: str::from_utf8(label).ok().filter(|label| !label.is_empty()),
        declared_within: None,
        // The fallback is often the body's charset, but no field is written in UTF-16 or UTF-32.
        fallback: fallback.filter(|charset| !charset.is_wide()),
    };
    let decoded = charset::decode(bytes, hints);
    (decoded.text, decoded.problem)
}
