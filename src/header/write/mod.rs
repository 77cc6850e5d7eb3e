//! Writing fields.
//!
//! Each writer appends one whole field, folded and ending in CRLF, or else appends nothing and
//! gives an error. `utf8` says that the transport takes raw UTF-8 in fields (RFC 6532).

mod address;
mod again;
mod encode;
mod error;
mod folder;
mod list;
mod parameter;
#[cfg(test)]
mod tests;
mod text;

use std::borrow::Cow;

pub(crate) use address::{addresses, parse_addresses, wire_address};
pub(crate) use again::again;
pub use error::{FieldError, FieldErrorKind};
use folder::{MAX_LINE, append_field};
pub(crate) use parameter::{own_content_type, parameterized};
pub(crate) use text::unstructured;

use super::lexical::whole;
use super::syntax::Syntax;
use super::{ContentType, DateTime, Disposition, Field, content_type, disposition, id};
use crate::diagnostic::{Findings, Severity};

const BLANKS: [char; 2] = [' ', '\t'];

/// Writes a caller's value by the grammar that `name` calls for. The value may be folded.
pub(crate) fn field(
    out: &mut Vec<u8>,
    name: &str,
    value: &str,
    utf8: bool,
) -> Result<(), FieldError> {
    let unfolded = unfolded(name, value)?;
    let trimmed = unfolded.trim_matches(BLANKS);
    match Syntax::of(name.as_bytes()) {
        Syntax::Unstructured => unstructured(out, name, &unfolded, utf8),
        Syntax::Addresses | Syntax::Address | Syntax::BlindAddresses => {
            addresses(out, name, &parse_addresses(name, trimmed)?, utf8)
        }
        Syntax::Date => {
            let parsed =
                trimmed.parse().map_err(|_| FieldErrorKind::InvalidDate.of(name, value))?;
            date(out, name, parsed);
            Ok(())
        }
        Syntax::Id | Syntax::Ids => {
            let words = trimmed.split(BLANKS).flat_map(|word| word.split_inclusive('>'));
            ids(
                out,
                name,
                &words.filter(|word| !matches!(*word, "" | ",")).collect::<Vec<_>>(),
                utf8,
            )
        }
        Syntax::ContentType => {
            conforming(name, value, |findings| {
                content_type::check(trimmed.as_bytes(), None, findings)
            })?;
            let parsed = ContentType::parse(trimmed.as_bytes(), None);
            let parsed = parsed.ok_or_else(|| FieldErrorKind::InvalidType.of(name, value))?;
            rewritten(out, name, parsed.essence(), parsed.parameters())
        }
        Syntax::Disposition => {
            conforming(name, value, |findings| {
                disposition::check(trimmed.as_bytes(), None, findings)
            })?;
            let parsed = Disposition::parse(trimmed.as_bytes(), None);
            rewritten(out, name, parsed.kind(), parsed.parameters())
        }
        Syntax::ListId => list::list_id(out, name, trimmed, utf8),
        Syntax::Urls => list::urls(out, name, trimmed, utf8),
        Syntax::Received
        | Syntax::TransferEncoding
        | Syntax::MimeVersion
        | Syntax::Signature
        | Syntax::Structured => structured(out, name, value.trim_matches(BLANKS), utf8),
    }
}

/// Writes a date. `name` is taken on trust.
pub(crate) fn date(out: &mut Vec<u8>, name: &str, date: DateTime) {
    for piece in [name.as_bytes(), b": ", &date.to_wire(), b"\r\n"] {
        out.extend_from_slice(piece);
    }
}

/// Writes ids, given with or without their brackets. They are never encoded or split.
pub(crate) fn ids(
    out: &mut Vec<u8>,
    name: &str,
    ids: &[impl AsRef<str>],
    utf8: bool,
) -> Result<(), FieldError> {
    match ids {
        [] => return Err(FieldErrorKind::Empty.of(name, "")),
        [_, second, ..] if Syntax::of(name.as_bytes()) == Syntax::Id => {
            return Err(FieldErrorKind::TooMany.of(name, second.as_ref()));
        }
        _ => {}
    }
    append_field(out, name, |folder| {
        for id in ids {
            folder.word(&["<", wire_id(name, id.as_ref(), utf8)?, ">"]);
        }
        Ok(())
    })
}

