//! Writing text in a given charset, with only the characters that its standard has.
//!
//! encoding_rs writes what browsers read, which includes vendors' extensions. Readers that keep to
//! the standard, such as iconv and Python, refuse those or take them for other characters.

use std::borrow::Cow;

use encoding_rs::{self as web, Encoding};

use super::{Charset, Scheme};

/// The six characters of JIS X 0208 that Windows, and so encoding_rs, maps to look-alikes.
const JIS_AND_WINDOWS: [(char, char); 6] = [
    ('\u{301c}', '\u{ff5e}'),
    ('\u{2016}', '\u{2225}'),
    ('\u{2212}', '\u{ff0d}'),
    ('¢', '\u{ffe0}'),
    ('£', '\u{ffe1}'),
    ('¬', '\u{ffe2}'),
];

impl Charset {
    /// The bytes of `text`, or its first character that the charset lacks.
    pub(crate) fn encode(self, text: &str) -> Result<Cow<'_, [u8]>, char> {
        let ascii_except = |special: &str| {
            let unfit = text.chars().find(|&c| !c.is_ascii() || special.contains(c));
            unfit.map_or(Ok(text.as_bytes().into()), Err)
        };
        match self.0.scheme {
            Scheme::Utf8 => Ok(text.as_bytes().into()),
            Scheme::Ascii => ascii_except(""),
            Scheme::Utf7 => ascii_except("+\\~"),
            Scheme::Hz => ascii_except("~"),
            Scheme::Iso2022Kr => ascii_except("\x0e\x0f\x1b"),
            Scheme::Utf16(_) | Scheme::Utf32(_) => {
                text.chars().next().map_or(Ok(Cow::default()), Err)
            }
            Scheme::Dos(page) => text.chars().map(|c| page.encode(c).ok_or(c)).collect(),
            Scheme::Iso2022Jp => write_japanese(web::ISO_2022_JP, text),
            Scheme::Web(encoding) if encoding == web::SHIFT_JIS || encoding == web::EUC_JP => {
                write_japanese(encoding, text)
            }
            Scheme::Iso(encoding) => {
                write_checked(encoding, text, |_, bytes| !matches!(bytes, [0x80..0xa0]))
            }
            Scheme::Web(encoding) => {
                write_checked(encoding, text, |c, bytes| is_standard(encoding, c, bytes))
            }
        }
    }
}

/// Whether the charset itself, and not only an extension of it, writes `c` as `bytes`.
fn is_standard(encoding: &'static Encoding, c: char, bytes: &[u8]) -> bool {
    if c.is_ascii() {
        true
    } else if encoding == web::EUC_KR {
        // Other pairs belong to code page 949, which the label does not promise.
        matches!(bytes, [0xa1..=0xfe, 0xa1..=0xfe])
    } else if encoding == web::GBK {
        // Characters that code page 936 and GB 18030 added to GBK.
        let is_later = matches!(
            bytes,
            [0x80]
                | [0xa6, 0xd9..=0xdf | 0xec | 0xed | 0xf3]
                | [0xa8, 0xbc | 0xbf]
                | [0xa9, 0x89..=0x95]
                | [0xfe, 0x50..=0xff]
        );
        !is_later && !matches!(c, '\u{e000}'..='\u{f8ff}')
    } else if encoding == web::BIG5 {
        // Pairs outside these ranges were added by ETEN, Microsoft and Hong Kong.
        matches!(*bytes, [lead, trail] if matches!(
            u16::from_be_bytes([lead, trail]),
            0xa140..=0xa3bf | 0xa440..=0xc67e | 0xc940..=0xf9d5
        ))
    } else if encoding == web::KOI8_U {
        // 0xAE and 0xBE are Belarusian letters, which only KOI8-RU has.
        !matches!(bytes, [0xae | 0xbe])
    } else {
        // The Windows code pages have gaps, which browsers fill with control characters.
        !c.is_control()
    }
}

fn write_japanese<'a>(encoding: &'static Encoding, text: &'a str) -> Result<Cow<'a, [u8]>, char> {
    if text.is_ascii() {
        return write_checked(encoding, text, |_, _| true);
    }
    let for_windows = |c: char| JIS_AND_WINDOWS.iter().find(|it| it.0 == c).map_or(c, |it| it.1);
    let is_unfit = |&c: &char| {
        JIS_AND_WINDOWS.iter().any(|it| it.1 == c)
            || !round_trips(encoding, for_windows(c), |c, _| is_in_jis(c))
    };
    if let Some(c) = text.chars().filter(|c| !matches!(c, ' '..='~')).find(is_unfit) {
        return Err(c);
    }
    let text: String = text.chars().map(for_windows).collect();
    Ok(encoding.encode(&text).0.into_owned().into())
}

/// Whether `c` is in JIS X 0201 or JIS X 0208, and not in a row that NEC or IBM added.
fn is_in_jis(c: char) -> bool {
    let mut buffer = [0; 4];
    let (euc, ..) = web::EUC_JP.encode(c.encode_utf8(&mut buffer));
    matches!(*euc, [_] | [0x8e | 0xa1..=0xa8 | 0xb0..=0xf4, _])
}

/// Encodes `text` if each character [`round_trips`].
fn write_checked<'a>(
    encoding: &'static Encoding,
    text: &'a str,
    allowed: impl Fn(char, &[u8]) -> bool,
) -> Result<Cow<'a, [u8]>, char> {
    let mut doubtful = text.chars().filter(|c| !matches!(c, ' '..='~'));
    match doubtful.find(|&c| !round_trips(encoding, c, &allowed)) {
        Some(c) => Err(c),
        None => Ok(encoding.encode(text).0),
    }
}

/// Whether `c` reads back from the bytes that it is written as, and `allowed` accepts them.
fn round_trips(
    encoding: &'static Encoding,
    c: char,
    allowed: impl Fn(char, &[u8]) -> bool,
) -> bool {
    let mut buffer = [0; 4];
    let one = &*c.encode_utf8(&mut buffer);
    let (bytes, ..) = encoding.encode(one);
    allowed(c, &bytes) && encoding.decode_without_bom_handling(&bytes).0 == one
}
