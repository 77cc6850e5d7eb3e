//! Tells a line of base64 from a line of plain text. No line here has blanks at its ends.

use crate::simd::base64::value;

/// How much of a line is looked at.
pub(super) const LOOK_AHEAD: usize = 128;

/// The narrowest that encoders make their full lines.
pub(super) const FULL_LINE: usize = 60;

/// Whether `line` is plainly not base64.
///
/// In doubt it is base64: a few bytes too many harm a file less than losing its end.
pub(super) fn is_text(line: &[u8], after_padding: bool) -> bool {
    if is_rule_of_padding(line) {
        return true;
    }
    let (mut digits, mut foreign) = (0, 0);
    let (mut gaps, mut gaps_in_groups) = (0, 0);
    for (at, &byte) in line.iter().enumerate() {
        if byte == b'=' || value(byte).is_some() {
            digits += 1;
        } else if !is_blank(byte) {
            foreign += 1;
        } else if at > 0 && !is_blank(line[at - 1]) {
            gaps += 1;
            gaps_in_groups += usize::from(digits % 4 != 0);
        }
    }
    let wordy = is_wordy(line);
    let ragged_word = wordy && digits % 4 != 0 && (5..20).contains(&digits);
    let strays = foreign + gaps_in_groups;
    match foreign + gaps {
        0 => after_padding && ragged_word && !line.ends_with(b"="),
        1 => ragged_word,
        _ if strays == 0 && digits % 4 == 0 => false,
        _ => wordy || (strays >= 2 && strays * 8 > digits),
    }
}

/// Whether `line` is words, or a rule with no digit in it.
pub(super) fn is_prose(line: &[u8]) -> bool {
    is_wordy(line) || !line.iter().any(|&byte| value(byte).is_some())
}

/// Two fifths of base64 is lowercase, but nearly all of prose and of a URL.
fn is_wordy(line: &[u8]) -> bool {
    let digits = line.iter().filter(|&&byte| byte == b'=' || value(byte).is_some()).count();
    line.iter().filter(|byte| byte.is_ascii_lowercase()).count() * 10 > digits * 7
}

/// Whether `line` could be one word, name or number.
pub(super) fn is_word(line: &[u8]) -> bool {
    let is_name = line.iter().all(u8::is_ascii_alphabetic) && is_wordy(line);
    is_name || line.iter().all(|&byte| byte.is_ascii_digit() || byte == b'+')
}

pub(super) fn is_rule_of_padding(line: &[u8]) -> bool {
    line.starts_with(b"=====")
}

/// Whether `line` is a full line of base64 and nothing else.
pub(super) fn is_full(line: &[u8]) -> bool {
    line.len() >= FULL_LINE && line.iter().all(|&byte| value(byte).is_some())
}

/// Whether `line` is whole groups of base64, of which the last may be padded.
pub(crate) fn is_clean(line: &[u8]) -> bool {
    let ([digits @ .., b'=', b'='] | [digits @ .., b'='] | digits) = line;
    line.len().is_multiple_of(4) && digits.iter().all(|&byte| value(byte).is_some())
}

pub(super) fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t')
}
