//! Dates (RFC 5322 §3.3).

mod grammar;
mod recover;
#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::time::{Duration, SystemTime};

use jiff::tz::Offset;
use jiff::{Timestamp, civil};

use super::FieldErrorKind;
use super::lexical::{skip_cfws, trim, whole};
use super::text::unstructured;
use crate::diagnostic::{Code, Findings};
use crate::error::problem_and_remedy;

const DAY: i32 = 24 * 60 * 60;
/// From the start of 1900, where RFC 5322 begins, to the end of 9998.
const LOCAL_SECONDS: RangeInclusive<i64> = -2_208_988_800..=253_370_764_799;

const DAY_NAMES: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

const MONTH_NAMES: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/// A point in time, with the sender's offset from UTC.
///
/// It displays in the form of RFC 3339, and is parsed from that or from the form of RFC 5322.
/// Values are ordered by the moment first; the same moment at two offsets is two values.
///
/// ```
/// use mimewright::header::DateTime;
///
/// let date: DateTime = "Tue, 12 Mar 2024 09:15:00 +0100".parse()?;
/// assert_eq!(date.to_string(), "2024-03-12T09:15:00+01:00");
/// assert_eq!((date.timestamp(), date.offset()), (1_710_231_300, 3600));
/// assert_eq!((date.year(), date.month(), date.hour()), (2024, 3, 9));
/// assert!(std::time::SystemTime::from(date) < std::time::SystemTime::now());
/// # Ok::<(), mimewright::header::ParseDateError>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DateTime {
    timestamp: i64,
    offset: i32,
}

impl DateTime {
    /// The present moment, in UTC, which says nothing of where the sender is.
    pub fn now() -> Self {
        SystemTime::now().into()
    }

    /// The moment `seconds` after the Unix epoch, on a clock `offset_seconds` ahead of UTC.
    ///
    /// `None` unless the year is from 1900 to 9998, and the offset is whole minutes under a day.
    pub fn from_timestamp(seconds: i64, offset_seconds: i32) -> Option<Self> {
        let local = seconds.checked_add(offset_seconds.into())?;
        let offset_fits = (1 - DAY..DAY).contains(&offset_seconds) && offset_seconds % 60 == 0;
        (offset_fits && LOCAL_SECONDS.contains(&local))
            .then_some(Self { timestamp: seconds, offset: offset_seconds })
    }

    /// Seconds since the Unix epoch.
    pub fn timestamp(&self) -> i64 {
        self.timestamp
    }

    /// Seconds ahead of UTC. It is 0 if the sender's zone is not known.
    pub fn offset(&self) -> i32 {
        self.offset
    }

    /// The year. Like the other parts, it is that on the sender's clock, not in UTC.
    pub fn year(&self) -> u16 {
        self.local().year().unsigned_abs()
    }

    /// The month, from 1 to 12.
    pub fn month(&self) -> u8 {
        self.local().month().unsigned_abs()
    }

    /// The day of the month, from 1.
    pub fn day(&self) -> u8 {
        self.local().day().unsigned_abs()
    }

    /// The day of the week, from 1 for Monday to 7 for Sunday.
    pub fn weekday(&self) -> u8 {
        self.local().weekday().to_monday_one_offset().unsigned_abs()
    }

    /// The hour, from 0 to 23.
    pub fn hour(&self) -> u8 {
        self.local().hour().unsigned_abs()
    }

    /// The minute, from 0 to 59.
    pub fn minute(&self) -> u8 {
        self.local().minute().unsigned_abs()
    }

    /// The second, from 0 to 59. A leap second reads as 59.
    pub fn second(&self) -> u8 {
        self.local().second().unsigned_abs()
    }

    /// The form of a Date field, such as `Tue, 12 Mar 2024 09:15:00 +0100`.
    pub fn to_rfc5322(self) -> String {
        self.to_wire().map(char::from).iter().collect()
    }

    /// The date and time on the sender's clock.
    fn local(&self) -> civil::DateTime {
        let seconds = self.timestamp + i64::from(self.offset);
        Offset::UTC.to_datetime(Timestamp::from_second(seconds).unwrap_or_default())
    }

    /// The sign, hours and minutes of the offset.
    fn zone(&self) -> (u8, u32, u32) {
        let minutes = self.offset.unsigned_abs() / 60;
        let sign = if self.offset < 0 { b'-' } else { b'+' };
        (sign, minutes / 60, minutes % 60)
    }

    /// The form of RFC 5322 §3.3, such as `Tue, 12 Mar 2024 09:15:00 +0100`.
    pub(super) fn to_wire(self) -> [u8; 31] {
        let local = self.local();
        let (sign, zone_hours, zone_minutes) = self.zone();
        let year = u32::from(local.year().unsigned_abs());
        let small = |number: i8| u32::from(number.unsigned_abs());

        let mut wire = *b"Www, DD Mmm YYYY hh:mm:ss +hhmm";
        wire[..3].copy_from_slice(DAY_NAMES[weekday(local.date())].as_bytes());
        wire[8..11].copy_from_slice(MONTH_NAMES[small(local.month()) as usize - 1].as_bytes());
        wire[26] = sign;
        for (index, pair) in [
            (5, small(local.day())),
            (12, year / 100),
            (14, year % 100),
            (17, small(local.hour())),
            (20, small(local.minute())),
            (23, small(local.second())),
            (27, zone_hours),
            (29, zone_minutes),
        ] {
            wire[index] = b'0' + (pair / 10) as u8;
            wire[index + 1] = b'0' + (pair % 10) as u8;
        }
        wire
    }
}

