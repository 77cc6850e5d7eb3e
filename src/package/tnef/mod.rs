//! The body and files inside `winmail.dat` (TNEF, [MS-OXTNEF]).

mod property_list;
#[cfg(test)]
mod tests;

use std::mem::take;

use super::cursor::{Cursor, Damaged};
use super::mapi::{self, FileDescription, Properties, Value, id};
use crate::codec::charset::Charset;

const SIGNATURE: u32 = 0x223e_9f78;
/// The interface id before an attached object that is itself a TNEF stream.
const MESSAGE_INTERFACE: &[u8] = b"\x07\x03\x02\0\0\0\0\0\xc0\0\0\0\0\0\0\x46";

mod attribute {
    pub const BODY: u16 = 0x800c;
    pub const FILE_DATA: u16 = 0x800f;
    pub const FILE_TITLE: u16 = 0x8010;
    pub const FILE_START: u16 = 0x9002;
    pub const MESSAGE_PROPERTIES: u16 = 0x9003;
    pub const FILE_PROPERTIES: u16 = 0x9005;
    pub const CODE_PAGE: u16 = 0x9007;
}

/// What a TNEF stream holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tnef<'a> {
    pub body: mapi::BodyForms,
    /// An attached message is a TNEF stream of its own, and is left packed.
    pub files: Vec<(FileDescription, &'a [u8])>,
}

/// The attributes of one attachment.
#[derive(Default)]
struct FileAttributes<'a> {
    data: Option<&'a [u8]>,
    title: Option<&'a [u8]>,
    properties: Properties<'a>,
}

/// Reads a whole stream.
pub(crate) fn unpack(bytes: &[u8]) -> Result<Tnef<'_>, Damaged> {
    let mut input = Cursor::new(bytes);
    if input.u32()? != SIGNATURE {
        return Err(Damaged);
    }
    let _legacy_key = input.u16()?;

    let (mut message, mut text) = (Properties::default(), None);
    let (mut files, mut file) = (Vec::new(), FileAttributes::default());
    // Gateways leave a line break or padding after the last attribute.
    while !input.rest().iter().all(|byte| b"\0\r\n ".contains(byte)) {
        let (id, value) = next_attribute(&mut input)?;
        match id {
            attribute::CODE_PAGE => {
                message.charset = Charset::from_code_page(Cursor::new(value?).u32()?);
            }
            attribute::BODY => text = Some(value?),
            attribute::MESSAGE_PROPERTIES => property_list::read(value?, &mut message)?,
            attribute::FILE_START => files.extend(take(&mut file).into_file(message.charset)),
            attribute::FILE_TITLE => file.title = Some(value?),
            attribute::FILE_DATA => file.data = Some(value?),
            attribute::FILE_PROPERTIES => property_list::read(value?, &mut file.properties)?,
            _ => {}
        }
    }
    files.extend(file.into_file(message.charset));
    if let Some(text) = text {
        message.push(id::BODY, Value::Narrow(text));
    }
    Ok(Tnef { body: mapi::BodyForms::read(&message), files })
}

/// An attribute's id and value. A bad checksum matters only if the value is used.
type Attribute<'a> = (u16, Result<&'a [u8], Damaged>);

fn next_attribute<'a>(input: &mut Cursor<'a>) -> Result<Attribute<'a>, Damaged> {
    let [1 | 2] = input.array()? else {
        return Err(Damaged);
    };
    let (id, _kind, length) = (input.u16()?, input.u16()?, input.length()?);
    let value = input.take(length)?;
    let sum = value.iter().fold(0_u16, |sum, &byte| sum.wrapping_add(byte.into()));
    Ok((id, if input.u16()? == sum { Ok(value) } else { Err(Damaged) }))
}

impl<'a> FileAttributes<'a> {
    /// `None` if there is no data, as with a link to a file elsewhere.
    fn into_file(mut self, charset: Option<Charset>) -> Option<(FileDescription, &'a [u8])> {
        // Beside an object, the data attribute holds only a placeholder.
        let (interface, data) = match self.properties.get(id::ATTACH_DATA) {
            Some(Value::Object(object)) => object.split_at_checked(MESSAGE_INTERFACE.len())?,
            value => (&[][..], self.data.or(value.map(Value::bytes))?),
        };
        self.properties.charset = charset;
        let mut file = FileDescription::read(&self.properties);
        if self.properties.text(id::ATTACH_LONG_FILENAME).is_none() {
            file.name = self.title.and_then(|it| Value::Narrow(it).text(charset)).or(file.name);
        }
        if interface == MESSAGE_INTERFACE {
            file.name = file.name.map(|name| name + ".tnef");
            file.media_type = Some("application/ms-tnef".into());
        }
        Some((file, data))
    }
}
