//! Reads ISO-2022-JP, ISO-2022-KR, HZ and UTF-7, which shift between modes to fit in seven bits.

use std::ops::Range;

use encoding_rs::{EUC_JP, EUC_KR, Encoding, GBK, ISO_8859_7, WINDOWS_1252};

use super::read::{Converted, first_8bit};
use crate::simd::base64;
use crate::simd::text::split_ascii;

pub(super) const ESC: u8 = 0x1b;
pub(super) const KOREAN_DESIGNATION: &[u8] = b"\x1b$)C";
const SHIFT_OUT: u8 = 0x0e;
const SHIFT_IN: u8 = 0x0f;

/// Reads ISO-2022-JP (RFC 1468) and its extensions -1 (RFC 2237) and -2 (RFC 1554).
///
/// encoding_rs knows neither extension, and refuses two escapes in a row, which joined texts are
/// full of. Its tables serve all the same, since EUC is ISO 2022 with the high bits set.
pub(super) fn iso_2022_jp(bytes: &[u8]) -> Converted<'static> {
    let mut out = Converted::valid(String::with_capacity(bytes.len()));
    let (mut set, mut upper_half, mut shifted_out) = (Set::Ascii, WINDOWS_1252, false);
    let mut at = 0;
    while let rest @ [first, ..] = &bytes[at..] {
        let start = at;
        if let Some((escape, length)) = jp_escape(rest) {
            at += length;
            match escape {
                Escape::Designate(named) => (set, shifted_out) = (named, false),
                Escape::DesignateUpperHalf(named) => upper_half = named,
                Escape::SingleShift(byte) => {
                    append_decoded(&mut out, upper_half, &[byte], start..at)
                }
                Escape::Revision => {}
            }
        } else if matches!(*first, SHIFT_OUT | SHIFT_IN) {
            // Windows code page 50222 shifts out for katakana.
            shifted_out = *first == SHIFT_OUT;
            at += 1;
        } else if *first == ESC {
            at += 1;
            out.push(None, start..at);
        } else {
            at += memchr::memchr3(ESC, SHIFT_OUT, SHIFT_IN, rest).unwrap_or(rest.len());
            let current = if shifted_out { Set::Katakana } else { set };
            // A line must end in ASCII. If no later escape returns to it, the sender forgot, and
            // the line break ends the set.
            let returns_to_ascii = matches!(bytes[at..], [ESC, b'(', ..] | [SHIFT_IN, ..]);
            if !matches!(current, Set::Ascii | Set::Roman)
                && !returns_to_ascii
                && let Some(line) = memchr::memchr(b'\n', &bytes[start..at])
            {
                append_run(&mut out, current, bytes, start..start + line);
                out.bad.get_or_insert(start + line..start + line + 1);
                (set, shifted_out) = (Set::Ascii, false);
                append_run(&mut out, set, bytes, start + line..at);
            } else {
                append_run(&mut out, current, bytes, start..at);
            }
        }
    }
    out
}

/// The character set that an escape sequence of ISO-2022-JP selects for the bytes after it.
#[derive(Clone, Copy, PartialEq)]
enum Set {
    Ascii,
    /// JIS X 0201: ASCII with a yen sign and an overline.
    Roman,
    /// The half-width katakana of JIS X 0201.
    Katakana,
    /// A two-byte set: the EUC encoding that has it, and the prefix of its characters there.
    Pairs(&'static Encoding, Option<u8>),
}

/// What an escape sequence of ISO-2022-JP does.
enum Escape {
    Designate(Set),
    /// Names the charset whose upper half a single shift reaches.
    DesignateUpperHalf(&'static Encoding),
    /// One character from that upper half.
    SingleShift(u8),
    /// Announces the 1990 edition of JIS X 0208, which changes nothing here.
    Revision,
}

/// The escape sequence at the start of `bytes`, and its length.
fn jp_escape(bytes: &[u8]) -> Option<(Escape, usize)> {
    use Escape::{Designate, DesignateUpperHalf};
    Some(match *bytes.strip_prefix(&[ESC])? {
        [b'(', b'B', ..] => (Designate(Set::Ascii), 3),
        [b'(', b'J' | b'H', ..] => (Designate(Set::Roman), 3),
        [b'(', b'I', ..] => (Designate(Set::Katakana), 3),
        [b'$', b'(', name, ..] => (Designate(two_byte_set(name)?), 4),
        [b'$', name @ (b'@' | b'A' | b'B'), ..] => (Designate(two_byte_set(name)?), 3),
        [b'.', b'A', ..] => (DesignateUpperHalf(WINDOWS_1252), 3),
        [b'.', b'F', ..] => (DesignateUpperHalf(ISO_8859_7), 3),
        [b'N', byte @ b' '..=0x7f, ..] => (Escape::SingleShift(byte | 0x80), 3),
        [b'&', b'@', ..] => (Escape::Revision, 3),
        _ => return None,
    })
}

fn two_byte_set(name: u8) -> Option<Set> {
    match name {
        // JIS X 0208, and the first plane of JIS X 0213, which extends it.
        b'@' | b'B' | b'O' | b'Q' => Some(Set::Pairs(EUC_JP, None)),
        // JIS X 0212
        b'D' => Some(Set::Pairs(EUC_JP, Some(0x8f))),
        b'A' => Some(Set::Pairs(GBK, None)),
        b'C' => Some(Set::Pairs(EUC_KR, None)),
        _ => None,
    }
}

/// Whether `bytes` start with an escape sequence that only Japanese mail has. Terminals use
/// `ESC ( B` too.
pub(super) fn starts_with_jp_designation(bytes: &[u8]) -> bool {
    matches!(jp_escape(bytes), Some((Escape::Designate(Set::Pairs(..) | Set::Katakana), _)))
}

/// Appends the characters that the bytes at `run` are in `set`.
fn append_run(out: &mut Converted<'_>, set: Set, bytes: &[u8], run: Range<usize>) {
    let (mut at, mut euc) = (run.start, Vec::new());
    while let rest @ [first, ..] = &bytes[at..run.end] {
        let start = at;
        if set == Set::Ascii && first.is_ascii() {
            let ascii = split_ascii(rest).0;
            out.text.to_mut().push_str(ascii);
            at += ascii.len();
            continue;
        }
        if let Set::Pairs(encoding, prefix) = set {
            let pairs = rest.as_chunks::<2>().0.iter();
            euc.clear();
            euc.reserve(rest.len());
            for [row, cell] in pairs.take_while(|pair| pair.iter().all(u8::is_ascii_graphic)) {
                euc.extend(prefix);
                euc.extend([row | 0x80, cell | 0x80]);
                at += 2;
            }
            if at > start {
                append_decoded(out, encoding, &euc, start..at);
                continue;
            }
        }
        at += 1;
        let c = match (set, *first) {
            (Set::Roman, b'\\') => Some('¥'),
            (Set::Roman, b'~') => Some('‾'),
            (Set::Katakana, byte @ b'!'..=b'_') => char::from_u32(0xff40 + u32::from(byte)),
            (Set::Katakana | Set::Pairs(..), b'!'..) | (_, 0x80..) => None,
            (_, byte) => Some(byte.into()),
        };
        out.push(c, start..at);
    }
}

/// Appends `bytes` as `encoding` reads them. They stand for the input at `source`.
fn append_decoded(
    out: &mut Converted<'_>,
    encoding: &'static Encoding,
    bytes: &[u8],
    source: Range<usize>,
) {
    let (text, damaged) = encoding.decode_without_bom_handling(bytes);
    out.text.to_mut().push_str(&text);
    if damaged {
        out.bad.get_or_insert(source);
    }
}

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
