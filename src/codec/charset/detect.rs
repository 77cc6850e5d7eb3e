//! Evidence of a charset in the bytes themselves: marks, escapes, statistics and mojibake.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};

use super::read::first_8bit;
use super::seven_bit::{self, ESC, KOREAN_DESIGNATION};
use super::{
    Charset, ISO_2022_JP, ISO_2022_KR, ISO_8859_1, US_ASCII, UTF_16BE, UTF_16LE, UTF_32BE,
    UTF_32LE, WINDOWS_1252,
};
use crate::simd::text::split_ascii;

/// How many bytes chardetng sees. It is a thousand times slower than decoding.
const SAMPLE_SIZE: usize = 256;
/// How much of a word before its first 8-bit byte goes into the sample.
const CONTEXT: usize = 12;
/// How many bytes must be unusual in Western text before chardetng is asked.
const ENOUGH_EVIDENCE: usize = 2;

pub(super) fn byte_order_mark(bytes: &[u8]) -> Option<Charset> {
    match bytes {
        [0xef, 0xbb, 0xbf, ..] => Some(Charset::UTF_8),
        [0xff, 0xfe, 0, 0, ..] => Some(UTF_32LE),
        [0, 0, 0xfe, 0xff, ..] => Some(UTF_32BE),
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// The ISO 2022 charset whose escape occurs first, and where.
pub(super) fn escapes(bytes: &[u8]) -> Option<(Charset, usize)> {
    memchr::memchr_iter(ESC, bytes).find_map(|at| match &bytes[at..] {
        rest if seven_bit::starts_with_jp_designation(rest) => Some((ISO_2022_JP, at)),
        rest if rest.starts_with(KOREAN_DESIGNATION) => Some((ISO_2022_KR, at)),
        _ => None,
    })
}

/// Whether non-ASCII UTF-8 characters far outnumber the errors, in 512 bytes from the first 8-bit
/// byte.
pub(super) fn is_damaged_utf8(bytes: &[u8]) -> bool {
    let start = first_8bit(bytes).map_or(0, |first| first.start);
    let window = &bytes[start..bytes.len().min(start + 512)];
    let (mut good, mut errors) = (0, 0);
    for chunk in window.utf8_chunks() {
        good += chunk.valid().bytes().filter(|&byte| byte >= 0xc0).count();
        errors += usize::from(!chunk.invalid().is_empty());
    }
    good > 3 * errors
}

/// Whether text that is labelled UTF-16 or UTF-32 is really in a byte-based charset such as UTF-8.
///
/// Real UTF-16 has a zero byte in each space and line break. Their absence is not enough, since the
/// bytes of kana, or of a word or two of Chinese, can all be printable ASCII.
pub(super) fn is_narrow(bytes: &[u8]) -> bool {
    if bytes.is_empty()
        || has_control_byte(bytes)
        || byte_order_mark(bytes).is_some_and(Charset::is_wide)
    {
        return false;
    }
    let count = |wanted: fn(&u8) -> bool| bytes.iter().filter(|byte| wanted(byte)).count();
    // Kana are U+30xx, so one byte of each is 0x30, the ASCII digit `0`.
    let is_kana = [0, 1].into_iter().any(|side| {
        bytes.chunks_exact(2).filter(|unit| unit[side] == b'0').count() * 4 > bytes.len()
    });
    let is_wordy = count(|byte| byte.is_ascii_lowercase() || b" .,!?\r\n".contains(byte)) * 4
        >= bytes.len() * 3;
    if str::from_utf8(bytes).is_err() {
        return bytes.len() >= 16 && is_wordy;
    }
    bytes.len() % 2 == 1
        || bytes.ends_with(b"\r\n")
        || bytes.len() >= 4 && is_wordy
        || bytes.iter().all(u8::is_ascii_alphabetic)
        || bytes.len() >= 6 && !is_kana
}

/// Whether there is an ASCII control character other than white space.
pub(super) fn has_control_byte(bytes: &[u8]) -> bool {
    bytes.iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace())
}

/// The likeliest legacy charset of 8-bit text.
pub(super) fn guess(bytes: &[u8]) -> Charset {
    let detected = sample(bytes).and_then(|sample| {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        // The sample may end inside a character, which is no error before the last chunk.
        detector.feed(&sample, false);
        Charset::from_encoding(detector.guess(None, Utf8Detection::Deny))
    });
    detected.unwrap_or(WINDOWS_1252)
}

/// The first words with 8-bit bytes, for chardetng. `None` if the text looks like windows-1252.
fn sample(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut sample = Vec::new();
    let mut evidence = 0;
    for word in words_with_8bit(bytes) {
        let non_western = non_western_bytes(word);
        evidence += non_western;
        // Western-looking words may fill only half of the sample, to leave room for the others.
        if non_western > 0
            || (sample.len() < SAMPLE_SIZE / 2 && word.iter().any(|&byte| byte >= 0xc0))
        {
            sample.extend(word.iter().take(SAMPLE_SIZE));
            sample.push(b' ');
        }
        if sample.len() > SAMPLE_SIZE && evidence >= ENOUGH_EVIDENCE {
            break;
        }
    }
    sample.truncate(SAMPLE_SIZE);
    (evidence >= ENOUGH_EVIDENCE).then_some(sample)
}

fn words_with_8bit(mut rest: &[u8]) -> impl Iterator<Item = &[u8]> {
    // A word ends only at a byte that no multi-byte charset has inside a character.
    let in_word = |byte: &&u8| !matches!(byte, ..b'0' | b':'..=b'?');
    std::iter::from_fn(move || {
        let (before, after) = rest.split_at(split_ascii(rest).0.len());
        let start = before.len() - before.iter().rev().take(CONTEXT).take_while(in_word).count();
        let end = before.len() + after.iter().take_while(in_word).count();
        let word = &rest[start..end];
        rest = &rest[end..];
        (!after.is_empty()).then_some(word)
    })
}

/// Counts the bytes of `word` that would be unusual at their place in Western European text.
fn non_western_bytes(word: &[u8]) -> usize {
    // A repeated byte is a drawn line or padding, and forms no word.
    let joins =
        |a: u8, b: u8| a != b && (b.is_ascii_alphabetic() || (b >= 0x80 && !is_western_symbol(b)));
    let evidence = |(at, &byte): (usize, &u8)| {
        let before = at.checked_sub(1).map_or(b' ', |at| word[at]);
        let after = word.get(at + 1).copied().unwrap_or(b' ');
        let inside_8bit = before >= 0x80 && after >= 0x80;
        match byte {
            ..0x80 => 0,
            _ if inside_8bit && joins(byte, before) && joins(byte, after) => ENOUGH_EVIDENCE,
            _ if is_western_symbol(byte) || is_shared_letter(byte) => 0,
            _ => usize::from(joins(byte, before) || joins(byte, after)),
        }
    };
    word.iter().take(SAMPLE_SIZE).enumerate().map(evidence).sum()
}

/// `€ … ‘ ’ “ ” • – — ™`, no-break space, `£ © «`, soft hyphen, `® ° ´ · »`.
fn is_western_symbol(byte: u8) -> bool {
    matches!(
        byte,
        0x80 | 0x85 | 0x91
            ..=0x97 | 0x99 | 0xa0 | 0xa3 | 0xa9 | 0xab | 0xad | 0xae | 0xb0 | 0xb4 | 0xb7 | 0xbb
    )
}

/// `Ä É Ö Ü ß à á â ä ç é ë í î ó ô ö ú ü`: Western, and mostly the same in other Latin charsets.
fn is_shared_letter(byte: u8) -> bool {
    matches!(
        byte,
        0xc4 | 0xc9 | 0xd6 | 0xdc | 0xdf
            ..=0xe2 | 0xe4 | 0xe7 | 0xe9 | 0xeb | 0xed | 0xee | 0xf3 | 0xf4 | 0xf6 | 0xfa | 0xfc
    )
}

/// Symbols that may follow the last letter of a word.
const CLOSING_SYMBOLS: &str = "”“„‘»«›®™°²³¹•،؛؟";
/// Symbols that may also stand between two letters. The last two are the soft hyphen and the
/// no-break space.
const JOINING_SYMBOLS: &str = "’´–—…·\u{ad}\u{a0}";

/// Whether bytes that are labelled `label`, and are valid UTF-8 as `text`, were meant as UTF-8.
///
/// ISO-8859-2 `SPÓŁKA` is also the UTF-8 of `SPӣKA`, so validity proves nothing. The evidence is
/// mojibake: read by its label, UTF-8 gives symbols inside words and capitals after small letters.
pub(super) fn is_utf8_rather_than(label: Charset, text: &str) -> bool {
    if label.is_single_byte() {
        is_default_label(label) && is_likely_utf8(text) || is_mojibake(label, text)
    } else {
        // The lead bytes of 3- and 4-byte UTF-8 start only rare characters in the two-byte
        // charsets, so three such sequences count as proof.
        text.chars().filter(|c| c.len_utf8() >= 3).nth(2).is_some()
    }
}

/// Whether a text labelled `label` is in two charsets: UTF-8 in the lines `utf8`, and the labelled
/// one in the `others`.
pub(super) fn shows_two_charsets(label: Charset, utf8: &str, others: &[u8]) -> bool {
    // Western text is seldom valid UTF-8 by chance, so under a default label validity is enough.
    // Under any other, the bytes must also be mojibake when read by that label.
    let is_real_utf8 =
        |valid: &str| !valid.is_ascii() && (is_default_label(label) || is_mojibake(label, valid));
    // A line that is UTF-8 only in places means one garbled text, and not a text and a footer.
    let is_mixed = |line: &[u8]| {
        str::from_utf8(line).is_err() && line.utf8_chunks().any(|it| is_real_utf8(it.valid()))
    };
    is_mojibake(label, utf8) && !others.split(|&byte| byte == b'\n').any(is_mixed)
}

/// Mailers put these labels on any text, so they say little. Any other was chosen, and is believed.
fn is_default_label(label: Charset) -> bool {
    [US_ASCII, ISO_8859_1, WINDOWS_1252].contains(&label)
}

/// Western text is valid UTF-8 only where a word ends in an accented letter and a symbol, as
/// `CAFÉ®` does. After `Â` and `Ã` even that is nearly always UTF-8: `PÃ…` is `PÅ`.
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

/// Whether the bytes of `text`, read in the single-byte charset `label`, have a misplaced symbol or
/// mixed case, as `Å¼Ã³` and `gĂłra` do.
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
            _ => !(JOINING_SYMBOLS.contains(c) || CLOSING_SYMBOLS.contains(c) && !is_letter(next)),
        };
        is_misplaced || has_odd_case(first, second, c)
    })
}

/// Whether `c` is a letter, or a combining mark such as Vietnamese and Thai words have.
fn is_letter(c: char) -> bool {
    c.is_alphabetic() || matches!(c, '\u{300}'..='\u{36f}' | '\u{e31}'..='\u{e4e}')
}

/// Whether `c` makes a word neither lower case, capitals nor capitalised: `gĂłra`, `ÄŤas`.
/// ASCII does that on purpose, as in `iPhone` and `PCs`, and so do units such as `кБ`.
fn has_odd_case(first: char, second: char, c: char) -> bool {
    // These lowercase letters also occur among capitals, as in `STRAßE`.
    let is_small = |c: char| c.is_lowercase() && !"ßµªºĸ".contains(c);
    let is_unit_prefix = !second.is_ascii() && !is_letter(first);
    !c.is_ascii() && is_small(second) && c.is_uppercase() && !is_unit_prefix
        || !second.is_ascii() && first.is_uppercase() && second.is_uppercase() && is_small(c)
}
