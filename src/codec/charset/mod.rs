//! Charsets: their labels, reading and writing them, and guessing them.

mod choose;
mod detect;
mod read;
mod seven_bit;
#[cfg(test)]
mod tests;
mod write;

use std::borrow::Cow;
use std::fmt;

use encoding_rs::{self as web, Encoding};

use ByteOrder::{Big, Little};
use Scheme::{Dos, Iso, Utf16, Utf32, Web};
pub(crate) use choose::{Decoded, Hints, decode, decode_lines, is_wide};
use read::DosPage;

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

impl Charset {
    /// UTF-8.
    pub const UTF_8: Self = Self(&Definition { name: "utf-8", scheme: Scheme::Utf8 });

    /// The charset that a label stands for, whatever its case, quotes and punctuation.
    #[inline]
    pub fn for_label(label: &str) -> Option<Self> {
        // Fast path: nearly all mail names one of the first four entries of `CHARSETS`.
        let common =
            CHARSETS[..4].iter().find(|(charset, ..)| charset.0.name.eq_ignore_ascii_case(label));
        common.map(|row| row.0).or_else(|| find_uncommon(label))
    }

    /// The lower-case label to put in a `charset` parameter.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// Decodes `bytes` as a body with this label is decoded, but leaves line ends as they are.
    ///
    /// Labels are often wrong, so text that is plainly in another charset is read in that one.
    /// Bytes that fit none become U+FFFD.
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
        find_row(|(_, pages, _)| pages.contains(&page))
    }

    fn from_encoding(encoding: &'static Encoding) -> Option<Self> {
        find_row(|(charset, ..)| charset.0.name.eq_ignore_ascii_case(encoding.name()))
    }

    /// Whether this is UTF-16 or UTF-32, in which the bytes of CR and LF need not be line breaks.
    pub(crate) fn is_wide(self) -> bool {
        matches!(self.0.scheme, Scheme::Utf16(_) | Scheme::Utf32(_))
    }

    fn is_single_byte(self) -> bool {
        match self.0.scheme {
            Scheme::Web(encoding) | Scheme::Iso(encoding) => encoding.is_single_byte(),
            scheme => matches!(scheme, Scheme::Ascii | Scheme::Dos(_)),
        }
    }

    /// Whether text of only ASCII bytes reads as ASCII. In UTF-7 or ISO-2022-JP it may not.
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
    Dos(DosPage),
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

macro_rules! charset {
    ($name:literal, $scheme:expr) => {
        Charset(&Definition { name: $name, scheme: $scheme })
    };
}

const US_ASCII: Charset = charset!("us-ascii", Scheme::Ascii);
const ISO_8859_1: Charset = charset!("iso-8859-1", Iso(web::WINDOWS_1252));
const WINDOWS_1252: Charset = charset!("windows-1252", Web(web::WINDOWS_1252));
const ISO_2022_JP: Charset = charset!("iso-2022-jp", Scheme::Iso2022Jp);
const ISO_2022_KR: Charset = charset!("iso-2022-kr", Scheme::Iso2022Kr);
const UTF_16BE: Charset = charset!("utf-16be", Utf16(Some(Big)));
const UTF_16LE: Charset = charset!("utf-16le", Utf16(Some(Little)));
const UTF_32BE: Charset = charset!("utf-32be", Utf32(Some(Big)));
const UTF_32LE: Charset = charset!("utf-32le", Utf32(Some(Little)));

/// A charset, its Windows code pages, and aliases in the form that `normalize` gives.
type Row = (Charset, &'static [u32], &'static str);

