//! Writing a parsed field anew, so that it reads as before and fits a narrower transport.

use std::borrow::Cow;

use super::fold::append_field;
use super::received::ascii_received;
use super::text::{free_text, unstructured};
use super::{FieldError, FieldErrorKind, addresses, date, ids};
use crate::header::parameter::is_attribute_char;
use crate::header::syntax::Syntax;
use crate::header::{Address, Field, Group, Mailbox};

/// Writes the value that `field` is read as. Comments, and what reading skips, may be lost.
pub(crate) fn reencode(out: &mut Vec<u8>, field: Field<'_>, utf8: bool) -> Result<(), FieldError> {
    let (name, text) = (field.name(), field.text());
    match Syntax::of(name.as_bytes()) {
        Syntax::Addresses | Syntax::Address | Syntax::BlindAddresses => {
            let list: Vec<_> = field.addresses().map(|it| address_without_breaks(&it)).collect();
            addresses(out, name, &list, utf8)
                .or_else(|error| damaged_addresses(out, name, &list, utf8, error))
        }
        Syntax::ContentType => {
            let parsed = field.content_type();
            let parsed = parsed.ok_or_else(|| FieldErrorKind::InvalidType.of(name, &text))?;
            with_parameters(out, name, parsed.essence(), parsed.parameters())
        }
        Syntax::Disposition => {
            let parsed = field.disposition();
            with_parameters(out, name, parsed.kind(), parsed.parameters())
        }
        Syntax::Id | Syntax::Ids => ids(out, name, &field.ids().collect::<Vec<_>>(), utf8),
        Syntax::Date => match field.date() {
            Some(parsed) => {
                date(out, name, parsed);
                Ok(())
            }
            None => unstructured(out, name, &without_breaks(&text), utf8),
        },
        Syntax::Received if utf8 => append_field(out, name, |writer| {
            writer.words(&without_breaks(&text));
            Ok(())
        }),
        Syntax::Received => ascii_received(out, name, &without_breaks(&text)),
        Syntax::Unstructured => free_text(out, name, &without_breaks(&text), utf8),
        _ => super::field(out, name, &without_breaks(&text), utf8),
    }
}

/// `text` with a space for each line break or NUL, which an encoded word can hide.
fn without_breaks(text: &str) -> String {
    text.replace(['\r', '\n', '\0'], " ")
}

fn address_without_breaks(address: &Address<'_>) -> Address<'static> {
    let mailbox = |it: &Mailbox<'_>| {
        Mailbox::new(it.address().to_owned())
            .with_name(without_breaks(it.name().unwrap_or_default()))
    };
    match address {
        Address::Mailbox(it) => mailbox(it).into(),
        Address::Group(it) => {
            Group::new(without_breaks(it.name()), it.mailboxes().iter().map(mailbox)).into()
        }
    }
}

/// Writes a list that has invalid addresses: encodes the names, and copies the addresses if they
/// are printable ASCII. Otherwise returns `error`.
fn damaged_addresses(
    out: &mut Vec<u8>,
    name: &str,
    list: &[Address<'_>],
    utf8: bool,
    error: FieldError,
) -> Result<(), FieldError> {
    let mailboxes: Vec<_> = list.iter().flat_map(Address::mailboxes).collect();
    let is_plain = |byte: u8| matches!(byte, b' '..=b'~') && !b"<>".contains(&byte);
    if !mailboxes.iter().all(|it| it.address().bytes().all(is_plain)) {
        return Err(error);
    }
    append_field(out, name, |writer| {
        for (number, mailbox) in (1..).zip(&mailboxes) {
            if let Some(name) = mailbox.name() {
                writer.phrase(name, utf8);
            }
            let end = if number < mailboxes.len() { ">," } else { ">" };
            writer.word(&["<", mailbox.address(), end]);
        }
        Ok(())
    })
}

fn with_parameters<'t>(
    out: &mut Vec<u8>,
    name: &str,
    value: &str,
    parameters: impl Iterator<Item = (Cow<'t, str>, Cow<'t, str>)>,
) -> Result<(), FieldError> {
    let named =
        parameters.filter(|(name, _)| !name.is_empty() && name.bytes().all(is_attribute_char));
    super::with_parsed_parameters(
        out,
        name,
        value,
        named.map(|(name, value)| (name, without_breaks(&value).into())),
    )
}
