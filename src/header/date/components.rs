//! A date as its grammars give it, and the names of days and months.

use jiff::civil;

pub(super) const DAY_NAMES: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
pub(super) const MONTH_NAMES: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/// The index into [`DAY_NAMES`].
pub(super) fn weekday(date: civil::Date) -> usize {
    date.weekday().to_monday_zero_offset().unsigned_abs().into()
}

/// A date as it was written, not yet checked against the calendar.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Components {
    /// An index into [`DAY_NAMES`].
    pub(super) weekday: Option<usize>,
    pub(super) year: u32,
    pub(super) month: u32,
    pub(super) day: u32,
    pub(super) hour: u32,
    pub(super) minute: u32,
    pub(super) second: u32,
    pub(super) offset: i32,
}

impl Components {
    #[inline]
    pub(super) fn date(&self) -> Option<civil::Date> {
        let (month, day) = (self.month.try_into().ok()?, self.day.try_into().ok()?);
        civil::Date::new(self.year.try_into().ok()?, month, day).ok()
    }
}