/// Writes a Message-ID of `digits` at the domain of `address`, which is taken on trust.
pub(crate) fn own_message_id(
    out: &mut Vec<u8>,
    digits: &[u8],
    address: &str,
) -> Result<(), FieldError> {
    // A domain literal may hold an `@`.
    let mark = if address.ends_with(']') { b'[' } else { b'@' };
    let found = address.bytes().rposition(|byte| byte == mark).unwrap_or(0);
    let domain = address[found..].trim_start_matches('@');
    append_field(out, "Message-ID", |folder| {
        folder.reserve(" <@>".len() + digits.len() + domain.len());
        for piece in [b" <", digits, b"@", domain.as_bytes(), b">"] {
            folder.out.extend_from_slice(piece);
        }
        Ok(())
    })
}

/// An id that may be written, without its brackets.
pub(crate) fn wire_id<'t>(name: &str, id: &'t str, utf8: bool) -> Result<&'t str, FieldError> {
    let bare = id.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')).unwrap_or(id);
    if whole(id::id, bare.as_bytes()).is_none() {
        one_line(name, id)?;
        Err(FieldErrorKind::InvalidId.of(name, id))
    } else if utf8 || bare.is_ascii() {
        Ok(bare)
    } else {
        Err(FieldErrorKind::NeedsUtf8.of(name, id))
    }
}

/// Writes a value that programs read, and that may therefore be folded but not encoded.
fn structured(out: &mut Vec<u8>, name: &str, value: &str, utf8: bool) -> Result<(), FieldError> {
    if !utf8 && !value.is_ascii() {
        return Err(FieldErrorKind::NeedsUtf8.of(name, value));
    }
    let raw = format!("{name}:{value}");
    conforming(name, value, |findings| {
        Field::new(raw.as_bytes(), name.len(), 0, None).check(findings)
    })?;
    // A signature may cover its own layout (RFC 6376 §3.4.1).
    let is_signature = Syntax::of(name.as_bytes()) == Syntax::Signature && raw.len() < MAX_LINE;
    append_field(out, name, |folder| {
        if is_signature || value.contains('\n') {
            folder.push(" ");
            folder.push(&value.lines().collect::<Vec<_>>().join("\r\n"));
        } else {
            folder.words(value);
        }
        Ok(())
    })
}

fn rewritten<'t>(
    out: &mut Vec<u8>,
    name: &str,
    value: &str,
    parameters: impl Iterator<Item = (Cow<'t, str>, Cow<'t, str>)>,
) -> Result<(), FieldError> {
    let owned: Vec<_> = parameters.collect();
    let borrowed: Vec<_> = owned.iter().map(|(name, value)| (&**name, &**value)).collect();
    parameterized(out, name, value, &borrowed, false)
}

/// Refuses a value in which `check` finds more than notes.
fn conforming(
    name: &str,
    value: &str,
    check: impl FnOnce(&mut Findings),
) -> Result<(), FieldError> {
    let mut findings = Findings::keeping(usize::MAX);
    check(&mut findings);
    match findings.take().iter().find(|finding| finding.code().severity() > Severity::Note) {
        Some(finding) => Err(FieldErrorKind::Malformed(finding.code()).of(name, value)),
        None => Ok(()),
    }
}

/// Refuses what could add a field or end the header.
#[inline]
fn one_line(name: &str, value: &str) -> Result<(), FieldError> {
    match memchr::memchr3(b'\r', b'\n', 0, value.as_bytes()) {
        Some(_) => Err(FieldErrorKind::LineBreak.of(name, value)),
        None => Ok(()),
    }
}

/// `value` without its folds. Any other line break is refused.
fn unfolded<'t>(name: &str, value: &'t str) -> Result<Cow<'t, str>, FieldError> {
    let Err(error) = one_line(name, value) else {
        return Ok(Cow::Borrowed(value));
    };
    let is_fold = |line: &str| line.starts_with(BLANKS) && !line.trim_matches(BLANKS).is_empty();
    let joined: String = value.lines().collect();
    if value.ends_with('\n')
        || !value.lines().skip(1).all(is_fold)
        || one_line(name, &joined).is_err()
    {
        return Err(error);
    }
    Ok(Cow::Owned(joined))
}
