//! From labels and code page numbers to charsets.

use encoding_rs::{self as web, Encoding};

use super::ByteOrder::{Big, Little};
use super::Scheme::{self, Dos, Iso, Utf16, Utf32, Web};
use super::{Charset, Definition, dos::Page};

macro_rules! charset {
    ($name:literal, $scheme:expr) => {
        Charset(&Definition { name: $name, scheme: $scheme })
    };
}

pub(super) const US_ASCII: Charset = charset!("us-ascii", Scheme::Ascii);
pub(super) const ISO_8859_1: Charset = charset!("iso-8859-1", Iso(web::WINDOWS_1252));
pub(super) const WINDOWS_1252: Charset = charset!("windows-1252", Web(web::WINDOWS_1252));
pub(super) const ISO_2022_JP: Charset = charset!("iso-2022-jp", Scheme::Iso2022Jp);
pub(super) const ISO_2022_KR: Charset = charset!("iso-2022-kr", Scheme::Iso2022Kr);
pub(super) const UTF_16BE: Charset = charset!("utf-16be", Utf16(Some(Big)));
pub(super) const UTF_16LE: Charset = charset!("utf-16le", Utf16(Some(Little)));
pub(super) const UTF_32BE: Charset = charset!("utf-32be", Utf32(Some(Big)));
pub(super) const UTF_32LE: Charset = charset!("utf-32le", Utf32(Some(Little)));

/// A charset, its Windows code pages, and aliases in the form that `squeeze` gives.
type Row = (Charset, &'static [u32], &'static str);

/// Every charset, the commonest first. encoding_rs supplies further aliases.
#[rustfmt::skip]
pub(super) static CHARSETS: &[Row] = &[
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
    (charset!("ibm437", Dos(Page::Cp437)), &[437], "pc8codepage437"),
    (charset!("ibm850", Dos(Page::Cp850)), &[850], "pc850multilingual"),
    (charset!("ibm852", Dos(Page::Cp852)), &[852], "pcp852"),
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

#[inline]
pub(super) fn find(label: &str) -> Option<Charset> {
    // Nearly all mail has one of the first four.
    let common =
        CHARSETS[..4].iter().find(|(charset, ..)| charset.0.name.eq_ignore_ascii_case(label));
    common.map(|row| row.0).or_else(|| find_uncommon(label))
}

fn find_uncommon(label: &str) -> Option<Charset> {
    let label = label.trim_matches(|c: char| c.is_whitespace() || "\"';,".contains(c));
    if let Some(charset) = first(|(charset, ..)| charset.0.name.eq_ignore_ascii_case(label)) {
        return Some(charset);
    }
    if label.len() > MAX_LABEL {
        return None;
    }
    let key = squeeze(label);
    by_alias(&key)
        .or_else(|| by_alias(key.strip_prefix('x').or(key.strip_prefix("cs"))?))
        .or_else(|| of_encoding(Encoding::for_label_no_replacement(label.as_bytes())?))
}

pub(super) fn code_page(page: u32) -> Option<Charset> {
    first(|(_, pages, _)| pages.contains(&page))
}

pub(super) fn of_encoding(encoding: &'static Encoding) -> Option<Charset> {
    first(|(charset, ..)| charset.0.name.eq_ignore_ascii_case(encoding.name()))
}

fn first(wanted: impl Fn(&Row) -> bool) -> Option<Charset> {
    CHARSETS.iter().find(|row| wanted(row)).map(|row| row.0)
}

/// The letters and digits of a label, in lower case.
fn squeeze(label: &str) -> String {
    let kept = label.chars().filter(|c| c.is_alphanumeric());
    kept.map(|c| c.to_ascii_lowercase()).collect()
}

fn by_alias(key: &str) -> Option<Charset> {
    let number = ["cp", "windows", "win", "ms", "ibm", "dos", ""]
        .iter()
        .find_map(|prefix| key.strip_prefix(prefix)?.parse().ok());
    number.and_then(code_page).or_else(|| {
        first(|(charset, _, aliases)| {
            let name = charset.0.name.bytes().filter(u8::is_ascii_alphanumeric);
            name.eq(key.bytes()) || aliases.split_ascii_whitespace().any(|alias| alias == key)
        })
    })
}
