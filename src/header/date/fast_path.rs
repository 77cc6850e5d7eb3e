//! The form that nearly all dates have, read in one pass. A test holds this to the grammar.

use super::components::Components;
use super::grammar::{day_name, month};
use super::zone;
use crate::header::lexical::{split_before, trim_start};

/// Reads `Tue, 12 Mar 2024 09:15:00 +0100 (CET)`. The day name and the comment are optional, and
/// the zone may be `GMT`. What this accepts holds no quote, and no parenthesis without its partner.
#[inline]
pub(super) fn date_time(value: &[u8]) -> Option<Components> {
    let (weekday, rest) = match trim_start(value) {
        named @ [_, _, _, b',', rest @ ..] => (Some(day_name(named).ok()?.1), trim_start(rest)),
        rest => (None, rest),
    };
    let (day, rest) = match *rest {
        [ones, b' ', ref rest @ ..] => (two_digits(b'0', ones)?, rest),
        [tens, ones, b' ', ref rest @ ..] => (two_digits(tens, ones)?, rest),
        _ => return None,
    };
    let (rest, month) = month(rest).ok()?;
    let [b' ', y1, y2, y3, y4, b' ', ref rest @ ..] = *rest else {
        return None;
    };
    let [h1, h2, b':', m1, m2, b':', s1, s2, b' ', ref rest @ ..] = *trim_start(rest) else {
        return None;
    };
    let (offset, rest) = match *rest {
        [sign @ (b'+' | b'-'), h1, h2, m1, m2, ref rest @ ..] => {
            let sign = if sign == b'+' { 1 } else { -1 };
            (zone::seconds(sign, two_digits(h1, h2)?, two_digits(m1, m2)?)?, rest)
        }
        [b'G', b'M', b'T', ref rest @ ..] => (0, rest),
        _ => return None,
    };
    let rest = match trim_start(rest) {
        [b'(', comment @ ..] => split_before(comment, b'*', *b"\\?").1.strip_prefix(b")")?,
        rest => rest,
    };
    let year = two_digits(y1, y2)? * 100 + two_digits(y3, y4)?;
    let (hour, minute, second) = (two_digits(h1, h2)?, two_digits(m1, m2)?, two_digits(s1, s2)?);
    (rest.is_empty() && year >= 1900).then_some(Components {
        weekday,
        year,
        month,
        day,
        hour,
        minute,
        second,
        offset,
    })
}

#[inline]
fn two_digits(tens: u8, ones: u8) -> Option<u32> {
    let [tens, ones] = [tens, ones].map(|digit| u32::from(digit.wrapping_sub(b'0')));
    (tens < 10 && ones < 10).then_some(tens * 10 + ones)
}
