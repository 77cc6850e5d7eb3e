//! The date grammars of RFC 5322 §3.3 and §4.3, and of RFC 3339 §5.6, with their fast path.

use nom::Parser;
use nom::branch::alt;
use nom::character::complete::{alpha1, digit1, one_of};
use nom::combinator::{consumed, opt, value, verify};
use nom::sequence::{delimited, preceded, terminated};

use super::{Components, DAY_NAMES, MONTH_NAMES};
use crate::header::lexical::{MISMATCH, Parsed, byte, cfws, fws, number, split_before, trim_start};

type Triple = (u32, u32, u32);

fn components(weekday: Option<usize>, date: Triple, time: Triple, offset: i32) -> Components {
    let ((year, month, day), (hour, minute, second)) = (date, time);
    Components { weekday, year, month, day, hour, minute, second, offset }
}

/// `date-time = [day-of-week ","] day month year time-of-day zone [CFWS]`
pub(super) fn date_time(input: &[u8]) -> Parsed<'_, Components> {
    let day_of_week = opt(delimited(opt(fws), day_name, byte(b',')));
    let day = delimited(opt(fws), number(1, 2), fws);
    let year = delimited(fws, verify(number(4, 4), |&year| year >= 1900), fws);
    let zone = delimited(fws, numeric_zone, cfws);
    (day_of_week, day, month, year, time_of_day, zone)
        .map(|(weekday, day, month, year, time, zone)| {
            components(weekday, (year, month, day), time, zone)
        })
        .parse_complete(input)
}

/// `time-of-day = hour ":" minute [":" second]`
fn time_of_day(input: &[u8]) -> Parsed<'_, Triple> {
    let next = || preceded(byte(b':'), number(2, 2));
    (number(2, 2), next(), opt(next()).map(Option::unwrap_or_default)).parse_complete(input)
}

/// `date-time` by the obsolete rules, which add short years, zone names and comments anywhere.
pub(super) fn obs_date_time(input: &[u8]) -> Parsed<'_, Components> {
    let day_of_week = opt(delimited(cfws, day_name, (cfws, byte(b','))));
    let day = delimited(cfws, number(1, 2), cfws);
    let next = || preceded((cfws, byte(b':'), cfws), number(2, 2));
    let time = (number(2, 2), next(), opt(next()).map(Option::unwrap_or_default));
    let zone = delimited(cfws, alt((numeric_zone, alpha1.map_opt(obs_zone))), cfws);
    (day_of_week, day, month, delimited(cfws, obs_year, cfws), time, zone)
        .map(|(weekday, day, month, year, time, zone)| {
            components(weekday, (year, month, day), time, zone)
        })
        .parse_complete(input)
}

/// `obs-year = 2*DIGIT`
fn obs_year(input: &[u8]) -> Parsed<'_, u32> {
    match consumed(number(2, 4)).parse_complete(input)? {
        (_, ([_, _, _, _], ..1900)) => Err(MISMATCH),
        (rest, (digits, year)) => Ok((rest, full_year(year, digits.len()))),
    }
}

/// Years of two digits are from 1950 to 2049, and those of three count from 1900 (§4.3).
pub(super) fn full_year(year: u32, digits: usize) -> u32 {
    match year {
        ..50 if digits <= 2 => year + 2000,
        ..1000 => year + 1900,
        _ => year,
    }
}

/// `day-name = "Mon" / "Tue" / …`, as an index
#[inline]
fn day_name(input: &[u8]) -> Parsed<'_, usize> {
    one_of_names(&DAY_NAMES, input)
}

/// `month = "Jan" / "Feb" / …`, from 1
#[inline]
pub(super) fn month(input: &[u8]) -> Parsed<'_, u32> {
    let (rest, index) = one_of_names(&MONTH_NAMES, input)?;
    Ok((rest, index as u32 + 1))
}

#[inline(always)]
fn one_of_names<'a, const N: usize>(names: &[&str; N], input: &'a [u8]) -> Parsed<'a, usize> {
    // Setting bit 0x20 folds case. Names are all letters, and no other byte folds to a letter.
    let key = |name: &[u8]| u32::from_le_bytes([name[0], name[1], name[2], 0]) | 0x20_20_20;
    let (name, rest) = input.split_at_checked(3).ok_or(MISMATCH)?;
    let mut found = None;
    // The loop has no early exit, because that branch would often be mispredicted.
    for (index, known) in names.iter().enumerate() {
        found = if key(known.as_bytes()) == key(name) { Some(index) } else { found };
    }
    Ok((rest, found.ok_or(MISMATCH)?))
}

/// `("+" / "-") 4DIGIT`, in seconds
fn numeric_zone(input: &[u8]) -> Parsed<'_, i32> {
    (sign, number(4, 4))
        .map_opt(|(sign, digits)| zone_seconds(sign, digits / 100, digits % 100))
        .parse_complete(input)
}

pub(super) fn sign(input: &[u8]) -> Parsed<'_, i32> {
    alt((value(1, byte(b'+')), value(-1, byte(b'-')))).parse_complete(input)
}

/// `date-time = full-date "T" full-time` (RFC 3339 §5.6)
pub(super) fn rfc3339_date_time(input: &[u8]) -> Parsed<'_, Components> {
    let next = || preceded(byte(b'-'), number(2, 2));
    let full_date = terminated((number(4, 4), next(), next()), one_of("Tt "));
    let partial_time = terminated(time_of_day, opt((byte(b'.'), digit1)));
    let time_numoffset = (sign, number(2, 2), byte(b':'), number(2, 2))
        .map_opt(|(sign, hours, (), minutes)| zone_seconds(sign, hours, minutes));
    let time_offset = alt((value(0, one_of("Zz")), time_numoffset));
    (full_date, partial_time, time_offset)
        .map(|(date, time, offset)| components(None, date, time, offset))
        .parse_complete(input)
}

/// The names of `obs-zone` (RFC 5322 §4.3), with minutes ahead of UTC.
#[rustfmt::skip]
pub(super) const OBSOLETE_ZONES: &[(&str, i32)] = &[
    ("UT", 0), ("GMT", 0),
    ("EST", -300), ("EDT", -240), ("CST", -360), ("CDT", -300),
    ("MST", -420), ("MDT", -360), ("PST", -480), ("PDT", -420),
];

pub(super) fn look_up_zone(table: &[(&str, i32)], name: &[u8]) -> Option<i32> {
    let (_, minutes) =
        table.iter().find(|(known, _)| name.eq_ignore_ascii_case(known.as_bytes()))?;
    Some(minutes * 60)
}

pub(super) fn zone_seconds(sign: i32, hours: u32, minutes: u32) -> Option<i32> {
    let seconds = i32::try_from(hours * 3600 + minutes * 60).ok()?;
    (minutes < 60).then_some(sign * seconds)
}

/// `obs-zone`. RFC 822 gave the military letters the wrong sign, so they count as UTC.
fn obs_zone(name: &[u8]) -> Option<i32> {
    match name {
        [b'J' | b'j'] => None,
        [_] => Some(0),
        _ => look_up_zone(OBSOLETE_ZONES, name),
    }
}

/// The fast path: reads `Tue, 12 Mar 2024 09:15:00 +0100 (CET)` in one pass. The day name and the
/// comment are optional, and the zone may be `GMT`. A test compares it with the grammar.
///
/// Received relies on an accepted date holding no quote and no unmatched parenthesis.
#[inline]
pub(super) fn plain_date_time(value: &[u8]) -> Option<Components> {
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
            (zone_seconds(sign, two_digits(h1, h2)?, two_digits(m1, m2)?)?, rest)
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
