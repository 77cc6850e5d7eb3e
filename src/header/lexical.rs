//! The lexical rules that all fields share (RFC 5322 §3.2), and helpers for writing rules.
//!
//! They run on the value as stored, so a line break of any kind counts as white space.

use std::borrow::Cow;

use nom::branch::alt;
use nom::bytes::complete::{tag, take, take_till, take_while, take_while1};
use nom::combinator::{all_consuming, recognize};
use nom::multi::many0_count;
use nom::{IResult, Parser};

use crate::simd::qp_decode::hex_value;
use crate::simd::text::ascii;

/// The result of a rule. A failure carries nothing, because recovery starts from the input again.
pub(crate) type Parsed<'a, T = &'a [u8]> = IResult<&'a [u8], T, ()>;

pub(crate) const MISMATCH: nom::Err<()> = nom::Err::Error(());

/// Matches one byte.
#[inline]
pub(crate) fn byte<'a>(wanted: u8) -> impl Fn(&'a [u8]) -> Parsed<'a, ()> + Copy {
    move |input| match input {
        [first, rest @ ..] if *first == wanted => Ok((rest, ())),
        _ => Err(MISMATCH),
    }
}

/// The output of `rule`, if it matches the whole of `input`.
pub(crate) fn whole<'a, T>(
    rule: impl Parser<&'a [u8], Output = T, Error = ()>,
    input: &'a [u8],
) -> Option<T> {
    let (_, output) = all_consuming(rule).parse(input).ok()?;
    Some(output)
}

/// `FWS = ([*WSP CRLF] 1*WSP) / obs-FWS` (RFC 5322 §3.2.2)
#[inline]
pub(crate) fn fws(input: &[u8]) -> Parsed<'_> {
    take_while1(is_space).parse_complete(input)
}

/// `comment = "(" *([FWS] ccontent) [FWS] ")"` (RFC 5322 §3.2.2)
///
/// Nesting is counted, so that no depth of it can overflow the stack.
#[inline]
pub(crate) fn comment(input: &[u8]) -> Parsed<'_> {
    let (mut rest, ()) = byte(b'(')(input)?;
    let mut depth = 1_usize;
    while depth > 0 {
        rest = match split_before(rest, 0, *b"()\\").1 {
            [] => return Err(MISMATCH),
            [b'(', rest @ ..] => {
                depth += 1;
                rest
            }
            [b')', rest @ ..] => {
                depth -= 1;
                rest
            }
            [b'\\', _, rest @ ..] | [_, rest @ ..] => rest,
        };
    }
    Ok((rest, before(input, rest)))
}

/// `[CFWS]`, where `CFWS = (1*([FWS] comment) [FWS]) / FWS` (RFC 5322 §3.2.2)
#[inline]
pub(crate) fn cfws(input: &[u8]) -> Parsed<'_> {
    let rest = skip_cfws(input);
    Ok((rest, before(input, rest)))
}

/// `input` without its leading white space and comments.
#[inline]
pub(crate) fn skip_cfws(input: &[u8]) -> &[u8] {
    let mut rest = trim_start(input);
    while let [b'(', ..] = rest
        && let Ok((after, _)) = comment(rest)
    {
        rest = trim_start(after);
    }
    rest
}

/// `DQUOTE *([FWS] qcontent) [FWS] DQUOTE` (RFC 5322 §3.2.4)
#[inline]
pub(crate) fn quoted_string(input: &[u8]) -> Parsed<'_> {
    let quoted_pair = (byte(b'\\'), take(1_usize));
    recognize((byte(b'"'), qtext, many0_count((quoted_pair, qtext)), byte(b'"')))
        .parse_complete(input)
}

/// `*qtext` with its white space: all up to a quote or a backslash (RFC 822 §3.3)
#[inline]
fn qtext(input: &[u8]) -> Parsed<'_> {
    let (text, rest) = split_before(input, 0, *b"\"\\");
    Ok((rest, text))
}

