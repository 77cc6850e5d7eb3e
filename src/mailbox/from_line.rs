//! Telling the `From ` lines that separate messages from those that are prose.

use std::borrow::Cow;

use super::form::Form;

pub(super) const FROM: &[u8] = b"From ";
pub(super) const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
/// How many bytes settle whether a line is a separator: itself and the next field name.
pub(super) const LOOK_AHEAD: usize = 1024;

const WEEKDAYS: &str = "Mon Tue Wed Thu Fri Sat Sun";
const MONTHS: &str = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec";
const OPENING_FIELDS: &str = "Return-Path Received Delivered-To From Date Message-ID MIME-Version";

/// Whether a file that starts with these bytes is an mbox. A kilobyte is enough.
///
/// ```
/// use mimewright::mailbox::is_mbox;
///
/// assert!(is_mbox(b"From kim@example.org Tue Mar 12 09:15:00 2024\nSubject: Plan\n"));
/// assert!(!is_mbox(b"From: kim@example.org\nSubject: Plan\n"));
/// ```
pub fn is_mbox(start: &[u8]) -> bool {
    let mut plain = start[..start.len().min(4 * LOOK_AHEAD)].to_vec();
    Form::of(start).make_plain(&mut plain, 0, false);
    let start = plain.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&plain);
    split(start.trim_ascii_start()).is_some_and(|(line, next)| {
        // `From : …` is a field in the obsolete syntax.
        !line.trim_start().starts_with(':') && (has_date(&line) || field_name(next).is_some())
    })
}

/// Whether `bytes` start with a separator. The less the line itself proves, the more
/// its neighbours must.
pub(super) fn is_separator(bytes: &[u8], after_blank_line: bool) -> bool {
    let Some((line, next)) = split(bytes) else {
        return false;
    };
    if has_date(&line) {
        return after_blank_line || field_name(next).is_some();
    }
    let Some(field) = field_name(next) else {
        return false;
    };
    let is_sender = |word: &str| word == "-" || word == "MAILER-DAEMON" || word.contains('@');
    match line.split_ascii_whitespace().collect::<Vec<_>>()[..] {
        [sender] if is_sender(sender) => true,
        [] | [_] => {
            after_blank_line && (field.starts_with("X-") || is_one_of(OPENING_FIELDS, field))
        }
        [sender, ref date @ ..] => {
            after_blank_line && is_sender(sender) && date.iter().any(|word| is_time(word))
        }
    }
}

/// Where each line matching `>*From ` starts, and how many `>` it has.
pub(super) fn occurrences(message: &[u8]) -> impl Iterator<Item = (usize, usize)> {
    memchr::memmem::find_iter(message, FROM).filter_map(|at| {
        let quotes = message[..at].iter().rev().take_while(|&&byte| byte == b'>').count();
        let start = at - quotes;
        (start == 0 || message[start - 1] == b'\n').then_some((start, quotes))
    })
}

/// What follows `From ` on its line, and the bytes after that line.
fn split(bytes: &[u8]) -> Option<(Cow<'_, str>, &[u8])> {
    let rest = bytes[..bytes.len().min(LOOK_AHEAD)].strip_prefix(FROM)?;
    let end = memchr::memchr(b'\n', rest)?;
    Some((String::from_utf8_lossy(&rest[..end]), &rest[end + 1..]))
}

fn field_name(line: &[u8]) -> Option<&str> {
    let length = line.iter().position(|&byte| byte == b':' || !byte.is_ascii_graphic())?;
    (length > 0 && line[length] == b':').then(|| str::from_utf8(&line[..length]).ok())?
}

/// Whether a sender is followed by a date, in the order of `asctime` or of RFC 5322.
fn has_date(line: &str) -> bool {
    let is_number = |word: &str| word.parse::<u16>().is_ok();
    // An empty sender leaves a space at the start, which prose does not have.
    let sender_words = usize::from(!line.starts_with(' '));
    let words: Vec<_> = line.split_ascii_whitespace().skip(sender_words).collect();
    words.windows(5).any(|date| {
        is_one_of(WEEKDAYS, date[0].trim_end_matches(','))
            && match date[1..] {
                [month, day, time, year] if is_one_of(MONTHS, month) => {
                    // A zone may stand before the year, but then the time has seconds.
                    is_number(day) && is_time(time) && (is_number(year) || time.len() == 8)
                }
                [day, month, year, time] => {
                    is_number(day) && is_one_of(MONTHS, month) && is_number(year) && is_time(time)
                }
                _ => false,
            }
    })
}

fn is_time(word: &str) -> bool {
    word.contains(':') && word.split(':').all(|part| part.parse::<u8>().is_ok())
}

fn is_one_of(names: &str, word: &str) -> bool {
    names.split(' ').any(|name| name.eq_ignore_ascii_case(word))
}
