//! Reads bytes in a given charset, and notes where they are first invalid.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::LazyLock;

use encoding_rs::{DecoderResult, Encoding};

use super::{ByteOrder, Charset, Scheme, seven_bit};
use crate::simd::text::split_ascii;

impl Charset {
    /// For UTF-16 or UTF-32 text, the width of its units and whether their low byte comes first.
    pub(crate) fn code_unit(self, bytes: &[u8]) -> Option<(usize, bool)> {
        let (order, width) = match self.0.scheme {
            Scheme::Utf16(order) => (order, 2),
            Scheme::Utf32(order) => (order, 4),
            _ => return None,
        };
        Some((width, order.unwrap_or_else(|| byte_order(bytes, width)) == ByteOrder::Little))
    }

    /// Reads `bytes` in this charset and no other. A byte-order mark stays in the text.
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
            Scheme::Iso2022Jp => seven_bit::iso_2022_jp(bytes),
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

/// Text with U+FFFD for what was not valid.
pub(super) struct Converted<'a> {
    pub text: Cow<'a, str>,
    /// The first bytes that were not valid.
    pub bad: Option<Range<usize>>,
}

impl<'a> Converted<'a> {
    pub fn valid(text: impl Into<Cow<'a, str>>) -> Self {
        Self { text: text.into(), bad: None }
    }

    /// Converts `bytes` with one of the decoders of encoding_rs.
    pub fn with(encoding: &'static Encoding, bytes: &'a [u8]) -> Self {
        if encoding == encoding_rs::WINDOWS_1252 {
            return Self::valid(read_windows_1252(bytes));
        }
        let (text, damaged) = encoding.decode_without_bom_handling(bytes);
        Self { text, bad: damaged.then(|| first_malformed(encoding, bytes)) }
    }

    /// Appends a character, or U+FFFD in place of the bytes at `source`.
    pub fn push(&mut self, c: Option<char>, source: Range<usize>) {
        if c.is_none() {
            self.bad.get_or_insert(source);
        }
        self.text.to_mut().push(c.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
}

/// Reads invalid UTF-8. Surrogate pairs that were encoded one half at a time (CESU-8), as by some
/// Java and Android mailers, are joined.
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
        // A few zeros prove nothing: big-endian U+3000 and U+4E00 end in one, as little-endian
        // ASCII does.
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

/// A shortcut for the commonest legacy text, which is long runs of ASCII. Every byte is valid.
fn read_windows_1252(mut bytes: &[u8]) -> Cow<'_, str> {
    let mut text = String::new();
    loop {
        let (run, rest) = split_ascii(bytes);
        if text.is_empty() && rest.is_empty() {
            return run.into();
        } else if text.is_empty() {
            text.reserve(bytes.len() + rest.len() / 8 + 8);
        }
        text.push_str(run);
        match *rest {
            [] => return text.into(),
            // Outside this range a byte is its own code point.
            [byte @ 0x80..0xa0, ..] => text.push(WINDOWS_1252_C1[usize::from(byte - 0x80)]),
            [byte, ..] => text.push(byte.into()),
        }
        bytes = &rest[1..];
    }
}

/// What windows-1252 has in place of the C1 controls.
static WINDOWS_1252_C1: LazyLock<Vec<char>> = LazyLock::new(|| {
    let bytes: Vec<u8> = (0x80..0xa0).collect();
    encoding_rs::WINDOWS_1252.decode_without_bom_handling(&bytes).0.chars().collect()
});

pub(super) fn first_8bit(bytes: &[u8]) -> Option<Range<usize>> {
    let at = split_ascii(bytes).0.len();
    (at < bytes.len()).then_some(at..at + 1)
}

fn first_malformed(encoding: &'static Encoding, bytes: &[u8]) -> Range<usize> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut scratch = [0; 1024];
    let mut at = 0;
    loop {
        let (result, read, _) =
            decoder.decode_to_utf8_without_replacement(&bytes[at..], &mut scratch, true);
        at += read;
        match result {
            DecoderResult::OutputFull => {}
            DecoderResult::InputEmpty => return at..at,
            DecoderResult::Malformed(length, after) => {
                let end = at.saturating_sub(after.into());
                return end.saturating_sub(length.into())..end;
            }
        }
    }
}

/// A DOS code page that encoding_rs lacks. Its lower half is ASCII.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum DosPage {
    Cp437,
    Cp850,
    Cp852,
}

impl DosPage {
    fn upper_half(self) -> &'static str {
        match self {
            Self::Cp437 => concat!(
                "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐",
                "└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}",
            ),
            Self::Cp850 => concat!(
                "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐",
                "└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}",
            ),
            Self::Cp852 => concat!(
                "ÇüéâäůćçłëŐőîŹÄĆÉĹĺôöĽľŚśÖÜŤťŁ×čáíóúĄąŽžĘę¬źČş«»░▒▓│┤ÁÂĚŞ╣║╗╝Żż┐",
                "└┴┬├─┼Ăă╚╔╩╦╠═╬¤đĐĎËďŇÍÎě┘┌█▄ŢŮ▀ÓßÔŃńňŠšŔÚŕŰýÝţ´\u{ad}˝˛ˇ˘§÷¸°¨˙űŘř■\u{a0}",
            ),
        }
    }

    fn decode(self, bytes: &[u8]) -> String {
        let table: Vec<char> = ('\0'..='\x7f').chain(self.upper_half().chars()).collect();
        bytes.iter().map(|&byte| table[usize::from(byte)]).collect()
    }

    pub(super) fn encode(self, c: char) -> Option<u8> {
        if c.is_ascii() {
            return Some(c as u8);
        }
        let mut table = self.upper_half().chars().zip(0x80..=0xff);
        table.find_map(|(entry, byte)| (entry == c).then_some(byte))
    }
}
