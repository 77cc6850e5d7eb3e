//! The forms that nearly all mailboxes have, read in one pass. A test holds this to the grammar.

use crate::header::charset::as_utf8;
use crate::header::lexical::{before, is_atext, split_before, trim, trim_start};

/// A mailbox whose name needs no unquoting. The name may be empty, or hold encoded words.
pub(super) struct PlainMailbox<'a> {
    pub(super) name: &'a str,
    pub(super) address: &'a str,
}

/// Reads `a@b`, `a@b (Comment)`, `<a@b>`, `Plain Words <a@b>` or `"No escapes" <a@b>`, up to a
/// comma or the end.
#[inline]
pub(super) fn mailbox(input: &[u8]) -> Option<(&[u8], PlainMailbox<'_>)> {
    let (name, address, rest) = match input {
        [b'<', ..] => bracketed(&input[..0], input)?,
        [b'"', rest @ ..] => {
            let (name, rest) = split_before(rest, b' ', *b"\"\\");
            bracketed(name, rest.strip_prefix(b"\"")?)?
        }
        _ => match split_before(input, b' ', *b"<@,") {
            (_, [b'@', ..]) => bare(input)?,
            (words, rest) => bracketed(phrase(words)?, rest)?,
        },
    };
    let rest = trim_start(rest);
    // An apostrophe there closes quotes around the address.
    if !matches!(rest, [] | [b',', ..]) || address.ends_with(b"'") {
        return None;
    }
    let text = as_utf8(before(input, rest))?;
    let as_text = |part: &[u8]| {
        let start = part.as_ptr().addr() - input.as_ptr().addr();
        text.get(start..start + part.len())
    };
    Some((rest, PlainMailbox { name: as_text(name)?, address: as_text(address)? }))
}

/// The name, the address, and what follows them.
type Pieces<'a> = (&'a [u8], &'a [u8], &'a [u8]);

#[inline]
fn bracketed<'a>(name: &'a [u8], input: &'a [u8]) -> Option<Pieces<'a>> {
    let (address, rest) = addr_spec(trim_start(input).strip_prefix(b"<")?)?;
    Some((name, address, rest.strip_prefix(b">")?))
}

#[inline]
fn bare(input: &[u8]) -> Option<Pieces<'_>> {
    // The lexer would take this for the start of an encoded word, which may hold a comma.
    let (address, rest) = addr_spec(input).filter(|_| !input.starts_with(b"=?"))?;
    let [b' ', b'(', comment @ ..] = rest else {
        return Some((&input[..0], address, rest));
    };
    let (name, rest) = split_before(comment, b' ', *b"()\\");
    Some((trim(name), address, rest.strip_prefix(b")")?))
}

/// Atoms and dots with single spaces between them, less the space at the end.
#[inline]
fn phrase(words: &[u8]) -> Option<&[u8]> {
    let words = words.strip_suffix(b" ").unwrap_or(words);
    let (mut is_plain, mut previous) = (is_atext(*words.first()?), 0);
    for &byte in words {
        // Not `||`: a branch at every space would often be mispredicted.
        is_plain &= is_atext(byte) | (byte == b'.') | (byte == b' ') & (previous != b' ');
        previous = byte;
    }
    (is_plain && previous != b' ').then_some(words)
}

/// `dot-atom-text "@" dot-atom-text`, and what follows it.
#[inline]
fn addr_spec(input: &[u8]) -> Option<(&[u8], &[u8])> {
    const SEPARATOR: u8 = 1;
    const AT_SIGN: u8 = 2;
    const END: u8 = 4;
    static CLASSES: [u8; 256] = {
        let mut classes = [END; 256];
        let mut byte = 0;
        while byte < classes.len() {
            classes[byte] = match byte as u8 {
                b'.' => SEPARATOR,
                b'@' => SEPARATOR | AT_SIGN,
                other if is_atext(other) => 0,
                _ => END,
            };
            byte += 1;
        }
        classes
    };

    let (mut previous, mut doubled, mut at_signs, mut length) = (SEPARATOR, 0, 0, 0);
    for class in input.iter().map(|&byte| CLASSES[usize::from(byte)]) {
        if class == END {
            break;
        }
        doubled |= class & previous;
        at_signs += usize::from(class / AT_SIGN);
        (previous, length) = (class, length + 1);
    }
    (doubled == 0 && previous == 0 && at_signs == 1).then(|| input.split_at(length))
}
