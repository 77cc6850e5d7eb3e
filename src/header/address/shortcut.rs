//! The forms that nearly all mailboxes have, read in one pass. A test holds this to the grammar.

use std::borrow::Cow;

use super::Mailbox;
use crate::header::lexical::{is_atext, split_while, trim_start};

/// Reads `a@b`, `<a@b>`, `Plain Words <a@b>` or `"No escapes" <a@b>`, up to a comma or the end.
#[inline]
pub(super) fn mailbox(input: &[u8]) -> Option<(&[u8], Mailbox<'_>)> {
    let (name, after_name) = match input {
        [b'<', ..] => (0..0, input),
        [b'"', rest @ ..] => {
            let (name, rest) =
                split_while(rest, |b| b >= b' ' && !matches!(b, b'"' | b'\\' | b'?'));
            (1..1 + name.len(), rest.strip_prefix(b"\"")?)
        }
        _ => {
            let (words, rest) = separated_atoms(input, b' ')?;
            (0..words.len(), rest)
        }
    };
    let (name, start, closer) = match trim_start(after_name) {
        [b'<', rest @ ..] => (name, input.len() - rest.len(), &b">"[..]),
        _ => (0..0, 0, &b""[..]),
    };
    let (_, rest) = separated_atoms(&input[start..], b'.')?;
    let (_, rest) = separated_atoms(rest.strip_prefix(b"@")?, b'.')?;
    let end = input.len() - rest.len();
    let rest = trim_start(rest.strip_prefix(closer)?);
    if !matches!(rest, [] | [b',', ..]) {
        return None;
    }
    let text = str::from_utf8(&input[..end]).ok()?;
    let mailbox = Mailbox {
        name: (!name.is_empty()).then(|| Cow::Borrowed(&text[name])),
        address: Cow::Borrowed(&text[start..]),
    };
    Some((rest, mailbox))
}

/// Atoms with one `separator` between each two, and no `?` that might belong to an encoded word.
#[inline]
fn separated_atoms(input: &[u8], separator: u8) -> Option<(&[u8], &[u8])> {
    let mut end = 0;
    let mut previous = separator;
    let mut doubled = false;
    for &byte in input {
        // Not `&&`: a branch at every separator would often be mispredicted.
        if !(is_atext(byte) & (byte != b'?') | (byte == separator)) {
            break;
        }
        doubled |= (byte == separator) & (previous == separator);
        (previous, end) = (byte, end + 1);
    }
    (end > 0 && !doubled).then(|| input.split_at(end - usize::from(previous == separator)))
}
