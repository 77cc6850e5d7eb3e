//! Masking works around html5ever's serialiser, which is quadratic: at each `&` and each of U+0080
//! to U+00BF, it searches the whole rest of the text or attribute value. While it runs, these
//! characters are moved into a private-use plane.

use crate::simd::Block;

const OFFSET: u32 = 0x10_ff00;
/// The first byte of each mask in UTF-8.
const MASK_START: u8 = 0xf4;

/// Appends decoded text masked, and with `delimiter` written as `escape`. A character that would be
/// taken for a mask becomes U+FFFD.
pub(super) fn push_masked(out: &mut String, text: &str, (delimiter, escape): (u8, &str)) {
    push_replaced(out, text, [b'&', 0xc2, MASK_START, delimiter], |out, character| {
        if character == char::from(delimiter) {
            out.push_str(escape);
        } else {
            out.push(mask(character));
        }
    });
}

pub(super) fn masked(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    push_replaced(&mut out, text, [b'&', 0xc2, MASK_START], |out, it| out.push(mask(it)));
    out
}

pub(super) fn unmasked(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    push_replaced(&mut out, text, [MASK_START], |out, it| out.push(masked_by(it).unwrap_or(it)));
    out
}

/// Appends masked markup as the serialiser would have written it unmasked.
pub(super) fn push_unmasked(html: &mut String, markup: &str) {
    push_replaced(html, markup, [MASK_START], |html, character| match masked_by(character) {
        Some('&') => html.push_str("&amp;"),
        Some('\u{a0}') => html.push_str("&nbsp;"),
        other => html.push(other.unwrap_or(character)),
    });
}

/// Appends `text`, but leaves to `push` each character whose first byte is among `starts`.
#[inline]
fn push_replaced<const N: usize>(
    out: &mut String,
    text: &str,
    starts: [u8; N],
    push: impl Fn(&mut String, char),
) {
    let mut copied = 0;
    for at in Block::positions(text.as_bytes(), starts) {
        let Some(character) = text[at..].chars().next() else { break };
        out.push_str(&text[copied..at]);
        push(out, character);
        copied = at + character.len_utf8();
    }
    out.push_str(&text[copied..]);
}

fn mask(character: char) -> char {
    let mask = match character {
        _ if is_slow(character) => char::from_u32(u32::from(character) + OFFSET),
        _ => masked_by(character).is_none().then_some(character),
    };
    mask.unwrap_or(char::REPLACEMENT_CHARACTER)
}

fn is_slow(character: char) -> bool {
    matches!(character, '&' | '\u{80}'..='\u{bf}')
}

fn masked_by(mask: char) -> Option<char> {
    char::from_u32(u32::from(mask).checked_sub(OFFSET)?).filter(|&it| is_slow(it))
}
