//! Reads ISO-2022-KR, HZ and UTF-7, which shift between modes so as to fit in seven bits.

use std::ops::Range;

use encoding_rs::Encoding;

use super::converted::{Converted, first_8bit};
use crate::simd::base64;

pub(super) const ESC: u8 = 0x1b;
pub(super) const KOREAN_DESIGNATION: &[u8] = b"\x1b$)C";
pub(super) const SHIFT_OUT: u8 = 0x0e;
pub(super) const SHIFT_IN: u8 = 0x0f;

/// RFC 1557: EUC-KR with shift codes in place of the high bit.
pub(super) fn iso_2022_kr(bytes: &[u8]) -> Converted<'static> {
    read_shifted(
        encoding_rs::EUC_KR,
        bytes,
        |rest, shifted| match rest {
            [SHIFT_OUT, ..] => Some((1, true)),
            [SHIFT_IN, ..] => Some((1, false)),
            _ if rest.starts_with(KOREAN_DESIGNATION) => Some((KOREAN_DESIGNATION.len(), shifted)),
            _ => None,
        },
        None,
    )
}

/// RFC 1843: GB 2312 between `~{` and `~}`.
pub(super) fn hz(bytes: &[u8]) -> Converted<'static> {
    read_shifted(
        encoding_rs::GBK,
        bytes,
        |rest, shifted| match rest {
            [b'~', b'{', ..] => Some((2, true)),
            [b'~', b'}', ..] => Some((2, false)),
            [b'~', b'\n', ..] => Some((2, shifted)),
            [b'~', b'\r', b'\n', ..] => Some((3, shifted)),
            _ => None,
        },
        Some(b'~'),
    )
}

/// Restores the high bits and reads the result as `euc`.
///
/// `escape` gives the length of an escape and whether pairs follow it.
/// `doubled` is a byte that is written twice to stand for itself.
fn read_shifted(
    euc: &'static Encoding,
    bytes: &[u8],
    escape: impl Fn(&[u8], bool) -> Option<(usize, bool)>,
    doubled: Option<u8>,
) -> Converted<'static> {
    let mut unshifted = Vec::with_capacity(bytes.len());
    let mut shifted = false;
    let mut at = 0;
    while let rest @ [first, ..] = &bytes[at..] {
        if let Some((length, pairs_follow)) = escape(rest, shifted) {
            at += length;
            shifted = pairs_follow;
        } else if let (true, [b'!'..=b'~', second @ b'!'..=b'~', ..]) = (shifted, rest) {
            unshifted.extend([first | 0x80, second | 0x80]);
            at += 2;
        } else {
            // Every line starts in ASCII.
            shifted &= *first != b'\n';
            unshifted.push(*first);
            at += if doubled.is_some_and(|byte| rest.starts_with(&[byte, byte])) { 2 } else { 1 };
        }
    }
    let Converted { text, bad } = Converted::with(euc, &unshifted);
    Converted {
        text: text.into_owned().into(),
        bad: first_8bit(bytes).or(bad.map(|_| 0..bytes.len())),
    }
}

/// RFC 2152: UTF-16 in base64 after a `+`.
pub(super) fn utf7(bytes: &[u8]) -> Converted<'static> {
    let mut converted = Converted::valid("");
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        let start = at;
        at += 1;
        if byte != b'+' {
            converted.push(byte.is_ascii().then_some(byte.into()), start..at);
            continue;
        }
        at += bytes[at..].iter().map_while(|&byte| base64::value(byte)).count();
        push_base64_run(&mut converted, bytes, start..at);
        at += usize::from(bytes.get(at) == Some(&b'-'));
    }
    converted
}

/// Appends what a `+` and the base64 digits after it stand for.
fn push_base64_run(converted: &mut Converted<'_>, bytes: &[u8], run: Range<usize>) {
    let digits = &bytes[run.start + 1..run.end];
    if digits.is_empty() {
        return converted.push(Some('+'), run);
    }
    let (mut bits, mut count) = (0_u32, 0);
    let units = digits.iter().filter_map(|&digit| {
        bits = bits << 6 | u32::from(base64::value(digit)?);
        count += 6;
        (count >= 16).then(|| {
            count -= 16;
            (bits >> count) as u16
        })
    });
    for c in char::decode_utf16(units) {
        converted.push(c.ok(), run.clone());
    }
    if bits & ((1 << count) - 1) != 0 {
        converted.push(None, run);
    }
}
