//! Unfolds free text, phrases and comments, and decodes the encoded words in them.

use std::borrow::Cow;
use std::fmt::{self, Write};

use super::charset::{decode_with, in_charset, unlabelled};
use super::lexer::{LexemeKind, Lexer};
use super::lexical::{
    ESC, domain_literal, inside, is_atext, split_before, trim, trim_start, unescape, unfold, whole,
};
use super::{encoded_word, rfc2045};
use crate::codec::charset::Charset;
use crate::diagnostic::Findings;

/// Decodes the encoded words (RFC 2047) in the text of a field, and removes its folds.
///
/// Damaged words are read as [`Field::text`](super::Field::text) reads them. Text outside the
/// words is kept, and so is white space at either end.
///
/// ```
/// use mimewright::header::decode_words;
///
/// assert_eq!(decode_words("Re: =?iso-8859-1?q?caf=E9?=\r\n =?utf-8?b?IOKYlQ==?="), "Re: café ☕");
/// ```
pub fn decode_words(text: &str) -> Cow<'_, str> {
    decode_with(unfold(text.as_bytes()), |bytes| decoded(bytes, None))
}

/// Unfolded text for people, which may hold encoded words or raw ISO-2022-JP.
pub(crate) fn decoded(bytes: &[u8], fallback: Option<Charset>) -> Cow<'_, str> {
    if split_before(bytes, 0, [b'?', ESC]).1.is_empty() {
        unlabelled(bytes, fallback)
    } else if let Some(text) = encoded_word::decode_plain_utf8(bytes) {
        text
    } else if memchr::memchr_iter(ESC, bytes)
        .any(|at| matches!(bytes[at + 1..], [b'$', b'B' | b'@', ..]))
    {
        let (text, _) = in_charset(bytes, b"iso-2022-jp", fallback);
        let text = encoded_word::decode(text.as_bytes(), fallback, &mut Findings::default());
        Cow::Owned(text.into_owned())
    } else {
        encoded_word::decode(bytes, fallback, &mut Findings::default())
    }
}

/// `unstructured` (RFC 5322 §3.2.5)
pub(crate) fn unstructured(raw: &[u8], fallback: Option<Charset>) -> Cow<'_, str> {
    let raw = trim(raw);
    if split_before(raw, b' ', *b"?").1.is_empty() {
        return unlabelled(raw, fallback);
    }
    decode_with(unfold(raw), |bytes| decoded(bytes, fallback))
}

/// The text of a Content-Description. A value with a broken fold is read like any other text.
pub(super) fn description(raw: &[u8], fallback: Option<Charset>) -> Cow<'_, str> {
    match whole(rfc2045::description, raw) {
        Some(text) => decode_with(text, |bytes| decoded(bytes, fallback)),
        None => {
            #[cfg(test)]
            super::tests::note_recovery();
            unstructured(raw, fallback)
        }
    }
}

/// The text of a structured value that a mailer encoded as if it were a Subject.
#[inline]
pub(super) fn decode_structured(value: &[u8], fallback: Option<Charset>) -> Option<String> {
    trim_start(value).starts_with(b"=?").then(|| unstructured(value, fallback).into_owned())
}

/// The content of a phrase: quotes are removed, and comments and white space become one space.
pub(crate) fn phrase_bytes(raw: &[u8]) -> Cow<'_, [u8]> {
    let is_plain = |word: &[u8]| !word.is_empty() && word.iter().all(|&b| is_atext(b) || b == b'.');
    if raw.split(|&b| b == b' ').all(is_plain) {
        return Cow::Borrowed(raw);
    }
    let mut lexer = Lexer::new(raw);
    if let Some(quoted) = lexer.quoted_string()
        && lexer.rest.is_empty()
    {
        return unescape(inside(quoted));
    }

    let mut bytes = Vec::with_capacity(raw.len());
    let mut spaced = false;
    for lexeme in Lexer::new(raw) {
        let piece = match lexeme.kind {
            LexemeKind::Space | LexemeKind::Comment => {
                spaced = !bytes.is_empty();
                continue;
            }
            LexemeKind::Unclosed if lexeme.raw == b"\"" => continue,
            LexemeKind::Quoted => unescape(inside(lexeme.raw)),
            _ => unfold(lexeme.raw),
        };
        if std::mem::take(&mut spaced) {
            bytes.push(b' ');
        }
        bytes.extend_from_slice(&piece);
    }
    Cow::Owned(bytes)
}

/// An address or id without the comments and white space around its dots and its `@`.
pub(crate) fn without_cfws(raw: &[u8]) -> Cow<'_, [u8]> {
    if raw.iter().all(|&b| b > b' ' && b != b'(') {
        return Cow::Borrowed(raw);
    }
    let mut bytes = Vec::with_capacity(raw.len());
    let mut lexer = Lexer::new(raw);
    loop {
        lexer.skip_cfws();
        if let Ok((rest, literal)) = domain_literal(lexer.rest) {
            bytes.extend(literal.iter().filter(|&&b| b > b' '));
            lexer.rest = rest;
        } else if let Some(lexeme) = lexer.next() {
            bytes.extend_from_slice(&unfold(lexeme.raw));
        } else {
            return Cow::Owned(bytes);
        }
    }
}

pub(crate) fn owned(text: Cow<'_, str>) -> Cow<'static, str> {
    Cow::Owned(text.into_owned())
}

/// Displays text as a `quoted-string`.
pub(crate) struct Quoted<'a>(pub(crate) &'a str);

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
