//! The date grammars of RFC 5322 §3.3 and §4.3, and of RFC 3339 §5.6.

use nom::Parser;
use nom::branch::alt;
use nom::character::complete::{alpha1, digit1, one_of};
use nom::combinator::{consumed, opt, value, verify};
use nom::sequence::{delimited, preceded, terminated};

use super::{DAY_NAMES, MONTH_NAMES, Parts, zone};
use crate::header::lexical::{MISMATCH, Parsed, byte, cfws, fws, number};

type Triple = (u32, u32, u32);

fn parts(weekday: Option<usize>, date: Triple, time: Triple, offset: i32) -> Parts {
    let ((year, month, day), (hour, minute, second)) = (date, time);
    Parts { weekday, year, month, day, hour, minute, second, offset }
}

/// `date-time = [day-of-week ","] day month year time-of-day zone [CFWS]`
pub(super) fn date_time(input: &[u8]) -> Parsed<'_, Parts> {
    let day_of_week = opt(delimited(opt(fws), day_name, byte(b',')));
    let day = delimited(opt(fws), number(1, 2), fws);
    let year = delimited(fws, verify(number(4, 4), |&year| year >= 1900), fws);
    let zone = delimited(fws, numeric_zone, cfws);
    (day_of_week, day, month, year, time_of_day, zone)
        .map(|(weekday, day, month, year, time, zone)| {
            parts(weekday, (year, month, day), time, zone)
        })
        .parse_complete(input)
}

/// `time-of-day = hour ":" minute [":" second]`
fn time_of_day(input: &[u8]) -> Parsed<'_, Triple> {
    let next = || preceded(byte(b':'), number(2, 2));
    (number(2, 2), next(), opt(next()).map(Option::unwrap_or_default)).parse_complete(input)
}

/// `date-time` by the obsolete rules, which add short years, zone names and comments anywhere.
pub(super) fn obs_date_time(input: &[u8]) -> Parsed<'_, Parts> {
    let day_of_week = opt(delimited(cfws, day_name, (cfws, byte(b','))));
    let day = delimited(cfws, number(1, 2), cfws);
    let next = || preceded((cfws, byte(b':'), cfws), number(2, 2));
    let time = (number(2, 2), next(), opt(next()).map(Option::unwrap_or_default));
    let zone = delimited(cfws, alt((numeric_zone, alpha1.map_opt(zone::obsolete))), cfws);
    (day_of_week, day, month, delimited(cfws, obs_year, cfws), time, zone)
        .map(|(weekday, day, month, year, time, zone)| {
            parts(weekday, (year, month, day), time, zone)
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
fn day_name(input: &[u8]) -> Parsed<'_, usize> {
    one_of_names(&DAY_NAMES, input)
}

/// `month = "Jan" / "Feb" / …`, from 1
pub(super) fn month(input: &[u8]) -> Parsed<'_, u32> {
    let (rest, index) = one_of_names(&MONTH_NAMES, input)?;
    Ok((rest, index as u32 + 1))
}

#[inline]
fn one_of_names<'a>(names: &[&str], input: &'a [u8]) -> Parsed<'a, usize> {
    let ([a, b, c], rest) = input.split_first_chunk().ok_or(MISMATCH)?;
    let capitalized = [a.to_ascii_uppercase(), b.to_ascii_lowercase(), c.to_ascii_lowercase()];
    let index = names.iter().position(|name| name.as_bytes() == capitalized);
    Ok((rest, index.ok_or(MISMATCH)?))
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
pub(super) fn rfc3339_date_time(input: &[u8]) -> Parsed<'_, Parts> {
    let next = || preceded(byte(b'-'), number(2, 2));
    let full_date = terminated((number(4, 4), next(), next()), one_of("Tt "));
    let partial_time = terminated(time_of_day, opt((byte(b'.'), digit1)));
    let time_numoffset = (sign, number(2, 2), byte(b':'), number(2, 2))
        .map_opt(|(sign, hours, (), minutes)| zone::seconds(sign, hours, minutes));
    let time_offset = alt((value(0, one_of("Zz")), time_numoffset));
    (full_date, partial_time, time_offset)
        .map(|(date, time, offset)| parts(None, date, time, offset))
        .parse_complete(input)
}