/// Every charset, the commonest first. encoding_rs supplies further aliases.
#[rustfmt::skip]
static CHARSETS: &[Row] = &[
    (Charset::UTF_8, &[65001], "utf8mb3 utf8mb4 utf8bom utf8sig cesu8"),
    (US_ASCII, &[20127, 367], "ascii us usascii7 646 iso646 iso646us iso646irv1991 isoir6 ansix341968 ansix341986 ansix31101983"),
    (ISO_8859_1, &[28591, 819], "latin1 isolatin1 l1 isoir100 iso885911987"),
    (WINDOWS_1252, &[1252], "ansi msansi"),
    (charset!("iso-8859-2", Web(web::ISO_8859_2)), &[28592], "latin2"),
    (charset!("iso-8859-3", Web(web::ISO_8859_3)), &[28593], "latin3"),
    (charset!("iso-8859-4", Web(web::ISO_8859_4)), &[28594], "latin4"),
    (charset!("iso-8859-5", Web(web::ISO_8859_5)), &[28595], ""),
    (charset!("iso-8859-6", Web(web::ISO_8859_6)), &[28596, 708], ""),
    (charset!("iso-8859-7", Web(web::ISO_8859_7)), &[28597], ""),
    (charset!("iso-8859-8", Web(web::ISO_8859_8)), &[28598], ""),
    (charset!("iso-8859-8-i", Web(web::ISO_8859_8_I)), &[38598], ""),
    (charset!("iso-8859-9", Iso(web::WINDOWS_1254)), &[28599], "latin5 isolatin5 l5 isoir148 iso885991989"),
    (charset!("iso-8859-10", Web(web::ISO_8859_10)), &[28600], "latin6"),
    (charset!("iso-8859-13", Web(web::ISO_8859_13)), &[28603], "latin7"),
    (charset!("iso-8859-14", Web(web::ISO_8859_14)), &[28604], "latin8"),
    (charset!("iso-8859-15", Web(web::ISO_8859_15)), &[28605], "latin9 latin0 iso885915fdis"),
    (charset!("iso-8859-16", Web(web::ISO_8859_16)), &[28606], "latin10"),
    (charset!("tis-620", Iso(web::WINDOWS_874)), &[28601], "iso885911"),
    (charset!("windows-874", Web(web::WINDOWS_874)), &[874], ""),
    (charset!("windows-1250", Web(web::WINDOWS_1250)), &[1250], ""),
    (charset!("windows-1251", Web(web::WINDOWS_1251)), &[1251], ""),
    (charset!("windows-1253", Web(web::WINDOWS_1253)), &[1253], ""),
    (charset!("windows-1254", Web(web::WINDOWS_1254)), &[1254], ""),
    (charset!("windows-1255", Web(web::WINDOWS_1255)), &[1255], ""),
    (charset!("windows-1256", Web(web::WINDOWS_1256)), &[1256], ""),
    (charset!("windows-1257", Web(web::WINDOWS_1257)), &[1257], ""),
    (charset!("windows-1258", Web(web::WINDOWS_1258)), &[1258], ""),
    (charset!("koi8-r", Web(web::KOI8_R)), &[20866, 878], ""),
    (charset!("koi8-u", Web(web::KOI8_U)), &[21866], ""),
    (charset!("macintosh", Web(web::MACINTOSH)), &[10000], "macroman"),
    (charset!("x-mac-cyrillic", Web(web::X_MAC_CYRILLIC)), &[10007, 10017], "maccyrillic"),
    (charset!("ibm437", Dos(DosPage::Cp437)), &[437], "pc8codepage437"),
    (charset!("ibm850", Dos(DosPage::Cp850)), &[850], "pc850multilingual"),
    (charset!("ibm852", Dos(DosPage::Cp852)), &[852], "pcp852"),
    (charset!("ibm866", Web(web::IBM866)), &[866], ""),
    (charset!("shift_jis", Web(web::SHIFT_JIS)), &[932, 943], "sjis sjiswin shiftjis2004 shiftjisx0213"),
    (charset!("euc-jp", Web(web::EUC_JP)), &[51932, 20932], "eucjpms eucjpwin ujis"),
    (ISO_2022_JP, &[50220, 50221, 50222], "jis iso2022jp1 iso2022jp2 iso2022jp3 iso2022jp2004 iso2022jpext iso2022jpms"),
    (charset!("gbk", Web(web::GBK)), &[936, 20936], "gb2312 euccn cngb"),
    (charset!("gb18030", Web(web::GB18030)), &[54936], "gb180302000 gb180302005 gb180302022"),
    (charset!("hz-gb-2312", Scheme::Hz), &[52936], "hz"),
    (charset!("big5", Web(web::BIG5)), &[950], "big5hkscs chinesebig5"),
    (charset!("euc-kr", Web(web::EUC_KR)), &[949, 51949], "uhc ksc5601 ksc56011987 ksc56011992 ksx1001"),
    (ISO_2022_KR, &[50225], ""),
    (charset!("utf-7", Scheme::Utf7), &[65000], "unicode11utf7 unicode20utf7"),
    (charset!("utf-16", Utf16(None)), &[], "unicode ucs2 iso10646ucs2"),
    (UTF_16BE, &[1201], "ucs2be unicodefffe"),
    (UTF_16LE, &[1200], "ucs2le unicodefeff"),
    (charset!("utf-32", Utf32(None)), &[], "ucs4 iso10646ucs4"),
    (UTF_32BE, &[12001], "ucs4be"),
    (UTF_32LE, &[12000], "ucs4le"),
];

/// Well above the longest registered label.
const MAX_LABEL: usize = 64;

fn find_uncommon(label: &str) -> Option<Charset> {
    let label = label.trim_matches(|c: char| c.is_whitespace() || "\"';,".contains(c));
    if let Some(charset) = find_row(|(charset, ..)| charset.0.name.eq_ignore_ascii_case(label)) {
        return Some(charset);
    }
    if label.len() > MAX_LABEL {
        return None;
    }
    let key = normalize(label);
    by_alias(&key)
        .or_else(|| by_alias(key.strip_prefix('x').or(key.strip_prefix("cs"))?))
        .or_else(|| Charset::from_encoding(Encoding::for_label_no_replacement(label.as_bytes())?))
}

fn by_alias(key: &str) -> Option<Charset> {
    let number = ["cp", "windows", "win", "ms", "ibm", "dos", ""]
        .iter()
        .find_map(|prefix| key.strip_prefix(prefix)?.parse().ok());
    number.and_then(Charset::from_code_page).or_else(|| {
        find_row(|(charset, _, aliases)| {
            let name = charset.0.name.bytes().filter(u8::is_ascii_alphanumeric);
            name.eq(key.bytes()) || aliases.split_ascii_whitespace().any(|alias| alias == key)
        })
    })
}

fn find_row(wanted: impl Fn(&Row) -> bool) -> Option<Charset> {
    CHARSETS.iter().find(|row| wanted(row)).map(|row| row.0)
}

/// The letters and digits of a label, in lower case.
fn normalize(label: &str) -> String {
    let kept = label.chars().filter(|c| c.is_alphanumeric());
    kept.map(|c| c.to_ascii_lowercase()).collect()
}
