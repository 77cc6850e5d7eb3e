//! The body and files inside `winmail.dat` (TNEF, [MS-OXTNEF]).

mod cursor;
mod lzfu;
mod properties;
mod rtf;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use self::cursor::Cursor;
use self::properties::{Properties, Value};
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

mod property {
    pub const BODY: u16 = 0x1000;
    pub const COMPRESSED_RTF: u16 = 0x1009;
    pub const HTML: u16 = 0x1013;
    pub const DISPLAY_NAME: u16 = 0x3001;
    pub const DATA: u16 = 0x3701;
    pub const SHORT_NAME: u16 = 0x3704;
    pub const LONG_NAME: u16 = 0x3707;
    pub const MEDIA_TYPE: u16 = 0x370e;
    pub const CONTENT_ID: u16 = 0x3712;
    pub const FLAGS: u16 = 0x3714;
    pub const INTERNET_CODE_PAGE: u16 = 0x3fde;
    pub const HIDDEN: u16 = 0x7ffe;

    /// The bit of `FLAGS` for a file that the HTML shows.
    pub const RENDERED_IN_BODY: u32 = 4;
}

/// The stream is cut short, fails a checksum or is not TNEF.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Damaged;

/// What a TNEF stream holds. `text` and `html` have `\n` line ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tnef<'a> {
    pub text: Option<String>,
    pub html: Option<String>,
    /// Decompressed, to at most eight times its stored size.
    pub rtf: Option<Vec<u8>>,
    pub files: Vec<File<'a>>,
}

/// An attachment. An attached message is a TNEF stream of its own, and is left packed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct File<'a> {
    pub name: Option<String>,
    pub media_type: Option<String>,
    pub content_id: Option<String>,
    pub inline: bool,
    pub data: Cow<'a, [u8]>,
}

/// The attributes of the message, or of one file.
#[derive(Default)]
struct Object<'a> {
    /// The body of the message, or the data of a file.
    content: Option<&'a [u8]>,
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

    let mut message = Object::default();
    let mut files = Vec::new();
    let mut file = Object::default();
    let mut charset = None;
    // Gateways leave a line break or padding after the last attribute.
    while !input.rest().iter().all(|byte| b"\0\r\n ".contains(byte)) {
        let (id, value) = next_attribute(&mut input)?;
        match id {
            attribute::CODE_PAGE => charset = Charset::from_code_page(Cursor::new(value?).u32()?),
            attribute::BODY => message.content = Some(value?),
            attribute::MESSAGE_PROPERTIES => message.properties.read(value?)?,
            attribute::FILE_START => files.extend(std::mem::take(&mut file).into_file(charset)),
            attribute::FILE_TITLE => file.title = Some(value?),
            attribute::FILE_DATA => file.content = Some(value?),
            attribute::FILE_PROPERTIES => file.properties.read(value?)?,
            _ => {}
        }
    }
    files.extend(file.into_file(charset));
    message.into_message(charset, files)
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

impl<'a> Object<'a> {
    fn into_message(
        self,
        charset: Option<Charset>,
        files: Vec<File<'a>>,
    ) -> Result<Tnef<'a>, Damaged> {
        let get = |id| self.properties.get(id);
        let html_charset =
            self.properties.number(property::INTERNET_CODE_PAGE).and_then(Charset::from_code_page);
        let mut html = get(property::HTML).and_then(|html| match html {
            Value::Binary(_) => html.text(html_charset),
            _ => html.text(charset),
        });
        let body = get(property::BODY).or(self.content.map(Value::Narrow));
        let mut text = body.and_then(|body| body.text(charset));
        let rtf =
            get(property::COMPRESSED_RTF).map(|rtf| lzfu::decompress(rtf.bytes())).transpose()?;
        if html.is_none() {
            match rtf.as_deref().map(rtf::read) {
                Some(rtf::Body::Html(inside)) => html = Some(inside),
                Some(rtf::Body::Text(plain)) => text = text.or(Some(plain)),
                None => {}
            }
        }
        let local = |body: Option<String>| {
            Some(body?.replace("\r\n", "\n")).filter(|body| !body.trim().is_empty())
        };
        Ok(Tnef { text: local(text), html: local(html), rtf, files })
    }

    /// `None` if there is no data, as with a link to a file elsewhere.
    fn into_file(self, charset: Option<Charset>) -> Option<File<'a>> {
        let text = |id| self.properties.get(id)?.text(charset);
        let number = |id| self.properties.number(id).unwrap_or(0);
        // Beside an object, the data attribute holds only a placeholder.
        let (interface, data) = match self.properties.get(property::DATA) {
            Some(Value::Object(object)) => object.split_at_checked(MESSAGE_INTERFACE.len())?,
            value => (&[][..], self.content.or(value.map(Value::bytes))?),
        };
        let name = text(property::LONG_NAME)
            .or_else(|| Value::Narrow(self.title?).text(charset))
            .or_else(|| text(property::SHORT_NAME))
            .or_else(|| text(property::DISPLAY_NAME));
        let (name, media_type) = if interface == MESSAGE_INTERFACE {
            (name.map(|name| name + ".tnef"), Some("application/ms-tnef".into()))
        } else {
            (name, text(property::MEDIA_TYPE))
        };
        let content_id =
            text(property::CONTENT_ID).map(|id| id.trim_matches(['<', '>']).to_owned());
        let inline = number(property::FLAGS) & property::RENDERED_IN_BODY != 0
            || (content_id.is_some() && number(property::HIDDEN) & 0xffff != 0);
        Some(File { name, media_type, content_id, inline, data: data.into() })
    }
}
