//! Writes the header of a converted message, apart from the fields that describe its content.
//!
//! The fields that the mail arrived with come first. Properties supply those that they lack.

mod addresses;
mod derived;
mod entry_id;
mod original;

use std::collections::HashSet;

use super::compound::Name;
use super::error::MsgError;
use super::id;
use crate::diagnostic::{Code, Severity};
use crate::header::{Field, write};
use crate::limits::{Limit, Limits};
use crate::package::mapi::{Properties, Value};
use crate::wire::Message;
use crate::wire::check::is_single_use;

/// What a header is made from.
pub(super) struct HeaderSource<'s, 'a> {
    pub properties: &'s Properties<'a>,
    pub recipients: &'s [Properties<'a>],
    pub named: Vec<(&'s Name, Value<'a>)>,
}

/// The fields, with CRLF line ends and no blank line after them.
pub(super) fn write(
    source: &HeaderSource<'_, '_>,
    limits: &Limits,
    omissions: &mut Vec<String>,
) -> Result<Vec<u8>, MsgError> {
    let mut header = NewHeader::default();
    let transport = source.properties.text(id::TRANSPORT_MESSAGE_HEADERS).unwrap_or_default();
    limits.check(Limit::HeaderSize, transport.len())?;
    let originals = original::fields(&transport);
    limits.check(Limit::Fields, originals.len())?;
    for (name, value) in originals {
        header.add_original(name, &value);
    }
    derived::add_missing(source, &mut header, omissions);
    header.bytes.extend_from_slice(b"MIME-Version: 1.0\r\n");
    Ok(header.bytes)
}

/// A header that is being written.
#[derive(Default)]
struct NewHeader {
    bytes: Vec<u8>,
    /// In lower case.
    names: HashSet<String>,
}

impl NewHeader {
    fn has(&self, name: &str) -> bool {
        self.names.contains(&name.to_ascii_lowercase())
    }

    fn push(&mut self, name: &str, field: &[u8]) {
        self.names.insert(name.to_ascii_lowercase());
        self.bytes.extend_from_slice(field);
    }

    /// Adds a field whose `value` is in its wire form. It stays as it is if it conforms, and is
    /// otherwise written anew. What cannot be mended is kept as text under `X-Original-` and its name.
    fn add_original(&mut self, name: &str, value: &str) {
        if original::describes_content(name) {
            return;
        }
        let raw = format!("{name}:{value}\r\n");
        let is_repeated = is_single_use(name) && self.has(name);
        match conforming(&raw).filter(|_| !is_repeated) {
            Some(field) => self.push(name, &field),
            None => self.add_text(&format!("X-Original-{name}"), value.replace("\r\n", "").trim()),
        }
    }

    /// Adds an unstructured field.
    fn add_text(&mut self, name: &str, text: &str) {
        let mut field = Vec::new();
        if write::unstructured(&mut field, name, &on_one_line(text), false).is_ok() {
            self.push(name, &field);
        }
    }
}

/// A form of the field that has no error.
fn conforming(raw: &str) -> Option<Vec<u8>> {
    let is_plain = raw.bytes().all(|byte| matches!(byte, b' '..=b'~' | b'\t' | b'\r' | b'\n'));
    if is_plain && has_no_error(raw.as_bytes()) {
        return Some(raw.into());
    }
    let header = Message::parse(raw.as_bytes()).ok()?;
    let field = header.header().fields().next()?;
    // Raw UTF-8 (RFC 6532) is for what has no other form, such as an address.
    let rewritten = [false, true].into_iter().find_map(|utf8| {
        let mut out = Vec::new();
        (write::reencode(&mut out, field, utf8).is_ok() && has_no_error(&out)).then_some(out)
    });
    rewritten.or_else(|| (is_plain && names_an_id(field)).then(|| raw.into()))
}

/// Replies cite an id as it is, so even a malformed one is worth more than a clean header.
fn names_an_id(field: Field<'_>) -> bool {
    ["Message-ID", "In-Reply-To", "References"].iter().any(|name| field.is(name))
        && field.ids().next().is_some()
        && field.raw().split(|&byte| byte == b'\n').all(|line| line.len() < 900)
}

fn has_no_error(field: &[u8]) -> bool {
    let is_about_others =
        |code| matches!(code, Code::MissingFrom | Code::MissingDate | Code::MissingSender);
    Message::parse(&[field, b"\r\n"].concat()).is_ok_and(|message| {
        let diagnostics = message.diagnostics();
        diagnostics.iter().all(|it| it.severity() != Severity::Error || is_about_others(it.code()))
    })
}

/// Text without the control characters that no field may hold.
fn on_one_line(text: &str) -> String {
    text.replace("\r\n", " ").replace(|c: char| c.is_control() && c != '\t', " ")
}
