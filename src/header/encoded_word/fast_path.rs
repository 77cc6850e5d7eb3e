//! Well-formed UTF-8 words, as current mailers write them, decoded into one buffer.
//! A test holds this to the full decoder.

use std::borrow::Cow;

use crate::header::lexical::{ESC, hex_pair, split_before, trim_start};
use crate::simd::base64;
use crate::simd::text::plain_ascii;

/// `None` unless `input` is ASCII and each `=?` in it starts such a word.
pub(crate) fn decode(input: &[u8]) -> Option<Cow<'_, str>> {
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
    // An escape sequence means that the label is wrong.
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
            bits |= u32::from(base64::value(digit)?) << shift;
        }
        out.extend_from_slice(&bits.to_be_bytes()[..group.len() * 3 / 4]);
        Some(())
    };
    let (groups, last) = digits.as_chunks::<4>();
    groups.iter().try_for_each(|group| append(group))?;
    append(last)?;
    encoded.len().is_multiple_of(4).then_some(())
}
