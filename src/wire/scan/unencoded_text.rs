//! Tells text that is only labelled base64, as when a gateway decodes a body and keeps its label.

use std::ops::Range;

use super::window::{Pending, Window};
use crate::simd::base64::value;

/// How much of the body is looked at.
const LOOK_AHEAD: usize = 512;

/// A run of base64 digits that no word is as long as.
const LONG_RUN: usize = 32;

/// The first line of the body at `body`, if that is plainly not base64.
#[inline]
pub(super) fn first_line(window: Window<'_>, body: usize) -> Result<Option<Range<usize>>, Pending> {
    let tail = window.tail(body);
    if starts_with_run(tail) {
        return Ok(None);
    }
    let seen = &tail[..tail.len().min(LOOK_AHEAD)];
    let (mut first, mut ended) = (None, false);
    for line in seen.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii) {
        if starts_with_run(line) {
            return Ok(None);
        }
        // Dashes may be a delimiter, and what follows it another part.
        ended = line.starts_with(b"--");
        if ended {
            break;
        }
        first = first.or((!line.is_empty()).then_some(line));
    }
    if !ended && seen.len() < LOOK_AHEAD && !window.last {
        return Err(Pending(body));
    }
    Ok(first.filter(|line| is_text(line)).map(|line| {
        let start = body + (line.as_ptr().addr() - seen.as_ptr().addr());
        start..start + line.len()
    }))
}

fn starts_with_run(line: &[u8]) -> bool {
    line.get(..LONG_RUN).is_some_and(|run| run.iter().all(|&byte| value(byte).is_some()))
}

/// Whether `line` is markup, words, or mostly not ASCII. Damaged base64 is none of these.
fn is_text(line: &[u8]) -> bool {
    let count = |wanted: fn(&u8) -> bool| line.iter().filter(|byte| wanted(byte)).count();
    // Two fifths of base64 is lowercase, but nearly all of prose.
    let is_wordy = count(u8::is_ascii_lowercase) * 10 > count(u8::is_ascii_alphanumeric) * 7;
    let is_group = |word: &[u8]| {
        word.len().is_multiple_of(4)
            && word.iter().all(|&byte| byte == b'=' || value(byte).is_some())
    };
    line.starts_with(b"<") && line.contains(&b'>')
        || is_wordy
            && line.iter().any(|byte| b" ,".contains(byte))
            && !line.split(|&byte| byte == b' ').all(is_group)
        || count(u8::is_ascii) * 2 < line.len() && line.len() > 3
}
