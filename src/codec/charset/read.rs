//! Reading bytes in a given charset.

use std::borrow::Cow;
use std::ops::Range;

use encoding_rs::{DecoderResult, Encoding};

use super::{ByteOrder, Charset, Scheme, seven_bit};

/// Text with U+FFFD for what was not valid.
pub(super) struct Reading<'a> {
    pub text: Cow<'a, str>,
    /// The first bytes that were not valid.
    pub bad: Option<Range<usize>>,
}

impl<'a> Reading<'a> {
    pub fn valid(text: impl Into<Cow<'a, str>>) -> Self {
        Self { text: text.into(), bad: None }
    }

    /// Appends a character, or U+FFFD in place of the bytes at `source`.
    pub fn push(&mut self, c: Option<char>, source: Range<usize>) {
        if c.is_none() {
            self.bad.get_or_insert(source);
        }
        self.text.to_mut().push(c.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
}

impl Charset {
    /// Reads `bytes` with no second thoughts. A byte-order mark stays in the text.
    pub(super) fn read(self, bytes: &[u8]) -> Reading<'_> {
        match self.scheme {
            Scheme::Ascii => {
                Reading { bad: first_8bit(bytes), ..read_web(encoding_rs::WINDOWS_1252, bytes) }
            }
            Scheme::Utf8 => match simdutf8::basic::from_utf8(bytes) {
                Ok(text) => Reading::valid(text),
                Err(_) => read_damaged_utf8(bytes),
            },
            Scheme::Web(encoding) | Scheme::Iso(encoding) => read_web(encoding, bytes),
            Scheme::Dos(page) => Reading::valid(page.decode(bytes)),
            Scheme::Iso2022Jp => seven_bit::iso_2022_jp(bytes),
            Scheme::Iso2022Kr => seven_bit::iso_2022_kr(bytes),
            Scheme::Hz => seven_bit::hz(bytes),
            Scheme::Utf7 => seven_bit::utf7(bytes),
            Scheme::Utf16(order) => match order.unwrap_or_else(|| byte_order(bytes, 2)) {
                ByteOrder::Big => read_web(encoding_rs::UTF_16BE, bytes),
                ByteOrder::Little => read_web(encoding_rs::UTF_16LE, bytes),
            },
            Scheme::Utf32(order) => {
                read_utf32(bytes, order.unwrap_or_else(|| byte_order(bytes, 4)))
            }
        }
    }
}

pub(super) fn first_8bit(bytes: &[u8]) -> Option<Range<usize>> {
    let at = Encoding::ascii_valid_up_to(bytes);
    (at < bytes.len()).then_some(at..at + 1)
}

pub(super) fn read_web<'a>(encoding: &'static Encoding, bytes: &'a [u8]) -> Reading<'a> {
    let (text, damaged) = encoding.decode_without_bom_handling(bytes);
    let bad = damaged.then(|| first_malformed(encoding, bytes));
    Reading { text, bad }
}

/// Joins the surrogates that some Java and Android mailers encode one by one.
fn read_damaged_utf8(bytes: &[u8]) -> Reading<'_> {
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
    Reading { text: text.into(), bad: Some(first_malformed(encoding_rs::UTF_8, bytes)) }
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

fn read_utf32(bytes: &[u8], order: ByteOrder) -> Reading<'static> {
    let value = match order {
        ByteOrder::Big => u32::from_be_bytes,
        ByteOrder::Little => u32::from_le_bytes,
    };
    let mut reading = Reading::valid("");
    for (unit, at) in bytes.chunks(4).zip((0..).step_by(4)) {
        let c = unit.try_into().ok().map(value).and_then(char::from_u32);
        reading.push(c, at..at + unit.len());
    }
    reading
}
