//! The syntax of an encoded word (RFC 2047 §2), widened to what mailers write, and finding one.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while, take_while1};
use nom::character::complete::one_of;
use nom::combinator::{consumed, opt, value};

use crate::codec::base64;
use crate::codec::charset::Charset;
use crate::header::lexical::{MISMATCH, Parsed, byte, hex_pair, is_space, trim_start};
use crate::header::rfc2045::is_token;

/// The longest encoded word that RFC 2047 §2 allows.
pub(crate) const MAX_LENGTH: usize = 75;

/// The longest line that may hold an encoded word (RFC 2047 §2).
pub(crate) const MAX_LINE: usize = 76;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WordEncoding {
    B,
    Q,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct EncodedWord<'a> {
    pub(crate) raw: &'a [u8],
    pub(super) charset: &'a [u8],
    pub(super) encoding: WordEncoding,
    pub(super) text: &'a [u8],
}

/// `encoded-word = "=?" charset ["*" language] "?" encoding "?" encoded-text "?="` (RFC 2231 §5)
#[inline]
pub(crate) fn encoded_word(input: &[u8]) -> Parsed<'_, EncodedWord<'_>> {
    let (rest, (raw, ((label, encoding), text, _))) =
        consumed((opening, encoded_text, tag("?="))).parse_complete(input)?;
    Ok((rest, EncodedWord::new(raw, label, encoding, text)))
}

/// An encoded word that lost its `?=` when the value was cut short.
fn cut_word(input: &[u8]) -> Parsed<'_, EncodedWord<'_>> {
    let text = take_while1(|b| b != b'?' && !is_space(b));
    let (rest, (raw, ((label, encoding), text, _))) =
        consumed((opening, text, opt(byte(b'?')))).parse_complete(input)?;
    let word = EncodedWord::new(raw, label, encoding, text);
    let is_credible = trim_start(rest).is_empty() && word.known_charset().is_some();
    if is_credible { Ok((rest, word)) } else { Err(MISMATCH) }
}

/// An encoded word up to its text.
#[inline]
fn opening(input: &[u8]) -> Parsed<'_, (&[u8], WordEncoding)> {
    let label = take_while(|b| is_token(b) || b == b':');
    let encoding =
        alt((value(WordEncoding::B, one_of("Bb")), value(WordEncoding::Q, one_of("Qq"))));
    (tag("=?"), label, byte(b'?'), encoding, byte(b'?'))
        .map(|(_, label, (), encoding, ())| (label, encoding))
        .parse_complete(input)
}

/// `encoded-text`, widened to the spaces and question marks that mailers leave in it.
///
/// The search stops at the start of another word, so a value full of `=?` takes linear time.
fn encoded_text(input: &[u8]) -> Parsed<'_> {
    let mut end = None;
    for mark in memchr::memchr_iter(b'?', input) {
        if input.get(mark + 1) == Some(&b'=') {
            end = Some(mark);
            // In `Why?=20?=` the first is a question mark and an escape.
            if hex_pair(&input[mark + 2..]).is_none() {
                break;
            }
        } else if mark > 0 && opening(&input[mark - 1..]).is_ok() {
            break;
        }
    }
    end.map(|end| (&input[end..], &input[..end])).ok_or(MISMATCH)
}

/// The first encoded word in `input`, with the bytes before and after it.
pub(crate) fn find(input: &[u8]) -> Option<(&[u8], EncodedWord<'_>, &[u8])> {
    memchr::memchr_iter(b'=', input).find_map(|start| {
        let (rest, word) = encoded_word(&input[start..]).ok()?;
        Some((&input[..start], word, rest))
    })
}

/// As [`find`], in text for people, whose last word may be cut short.
pub(crate) fn find_in_text(input: &[u8]) -> Option<(&[u8], EncodedWord<'_>, &[u8])> {
    find(input).or_else(|| {
        memchr::memchr_iter(b'=', input).find_map(|start| {
            let (rest, word) = cut_word(&input[start..]).ok()?;
            Some((&input[..start], word, rest))
        })
    })
}

impl<'a> EncodedWord<'a> {
    #[inline]
    fn new(raw: &'a [u8], label: &'a [u8], encoding: WordEncoding, text: &'a [u8]) -> Self {
        Self { raw, charset: label.split(|&b| b == b'*').next().unwrap_or(label), encoding, text }
    }

    pub(super) fn known_charset(&self) -> Option<Charset> {
        Charset::for_label(str::from_utf8(self.charset).ok()?)
    }

    pub(super) fn is_well_formed(&self) -> bool {
        let text = self.text;
        let text_conforms = match self.encoding {
            WordEncoding::B => base64::is_clean(text),
            WordEncoding::Q => text.iter().enumerate().all(|(index, &b)| match b {
                b'=' => hex_pair(&text[index + 1..]).is_some(),
                _ => b.is_ascii_graphic() && b != b'?',
            }),
        };
        text_conforms && !text.is_empty() && !self.charset.is_empty() && self.raw.ends_with(b"?=")
    }
}
