//! Decodes character references (WHATWG HTML §13.2.5.72–80), and escapes text with them.

use std::borrow::Cow;

use crate::simd::Block;

/// Appends `text` in a form that is safe between tags and inside double quotes.
pub fn push_escaped(html: &mut String, text: &str) {
    let mut copied = 0;
    for at in Block::positions(text.as_bytes(), *b"&<>\"") {
        let reference = match text.as_bytes()[at] {
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            _ => "&quot;",
        };
        html.extend([&text[copied..at], reference]);
        copied = at + 1;
    }
    html.push_str(&text[copied..]);
}

/// Appends ` name="value"`, unless the value is empty.
pub fn push_attribute(html: &mut String, name: &str, value: &str) {
    if !value.is_empty() {
        html.extend([" ", name, "=\""]);
        push_escaped(html, value);
        html.push('"');
    }
}

/// The one or two characters that a reference stands for.
pub struct Reference {
    pub first: char,
    pub second: Option<char>,
    /// The length of the reference in bytes.
    pub length: usize,
}

/// Text with its references decoded.
pub fn decode(text: &str) -> Cow<'_, str> {
    decode_all(text, false)
}

/// The value of an attribute with its references decoded. `&copy=1` in a URL stays as it is.
pub fn decode_attribute(value: &str) -> Cow<'_, str> {
    decode_all(value, true)
}

fn decode_all(text: &str, in_attribute: bool) -> Cow<'_, str> {
    let bytes = text.as_bytes();
    let (mut decoded, mut copied) = (String::new(), 0);
    for at in memchr::memchr_iter(b'&', bytes) {
        if let Some(reference) = read(&bytes[at..], in_attribute) {
            decoded.reserve(text.len() - copied);
            decoded.push_str(&text[copied..at]);
            decoded.push(reference.first);
            decoded.extend(reference.second);
            copied = at + reference.length;
        }
    }
    if copied == 0 { text.into() } else { (decoded + &text[copied..]).into() }
}

/// The reference at the start of `text`, which is an `&`.
#[inline]
pub fn decode_reference(text: &[u8]) -> Option<Reference> {
    read(text, false)
}

#[inline]
fn read(text: &[u8], in_attribute: bool) -> Option<Reference> {
    let known = |first, length| Some(Reference { first, second: None, length });
    match text {
        _ if text.starts_with(b"&nbsp;") => known('\u{a0}', 6),
        _ if text.starts_with(b"&amp;") => known('&', 5),
        [_, b'g', b't', b';', ..] => known('>', 4),
        [_, b'l', b't', b';', ..] => known('<', 4),
        [_, b'#', b'x' | b'X', ..] => numeric(text, 3, 16),
        [_, b'#', ..] => numeric(text, 2, 10),
        _ => named(&text[1..], in_attribute),
    }
}

fn numeric(text: &[u8], start: usize, radix: u32) -> Option<Reference> {
    let (number, digits) = number(&text[start..], radix);
    let first = match u8::try_from(number) {
        Ok(0) => char::REPLACEMENT_CHARACTER,
        // These numbers are read as Windows-1252, and not as C1 controls (§13.2.5.80).
        Ok(byte @ 0x80..=0x9f) => {
            encoding_rs::WINDOWS_1252.decode_without_bom_handling(&[byte]).0.chars().next()?
        }
        _ => char::from_u32(number).unwrap_or(char::REPLACEMENT_CHARACTER),
    };
    let length = start + digits + usize::from(text.get(start + digits) == Some(&b';'));
    (digits > 0).then_some(Reference { first, second: None, length })
}

/// The number at the start of `text`, and how many digits it has.
fn number(text: &[u8], radix: u32) -> (u32, usize) {
    let digits = text.iter().map_while(|&byte| char::from(byte).to_digit(radix));
    digits.fold((0, 0), |(number, count), digit| {
        (number.saturating_mul(radix).saturating_add(digit), count + 1)
    })
}

fn named(text: &[u8], in_attribute: bool) -> Option<Reference> {
    let run = text.iter().take(LONGEST_NAME).take_while(|it| it.is_ascii_alphanumeric()).count();
    let without_semicolon = |length| {
        look_up(&text[..length]).filter(|entry| entry[0] == b':').map(|entry| (entry, length))
    };
    let whole = if text.get(run) == Some(&b';') { look_up(&text[..run]) } else { None };
    let (entry, length) = match whole {
        Some(entry) => (entry, run + 1),
        _ if in_attribute && text.get(run) == Some(&b'=') => return None,
        _ if in_attribute => without_semicolon(run)?,
        _ => (2..=run.min(LONGEST_WITHOUT_SEMICOLON)).rev().find_map(without_semicolon)?,
    };
    let (first, digits) = number(&entry[1..], 16);
    let second = entry[1 + digits..].strip_prefix(b"+").map(|rest| number(rest, 16).0);
    let (first, second) = (char::from_u32(first)?, second.and_then(char::from_u32));
    Some(Reference { first, second, length: 1 + length })
}

/// What follows `name` in its entry.
fn look_up(name: &[u8]) -> Option<&'static [u8]> {
    let slots = (slot_of(name)..).map(|slot| INDEX[slot % SLOTS]);
    slots.take_while(|&start| start != EMPTY).find_map(|start| {
        let rest = NAMED[usize::from(start)..].strip_prefix(name)?;
        matches!(rest.first(), Some(b';' | b':')).then_some(rest)
    })
}

/// The named references of the HTML Standard §13.5, © WHATWG (Apple, Google, Mozilla, Microsoft),
/// CC BY 4.0. An entry is a name, then `;` if the semicolon is needed or `:` if it is not, then
/// one or two code points in hexadecimal, joined by `+`.
const NAMED: &[u8] = include_bytes!("references.txt");

const LONGEST_NAME: usize = 31;
const LONGEST_WITHOUT_SEMICOLON: usize = 6;
const SLOTS: usize = 4096;
const EMPTY: u16 = u16::MAX;

/// A hash table, with open addressing, of where each entry of [`NAMED`] starts.
static INDEX: [u16; SLOTS] = {
    let mut index = [EMPTY; SLOTS];
    let mut at = 0;
    while at < NAMED.len() {
        let start = at;
        while NAMED[at].is_ascii_alphanumeric() {
            at += 1;
        }
        let mut slot = slot_of(NAMED.split_at(at).0.split_at(start).1);
        while index[slot] != EMPTY {
            slot = (slot + 1) % SLOTS;
        }
        index[slot] = start as u16;
        while at < NAMED.len() && !NAMED[at].is_ascii_whitespace() {
            at += 1;
        }
        while at < NAMED.len() && NAMED[at].is_ascii_whitespace() {
            at += 1;
        }
    }
    index
};

const fn slot_of(mut name: &[u8]) -> usize {
    let mut hash = 0u32;
    while let [byte, rest @ ..] = name {
        hash = (hash ^ *byte as u32).wrapping_mul(0x9e37_79b1);
        name = rest;
    }
    (hash >> (32 - SLOTS.ilog2())) as usize
}
