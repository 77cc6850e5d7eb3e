//! The body and files inside `winmail.dat` (TNEF, [MS-OXTNEF]).

use std::mem::take;

use super::cursor::{Cursor, Damaged};
use super::mapi::{
    BodyForms, FileDescription, GUID_SIZE, Properties, Value, ValueLayout, id, kind,
};
use crate::codec::charset::Charset;
use crate::codec::place;

const SIGNATURE: u32 = 0x223e_9f78;
/// The interface id before an attached object that is itself a TNEF stream.
const MESSAGE_INTERFACE: &[u8] = b"\x07\x03\x02\0\0\0\0\0\xc0\0\0\0\0\0\0\x46";

/// The ids of the attributes that are read.
mod attribute {
    pub const BODY: u16 = 0x800c;
    pub const FILE_DATA: u16 = 0x800f;
    pub const FILE_TITLE: u16 = 0x8010;
    pub const FILE_START: u16 = 0x9002;
    pub const MESSAGE_PROPERTIES: u16 = 0x9003;
    pub const FILE_PROPERTIES: u16 = 0x9005;
    pub const VERSION: u16 = 0x9006;
    pub const CODE_PAGE: u16 = 0x9007;
}

/// What a TNEF stream holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tnef<'a> {
    pub body: BodyForms,
    /// The attachments. An attached message is a TNEF stream of its own, and is left packed.
    pub files: Vec<(FileDescription, &'a [u8])>,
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
    while !is_padding(input.rest()) {
        let (id, value, is_intact) = next_attribute(&mut input)?;
        // A bad checksum matters only if the value is used.
        let value = if is_intact { Ok(value) } else { Err(Damaged) };
        match id {
            attribute::CODE_PAGE => {
                message.charset = Charset::from_code_page(Cursor::new(value?).u32()?);
            }
            attribute::BODY => text = Some(value?),
            attribute::MESSAGE_PROPERTIES => read_properties(value?, &mut message)?,
            attribute::FILE_START => files.extend(take(&mut file).into_file(message.charset)),
            attribute::FILE_TITLE => file.title = Some(value?),
            attribute::FILE_DATA => file.data = Some(value?),
            attribute::FILE_PROPERTIES => read_properties(value?, &mut file.properties)?,
            _ => {}
        }
    }
    files.extend(file.into_file(message.charset));
    if let Some(text) = text {
        message.push(id::BODY, Value::Narrow(text));
    }
    Ok(Tnef { body: BodyForms::read(&message), files })
}

pub(crate) fn is_tnef(bytes: &[u8]) -> bool {
    bytes.starts_with(&SIGNATURE.to_le_bytes())
}

/// Lets `overwrite` change each value of a stream in place, given its property id and its old form.
/// All else but the structure becomes zero. A stream that is damaged is left as it is.
pub(crate) fn overwrite_values(
    stream: &mut [u8],
    mut overwrite: impl FnMut(u16, Value<'_>, &mut [u8]),
) -> Result<(), Damaged> {
    let old = stream.to_vec();
    unpack(&old)?;
    let place = |part: &[u8]| place(&old, part);
    let mut input = Cursor::new(&old[6..]);
    while !is_padding(input.rest()) {
        let (id, value, _) = next_attribute(&mut input)?;
        let mut visit = |id, value: Value<'_>, stream: &mut [u8]| {
            let bytes = value.bytes();
            let is_object =
                matches!(value, Value::Object(_)) && bytes.starts_with(MESSAGE_INTERFACE);
            let start = if is_object { MESSAGE_INTERFACE.len() } else { 0 };
            overwrite(id, value, &mut stream[place(&bytes[start..])]);
        };
        match id {
            attribute::VERSION | attribute::CODE_PAGE if value.len() <= 8 => {}
            attribute::BODY => visit(id::BODY, Value::Narrow(value), stream),
            attribute::FILE_TITLE => visit(id::ATTACH_FILENAME, Value::Narrow(value), stream),
            attribute::FILE_DATA => visit(id::ATTACH_DATA, Value::Binary(value), stream),
            attribute::MESSAGE_PROPERTIES | attribute::FILE_PROPERTIES => {
                let rest = for_each_value(value, |item| match item {
                    Item::Single(id, value) => visit(id, value, stream),
                    Item::Other(bytes) => stream[place(bytes)].fill(0),
                })?;
                stream[place(rest)].fill(0);
            }
            _ => stream[place(value)].fill(0),
        }
        let value = place(value);
        let sum = checksum(&stream[value.clone()]);
        stream[value.end..value.end + 2].copy_from_slice(&sum.to_le_bytes());
    }
    Ok(())
}

/// Gateways leave a line break or padding after the last attribute.
fn is_padding(rest: &[u8]) -> bool {
    rest.iter().all(|byte| b"\0\r\n ".contains(byte))
}

