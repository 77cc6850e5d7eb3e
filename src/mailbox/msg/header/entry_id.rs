//! Entry ids, the binary form in which Outlook refers to a person ([MS-OXCDATA] §2.2.5).

use crate::codec::Charset;
use crate::package::cursor::{Cursor, Damaged};
use crate::package::mapi::Value;

/// The provider of an entry that spells out its address.
const ONE_OFF: [u8; 16] = *b"\x81\x2b\x1f\xa4\xbe\xa3\x10\x19\x9d\x6e\x00\xdd\x01\x0f\x54\x02";
/// The provider of an entry in Exchange's address book.
const ADDRESS_BOOK: [u8; 16] = *b"\xdc\xa7\x40\xc8\xc0\x42\x10\x1a\xb4\xb9\x08\x00\x2b\x2f\xe1\x82";
/// The flag of a one-off entry whose strings are UTF-16.
const UNICODE: u16 = 0x8000;

/// The SMTP address or Exchange name in an entry id.
pub(super) fn address(entry: &[u8], charset: Option<Charset>) -> Option<String> {
    address_value(Cursor::new(entry)).ok()?.text(charset)
}

fn address_value(mut input: Cursor<'_>) -> Result<Value<'_>, Damaged> {
    let (_flags, provider) = (input.u32()?, input.array()?);
    match provider {
        ONE_OFF => {
            let (_version, flags) = (input.u16()?, input.u16()?);
            let mut string = || match flags & UNICODE {
                0 => input.terminated::<1>().map(Value::Narrow),
                _ => input.terminated::<2>().map(Value::Wide),
            };
            let (_name, _address_type) = (string()?, string()?);
            string()
        }
        ADDRESS_BOOK => {
            let (_version, _kind) = (input.u32()?, input.u32()?);
            input.terminated::<1>().map(Value::Narrow)
        }
        _ => Err(Damaged),
    }
}

/// The entry ids in a flat list, as far as it is whole ([MS-OXCDATA] §2.3.3).
pub(super) fn list(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    // The count and the total size come first.
    let mut input = Cursor::new(bytes.get(8..).unwrap_or_default());
    std::iter::from_fn(move || input.length().and_then(|size| input.take_padded(size)).ok())
}