/// A [`quoted_string`] that may hold raw ISO-2022-JP, in which a quote is half of a character.
#[inline]
pub(crate) fn lenient_quoted_string(input: &[u8]) -> Parsed<'_> {
    let (mut rest, ()) = byte(b'"')(input)?;
    loop {
        rest = match split_before(rest, 0, [b'"', b'\\', ESC]).1 {
            [b'"', rest @ ..] => return Ok((rest, before(input, rest))),
            [b'\\', _, rest @ ..] => rest,
            shift @ [ESC, rest @ ..] => iso_2022_jp_run(shift).map_or(rest, |(rest, _)| rest),
            _ => return Err(MISMATCH),
        };
    }
}

/// ISO-2022-JP from one shift to the next. Its byte pairs look like ASCII punctuation.
pub(crate) fn iso_2022_jp_run(input: &[u8]) -> Parsed<'_> {
    recognize((tag("\x1B$"), take_till(|b| b == ESC), tag("\x1B("), take(1_usize)))
        .parse_complete(input)
}

/// `1*atext`, an `atom` without its white space (RFC 5322 §3.2.3)
#[inline]
pub(crate) fn atom(input: &[u8]) -> Parsed<'_> {
    take_while1(is_atext).parse_complete(input)
}

/// `dot-atom-text = 1*atext *("." 1*atext)` (RFC 5322 §3.2.3)
#[inline]
pub(crate) fn dot_atom_text(input: &[u8]) -> Parsed<'_> {
    recognize((atom, many0_count((byte(b'.'), atom)))).parse_complete(input)
}

/// `word = atom / quoted-string` (RFC 5322 §3.2.5)
#[inline]
pub(crate) fn word(input: &[u8]) -> Parsed<'_> {
    alt((atom, lenient_quoted_string)).parse_complete(input)
}

/// `"[" *([FWS] dtext) [FWS] "]"` (RFC 5322 §3.4.1)
pub(crate) fn domain_literal(input: &[u8]) -> Parsed<'_> {
    let content = take_while(|b| is_dtext(b) || is_space(b));
    recognize((byte(b'['), content, byte(b']'))).parse_complete(input)
}

/// `*text` (RFC 822 §3.3), which runs through folds to the line break that ends a field
pub(crate) fn folded_text(input: &[u8]) -> Parsed<'_> {
    let fold = (take_while1(is_line_break), take_while1(|b| b == b' ' || b == b'\t'));
    let line = || take_till(is_line_break);
    recognize((line(), many0_count((fold, line())))).parse_complete(input)
}

/// From `min` to `max` digits, as a number. `max` is at most 9.
#[inline]
pub(crate) fn number<'a>(min: usize, max: usize) -> impl Fn(&'a [u8]) -> Parsed<'a, u32> + Copy {
    move |input| {
        let (digits, rest) = split_while(input, |b| b.is_ascii_digit());
        if !(min..=max).contains(&digits.len()) {
            return Err(MISMATCH);
        }
        let value = digits.iter().fold(0, |sum, b| sum * 10 + u32::from(b - b'0'));
        Ok((rest, value))
    }
}

/// The part of `input` that comes before its tail `rest`.
#[inline]
pub(crate) fn before<'a>(input: &'a [u8], rest: &[u8]) -> &'a [u8] {
    &input[..input.len() - rest.len()]
}

/// The part of `input` from the start of its slice `first` to the end of its slice `last`.
pub(crate) fn spanning<'a>(input: &'a [u8], first: &[u8], last: &[u8]) -> &'a [u8] {
    let offset = |part: &[u8]| part.as_ptr().addr() - input.as_ptr().addr();
    &input[offset(first)..offset(last) + last.len()]
}

