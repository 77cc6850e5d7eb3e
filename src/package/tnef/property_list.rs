//! The encoding of a list of MAPI properties in a TNEF attribute.

use crate::package::cursor::{Cursor, Damaged};
use crate::package::mapi::{Properties, Value};

/// The bit of a type that makes it a list.
const MULTIPLE: u16 = 0x1000;
/// From this id on, a property carries a name as well.
const FIRST_NAMED: u16 = 0x8000;
const GUID_SIZE: usize = 16;

/// Adds the single-valued properties that have a fixed id.
pub(super) fn read<'a>(list: &'a [u8], properties: &mut Properties<'a>) -> Result<(), Damaged> {
    let mut input = Cursor::new(list);
    // Every round consumes input, so a false count soon ends in an error.
    for _ in 0..input.u32()? {
        let (kind, id) = (input.u16()?, input.u16()?);
        if id >= FIRST_NAMED {
            skip_name(&mut input)?;
        }
        let is_list = kind & MULTIPLE != 0;
        let kind = ValueLayout::of(kind & !MULTIPLE)?;
        let count =
            if is_list || matches!(kind, ValueLayout::Sized(_)) { input.u32()? } else { 1 };
        for _ in 0..count {
            let value = kind.read(&mut input)?;
            if !is_list && id < FIRST_NAMED {
                properties.push(id, value);
            }
        }
    }
    Ok(())
}

/// How the values of a type are stored.
enum ValueLayout<'a> {
    Fixed(usize),
    Sized(fn(&'a [u8]) -> Value<'a>),
}

impl<'a> ValueLayout<'a> {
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