/// Reads a date by the fast path alone, which accepts no quote and no unmatched parenthesis.
#[inline]
pub(super) fn parse_plain(value: &[u8]) -> Option<DateTime> {
    grammar::plain_date_time(value)?.resolve()
}

/// Reads a date in any form that is unambiguous.
pub(crate) fn parse(value: &[u8]) -> Option<DateTime> {
    parse_plain(value).or_else(|| parse_any(value))
}

fn parse_any(value: &[u8]) -> Option<DateTime> {
    whole(grammar::obs_date_time, value)
        .or_else(|| recover::components(unstructured(value, None).as_bytes()))?
        .resolve()
}

/// Whether `value` is a `date-time` that exists, by the current rules or the obsolete ones.
pub(crate) fn conforms(value: &[u8]) -> bool {
    whole(grammar::obs_date_time, value).and_then(|written| written.resolve()).is_some()
}

pub(crate) fn check(value: &[u8], findings: &mut Findings) {
    let value = trim(value);
    // The only obsolete form that the fast path takes is the zone `GMT`.
    let plain = grammar::plain_date_time(value).filter(|_| !value.contains(&b'G'));
    let current = plain.or_else(|| whole(grammar::date_time, value));
    let components = current.or_else(|| whole(grammar::obs_date_time, value));
    let Some(components) = components.filter(|components| components.resolve().is_some()) else {
        return findings.mark(Code::InvalidDate, value);
    };
    if current.is_none() {
        findings.mark(Code::ObsoleteSyntax, value);
    }
    if components.weekday.is_some() && components.weekday != components.date().map(weekday) {
        findings.mark(Code::WrongWeekday, &skip_cfws(value)[..3]);
    }
}

impl fmt::Display for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, hours, minutes) = self.zone();
        write!(f, "{}{}{hours:02}:{minutes:02}", self.local(), char::from(sign))
    }
}

impl fmt::Debug for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Text that is no date of RFC 5322 or RFC 3339.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}; {}", self.problem(), self.remedy())]
pub struct ParseDateError(String);

problem_and_remedy!(ParseDateError);

impl ParseDateError {
    pub(crate) fn explain(&self) -> (String, String) {
        (format!("{:?} is not a date", self.0), FieldErrorKind::InvalidDate.remedy())
    }
}

impl FromStr for DateTime {
    type Err = ParseDateError;

    fn from_str(text: &str) -> Result<Self, ParseDateError> {
        let value = trim(text.as_bytes());
        whole(grammar::obs_date_time, value)
            .or_else(|| whole(grammar::rfc3339_date_time, value))
            .and_then(|components| components.resolve())
            .ok_or_else(|| ParseDateError(text.to_owned()))
    }
}

/// In UTC, rounded down to the second, and held within the years that a date may have.
impl From<SystemTime> for DateTime {
    fn from(time: SystemTime) -> Self {
        let whole_seconds = |span: Duration| i64::try_from(span.as_secs()).unwrap_or(i64::MAX);
        let seconds = match time.duration_since(SystemTime::UNIX_EPOCH) {
            Ok(after) => whole_seconds(after),
            Err(error) => {
                let before = error.duration();
                -whole_seconds(before) - i64::from(before.subsec_nanos() > 0)
            }
        };
        Self { timestamp: seconds.clamp(*LOCAL_SECONDS.start(), *LOCAL_SECONDS.end()), offset: 0 }
    }
}

/// Where the platform has no time before 1970, as on WebAssembly, an earlier date gives 1970.
impl From<DateTime> for SystemTime {
    fn from(date: DateTime) -> Self {
        let span = Duration::from_secs(date.timestamp.unsigned_abs());
        if date.timestamp < 0 {
            Self::UNIX_EPOCH.checked_sub(span).unwrap_or(Self::UNIX_EPOCH)
        } else {
            Self::UNIX_EPOCH + span
        }
    }
}

/// A date as it was written, not yet checked against the calendar.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Components {
    /// An index into [`DAY_NAMES`].
    weekday: Option<usize>,
    year: u32,
    month: u32,
    day: u32,
    hour: u32,
    minute: u32,
    second: u32,
    offset: i32,
}

impl Components {
    #[inline]
    fn resolve(&self) -> Option<DateTime> {
        if self.hour > 23 || self.minute > 59 || self.second > 60 {
            return None;
        }
        let midnight = self.date()?.duration_since(civil::date(1970, 1, 1)).as_secs();
        // Unix time has no place for a leap second.
        let time = self.hour * 3600 + self.minute * 60 + self.second.min(59);
        let timestamp = midnight + i64::from(time) - i64::from(self.offset);
        // RFC 5322 allows offsets of days, which no clock has and RFC 3339 cannot show.
        let offset = if self.offset.abs() < DAY { self.offset } else { 0 };
        DateTime::from_timestamp(timestamp, offset)
    }

    #[inline]
    fn date(&self) -> Option<civil::Date> {
        let (month, day) = (self.month.try_into().ok()?, self.day.try_into().ok()?);
        civil::Date::new(self.year.try_into().ok()?, month, day).ok()
    }
}

/// The index into [`DAY_NAMES`].
fn weekday(date: civil::Date) -> usize {
    date.weekday().to_monday_zero_offset().unsigned_abs().into()
}
