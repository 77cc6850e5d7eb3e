//! Dates as mailers write them: the parts are told apart by their shape, in any order.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag_no_case, take};
use nom::character::complete::{digit1, one_of};
use nom::combinator::opt;
use nom::sequence::{preceded, separated_pair, terminated};

use super::Components;
use super::grammar::{OBSOLETE_ZONES, full_year, look_up_zone, month, sign, zone_seconds};
use crate::header::lexer::Lexer;
use crate::header::lexical::{Parsed, byte, fws, number, split_while, trim_start, whole};

/// A number of the date, and how many digits it was written with.
type Number = (u32, usize);

/// Hour, minute and second.
type Time = (u32, u32, Option<u32>);

#[derive(Default)]
struct PartialDate {
    numbers: Vec<Number>,
    month: Option<u32>,
    time: Option<Time>,
    afternoon: Option<bool>,
    numeric_zone: Option<i32>,
    named_zone: Option<i32>,
    /// Whether dots separate the numbers, as in `12.03.2024`. The day then comes first.
    dotted: bool,
}

/// A missing time is midnight, and a missing or unknown zone is UTC.
pub(super) fn components(value: &[u8]) -> Option<Components> {
    let mut found = PartialDate::default();
    let mut lexer = Lexer::new(value);
    loop {
        lexer.skip_cfws();
        if lexer.rest.is_empty() {
            break;
        }
        found.take(&mut lexer);
    }
    let (year, month, day) = found.date()?;
    let (hour, minute, second) = found.time.unwrap_or_default();
    Some(Components {
        weekday: None,
        year: full_year(year.0, year.1),
        month,
        day,
        hour: match found.afternoon {
            Some(afternoon) if hour <= 12 => hour % 12 + 12 * u32::from(afternoon),
            _ => hour,
        },
        minute,
        second: second.unwrap_or(0),
        offset: found.numeric_zone.or(found.named_zone).unwrap_or(0),
    })
}

impl PartialDate {
    fn has_date(&self) -> bool {
        self.numbers.len() + usize::from(self.month.is_some()) >= 3
    }

    /// Takes one part, or one byte of punctuation.
    fn take(&mut self, lexer: &mut Lexer<'_>) {
        let input = lexer.rest;
        let has_date = self.has_date();
        if self.numbers.is_empty()
            && let Ok((rest, ((year, month, day), time))) = basic_format(input)
        {
            (lexer.rest, self.time) = (rest, Some(time));
            self.numbers = vec![(year, 4), (month, 2), (day, 2)];
        } else if self.time.is_some()
            && let Ok((rest, afternoon)) = half_of_day(input)
        {
            (lexer.rest, self.afternoon) = (rest, Some(afternoon));
        } else if self.time.is_none()
            && let Ok((rest, time)) = time(input, has_date)
        {
            (lexer.rest, self.time) = (rest, Some(time));
        } else if self.time.is_some()
            && self.numeric_zone.is_none()
            && let Ok((rest, offset)) = offset(input, has_date)
        {
            (lexer.rest, self.numeric_zone) = (rest, Some(offset));
        } else if let digits @ [_, ..] = lexer.run(|b| b.is_ascii_digit()) {
            if !has_date {
                let value = whole(number(1, 4), digits).unwrap_or(u32::MAX);
                self.numbers.push((value, digits.len()));
                self.dotted |= lexer.rest.starts_with(b".");
            }
        } else if let word @ [_, ..] = lexer.run(|b| b.is_ascii_alphabetic()) {
            let (next, _) = split_while(trim_start(lexer.rest), |b| b.is_ascii_alphabetic());
            self.word(word, next, month_named(input));
        } else if let Some(&(name, afternoon)) =
            LOCAL_HALVES.iter().find(|it| input.starts_with(it.0.as_bytes()))
        {
            (lexer.rest, self.afternoon) = (&input[name.len()..], Some(afternoon));
        } else {
            self.month = month_named(input).filter(|_| !has_date).or(self.month);
            lexer.rest = &input[1..];
        }
    }

