//! The date grammars of RFC 5322 §3.3 and §4.3, and of RFC 3339 §5.6.

use nom::Parser;
use nom::branch::alt;
use nom::character::complete::{alpha1, digit1, one_of};
use nom::combinator::{consumed, opt, value, verify};
use nom::sequence::{delimited, preceded, terminated};

use super::components::{Components, DAY_NAMES, MONTH_NAMES};
use super::zone;
use crate::header::lexical::{MISMATCH, Parsed, byte, cfws, fws, number};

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
    let zone = delimited(cfws, alt((numeric_zone, alpha1.map_opt(zone::obsolete))), cfws);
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
pub(super) fn day_name(input: &[u8]) -> Parsed<'_, usize> {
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
    // Names are letters, so setting the bit of lower case cannot make another byte equal one.
    let key = |name: &[u8]| u32::from_le_bytes([name[0], name[1], name[2], 0]) | 0x20_20_20;
    let (name, rest) = input.split_at_checked(3).ok_or(MISMATCH)?;
    let mut found = None;
    // A search that stopped at the match would be mispredicted.
    for (index, known) in names.iter().enumerate() {
        found = if key(known.as_bytes()) == key(name) { Some(index) } else { found };
    }
    Ok((rest, found.ok_or(MISMATCH)?))
}

/// `("+" / "-") 4DIGIT`, in seconds
fn numeric_zone(input: &[u8]) -> Parsed<'_, i32> {
    (sign, number(4, 4))
        .map_opt(|(sign, digits)| zone::seconds(sign, digits / 100, digits % 100))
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
        .map_opt(|(sign, hours, (), minutes)| zone::seconds(sign, hours, minutes));
    let time_offset = alt((value(0, one_of("Zz")), time_numoffset));
    (full_date, partial_time, time_offset)
        .map(|(date, time, offset)| components(None, date, time, offset))
        .parse_complete(input)
}
