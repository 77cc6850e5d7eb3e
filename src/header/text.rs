//! From the bytes of a value to text: unstructured values, phrases and comments.

use std::borrow::Cow;
use std::fmt::{self, Write};

use super::encoded_word;
use super::lexical::{Kind, Tokens, domain_literal, inside, is_atext, trim, unescape, unfold};
use crate::codec::charset::{self, Charset, Hints};
use crate::diagnostic::{Code, Findings};

pub(super) const ESC: u8 = 0x1B;

/// Applies a step that may borrow to bytes that may be owned.
#[inline]
pub(super) fn then<'a>(
    bytes: Cow<'a, [u8]>,
    step: impl for<'b> FnOnce(&'b [u8]) -> Cow<'b, str>,
) -> Cow<'a, str> {
    match bytes {
        Cow::Borrowed(bytes) => step(bytes),
        Cow::Owned(bytes) => Cow::Owned(step(&bytes).into_owned()),
    }
}

/// Bytes that name no charset: UTF-8 if they are, else `fallback`, else a detected charset.
#[inline]
pub(super) fn unlabelled(bytes: &[u8], fallback: Option<Charset>) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => in_charset(bytes, b"", fallback).0,
    }
}

/// Bytes in the charset that `label` names, and what was wrong if they are not.
pub(super) fn in_charset<'a>(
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
        html: false,
        // The charset of a body is no guide if a field could not be written in it.
        fallback: fallback.filter(|charset| !charset.is_wide()),
    };
    let decoded = charset::decode(bytes, hints);
    (decoded.text, decoded.problem)
}

/// Unfolded text for people, which may hold encoded words or raw ISO-2022-JP.
pub(super) fn decoded(bytes: &[u8], fallback: Option<Charset>) -> Cow<'_, str> {
    if memchr::memchr2(b'?', ESC, bytes).is_none() {
        unlabelled(bytes, fallback)
    } else if bytes.windows(3).any(|w| matches!(w, [ESC, b'$', b'B' | b'@'])) {
        let (text, _) = in_charset(bytes, b"iso-2022-jp", fallback);
        let text = encoded_word::decode(text.as_bytes(), fallback, &mut Findings::default());
        Cow::Owned(text.into_owned())
    } else {
        encoded_word::decode(bytes, fallback, &mut Findings::default())
    }
}

/// `unstructured` (RFC 5322 §3.2.5)
pub(super) fn unstructured(raw: &[u8], fallback: Option<Charset>) -> Cow<'_, str> {
    then(unfold(trim(raw)), |bytes| decoded(bytes, fallback))
}

/// What a phrase says: quotes are removed, and comments and white space become one space.
pub(super) fn phrase_bytes(raw: &[u8]) -> Cow<'_, [u8]> {
    let is_plain = |word: &[u8]| !word.is_empty() && word.iter().all(|&b| is_atext(b) || b == b'.');
    if raw.split(|&b| b == b' ').all(is_plain) {
        return Cow::Borrowed(raw);
    }
    let mut tokens = Tokens::new(raw);
    if let Some(quoted) = tokens.quoted_string()
        && tokens.rest.is_empty()
    {
        return unescape(inside(quoted));
    }

    let mut bytes = Vec::with_capacity(raw.len());
    let mut spaced = false;
    for token in Tokens::new(raw) {
        let piece = match token.kind {
            Kind::Space | Kind::Comment => {
                spaced = !bytes.is_empty();
                continue;
            }
            Kind::Unclosed if token.raw == b"\"" => continue,
            Kind::Quoted => unescape(inside(token.raw)),
            _ => unfold(token.raw),
        };
        if std::mem::take(&mut spaced) {
            bytes.push(b' ');
        }
        bytes.extend_from_slice(&piece);
    }
    Cow::Owned(bytes)
}

/// An address or id without the comments and white space around its dots and its `@`.
pub(super) fn without_cfws(raw: &[u8]) -> Cow<'_, [u8]> {
    if raw.iter().all(|&b| b > b' ' && b != b'(') {
        return Cow::Borrowed(raw);
    }
    let mut bytes = Vec::with_capacity(raw.len());
    let mut tokens = Tokens::new(raw);
    loop {
        tokens.skip_cfws();
        if let Ok((rest, literal)) = domain_literal(tokens.rest) {
            bytes.extend(literal.iter().filter(|&&b| b > b' '));
            tokens.rest = rest;
        } else if let Some(token) = tokens.next() {
            bytes.extend_from_slice(&unfold(token.raw));
        } else {
            return Cow::Owned(bytes);
        }
    }
}

pub(super) fn owned(text: Cow<'_, str>) -> Cow<'static, str> {
    Cow::Owned(text.into_owned())
}

/// Displays text as a `quoted-string`.
pub(super) struct Quoted<'a>(pub(super) &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for character in self.0.chars() {
            if matches!(character, '"' | '\\') {
                f.write_char('\\')?;
            }
            f.write_char(character)?;
        }
        f.write_char('"')
    }
}
