//! Keeping from the sanitiser the characters that it writes in quadratic time.
//!
//! At each `&` and each of U+0080 to U+00BF, html5ever's serialiser searches the whole rest of the
//! text or attribute value. So private-use characters take their place while it runs.

use std::borrow::Cow;

/// What is added to a code point to mask it.
const OFFSET: u32 = 0x10_ff00;

fn is_slow(character: char) -> bool {
    matches!(character, '&' | '\u{80}'..='\u{bf}')
}

fn behind(mask: char) -> Option<char> {
    char::from_u32(u32::from(mask).checked_sub(OFFSET)?).filter(|&it| is_slow(it))
}

/// Masks decoded text. A character that would be taken for a mask becomes U+FFFD.
pub fn masked(text: &str) -> Cow<'_, str> {
    let mask = |character| match character {
        _ if is_slow(character) => char::from_u32(u32::from(character) + OFFSET),
        _ => behind(character).is_none().then_some(character),
    };
    if text.chars().all(|it| mask(it) == Some(it)) {
        return text.into();
    }
    text.chars().map(|it| mask(it).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

pub fn unmasked(text: &str) -> String {
    text.chars().map(|it| behind(it).unwrap_or(it)).collect()
}

/// Appends masked markup as the serialiser would have written it unmasked.
pub fn push_unmasked(html: &mut String, markup: &str) {
    for character in markup.chars() {
        match behind(character) {
            Some('&') => html.push_str("&amp;"),
            Some('\u{a0}') => html.push_str("&nbsp;"),
            other => html.push(other.unwrap_or(character)),
        }
    }
}