fn checksum(value: &[u8]) -> u16 {
    value.iter().fold(0, |sum, &byte| sum.wrapping_add(byte.into()))
}

/// An attribute's id and value, and whether its checksum is right.
fn next_attribute<'a>(input: &mut Cursor<'a>) -> Result<(u16, &'a [u8], bool), Damaged> {
    let [1 | 2] = input.array()? else {
        return Err(Damaged);
    };
    let (id, _kind, length) = (input.u16()?, input.u16()?, input.length()?);
    let value = input.take(length)?;
    Ok((id, value, input.u16()? == checksum(value)))
}

/// The attributes of one attachment.
#[derive(Default)]
struct FileAttributes<'a> {
    data: Option<&'a [u8]>,
    title: Option<&'a [u8]>,
    properties: Properties<'a>,
}

impl<'a> FileAttributes<'a> {
    /// The file and its bytes. `None` if it has none, as with a link to a file elsewhere.
    fn into_file(mut self, charset: Option<Charset>) -> Option<(FileDescription, &'a [u8])> {
        // An attached object is in the properties, and the data attribute is then a placeholder.
        let (interface, data) = match self.properties.get(id::ATTACH_DATA) {
            Some(Value::Object(object)) => object.split_at_checked(MESSAGE_INTERFACE.len())?,
            value => (&[][..], self.data.or(value.map(Value::bytes))?),
        };
        self.properties.charset = charset;
        let mut file = FileDescription::read(&self.properties, self.title.map(Value::Narrow));
        if interface == MESSAGE_INTERFACE {
            file.mark_as_tnef();
        }
        Some((file, data))
    }
}

/// Reads the list of MAPI properties in an attribute, and adds those with one value and a fixed id.
fn read_properties<'a>(list: &'a [u8], properties: &mut Properties<'a>) -> Result<(), Damaged> {
    let add = |item| {
        if let Item::Single(id, value) = item {
            properties.push(id, value);
        }
    };
    for_each_value(list, add).map(drop)
}

/// What a list of properties holds, besides types, ids and sizes.
enum Item<'a> {
    /// The value of a property that has one value and a fixed id.
    Single(u16, Value<'a>),
    /// Any other value, the name of a property, or padding.
    Other(&'a [u8]),
}

/// Visits a list of properties, and returns what follows it.
fn for_each_value<'a>(
    list: &'a [u8],
    mut visit: impl FnMut(Item<'a>),
) -> Result<&'a [u8], Damaged> {
    let mut input = Cursor::new(list);
    // Each property consumes input, so a count that is too large soon ends in an error.
    for _ in 0..input.u32()? {
        let (kind, id) = (input.u16()?, input.u16()?);
        if id >= id::FIRST_NAMED {
            visit(Item::Other(input.take(GUID_SIZE)?));
            let (is_string, number_or_size) = (input.u32()? != 0, input.length()?);
            if is_string {
                visit(Item::Other(input.take(number_or_size)?));
                visit(Item::Other(input.padding_after(number_or_size)?));
            }
        }
        let is_list = kind & kind::MULTIPLE != 0;
        let layout = ValueLayout::of(kind & !kind::MULTIPLE).ok_or(Damaged)?;
        let has_count = is_list || matches!(layout, ValueLayout::Variable(_));
        let count = if has_count { input.u32()? } else { 1 };
        for _ in 0..count {
            let value = match layout {
                ValueLayout::Fixed(size) => Value::Fixed(input.take(size)?),
                ValueLayout::Variable(value) => {
                    let size = input.length()?;
                    let value = value(input.take(size)?);
                    visit(Item::Other(input.padding_after(size)?));
                    value
                }
            };
            let is_single = !is_list && id < id::FIRST_NAMED;
            visit(if is_single { Item::Single(id, value) } else { Item::Other(value.bytes()) });
        }
    }
    Ok(input.rest())
}

#[cfg(test)]
mod tests {
    use super::attribute::*;
    use super::kind::*;
    use super::{Damaged, FileDescription, MESSAGE_INTERFACE, SIGNATURE, id, unpack};

    fn size(length: usize) -> [u8; 4] {
        u32::try_from(length).unwrap().to_le_bytes()
    }

    fn stream(attributes: &[(u16, &[u8])]) -> Vec<u8> {
        let mut out = [&SIGNATURE.to_le_bytes()[..], &[1, 0]].concat();
        for (id, value) in attributes {
            let sum: u32 = value.iter().copied().map(u32::from).sum();
            out.extend(
                [
                    &[1],
                    &id.to_le_bytes()[..],
                    &[6, 0],
                    &size(value.len()),
                    value,
                    &sum.to_le_bytes()[..2],
                ]
                .concat(),
            );
        }
        out
    }

