//! Encoded words (RFC 2047): finding them, and saying what is wrong with them.

mod decode;
#[cfg(test)]
mod tests;

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while, take_while1};
use nom::character::complete::one_of;
use nom::combinator::{consumed, opt, value};

pub(super) use decode::decode;

use super::lexical::{
    Kind, MISMATCH, Parsed, Tokens, before, byte, hex_octet, inside, is_q_safe, is_space, is_token,
    trim_start,
};
use super::text::unstructured;
use crate::codec::charset::Charset;
use crate::diagnostic::{Code, Findings};

/// The longest encoded word that RFC 2047 §2 allows.
pub(super) const MAX_LENGTH: usize = 75;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    B,
    Q,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct EncodedWord<'a> {
    pub(super) raw: &'a [u8],
    charset: &'a [u8],
    encoding: Encoding,
    text: &'a [u8],
}

/// `encoded-word = "=?" charset ["*" language] "?" encoding "?" encoded-text "?="` (RFC 2231 §5)
#[inline]
pub(super) fn encoded_word(input: &[u8]) -> Parsed<'_, EncodedWord<'_>> {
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
fn opening(input: &[u8]) -> Parsed<'_, (&[u8], Encoding)> {
    let label = take_while(|b| is_token(b) || b == b':');
    let encoding = alt((value(Encoding::B, one_of("Bb")), value(Encoding::Q, one_of("Qq"))));
    (tag("=?"), label, byte(b'?'), encoding, byte(b'?'))
        .map(|(_, label, (), encoding, ())| (label, encoding))
        .parse_complete(input)
}

/// `encoded-text`, widened to the spaces and question marks that mailers leave in it.
///
/// It never runs into another word, so a flood of openings takes linear time.
fn encoded_text(input: &[u8]) -> Parsed<'_> {
    let mut end = None;
    for mark in memchr::memchr_iter(b'?', input) {
        if input.get(mark + 1) == Some(&b'=') {
            end = Some(mark);
            // In `Why?=20?=` the first is a question mark and an escape.
            if hex_octet(&input[mark + 2..]).is_none() {
                break;
            }
        } else if mark > 0 && opening(&input[mark - 1..]).is_ok() {
            break;
        }
    }
    end.map(|end| (&input[end..], &input[..end])).ok_or(MISMATCH)
}

/// The first encoded word in `input`, with what stands before it and after it.
pub(super) fn find(input: &[u8]) -> Option<(&[u8], EncodedWord<'_>, &[u8])> {
    memchr::memchr_iter(b'=', input).find_map(|start| {
        let (rest, word) = encoded_word(&input[start..]).ok()?;
        Some((&input[..start], word, rest))
    })
}

/// As [`find`], in text for people, whose last word may be cut short.
pub(super) fn find_in_text(input: &[u8]) -> Option<(&[u8], EncodedWord<'_>, &[u8])> {
    find(input).or_else(|| {
        memchr::memchr_iter(b'=', input).find_map(|start| {
            let (rest, word) = cut_word(&input[start..]).ok()?;
            Some((&input[..start], word, rest))
        })
    })
}

/// The text of a structured value that a mailer encoded as if it were a Subject.
#[inline]
pub(super) fn decode_structured(value: &[u8], fallback: Option<Charset>) -> Option<String> {
    trim_start(value).starts_with(b"=?").then(|| unstructured(value, fallback).into_owned())
}

impl<'a> EncodedWord<'a> {
    #[inline]
    fn new(raw: &'a [u8], label: &'a [u8], encoding: Encoding, text: &'a [u8]) -> Self {
        Self { raw, charset: label.split(|&b| b == b'*').next().unwrap_or(label), encoding, text }
    }

    fn known_charset(&self) -> Option<Charset> {
        Charset::for_label(str::from_utf8(self.charset).ok()?)
    }

    fn is_well_formed(&self) -> bool {
        let text = self.text;
        let text_conforms = match self.encoding {
            Encoding::B => {
                let digits = text.strip_suffix(b"==").or(text.strip_suffix(b"="));
                let is_digit = |&b: &u8| decode::base64_digit(b).is_some();
                text.len().is_multiple_of(4) && digits.unwrap_or(text).iter().all(is_digit)
            }
            Encoding::Q => text.iter().enumerate().all(|(index, &b)| match b {
                b'=' => hex_octet(&text[index + 1..]).is_some(),
                _ => b.is_ascii_graphic() && b != b'?',
            }),
        };
        text_conforms && !text.is_empty() && !self.charset.is_empty() && self.raw.ends_with(b"?=")
    }

    fn suits_a_phrase(&self) -> bool {
        let suits = |&b: &u8| is_q_safe(b) || matches!(b, b'=' | b'_');
        !self.is_well_formed() || self.text.iter().all(suits)
    }
}

/// Where encoded words stand, which decides what may stand around them (RFC 2047 §5).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Text,
    Phrase,
}

/// Reports what is wrong with the encoded words in `raw`.
pub(super) fn check(raw: &[u8], place: Place, fallback: Option<Charset>, findings: &mut Findings) {
    if !findings.wanted() || find_in_text(raw).is_none() {
        return;
    }
    decode(raw, fallback, findings);
    if place == Place::Phrase {
        for token in Tokens::new(raw).filter(|token| token.kind == Kind::Quoted) {
            forbid(inside(token.raw), findings);
        }
    }

    // Quotes count as a separator here, because a quoted word has its finding already.
    let separates = |neighbour: Option<&u8>| {
        neighbour.is_none_or(|&b| is_space(b) || place == Place::Phrase && b"()\"".contains(&b))
    };
    let mut rest = raw;
    while let Some((_, word, after)) = find(rest) {
        let preceding = before(before(raw, after), word.raw).last();
        if !separates(preceding) || !separates(after.first()) {
            findings.mark(Code::MisplacedEncodedWord, word.raw);
        }
        let in_comment = preceding == Some(&b'(') || after.starts_with(b")");
        if place == Place::Phrase && !in_comment && !word.suits_a_phrase() {
            findings.mark(Code::InvalidEncodedWord, word.raw);
        }
        rest = after;
    }
}

/// Reports each encoded word in `raw`, where none may stand.
pub(super) fn forbid(mut raw: &[u8], findings: &mut Findings) {
    while findings.wanted()
        && let Some((_, word, rest)) = find(raw)
    {
        findings.mark(Code::MisplacedEncodedWord, word.raw);
        raw = rest;
    }
}
