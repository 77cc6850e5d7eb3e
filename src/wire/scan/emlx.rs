//! Finds the message in an Apple Mail .emlx file: a byte count, the message, a property list.

use std::ops::Range;

use super::header_recovery::name_at;
use super::window::{Pending, Window, is_blank};

/// How a property list starts, in its XML and binary forms.
const LIST_STARTS: [&[u8]; 4] = [b"<?xml", b"<!DOCTYPE plist", b"<plist", b"bplist"];

/// The first line of an .emlx file.
pub(super) struct CountLine {
    pub(super) digits: Range<usize>,
    /// Where the count says that the message lies.
    pub(super) message: Range<usize>,
}

/// The first line of the input, if it is a number and a header follows it.
#[inline]
pub(super) fn count_line(window: Window<'_>) -> Result<Option<CountLine>, Pending> {
    let digits = 0..window.skip(0, |byte| byte.is_ascii_digit())?;
    if digits.is_empty() {
        return Ok(None);
    }
    let padded = window.skip(digits.end, is_blank)?;
    let Some(line_end) = window.break_at(padded, false)? else {
        return Ok(None);
    };
    let start = padded + line_end.len();
    if name_at(window, start)?.is_none() && !window.has(start, b"From ")? {
        return Ok(None);
    }
    let count = str::from_utf8(window.slice(digits.clone())).ok().and_then(|it| it.parse().ok());
    let end = count.and_then(|count| start.checked_add(count));
    Ok(end.map(|end| CountLine { digits, message: start..end }))
}

/// Where the message ends.
#[derive(Clone, Copy, Debug)]
pub(super) enum MessageEnd {
    WithInput,
    /// At this offset, if a property list follows. A count that an editor has made wrong
    /// must not cut the message short.
    Claimed(usize),
    At(usize),
}

impl MessageEnd {
    /// The part of `window` that is known to be message.
    #[inline(always)]
    pub(super) fn clip<'a>(&mut self, window: Window<'a>) -> Window<'a> {
        match *self {
            Self::WithInput => window,
            Self::Claimed(end) | Self::At(end) => self.clip_at(end, window),
        }
    }

    #[cold]
    fn clip_at<'a>(&mut self, end: usize, window: Window<'a>) -> Window<'a> {
        let Some(cut) = window.cut(end) else {
            return window;
        };
        if matches!(self, Self::Claimed(_)) {
            *self = match starts_list(window, end) {
                Ok(true) => Self::At(end),
                Ok(false) => Self::WithInput,
                Err(_) => return cut,
            };
        }
        if matches!(self, Self::At(_)) { Window { last: true, ..cut } } else { window }
    }
}

fn starts_list(window: Window<'_>, at: usize) -> Result<bool, Pending> {
    let at = window.skip(at, |byte| byte.is_ascii_whitespace())?;
    for start in LIST_STARTS {
        if window.has(at, start)? {
            return Ok(true);
        }
    }
    Ok(false)
}
