//! Text that has been converted from one charset, and where the bytes were first invalid.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::LazyLock;

use encoding_rs::{DecoderResult, Encoding};

use crate::simd::text::split_ascii;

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
            [byte @ 0x80..0xa0, ..] => text.push(WINDOWS_SIGNS[usize::from(byte - 0x80)]),
            [byte, ..] => text.push(byte.into()),
        }
        bytes = &rest[1..];
    }
}

/// What windows-1252 has in place of the C1 controls.
static WINDOWS_SIGNS: LazyLock<Vec<char>> = LazyLock::new(|| {
    let bytes: Vec<u8> = (0x80..0xa0).collect();
    encoding_rs::WINDOWS_1252.decode_without_bom_handling(&bytes).0.chars().collect()
});

pub(super) fn first_8bit(bytes: &[u8]) -> Option<Range<usize>> {
    let at = split_ascii(bytes).0.len();
    (at < bytes.len()).then_some(at..at + 1)
}

pub(super) fn first_malformed(encoding: &'static Encoding, bytes: &[u8]) -> Range<usize> {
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