    fn list(properties: &[(u16, u16, &[u8])]) -> Vec<u8> {
        let mut out = size(properties.len()).to_vec();
        for &(kind, id, value) in properties {
            out.extend([kind.to_le_bytes(), id.to_le_bytes()].concat());
            if [OBJECT, NARROW, WIDE, BINARY].contains(&kind) {
                out.extend([size(1), size(value.len())].concat());
            }
            out.extend(value);
            out.resize(out.len().next_multiple_of(4), 0);
        }
        out
    }

    fn two_files() -> Vec<u8> {
        let name: Vec<u8> = "Лого 1.png\0".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let named = [&[7; 16][..], &size(1), &size(2), b"x\0\0\0", &size(9)].concat();
        let properties = list(&[
            (LONG, 0x8001, &named),
            (MULTIPLE | LONG, 0x6000, &[size(2), size(5), size(6)].concat()),
            (WIDE, id::ATTACH_LONG_FILENAME, &name),
            (NARROW, id::ATTACH_MIME_TAG, b"image/png\0"),
            (NARROW, id::ATTACH_CONTENT_ID, b"logo@example.com\0"),
            (LONG, id::ATTACH_FLAGS, &size(4)),
        ]);
        stream(&[
            (CODE_PAGE, &size(1251)),
            (BODY, b"\xc4\xe0\r\n\0"),
            (FILE_START, b""),
            (FILE_DATA, b""),
            (FILE_TITLE, b"\xdf.txt\0"),
            (FILE_START, b""),
            (FILE_TITLE, b"LOGO~1.PNG\0"),
            (FILE_DATA, b"pixels"),
            (FILE_PROPERTIES, &properties),
        ])
    }

    #[test]
    fn files_have_their_best_names() {
        let bytes = [&two_files()[..], b"\r\n"].concat();
        let tnef = unpack(&bytes).unwrap();
        assert_eq!(tnef.body.text.as_deref(), Some("Да\n"));
        let [(empty, data), logo] = &tnef.files[..] else { panic!("{tnef:?}") };
        assert_eq!((empty.name.as_deref(), data.len(), empty.inline), (Some("Я.txt"), 0, false));
        let expected = FileDescription {
            name: Some("Лого 1.png".into()),
            media_type: Some("image/png".into()),
            content_id: Some("logo@example.com".into()),
            inline: true,
        };
        assert_eq!(*logo, (expected, &b"pixels"[..]));
    }

    #[test]
    fn an_attached_message_stays_packed() {
        let inner = two_files();
        let object = [MESSAGE_INTERFACE, &inner].concat();
        let properties =
            list(&[(NARROW, id::DISPLAY_NAME, b"Plan\0"), (OBJECT, id::ATTACH_DATA, &object)]);
        let bytes = stream(&[(FILE_START, b""), (FILE_PROPERTIES, &properties)]);
        let (file, data) = &unpack(&bytes).unwrap().files[0];
        assert_eq!((file.name.as_deref(), *data), (Some("Plan.tnef"), &*inner));
    }

    #[test]
    fn html_is_read_in_the_internet_code_page() {
        let properties = list(&[
            (BINARY, id::HTML, b"<p>\xe4\xc1"),
            (LONG, id::INTERNET_CODEPAGE, &size(20866)),
        ]);
        let bytes = stream(&[(CODE_PAGE, &size(1251)), (MESSAGE_PROPERTIES, &properties)]);
        assert_eq!(unpack(&bytes).unwrap().body.html.as_deref(), Some("<p>Да"));
    }

    #[test]
    fn cut_rtf_is_noticed_and_costs_no_file() {
        let rtf = [&size(99), &size(99), &b"LZFu"[..], &size(0), b"\x01\x00\x04ha"].concat();
        let properties = list(&[(BINARY, id::RTF_COMPRESSED, &rtf)]);
        let bytes =
            stream(&[(MESSAGE_PROPERTIES, &properties), (FILE_START, b""), (FILE_DATA, b"x")]);
        let winmail = crate::Winmail::parse(&bytes).unwrap();
        assert!(winmail.has_damaged_rtf());
        assert_eq!(winmail.text().unwrap(), "ha");
        assert_eq!(winmail.into_attachments().len(), 1);
    }

    #[test]
    fn damage_is_reported() {
        let whole = two_files();
        let mut flipped = whole.clone();
        flipped[whole.len() - 4] ^= 1;
        let false_count = stream(&[(MESSAGE_PROPERTIES, &[0xff; 4])]);
        for bytes in [b"", &b"not TNEF"[..], &whole[..whole.len() - 1], &flipped, &false_count] {
            assert_eq!(unpack(bytes), Err(Damaged));
        }
    }
}