    fn word(&mut self, word: &[u8], next: &[u8], month: Option<u32>) {
        if let Some(month) = month {
            // The last month name wins: in `mar, 2 Apr 2024`, `mar` is Spanish for Tuesday.
            if !self.has_date() {
                self.month = Some(month);
            }
        } else if let [half @ (b'a' | b'A' | b'p' | b'P'), b'm' | b'M'] = word {
            self.afternoon = Some(half.eq_ignore_ascii_case(&b'p'));
        } else if self.named_zone.is_none() {
            self.named_zone = named_zone(word, next);
        }
    }

    /// The year, month and day, unless the day and month could be swapped.
    fn date(&self) -> Option<(Number, u32, u32)> {
        match (self.month, &self.numbers[..]) {
            (Some(month), &[year @ (32.., _), (day, _)] | &[(day, _), year]) => {
                Some((year, month, day))
            }
            (None, &[year @ (_, 4), (month, _), (day, _)]) => Some((year, month, day)),
            (None, &[(day, _), (month, _), year]) if self.dotted || day > 12 || day == month => {
                Some((year, month, day))
            }
            (None, &[(month, _), (day @ 13.., _), year]) => Some((year, month, day)),
            _ => None,
        }
    }
}

/// `a.m.` or `p.m.`, giving `true` for `p.m.`
fn half_of_day(input: &[u8]) -> Parsed<'_, bool> {
    terminated(one_of("AaPp"), tag_no_case(".m"))
        .map(|half| "Pp".contains(half))
        .parse_complete(input)
}

/// `20240312T091500` of ISO 8601, with or without its `T`.
fn basic_format(input: &[u8]) -> Parsed<'_, ((u32, u32, u32), Time)> {
    let digits = |count| take(count).and_then(number(count, count));
    let time = (digits(2), digits(2), digits(2).map(Some));
    separated_pair((digits(4), digits(2), digits(2)), opt(one_of("T ")), time).parse_complete(input)
}

/// `9:5`, `09:15:00.123`, or once the date is known `09.15.00`.
fn time(input: &[u8], has_date: bool) -> Parsed<'_, Time> {
    let next = || preceded(one_of(if has_date { ":." } else { ":" }), number(1, 2));
    let fraction = opt((byte(b'.'), digit1));
    terminated((number(1, 2), next(), opt(next())), fraction).parse_complete(input)
}

/// `+0100`, `+01:00`, `+1`, or once the date is known `0530`.
fn offset(input: &[u8], has_date: bool) -> Parsed<'_, i32> {
    let (rest, sign) = match terminated(sign, opt(fws)).parse_complete(input) {
        Err(_) if has_date && matches!(number(4, 4)(input), Ok((_, ..=1400))) => (input, 1),
        signed => signed?,
    };
    let minutes = opt(preceded(byte(b':'), number(2, 2))).map(Option::unwrap_or_default);
    alt((number(3, 4).map(|digits| (digits / 100, digits % 100)), (number(1, 2), minutes)))
        .map_opt(|(hours, minutes)| zone_seconds(sign, hours, minutes))
        .parse_complete(rest)
}

/// The morning and the afternoon in Chinese, Japanese and Korean, which stand before the time.
#[rustfmt::skip]
const LOCAL_HALVES: &[(&str, bool)] =
    &[("上午", false), ("下午", true), ("午前", false), ("午後", true), ("오전", false), ("오후", true)];

