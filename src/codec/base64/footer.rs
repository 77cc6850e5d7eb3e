//! Tells more base64 from the plain text that mailing lists append to it.

use crate::simd::base64::value;

/// How much of a line is looked at.
pub(super) const LOOK_AHEAD: usize = 128;

/// The narrowest that encoders make their full lines.
pub(super) const FULL_LINE: usize = 60;

/// Whether `line`, which has no blanks at its ends, is plainly not base64.
///
/// In doubt it is base64: a few bytes too many harm a file less than losing its end.
pub(super) fn is_text(line: &[u8], after_padding: bool) -> bool {
    if line.starts_with(b"=====") {
        return true;
    }
    let (mut digits, mut lowercase, mut foreign) = (0, 0, 0);
    let (mut gaps, mut gaps_in_groups) = (0, 0);
    for (at, &byte) in line.iter().enumerate() {
        if byte == b'=' || value(byte).is_some() {
            digits += 1;
            lowercase += usize::from(byte.is_ascii_lowercase());
        } else if !is_blank(byte) {
            foreign += 1;
        } else if at > 0 && !is_blank(line[at - 1]) {
            gaps += 1;
            gaps_in_groups += usize::from(digits % 4 != 0);
        }
    }
    // Two fifths of base64 is lowercase, but nearly all of prose and of a URL.
    let wordy = lowercase * 10 > digits * 7;
    let ragged_word = wordy && digits % 4 != 0 && (5..20).contains(&digits);
    let strays = foreign + gaps_in_groups;
    match foreign + gaps {
        0 => after_padding && ragged_word && !line.ends_with(b"="),
        1 => ragged_word,
        _ => wordy || (strays >= 2 && strays * 8 > digits),
    }
}

/// Whether `line` is a full line of base64 and nothing else.
pub(super) fn is_full_line(line: &[u8]) -> bool {
    line.len() >= FULL_LINE && line.iter().all(|&byte| value(byte).is_some())
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t')
}
