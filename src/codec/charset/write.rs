//! Writing text in a given charset.

use std::borrow::Cow;

use encoding_rs::Encoding;

use super::{Charset, Scheme};

impl Charset {
    /// The bytes of `text`, or its first character that would not read back the same.
    pub(crate) fn encode(self, text: &str) -> Result<Cow<'_, [u8]>, char> {
        let ascii_except = |special: &str| {
            let unfit = text.chars().find(|&c| !c.is_ascii() || special.contains(c));
            unfit.map_or(Ok(text.as_bytes().into()), Err)
        };
        match self.scheme {
            Scheme::Utf8 => Ok(text.as_bytes().into()),
            Scheme::Ascii => ascii_except(""),
            Scheme::Utf7 => ascii_except("+\\~"),
            Scheme::Hz => ascii_except("~"),
            Scheme::Iso2022Kr => ascii_except("\x0e\x0f\x1b"),
            Scheme::Utf16(_) | Scheme::Utf32(_) => {
                text.chars().next().map_or(Ok(Cow::default()), Err)
            }
            Scheme::Dos(page) => text.chars().map(|c| page.encode(c).ok_or(c)).collect(),
            Scheme::Iso2022Jp => write_web(encoding_rs::ISO_2022_JP, text, |_| true),
            Scheme::Iso(encoding) => {
                write_web(encoding, text, |bytes| !matches!(bytes, [0x80..0xa0]))
            }
            // The rest is code page 949, which the label does not promise.
            Scheme::Web(encoding) if encoding == encoding_rs::EUC_KR => {
                write_web(encoding, text, |bytes| matches!(bytes, [_] | [0xa1..=0xfe, 0xa1..=0xfe]))
            }
            Scheme::Web(encoding) => write_web(encoding, text, |_| true),
        }
    }
}

/// Encodes `text` if each character reads back and `allowed` accepts its bytes.
fn write_web<'a>(
    encoding: &'static Encoding,
    text: &'a str,
    allowed: fn(&[u8]) -> bool,
) -> Result<Cow<'a, [u8]>, char> {
    let survives = |c: char| {
        let mut buffer = [0; 4];
        let one = &*c.encode_utf8(&mut buffer);
        let (bytes, ..) = encoding.encode(one);
        allowed(&bytes) && encoding.decode_without_bom_handling(&bytes).0 == one
    };
    let mut doubtful = text.chars().filter(|c| !matches!(c, ' '..='~'));
    match doubtful.find(|&c| !survives(c)) {
        Some(c) => Err(c),
        None => Ok(encoding.encode(text).0),
    }
}
