//! Finds the charset of the strings of a message that was not saved as Unicode.
//!
//! A TNEF stream states its code page in an attribute, so only .msg files need this.

use super::{Properties, Value, id};
use crate::codec::Charset;

const UTF_8: u32 = 65001;

/// The charset of the 8-bit strings among a message's `values`.
///
/// Few messages name their code page. Outlook uses the Windows code page for the language of the
/// mail, so it is inferred from the charset that the mail travelled in, or else from the locale of
/// its author: KOI8-R means 1251.
pub(crate) fn charset_of_strings<'a>(
    properties: &Properties<'_>,
    values: impl Iterator<Item = Value<'a>> + Clone,
) -> Option<Charset> {
    let is_valid = |value| !matches!(value, Value::Narrow(it) if str::from_utf8(it).is_err());
    let of_page = |id| match properties.number(id)? {
        UTF_8 => values.clone().all(is_valid).then_some(UTF_8),
        page => windows_page(page),
    };
    let page = of_page(id::MESSAGE_CODEPAGE)
        .or_else(|| of_page(id::INTERNET_CODEPAGE))
        .or_else(|| page_of_locale(properties.number(id::MESSAGE_LOCALE_ID)?));
    Charset::from_code_page(page?)
}

/// The Windows code page for the same script as `page`.
fn windows_page(page: u32) -> Option<u32> {
    Some(match page {
        874 | 932 | 936 | 949 | 950 | 1250..=1258 => page,
        20932 | 50220..=50222 | 51932 => 932,
        20936 | 52936 | 54936 => 936,
        50225 | 51949 => 949,
        852 | 28592 => 1250,
        866 | 20866 | 21866 | 28595 => 1251,
        28591 | 28605 => 1252,
        28597 => 1253,
        28599 => 1254,
        28598 | 38598 => 1255,
        708 | 28596 => 1256,
        28594 | 28603 => 1257,
        _ => return None,
    })
}

/// The Windows code page for a locale id, whose low ten bits are its language ([MS-LCID]).
fn page_of_locale(locale: u32) -> Option<u32> {
    Some(match (locale & 0x3ff, locale & 0xffff) {
        (0x00, _) => return None,
        // Taiwan, Hong Kong and Macao.
        (_, 0x0404 | 0x0c04 | 0x1404) => 950,
        (0x04, _) => 936,
        (0x11, _) => 932,
        (0x12, _) => 949,
        (0x1e, _) => 874,
        // Serbian in Cyrillic, and then Bulgarian, Russian, Ukrainian, Belarusian and so on.
        (_, 0x0c1a | 0x1c1a | 0x281a) | (0x02 | 0x19 | 0x22 | 0x23 | 0x2f | 0x3f, _) => 1251,
        // Czech, Hungarian, Polish, Romanian, Croatian, Slovak, Albanian and Slovenian.
        (0x05 | 0x0e | 0x15 | 0x18 | 0x1a..=0x1c | 0x24, _) => 1250,
        (0x08, _) => 1253,
        (0x1f, _) => 1254,
        (0x0d, _) => 1255,
        // Arabic, Urdu and Persian.
        (0x01 | 0x20 | 0x29, _) => 1256,
        // Estonian, Latvian and Lithuanian.
        (0x25..=0x27, _) => 1257,
        (0x2a, _) => 1258,
        _ => 1252,
    })
}
