//! Tells UTF-8 under a legacy label from legacy text whose bytes happen to be valid UTF-8.
//!
//! ISO-8859-2 `SPÓŁKA` is also the UTF-8 of `SPӣKA`, so validity proves nothing. The evidence is
//! mojibake: read by its label, UTF-8 gives signs inside words and capitals after small letters.

use super::{Charset, labels};

/// Signs that may follow the last letter of a word.
const CLOSING_SIGNS: &str = "”“„‘»«›®™°²³¹•،؛؟";
/// Signs that may also stand between two letters. The last two are the soft hyphen and the
/// no-break space.
const JOINING_SIGNS: &str = "’´–—…·\u{ad}\u{a0}";

/// Whether bytes that are labelled `label`, and are valid UTF-8 as `text`, were meant as UTF-8.
pub(super) fn is_utf8_rather_than(label: Charset, text: &str) -> bool {
    if label.is_single_byte() {
        is_default_label(label) && is_likely_utf8(text) || is_mojibake(label, text)
    } else {
        // The bytes that start such characters start only rare ones in the two-byte charsets.
        text.chars().filter(|c| c.len_utf8() >= 3).nth(2).is_some()
    }
}

/// Whether the lines `utf8` are in another charset than the `others` of a text with this label.
pub(super) fn shows_two_charsets(label: Charset, utf8: &str, others: &[u8]) -> bool {
    // Western text seldom forms UTF-8 by chance, and other text seldom forms mojibake.
    let is_telling =
        |valid: &str| !valid.is_ascii() && (is_default_label(label) || is_mojibake(label, valid));
    // A line that is UTF-8 only in places shows one garbled text.
    let is_mixed = |line: &[u8]| {
        str::from_utf8(line).is_err() && line.utf8_chunks().any(|it| is_telling(it.valid()))
    };
    is_mojibake(label, utf8) && !others.split(|&byte| byte == b'\n').any(is_mixed)
}

/// Mailers put these labels on any text, so they say little. Any other was chosen, and is believed.
fn is_default_label(label: Charset) -> bool {
    [labels::US_ASCII, labels::ISO_8859_1, labels::WINDOWS_1252].contains(&label)
}

/// Western text is valid UTF-8 only where a word ends in an accented letter and a sign, as `CAFÉ®`
/// does. After `Â` and `Ã` even that is nearly always UTF-8: `PÃ…` is `PÅ`.
fn is_likely_utf8(text: &str) -> bool {
    text.char_indices().filter(|(_, c)| !c.is_ascii()).any(|(at, c)| {
        let is_latin = matches!(c, ..'\u{180}' | '\u{1e00}'..'\u{1f00}');
        let starts_word = !text[..at].ends_with(char::is_alphabetic);
        let word_goes_on = text[at + c.len_utf8()..].starts_with(char::is_alphabetic);
        // `İ` ends many Turkish words, and `Ä°` no Western one.
        c <= 'ÿ'
            || c == 'İ'
            || is_latin && c.len_utf8() > 2
            || word_goes_on && (is_latin || starts_word)
    })
}

/// Whether the bytes of `text`, read in the single-byte charset `label`, give what no one writes.
fn is_mojibake(label: Charset, text: &str) -> bool {
    let reading = label.read(text.as_bytes()).text;
    let following = reading.chars().skip(1).chain([' ']);
    let mut previous = [' '; 2];
    // Each byte is one character.
    text.bytes().zip(reading.chars()).zip(following).any(|((byte, c), next)| {
        let [first, second] = previous;
        previous = [second, c];
        let is_misplaced = match byte {
            ..0x80 => false,
            _ if is_letter(c) => false,
            0xc0.. => !(c == '×' && (second.is_ascii_digit() || next == '\u{a0}')),
            _ if second == '×' => !matches!(c, '\u{a0}' | '¼' | '½' | '¾'),
            _ => !(JOINING_SIGNS.contains(c) || CLOSING_SIGNS.contains(c) && !is_letter(next)),
        };
        is_misplaced || has_odd_case(first, second, c)
    })
}

/// The marks of Vietnamese and Thai are parts of words too.
fn is_letter(c: char) -> bool {
    c.is_alphabetic() || matches!(c, '\u{300}'..='\u{36f}' | '\u{e31}'..='\u{e4e}')
}

/// Whether `c` makes a word neither lower case, capitals nor capitalised: `gĂłra`, `ÄŤas`.
/// ASCII does that on purpose, as in `iPhone` and `PCs`, and so do units such as `кБ`.
fn has_odd_case(first: char, second: char, c: char) -> bool {
    // These stand among capitals too.
    let is_small = |c: char| c.is_lowercase() && !"ßµªºĸ".contains(c);
    let is_unit_prefix = !second.is_ascii() && !is_letter(first);
    !c.is_ascii() && is_small(second) && c.is_uppercase() && !is_unit_prefix
        || !second.is_ascii() && first.is_uppercase() && second.is_uppercase() && is_small(c)
}
