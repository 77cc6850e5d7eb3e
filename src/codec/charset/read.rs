//! Reading bytes in a given charset.

use std::borrow::Cow;

use super::converted::{Converted, first_8bit, first_malformed};
use super::{ByteOrder, Charset, Scheme, iso_2022_jp, seven_bit};

impl Charset {
    /// Reads `bytes` with no second thoughts. A byte-order mark stays in the text.
    pub(super) fn read(self, bytes: &[u8]) -> Converted<'_> {
        match self.0.scheme {
            Scheme::Ascii => Converted {
                bad: first_8bit(bytes),
                ..Converted::with(encoding_rs::WINDOWS_1252, bytes)
            },
            Scheme::Utf8 => match simdutf8::basic::from_utf8(bytes) {
                Ok(text) => Converted::valid(text),
                Err(_) => read_damaged_utf8(bytes),
            },
            Scheme::Web(encoding) if encoding == encoding_rs::EUC_KR => {
                let Converted { text, bad } = Converted::with(encoding, bytes);
                Converted { text: compose_hangul(text), bad }
            }
            Scheme::Web(encoding) | Scheme::Iso(encoding) => Converted::with(encoding, bytes),
            Scheme::Dos(page) => Converted::valid(page.decode(bytes)),
            Scheme::Iso2022Jp => iso_2022_jp::read(bytes),
            Scheme::Iso2022Kr => seven_bit::iso_2022_kr(bytes),
            Scheme::Hz => seven_bit::hz(bytes),
            Scheme::Utf7 => seven_bit::utf7(bytes),
            Scheme::Utf16(order) => match order.unwrap_or_else(|| byte_order(bytes, 2)) {
                ByteOrder::Big => Converted::with(encoding_rs::UTF_16BE, bytes),
                ByteOrder::Little => Converted::with(encoding_rs::UTF_16LE, bytes),
            },
            Scheme::Utf32(order) => {
                read_utf32(bytes, order.unwrap_or_else(|| byte_order(bytes, 4)))
            }
        }
    }
}

/// Joins the surrogates that some Java and Android mailers encode one by one.
fn read_damaged_utf8(bytes: &[u8]) -> Converted<'_> {
    let (mut text, mut start) = (String::new(), 0);
    for at in memchr::memchr_iter(0xed, bytes) {
        if let [_, a @ 0xa0..=0xaf, b @ 0x80..=0xbf, 0xed, c @ 0xb0..=0xbf, d @ 0x80..=0xbf, ..] =
            bytes[at..]
        {
            let unit = |high: u8, low: u8| 0xd000 | u16::from(high & 63) << 6 | u16::from(low & 63);
            text += &String::from_utf8_lossy(&bytes[start..at]);
            text += &String::from_utf16_lossy(&[unit(a, b), unit(c, d)]);
            start = at + 6;
        }
    }
    text += &String::from_utf8_lossy(&bytes[start..]);
    Converted { text: text.into(), bad: Some(first_malformed(encoding_rs::UTF_8, bytes)) }
}

/// EUC-KR spells a syllable that it lacks as a filler and three letters (KS X 1001, annex 3).
fn compose_hangul(text: Cow<'_, str>) -> Cow<'_, str> {
    const FILLER: char = '\u{3164}';
    /// The initial, medial and final letters, in the order of Unicode's syllables.
    const LETTERS: [&str; 3] = [
        "ㄱㄲㄴㄷㄸㄹㅁㅂㅃㅅㅆㅇㅈㅉㅊㅋㅌㅍㅎ",
        "ㅏㅐㅑㅒㅓㅔㅕㅖㅗㅘㅙㅚㅛㅜㅝㅞㅟㅠㅡㅢㅣ",
        "\u{3164}ㄱㄲㄳㄴㄵㄶㄷㄹㄺㄻㄼㄽㄾㄿㅀㅁㅂㅄㅅㅆㅇㅈㅊㅋㅌㅍㅎ",
    ];
    if !text.contains(FILLER) {
        return text;
    }
    let (mut composed, mut rest) = (String::new(), &*text);
    while let Some((before, after)) = rest.split_once(FILLER) {
        let mut letters = after.chars();
        let number = LETTERS.iter().try_fold(0, |number, set| {
            let letter = letters.next()?;
            Some(number * set.chars().count() + set.chars().position(|it| it == letter)?)
        });
        let syllable = number.and_then(|number| ('가'..='힣').nth(number));
        composed.extend(before.chars().chain([syllable.unwrap_or(FILLER)]));
        rest = if syllable.is_some() { letters.as_str() } else { after };
    }
    (composed + rest).into()
}

/// Big-endian by RFC 2781 §4.3, unless a mark or the place of the zeros says otherwise.
fn byte_order(bytes: &[u8], width: usize) -> ByteOrder {
    let zeros_at = |index: usize| {
        let units = bytes.chunks_exact(width).take(256);
        units.filter(|unit| unit[index] == 0).count()
    };
    match bytes {
        [0xfe, 0xff, ..] => ByteOrder::Big,
        [0xff, 0xfe, ..] => ByteOrder::Little,
        // U+3000 and U+4E00 put zeros on the wrong side, so a few prove nothing.
        _ if zeros_at(width - 1) > 2 * zeros_at(0) + 1 => ByteOrder::Little,
        _ => ByteOrder::Big,
    }
}

fn read_utf32(bytes: &[u8], order: ByteOrder) -> Converted<'static> {
    let value = match order {
        ByteOrder::Big => u32::from_be_bytes,
        ByteOrder::Little => u32::from_le_bytes,
    };
    let mut converted = Converted::valid("");
    for (unit, at) in bytes.chunks(4).zip((0..).step_by(4)) {
        let c = unit.try_into().ok().map(value).and_then(char::from_u32);
        converted.push(c, at..at + unit.len());
    }
    converted
}