/// The run of bytes that `keep` accepts, and what follows it.
#[inline]
pub(crate) fn split_while(input: &[u8], keep: impl Fn(u8) -> bool) -> (&[u8], &[u8]) {
    input.split_at(input.iter().position(|&b| !keep(b)).unwrap_or(input.len()))
}

/// A comment or quoted string without its first and last byte.
#[inline]
pub(crate) fn inside(delimited: &[u8]) -> &[u8] {
    match delimited {
        [_, inside @ .., _] => inside,
        _ => &delimited[..0],
    }
}

#[inline]
pub(crate) fn trim_start(input: &[u8]) -> &[u8] {
    split_while(input, is_space).1
}

#[inline]
pub(crate) fn trim(input: &[u8]) -> &[u8] {
    let mut rest = trim_start(input);
    while let [start @ .., last] = rest
        && is_space(*last)
    {
        rest = start;
    }
    rest
}

/// Removes line breaks. One that no white space follows becomes a space.
pub(crate) fn unfold(input: &[u8]) -> Cow<'_, [u8]> {
    if memchr::memchr2(b'\r', b'\n', input).is_none() {
        return Cow::Borrowed(input);
    }
    let mut unfolded = Vec::with_capacity(input.len());
    let mut rest = input;
    while let Some(end) = memchr::memchr2(b'\r', b'\n', rest) {
        unfolded.extend_from_slice(&rest[..end]);
        rest = split_while(&rest[end..], is_line_break).1;
        if rest.first().is_some_and(|&b| !is_space(b)) {
            unfolded.push(b' ');
        }
    }
    unfolded.extend_from_slice(rest);
    Cow::Owned(unfolded)
}

/// Unfolds the inside of a quoted string or comment, and undoes each `quoted-pair`.
pub(crate) fn unescape(input: &[u8]) -> Cow<'_, [u8]> {
    let unfolded = unfold(input);
    if !unfolded.contains(&b'\\') {
        return unfolded;
    }
    let mut plain = Vec::with_capacity(unfolded.len());
    // In Shift_JIS, Big5, GBK and ISO-2022-JP a backslash may be half of a character.
    let is_legacy = unfolded.contains(&ESC) || str::from_utf8(&unfolded).is_err();
    let mut rest = &*unfolded;
    loop {
        let (byte, after) = match rest {
            [b'\\', byte, after @ ..] if !is_legacy || b"\\\"()".contains(byte) => (byte, after),
            [byte, after @ ..] => (byte, after),
            [] => return Cow::Owned(plain),
        };
        plain.push(*byte);
        rest = after;
    }
}

/// The value of the two hexadecimal digits that `input` starts with.
#[inline]
pub(crate) fn hex_pair(input: &[u8]) -> Option<u8> {
    let &[high, low] = input.first_chunk()?;
    Some(hex_value(high)? << 4 | hex_value(low)?)
}

/// A token as text in lower case.
#[inline]
pub(crate) fn lower_case(token: &[u8]) -> Cow<'_, str> {
    let text = ascii(token).unwrap_or_default();
    // `Iterator::fold` has no early exit, so unlike `any` it compiles to vector code.
    if token.iter().fold(false, |found, byte| found | byte.is_ascii_uppercase()) {
        Cow::Owned(text.to_ascii_lowercase())
    } else {
        Cow::Borrowed(text)
    }
}

/// `byte` as `escape` and two hexadecimal digits.
pub(crate) fn escaped(escape: u8, byte: u8) -> [u8; 3] {
    let digit = |nibble: u8| b"0123456789ABCDEF"[usize::from(nibble)];
    [escape, digit(byte >> 4), digit(byte & 0xF)]
}

/// The byte that starts an escape sequence of ISO-2022-JP.
pub(crate) const ESC: u8 = 0x1B;

const SPACE: u8 = 1;
const ATEXT: u8 = 1 << 1;
const DTEXT: u8 = 1 << 2;

/// `specials` (RFC 5322 §3.2.3)
const SPECIALS: &[u8] = br#"()<>[]:;@\,.""#;

