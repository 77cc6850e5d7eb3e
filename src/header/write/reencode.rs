//! Writing a parsed field anew, so that it reads as before and fits a narrower transport.

use std::borrow::Cow;

use percent_encoding::{CONTROLS, utf8_percent_encode};

use super::address::ascii_domain;
use super::fold::append_field;
use super::text::{free_text, unstructured};
use super::{FieldError, FieldErrorKind, addresses, date, ids};
use crate::header::lexer::{LexemeKind, Lexer};
use crate::header::parameter::is_attribute_char;
use crate::header::syntax::Syntax;
use crate::header::{Address, Field, Group, Mailbox};

/// Writes the value that `field` is read as. Comments, and what reading skips, may be lost.
pub(crate) fn reencode(out: &mut Vec<u8>, field: Field<'_>, utf8: bool) -> Result<(), FieldError> {
    let (name, text) = (field.name(), field.text());
    match Syntax::of(name.as_bytes()) {
        Syntax::Addresses | Syntax::Address | Syntax::BlindAddresses => {
            read_addresses(out, name, field.addresses(), utf8)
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

/// Writes addresses that were read from a field, and that may therefore be invalid.
pub(crate) fn read_addresses<'a>(
    out: &mut Vec<u8>,
    name: &str,
    list: impl Iterator<Item = Address<'a>>,
    utf8: bool,
) -> Result<(), FieldError> {
    let list: Vec<_> = list.map(|it| address_without_breaks(&it)).collect();
    addresses(out, name, &list, utf8)
        .or_else(|error| damaged_addresses(out, name, &list, utf8, error))
}

/// `text` with a space for each line break or NUL, which an encoded word can hide.
pub(crate) fn without_breaks(text: &str) -> String {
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
/// are printable and the transport can carry them. Otherwise returns `error`.
fn damaged_addresses(
    out: &mut Vec<u8>,
    name: &str,
    list: &[Address<'_>],
    utf8: bool,
    error: FieldError,
) -> Result<(), FieldError> {
    let mailboxes: Vec<_> = list.iter().flat_map(Address::mailboxes).collect();
    let is_plain = |c: char| !c.is_control() && !matches!(c, '<' | '>') && (utf8 || c.is_ascii());
    if !mailboxes.iter().all(|it| it.address().chars().all(is_plain)) {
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

/// Writes `value` with its domains in their `xn--` form. Other text that is not ASCII is
/// percent-encoded in a comment, which only people read, and refused elsewhere.
///
/// Received may hold no encoded word (RFC 2047 §5).
fn ascii_received(out: &mut Vec<u8>, name: &str, value: &str) -> Result<(), FieldError> {
    let lexemes: Vec<_> = Lexer::new(value.as_bytes()).collect();
    let date = lexemes.iter().rposition(|it| it.is(b';')).unwrap_or(lexemes.len());
    let mut ascii = String::new();
    for (place, lexeme) in lexemes.iter().enumerate() {
        let text = String::from_utf8_lossy(lexeme.raw);
        let is_local_part = lexemes.get(place + 1).is_some_and(|it| it.is(b'@'));
        match lexeme.kind {
            _ if text.is_ascii() => ascii += &text,
            LexemeKind::Comment => push_comment(&mut ascii, &text),
            LexemeKind::Word if place < date && !is_local_part => {
                ascii += &ascii_domain(&text).map_err(|kind| kind.of(name, &text))?;
            }
            _ => return Err(FieldErrorKind::NeedsUtf8.of(name, &text)),
        }
    }
    append_field(out, name, |writer| {
        writer.words(&ascii);
        Ok(())
    })
}

fn push_comment(out: &mut String, comment: &str) {
    const GAPS: [char; 8] = [' ', '\t', '(', ')', '[', ']', '=', '@'];
    for piece in comment.split_inclusive(GAPS) {
        let (word, gap) = piece.split_at(piece.trim_end_matches(GAPS).len());
        let may_be_domain = !word.is_ascii() && word.contains('.') && gap != "@";
        match may_be_domain.then(|| ascii_domain(word)) {
            Some(Ok(domain)) => out.push_str(&domain),
            _ => out.extend(utf8_percent_encode(word, CONTROLS)),
        }
        out.push_str(gap);
    }
}
