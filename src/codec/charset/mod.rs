//! Charsets: their labels, reading and writing them, and guessing them.

mod attempt;
mod choose;
mod converted;
mod detect;
mod dos;
mod footer;
mod iso_2022_jp;
mod labels;
mod mojibake;
mod read;
mod seven_bit;
#[cfg(test)]
mod tests;
mod write;

use std::borrow::Cow;
use std::fmt;

use encoding_rs::Encoding;

pub(crate) use choose::{Decoded, Hints, decode, decode_lines, is_wide};

/// A way to turn bytes into text, as a `charset` parameter names it.
///
/// Mailers use a label for its common superset, so `iso-8859-1` is read as
/// windows-1252, `gb2312` as GBK and `euc-kr` as code page 949.
///
/// ```
/// use mimewright::codec::Charset;
///
/// assert_eq!(Charset::for_label("UTF8"), Some(Charset::UTF_8));
/// assert_eq!(Charset::for_label("cp932").map(Charset::name), Some("shift_jis"));
/// assert_eq!(Charset::for_label("x-unknown"), None);
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Charset(&'static Definition);

/// What a [`Charset`] points to, so that the many values that carry one stay small.
#[derive(PartialEq, Eq, Hash)]
struct Definition {
    scheme: Scheme,
    name: &'static str,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Scheme {
    Ascii,
    Utf8,
    /// An ASCII-compatible encoding of the WHATWG standard.
    Web(&'static Encoding),
    /// An ISO 8859 part, read as the Windows code page that fills its C1 range.
    Iso(&'static Encoding),
    Dos(dos::Page),
    Iso2022Jp,
    Iso2022Kr,
    Hz,
    Utf7,
    Utf16(Option<ByteOrder>),
    Utf32(Option<ByteOrder>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum ByteOrder {
    Big,
    Little,
}

impl Charset {
    /// UTF-8.
    pub const UTF_8: Self = Self(&Definition { name: "utf-8", scheme: Scheme::Utf8 });

    /// The charset that a label stands for, whatever its case, quotes and punctuation.
    pub fn for_label(label: &str) -> Option<Self> {
        labels::find(label)
    }

    /// The lower-case label to put in a `charset` parameter.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// Reads `bytes` as a body or field with this label is read, except that line ends stay.
    ///
    /// So text that is plainly in another charset is read in that one, and bytes that fit none
    /// become U+FFFD.
    ///
    /// ```
    /// use mimewright::codec::Charset;
    ///
    /// let latin1 = Charset::for_label("latin1").unwrap();
    /// assert_eq!(latin1.decode(b"caf\xE9"), "café");
    /// assert_eq!(latin1.decode("café".as_bytes()), "café");
    /// assert_eq!(Charset::detect(b"\x1B$BF|K\\\x1B(B").name(), "iso-2022-jp");
    /// ```
    pub fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        decode(bytes, Hints { label: Some(self.0.name), ..Hints::default() }).text
    }

    /// The likeliest charset of text that has no label.
    pub fn detect(bytes: &[u8]) -> Self {
        decode(bytes, Hints::default()).charset
    }

    /// The charset of a Windows code page.
    pub(crate) fn from_code_page(page: u32) -> Option<Self> {
        labels::code_page(page)
    }

    /// Whether a code unit is wider than a byte, so that the bytes form no lines.
    pub(crate) fn is_wide(self) -> bool {
        matches!(self.0.scheme, Scheme::Utf16(_) | Scheme::Utf32(_))
    }

    fn is_single_byte(self) -> bool {
        match self.0.scheme {
            Scheme::Web(encoding) | Scheme::Iso(encoding) => encoding.is_single_byte(),
            scheme => matches!(scheme, Scheme::Ascii | Scheme::Dos(_)),
        }
    }

    /// Whether ASCII bytes always stand for themselves in text that has no others.
    fn extends_ascii(self) -> bool {
        matches!(
            self.0.scheme,
            Scheme::Ascii | Scheme::Utf8 | Scheme::Web(_) | Scheme::Iso(_) | Scheme::Dos(_)
        )
    }
}

impl fmt::Display for Charset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0.name)
    }
}

impl fmt::Debug for Charset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Charset").field(&self.0.name).finish()
    }
}