/// The starts of month names in European languages, where they differ from English. Some mailers
/// write dates in the user's language, and most do in a forward. `listopada` is left out, which is
/// November in Polish and October in Croatian.
#[rustfmt::skip]
const LOCAL_MONTHS: &[(&str, u32)] = &[
    ("ene", 1), ("gen", 1), ("fev", 2), ("fév", 2), ("mär", 3), ("mrz", 3), ("mrt", 3), ("maar", 3),
    ("abr", 4), ("avr", 4), ("mag", 5), ("mai", 5), ("maj", 5), ("mei", 5), ("giu", 6), ("juin", 6),
    ("juil", 7), ("lug", 7), ("ago", 8), ("aou", 8), ("aoû", 8), ("set", 9), ("okt", 10),
    ("ott", 10), ("out", 10), ("déc", 12), ("des", 12), ("dez", 12), ("dic", 12),
    ("tammi", 1), ("helmi", 2), ("maalis", 3), ("huhti", 4), ("touko", 5), ("kesä", 6), ("heinä", 7),
    ("elok", 8), ("syys", 9), ("loka", 10), ("marras", 11), ("joulu", 12),
    ("ian", 1), ("iun", 6), ("iul", 7), ("noi", 11),
    ("sty", 1), ("lut", 2), ("kwi", 4), ("cze", 6), ("lipca", 7), ("sierp", 8), ("wrz", 9), ("paź", 10),
    ("gru", 12),
    ("янв", 1), ("фев", 2), ("мар", 3), ("апр", 4), ("мая", 5), ("июн", 6), ("июл", 7), ("авг", 8),
    ("сент", 9), ("окт", 10), ("ноя", 11), ("дек", 12),
];

/// The month, from 1, whose name `input` starts with.
fn month_named(input: &[u8]) -> Option<u32> {
    let starts = |name: &str| {
        input.get(..name.len()).is_some_and(|start| start.eq_ignore_ascii_case(name.as_bytes()))
    };
    let local = || LOCAL_MONTHS.iter().find(|(name, _)| starts(name)).map(|&(_, month)| month);
    // Finnish `marraskuuta` is not March.
    local().or_else(|| month(input).ok().map(|(_, month)| month))
}

/// Other names that mailers write. Those with several meanings, such as IST and BST, are left out.
#[rustfmt::skip]
const CUSTOMARY_ZONES: &[(&str, i32)] = &[
    ("UTC", 0), ("WET", 0), ("WEST", 60),
    ("CET", 60), ("CEST", 120), ("MET", 60), ("MEST", 120), ("MEZ", 60), ("MESZ", 120),
    ("EET", 120), ("EEST", 180), ("MSK", 180), ("MSD", 240), ("SAST", 120),
    ("HKT", 480), ("SGT", 480), ("JST", 540), ("KST", 540),
    ("AWST", 480), ("ACST", 570), ("ACDT", 630), ("AEST", 600), ("AEDT", 660),
    ("NZST", 720), ("NZDT", 780), ("HST", -600), ("AKST", -540), ("AKDT", -480),
    ("ADT", -180), ("NST", -210), ("NDT", -150), ("BRT", -180), ("BRST", -120), ("ART", -180),
    ("WAT", 60), ("CAT", 120), ("EAT", 180), ("PKT", 300), ("ICT", 420), ("WIB", 420),
    ("MYT", 480), ("PHT", 480),
];

/// The North American zones that Windows spells out, as in `Eastern Daylight Time`.
const REGIONS: &[(&str, i32)] =
    &[("Eastern", -300), ("Central", -360), ("Mountain", -420), ("Pacific", -480)];

/// Any zone name with one meaning. `next` is the word after it.
fn named_zone(name: &[u8], next: &[u8]) -> Option<i32> {
    let next_is = |word: &str| next.eq_ignore_ascii_case(word.as_bytes());
    let summer = next_is("Daylight") || next_is("DST");
    let standard = look_up_zone(OBSOLETE_ZONES, name)
        .or_else(|| look_up_zone(CUSTOMARY_ZONES, name))
        .or_else(|| look_up_zone(REGIONS, name).filter(|_| summer || next_is("Standard")))?;
    Some(standard + if summer { 3600 } else { 0 })
}
