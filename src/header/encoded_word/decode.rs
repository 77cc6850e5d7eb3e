//! Decoding encoded words, a run of neighbours at a time.
//!
//! Senders cut their text into words without regard to characters, shift states or base64 groups,
//! so neighbours in one charset are joined before they are decoded.

use std::borrow::Cow;

use super::{EncodedWord, MAX_LENGTH, WordEncoding, find_in_text};
use crate::codec::base64;
use crate::codec::charset::Charset;
use crate::diagnostic::{Code, Findings};
use crate::header::charset::{in_charset, unlabelled};
use crate::header::lexical::{
    ESC, hex_pair, is_line_break, is_space, spanning, split_before, trim_start,
};
use crate::simd;
use crate::simd::text::plain_ascii;

/// Decodes the encoded words in `input`, and the raw text between them.
pub(crate) fn decode<'a>(
    input: &'a [u8],
    fallback: Option<Charset>,
    findings: &mut Findings,
) -> Cow<'a, str> {
    let mut text = String::new();
    let mut run: Vec<EncodedWord<'_>> = Vec::new();
    let mut rest = input;
    while let Some((gap, word, after)) = find_in_text(rest) {
        let adjacent = !run.is_empty() && trim_start(gap).is_empty();
        if !(adjacent && run.last().is_some_and(|last| last.joins(&word))) {
            append_run(input, &run, fallback, &mut text, findings);
            run.clear();
        }
        if !adjacent {
            text.push_str(&unlabelled(gap, fallback));
        }
        run.push(word);
        rest = after;
    }
    if run.is_empty() {
        return unlabelled(input, fallback);
    }
    append_run(input, &run, fallback, &mut text, findings);
    text.push_str(&unlabelled(rest, fallback));
    Cow::Owned(text)
}

