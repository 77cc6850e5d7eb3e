//! MAPI properties, in which both TNEF and .msg files describe a message ([MS-OXPROPS]).

mod body;
mod file;
pub(crate) mod id;

pub(crate) use body::BodyForms;
pub(crate) use file::FileDescription;

use super::cursor::Cursor;
use crate::codec::charset::{self, Charset, Hints};
use crate::html::meta_charset;

/// The value of one property.
#[derive(Clone, Copy)]
pub(crate) enum Value<'a> {
    /// A number, a truth value or a time, in little-endian order.
    Fixed(&'a [u8]),
    /// A string in the code page of the message.
    Narrow(&'a [u8]),
    /// A string in UTF-16.
    Wide(&'a [u8]),
    Binary(&'a [u8]),
    /// An interface id, then data.
    Object(&'a [u8]),
}

impl<'a> Value<'a> {
    pub fn bytes(self) -> &'a [u8] {
        let (Self::Fixed(bytes)
        | Self::Narrow(bytes)
        | Self::Wide(bytes)
        | Self::Binary(bytes)
        | Self::Object(bytes)) = self;
        bytes
    }

    /// The value as a string without its terminator, unless that is empty.
    pub fn text(self, charset: Option<Charset>) -> Option<String> {
        let mut text = match self {
            Self::Fixed(_) | Self::Object(_) => return None,
            Self::Wide(bytes) => {
                // Some writers end a wide string with a single zero byte.
                let units = bytes.as_chunks::<2>().0.as_flattened();
                encoding_rs::UTF_16LE.decode_with_bom_removal(units).0.into_owned()
            }
            Self::Narrow(bytes) | Self::Binary(bytes) => {
                let is_html = matches!(self, Self::Binary(_));
                let hints = Hints {
                    label: charset.map(Charset::name),
                    declared_within: is_html.then_some(meta_charset),
                    fallback: None,
                };
                charset::decode(bytes, hints).text.into_owned()
            }
        };
        text.truncate(text.trim_end_matches('\0').len());
        (!text.is_empty()).then_some(text)
    }
}

/// The single-valued properties of a message, a recipient or an attachment.
#[derive(Default)]
pub(crate) struct Properties<'a> {
    values: Vec<(u16, Value<'a>)>,
    /// The charset of [`Value::Narrow`] strings. Without one it is detected.
    pub charset: Option<Charset>,
}

impl<'a> Properties<'a> {
    /// Adds a property. Of several with one id, the first counts.
    pub fn push(&mut self, id: u16, value: Value<'a>) {
        self.values.push((id, value));
    }

    pub fn get(&self, id: u16) -> Option<Value<'a>> {
        self.values.iter().find(|entry| entry.0 == id).map(|entry| entry.1)
    }

    pub fn text(&self, id: u16) -> Option<String> {
        self.get(id)?.text(self.charset)
    }

    pub fn number(&self, id: u16) -> Option<u32> {
        Cursor::new(self.get(id)?.bytes()).u32().ok()
    }

    /// Whether a truth value is there and true. Only its low 16 bits are defined.
    pub fn is_set(&self, id: u16) -> bool {
        self.number(id).is_some_and(|value| value & 0xffff != 0)
    }
}
