//! Lists of MAPI properties.

use super::Damaged;
use super::cursor::Cursor;
use crate::codec::charset::{self, Charset, Hints};

/// The bit of a type that makes it a list.
const MULTIPLE: u16 = 0x1000;
/// From this id on, a property carries a name as well.
const FIRST_NAMED: u16 = 0x8000;
const GUID_SIZE: usize = 16;

#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    Fixed(&'a [u8]),
    /// A string in the code page of the stream.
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
        let label = match self {
            Self::Wide(_) => Some("utf-16le"),
            _ => charset.map(Charset::name),
        };
        let hints = Hints { label, html: matches!(self, Self::Binary(_)), fallback: None };
        let decoded = charset::decode(self.bytes(), hints);
        let text = decoded.text.trim_end_matches('\0');
        (!text.is_empty()).then(|| text.to_owned())
    }
}

/// The single-valued properties that have a fixed id.
#[derive(Default)]
pub(super) struct Properties<'a>(Vec<(u16, Value<'a>)>);

impl<'a> Properties<'a> {
    /// Adds the properties of an encoded list.
    pub fn read(&mut self, list: &'a [u8]) -> Result<(), Damaged> {
        let mut input = Cursor::new(list);
        // Every round consumes input, so a false count soon ends in an error.
        for _ in 0..input.u32()? {
            let (kind, id) = (input.u16()?, input.u16()?);
            if id >= FIRST_NAMED {
                skip_name(&mut input)?;
            }
            let is_list = kind & MULTIPLE != 0;
            let kind = Kind::of(kind & !MULTIPLE)?;
            let count = if is_list || matches!(kind, Kind::Sized(_)) { input.u32()? } else { 1 };
            for _ in 0..count {
                let value = kind.read(&mut input)?;
                if !is_list && id < FIRST_NAMED {
                    self.0.push((id, value));
                }
            }
        }
        Ok(())
    }

    pub fn get(&self, id: u16) -> Option<Value<'a>> {
        self.0.iter().find(|entry| entry.0 == id).map(|entry| entry.1)
    }

    pub fn number(&self, id: u16) -> Option<u32> {
        Cursor::new(self.get(id)?.bytes()).u32().ok()
    }
}

/// How the values of a type are stored.
enum Kind<'a> {
    Fixed(usize),
    Sized(fn(&'a [u8]) -> Value<'a>),
}

impl<'a> Kind<'a> {
    fn of(number: u16) -> Result<Self, Damaged> {
        Ok(match number {
            // Null, short, long, float, error, boolean.
            0x01..=0x04 | 0x0a | 0x0b => Self::Fixed(4),
            // Double, currency, two kinds of time, 64-bit integer.
            0x05..=0x07 | 0x14 | 0x40 => Self::Fixed(8),
            0x48 => Self::Fixed(GUID_SIZE),
            0x0d => Self::Sized(Value::Object),
            0x1e => Self::Sized(Value::Narrow),
            0x1f => Self::Sized(Value::Wide),
            0x102 => Self::Sized(Value::Binary),
            _ => return Err(Damaged),
        })
    }

    fn read(&self, input: &mut Cursor<'a>) -> Result<Value<'a>, Damaged> {
        match *self {
            Self::Fixed(size) => input.take(size).map(Value::Fixed),
            Self::Sized(value) => {
                let size = input.length()?;
                input.take_padded(size).map(value)
            }
        }
    }
}

fn skip_name(input: &mut Cursor<'_>) -> Result<(), Damaged> {
    input.take(GUID_SIZE)?;
    let (is_string, number_or_size) = (input.u32()? != 0, input.length()?);
    if is_string {
        input.take_padded(number_or_size)?;
    }
    Ok(())
}
