//! Encoded words (RFC 2047), which carry text that is not ASCII in a field.
//!
//! Here are their syntax (§2), widened to what mailers write, and the check that each is well
//! formed and stands where §5 allows it.

mod decode;
#[cfg(test)]
mod tests;

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while, take_while1};
use nom::character::complete::one_of;
use nom::combinator::{consumed, opt, value};

pub(super) use decode::decode_plain_utf8;
pub(crate) use decode::{decode, splits_a_group};

use super::lexer::{LexemeKind, Lexer};
use super::lexical::{
    MISMATCH, Parsed, before, byte, hex_pair, inside, is_q_safe, is_space, trim_start,
};
use super::rfc2045::is_token;
use crate::codec::base64;
use crate::codec::charset::Charset;
use crate::diagnostic::{Code, Findings};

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
    pub(crate) charset: &'a [u8],
    pub(crate) encoding: WordEncoding,
    pub(crate) text: &'a [u8],
}

impl<'a> EncodedWord<'a> {
    #[inline]
    fn new(raw: &'a [u8], label: &'a [u8], encoding: WordEncoding, text: &'a [u8]) -> Self {
        Self { raw, charset: label.split(|&b| b == b'*').next().unwrap_or(label), encoding, text }
    }

    fn known_charset(&self) -> Option<Charset> {
        Charset::for_label(str::from_utf8(self.charset).ok()?)
    }

    fn is_well_formed(&self) -> bool {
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
            // In `Why?=20?=` the first `?=` is a question mark and the start of the escape `=20`.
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

/// Like [`find`], but also finds a last word that has lost its `?=`, as in a truncated Subject.
pub(crate) fn find_in_text(input: &[u8]) -> Option<(&[u8], EncodedWord<'_>, &[u8])> {
    find(input).or_else(|| {
        memchr::memchr_iter(b'=', input).find_map(|start| {
            let (rest, word) = cut_word(&input[start..]).ok()?;
            Some((&input[..start], word, rest))
        })
    })
}

/// The kind of text around an encoded word, which decides what it may hold and touch (§5).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Context {
    Text,
    Comment,
    Phrase,
}

impl Context {
    fn allows_next_to_a_word(self, byte: u8) -> bool {
        is_space(byte)
            || match self {
                Self::Text => false,
                Self::Comment => b"()".contains(&byte),
                // An encoded word inside quotes is reported by `check`, and so not again here.
                Self::Phrase => b"()\"".contains(&byte),
            }
    }

    fn allows_in_a_word(self, byte: u8) -> bool {
        match self {
            Self::Text => true,
            Self::Comment => !b"()\"\\".contains(&byte),
            Self::Phrase => is_q_safe(byte) || b"=_".contains(&byte),
        }
    }
}

/// Reports what is wrong with the encoded words in `raw`.
pub(crate) fn check(
    raw: &[u8],
    context: Context,
    fallback: Option<Charset>,
    findings: &mut Findings,
) {
    if !findings.wanted() || find_in_text(raw).is_none() {
        return;
    }
    decode(raw, fallback, findings);
    if context != Context::Phrase {
        return check_placement(raw, context, findings);
    }
    for quoted in Lexer::new(raw).filter(|lexeme| lexeme.kind == LexemeKind::Quoted) {
        forbid(inside(quoted.raw), findings);
    }
    check_around_comments(raw, findings, |words, findings| {
        check_placement(words, context, findings);
    });
}

/// Reports the encoded words in an `addr-spec`, which allows them only in its comments.
pub(crate) fn check_address(raw: &[u8], findings: &mut Findings) {
    if raw.contains(&b'=') {
        check_around_comments(raw, findings, forbid);
    }
}

/// Checks the words in each comment of `raw`, and has `check_rest` check what lies between those.
fn check_around_comments(
    raw: &[u8],
    findings: &mut Findings,
    check_rest: impl Fn(&[u8], &mut Findings),
) {
    let mut unchecked = raw;
    let mut lexer = Lexer::new(raw);
    while let Some(lexeme) = lexer.next() {
        if lexeme.kind == LexemeKind::Comment {
            check_rest(before(before(unchecked, lexer.rest), lexeme.raw), findings);
            check_placement(lexeme.raw, Context::Comment, findings);
            unchecked = lexer.rest;
        }
    }
    check_rest(unchecked, findings);
}

fn check_placement(raw: &[u8], context: Context, findings: &mut Findings) {
    let mut rest = raw;
    while let Some((_, word, after)) = find(rest) {
        let neighbours = [before(before(raw, after), word.raw).last(), after.first()];
        if !neighbours.into_iter().flatten().all(|&byte| context.allows_next_to_a_word(byte)) {
            findings.mark(Code::MisplacedEncodedWord, word.raw);
        }
        // Decoding has reported a word that is malformed in any context.
        if word.is_well_formed() && !word.text.iter().all(|&byte| context.allows_in_a_word(byte)) {
            findings.mark(Code::InvalidEncodedWord, word.raw);
        }
        rest = after;
    }
}

/// Reports each encoded word in `raw`, which is a place that allows none.
pub(crate) fn forbid(mut raw: &[u8], findings: &mut Findings) {
    while findings.wanted()
        && let Some((_, word, rest)) = find(raw)
    {
        findings.mark(Code::MisplacedEncodedWord, word.raw);
        raw = rest;
    }
}