fn append_run(
    input: &[u8],
    run: &[EncodedWord<'_>],
    fallback: Option<Charset>,
    text: &mut String,
    findings: &mut Findings,
) {
    let (Some(first), Some(last)) = (run.first(), run.last()) else {
        return;
    };
    let same_encoding = run.iter().all(|word| word.encoding == first.encoding);
    let text_is_split = same_encoding
        && match first.encoding {
            WordEncoding::B => splits_a_group(run),
            WordEncoding::Q => {
                run.windows(2).any(|pair| splits_an_escape(pair[0].text, pair[1].text))
            }
        };
    let bytes = if text_is_split {
        let text: Vec<u8> = run.iter().flat_map(|word| word.text).copied().collect();
        EncodedWord { text: &text, ..*first }.bytes()
    } else {
        joined_bytes(run)
    };
    let (decoded, problem) = in_charset(&bytes, first.charset, fallback);
    let mended = problem.and_then(|_| without_folds(run));
    let problem = problem.filter(|_| mended.is_none());
    text.push_str(mended.as_deref().unwrap_or(&decoded));

    if !findings.wanted() {
        return;
    }
    let span = spanning(input, first.raw, last.raw);
    let fails_alone =
        |word: &EncodedWord<'_>| in_charset(&word.bytes(), word.charset, fallback).1.is_some();
    if text_is_split || run.len() > 1 && problem.is_none() && run.iter().any(fails_alone) {
        findings.mark(Code::SplitEncodedWord, span);
    }
    if let Some(code) = problem {
        findings.mark(code, span);
    }
    for word in run {
        if !text_is_split && !word.is_well_formed() {
            findings.mark(Code::InvalidEncodedWord, word.raw);
        }
        if word.raw.len() > MAX_LENGTH {
            findings.mark(Code::EncodedWordTooLong, word.raw);
        }
    }
}

/// The text of Q words in UTF-8 that a relay has folded in the middle of a character.
fn without_folds(run: &[EncodedWord<'_>]) -> Option<String> {
    let suits = |word: &EncodedWord<'_>| {
        word.encoding == WordEncoding::Q && word.known_charset() == Some(Charset::UTF_8)
    };
    let text = run.iter().flat_map(|word| word.text).copied().filter(|&byte| !is_space(byte));
    String::from_utf8(decode_q(&text.collect::<Vec<_>>())).ok().filter(|_| run.iter().all(suits))
}

fn joined_bytes(run: &[EncodedWord<'_>]) -> Vec<u8> {
    let mut words = run.iter().map(EncodedWord::bytes);
    let mut joined = words.next().unwrap_or_default();
    for bytes in words {
        // ISO-2022-JP decoders take two escapes in a row for an error.
        if let ([.., ESC, b'(', _], [ESC, ..]) = (&joined[..], &bytes[..]) {
            joined.truncate(joined.len() - 3);
        }
        joined.extend(bytes);
    }
    joined
}

fn splits_an_escape(left: &[u8], right: &[u8]) -> bool {
    match (left, right) {
        ([.., b'='], [high, low, ..]) | ([.., b'=', high], [low, ..]) => {
            hex_pair(&[*high, *low]).is_some()
        }
        _ => false,
    }
}

/// Whether the words are one base64 text cut in mid-group, rather than texts that lack padding.
pub(crate) fn splits_a_group(run: &[EncodedWord<'_>]) -> bool {
    let Some((last, others)) = run.split_last() else {
        return false;
    };
    let is_ragged = |word: &EncodedWord<'_>| !word.text.len().is_multiple_of(4);
    let total: usize = run.iter().map(|word| word.text.len()).sum();
    let padding_fits_total =
        last.text.ends_with(b"=") && is_ragged(last) && total.is_multiple_of(4);
    others.iter().any(|word| is_ragged(word) && !word.text.ends_with(b"="))
        && (padding_fits_total || run.iter().any(|word| has_bits_left_over(word.text)))
}

fn has_bits_left_over(text: &[u8]) -> bool {
    let Some(last) = text.last().copied().and_then(simd::base64::value) else {
        return false;
    };
    match text.len() % 4 {
        1 => true,
        2 => last & 0b1111 != 0,
        3 => last & 0b11 != 0,
        _ => false,
    }
}

impl EncodedWord<'_> {
    /// Whether `next` continues this word, so that their bytes are joined before they are decoded.
    pub(crate) fn joins(&self, next: &Self) -> bool {
        // A UTF-7 word is never joined, since the end of a word also ends its base64 run. Nor is a
        // UTF-16 word that starts with its own byte-order mark.
        let stands_alone = next.charset.ends_with(b"-7")
            || next.charset.eq_ignore_ascii_case(b"utf-16")
                && matches!(next.bytes()[..], [0xFE, 0xFF, ..] | [0xFF, 0xFE, ..]);
        let is_alias = || self.known_charset().is_some_and(|it| next.known_charset() == Some(it));
        (self.charset.eq_ignore_ascii_case(next.charset) || is_alias()) && !stands_alone
    }

    fn bytes(&self) -> Vec<u8> {
        match self.encoding {
            WordEncoding::B => base64::decode(self.text),
            WordEncoding::Q => decode_q(self.text),
        }
    }
}

/// The Q encoding (RFC 2047 §4.2). An `=` that starts no escape is kept.
fn decode_q(mut text: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    while let [first, rest @ ..] = text {
        text = rest;
        match *first {
            b'=' => match hex_pair(rest) {
                Some(octet) => {
                    bytes.push(octet);
                    text = &rest[2..];
                }
                None => bytes.push(b'='),
            },
            b'_' => bytes.push(b' '),
            byte if is_line_break(byte) => {}
            byte => bytes.push(byte),
        }
    }
    bytes
}

/// The fast path: decodes well-formed UTF-8 words, as current mailers write them, into one buffer.
/// A test compares it with [`decode()`].
///
/// `None` unless `input` is ASCII and each `=?` in it starts such a word.
pub(crate) fn decode_plain_utf8(input: &[u8]) -> Option<Cow<'_, str>> {
    let text = plain_ascii(input)?;
    let Some((gap, mut word)) = split_at_word(input) else {
        return Some(Cow::Borrowed(text));
    };
    let mut out = Vec::with_capacity(input.len());
    out.extend_from_slice(gap);
    loop {
        let (opening, encoded) = word.split_first_chunk::<8>()?;
        let (encoded, rest) = split_before(encoded, b'!', *b"?");
        let rest = rest.strip_prefix(b"?=").filter(|rest| hex_pair(rest).is_none())?;
        match opening {
            [b'u' | b'U', b't' | b'T', b'f' | b'F', b'-', b'8', b'?', encoding, b'?'] => {
                match encoding {
                    b'q' | b'Q' => append_q(encoded, &mut out)?,
                    b'b' | b'B' => append_b(encoded, &mut out)?,
                    _ => return None,
                }
            }
            _ => return None,
        }
        let Some((gap, next)) = split_at_word(rest) else {
            out.extend_from_slice(rest);
            break;
        };
        if !trim_start(gap).is_empty() {
            out.extend_from_slice(gap);
        }
        word = next;
    }
    // An ESC byte suggests ISO-2022-JP that is labelled UTF-8, which the full decoder handles.
    let has_escape = !split_before(&out, 0, [ESC]).1.is_empty();
    String::from_utf8(out).ok().filter(|_| !has_escape).map(Cow::Owned)
}

/// What comes before the first `=?`, and what follows it.
#[inline]
fn split_at_word(input: &[u8]) -> Option<(&[u8], &[u8])> {
    let mut rest = input;
    loop {
        match split_before(rest, 0, *b"=").1 {
            [] => return None,
            [_, b'?', word @ ..] => return Some((&input[..input.len() - word.len() - 2], word)),
            [_, after @ ..] => rest = after,
        }
    }
}

fn append_q(mut encoded: &[u8], out: &mut Vec<u8>) -> Option<()> {
    while let [first, rest @ ..] = encoded {
        let byte;
        (byte, encoded) = match first {
            b'=' => (hex_pair(rest)?, &rest[2..]),
            b'_' => (b' ', rest),
            _ => (*first, rest),
        };
        out.push(byte);
    }
    Some(())
}

fn append_b(encoded: &[u8], out: &mut Vec<u8>) -> Option<()> {
    let digits = encoded.strip_suffix(b"==").or(encoded.strip_suffix(b"=")).unwrap_or(encoded);
    let mut append = |group: &[u8]| {
        let mut bits = 0;
        for (&digit, shift) in group.iter().zip([26, 20, 14, 8]) {
            bits |= u32::from(simd::base64::value(digit)?) << shift;
        }
        out.extend_from_slice(&bits.to_be_bytes()[..group.len() * 3 / 4]);
        Some(())
    };
    let (groups, last) = digits.as_chunks::<4>();
    groups.iter().try_for_each(|group| append(group))?;
    append(last)?;
    encoded.len().is_multiple_of(4).then_some(())
}
