//! The two ways in which an mbox may state the length of a message.
//!
//! One is the Content-Length field. The other is a note such as `size=1234` after the date of the
//! `From ` line, where readers allow more text. We write it for the few messages whose end the
//! format cannot mark: those with no final line break, or with a Content-Length that is too large.

use super::separator::{Surroundings, is_separator};
use crate::mailbox::lines::{BLANK_LINE_SIZE, is_blank, lines, value_of, without_blank_line};

const NOTE: &str = " size=";
/// How far past a separator Content-Length may reach. Checking it means buffering that much.
pub(super) const MAX_REACH: usize = 4 << 20;

/// Where the header ends, if a blank line ends it, and its Content-Length.
fn declared(message: &[u8]) -> (Option<usize>, Option<usize>) {
    let (mut header_size, mut length) = (0, None);
    for line in lines(message) {
        header_size += line.len();
        if is_blank(line) {
            return (Some(header_size), length);
        }
        if let Some(value) = value_of(line, "Content-Length") {
            length = value.parse().ok();
        }
    }
    (None, length)
}

/// Where the body ends according to Content-Length.
pub(super) fn declared_end(message: &[u8]) -> Option<usize> {
    let (header_size, length) = declared(message);
    header_size?.checked_add(length?)
}

/// Whether Content-Length reaches past the message, and so could take in those that follow.
pub(super) fn is_overstated(message: &[u8]) -> bool {
    let (header_size, length) = declared(message);
    // The blank line after a message that is all header would end that header.
    length.is_some_and(|length| header_size.is_none_or(|size| length > message.len() - size))
}

/// Where the next message starts, if nothing but blank lines lies between the offset `end` and
/// a separator or the end of `bytes`.
pub(super) fn next_start(bytes: &[u8], end: usize, is_dateless: bool) -> Option<usize> {
    let after = bytes.get(end..)?;
    let gap = lines(&after[..after.len().min(2 * BLANK_LINE_SIZE)]).take(4);
    let next = end + gap.take_while(|line| is_blank(line)).map(<[u8]>::len).sum::<usize>();
    let (before, line) = bytes.split_at(next);
    let around =
        Surroundings { after_blank_line: without_blank_line(before).len() < next, is_dateless };
    (line.is_empty() || before.ends_with(b"\n") && is_separator(line, around)).then_some(next)
}

/// Splits a `From ` line, given without its line break, into its text and the size that it notes.
pub(super) fn split_note(line: &[u8]) -> (&[u8], Option<usize>) {
    let digits = line.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
    let (before, digits) = line.split_at(line.len() - digits);
    let noted = before
        .strip_suffix(NOTE.as_bytes())
        .and_then(|text| Some((text, Some(str::from_utf8(digits).ok()?.parse().ok()?))));
    noted.unwrap_or((line, None))
}

/// The note for the `From ` line of `message`, which is empty for nearly all.
pub(super) fn note_for(message: &[u8]) -> String {
    let is_needed = message.last().is_some_and(|&byte| byte != b'\n') || is_overstated(message);
    if is_needed { format!("{NOTE}{}", message.len()) } else { String::new() }
}
