//! The two ways in which an mbox may state the length of a message.
//!
//! One is the Content-Length field. The other is a note such as `size=1234` after the date of the
//! `From ` line, where readers allow more text. We write it for the few messages whose end the
//! format cannot mark: those with no final line break, or with a Content-Length that is too large.

use crate::mailbox::lines::{is_blank, lines, value_of};

const NOTE: &str = " size=";

/// Where the body ends according to Content-Length.
pub(super) fn declared_end(message: &[u8]) -> Option<usize> {
    let (mut header_size, mut length) = (0, None);
    for line in lines(message) {
        header_size += line.len();
        if is_blank(line) {
            return header_size.checked_add(length?);
        }
        if let Some(value) = value_of(line, "Content-Length") {
            length = value.parse().ok();
        }
    }
    None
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
    let is_needed = message.last().is_some_and(|&byte| byte != b'\n')
        || declared_end(message).is_some_and(|end| end > message.len());
    if is_needed { format!("{NOTE}{}", message.len()) } else { String::new() }
}