/// Character classes. Those of RFC 5322 take in 8-bit bytes, as RFC 6532 §3.2 extends them.
static CLASSES: [u8; 256] = {
    const fn contains(set: &[u8], byte: u8) -> bool {
        let mut index = 0;
        while index < set.len() && set[index] != byte {
            index += 1;
        }
        index < set.len()
    }

    let mut classes = [0; 256];
    let mut index = 0;
    while index < classes.len() {
        let byte = index as u8;
        let visible = byte.is_ascii_graphic() || !byte.is_ascii();
        if contains(b" \t\r\n", byte) {
            classes[index] |= SPACE;
        }
        if visible && !contains(SPECIALS, byte) {
            classes[index] |= ATEXT;
        }
        if visible && !contains(br"[]\", byte) {
            classes[index] |= DTEXT;
        }
        index += 1;
    }
    classes
};

#[inline]
const fn is_in_class(class: u8, byte: u8) -> bool {
    CLASSES[byte as usize] & class != 0
}

/// `WSP`, or part of the line break of a fold.
#[inline]
pub(crate) fn is_space(byte: u8) -> bool {
    is_in_class(SPACE, byte)
}

#[inline]
pub(crate) fn is_line_break(byte: u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

/// `atext` (RFC 5322 §3.2.3)
#[inline]
pub(crate) const fn is_atext(byte: u8) -> bool {
    is_in_class(ATEXT, byte)
}

/// `dtext` (RFC 5322 §3.4.1)
#[inline]
pub(crate) fn is_dtext(byte: u8) -> bool {
    is_in_class(DTEXT, byte)
}

/// Whether a Q-encoded word may hold `byte` unescaped even in a phrase (RFC 2047 §5, rule 3).
#[inline]
pub(crate) fn is_q_safe(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'!' | b'*' | b'+' | b'-' | b'/')
}

const ONES: u64 = u64::from_ne_bytes([1; 8]);

/// Splits `input` before the first byte that is less than `limit` or is one of `stops`.
/// `limit` is at most 0x80.
///
/// It takes eight bytes at a time. The runs in a field are too short for `memchr` or a vector
/// kernel to repay its dispatch.
#[inline(always)]
pub(crate) fn split_before<const N: usize>(
    input: &[u8],
    limit: u8,
    stops: [u8; N],
) -> (&[u8], &[u8]) {
    // Subtracting `limit` from each byte of the word sets the top bit of those below it. A borrow
    // can also set that of a later byte, but only the first match is used.
    let less_than = |word: u64, limit: u8| word.wrapping_sub(ONES * u64::from(limit)) & !word;
    let mut at = 0;
    while let Some(chunk) = input[at..].first_chunk() {
        let word = u64::from_le_bytes(*chunk);
        let equal = stops.iter().map(|&stop| less_than(word ^ (ONES * u64::from(stop)), 1));
        let found = equal.fold(less_than(word, limit), |all, one| all | one) & (ONES * 0x80);
        if found != 0 {
            return input.split_at(at + found.trailing_zeros() as usize / 8);
        } else if at + 8 == input.len() {
            return input.split_at(input.len());
        }
        // The last word overlaps the one before it.
        at = (at + 8).min(input.len() - 8);
    }
    split_while(input, |byte| byte >= limit && stops.iter().all(|&stop| stop != byte))
}

#[test]
fn every_byte_is_told_apart_at_every_position() {
    for (byte, at, filler) in (0..=255).flat_map(|byte| {
        (0..19).flat_map(move |at| [b' ', b')', 0xA8].map(|filler| (byte, at, filler)))
    }) {
        let mut input = [filler; 19];
        input[at] = byte;
        let expected = if byte < b' ' || b"(>".contains(&byte) { at } else { input.len() };
        assert_eq!(split_before(&input, b' ', *b"(>").0.len(), expected, "{input:?}");
    }
}
