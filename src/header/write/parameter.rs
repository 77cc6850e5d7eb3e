//! Writing a type and its parameters (RFC 2045 §5.1, RFC 2231).

use std::collections::HashSet;

use super::fold::{FieldWriter, WIDTH, append_field};
use super::text::WordToEncode;
use super::{FieldError, FieldErrorKind, require_one_line};
use crate::header::content_type::is_boundary;
use crate::header::parameter::{
    is_attribute_char, is_human_readable, needs_extended_form, percent_encode,
};
use crate::header::rfc2045::is_token;
use crate::header::syntax::Syntax;
use crate::header::text::Quoted;

/// The longest parameter that fits on a line, between its space and its semicolon.
const ROOM: usize = WIDTH - 2;

/// Writes `value`, a media type or disposition type, with its parameters.
///
/// With `legacy_name`, a `name` that is not ASCII is written as a quoted encoded word, for readers
/// that lack RFC 2231. One that is too long for that goes by RFC 2231 all the same, because a fold
/// inside quotes is misread more widely.
pub(crate) fn parameterized(
    out: &mut Vec<u8>,
    name: &str,
    value: &str,
    parameters: &[(&str, &str)],
    legacy_name: bool,
) -> Result<(), FieldError> {
    let is_token = |text: &str| !text.is_empty() && text.bytes().all(is_token);
    let is_type = match (value.split_once('/'), Syntax::of(name.as_bytes())) {
        (Some(_), Syntax::Disposition) | (None, Syntax::ContentType) => false,
        (Some((main_type, subtype)), _) => is_token(main_type) && is_token(subtype),
        (None, _) => is_token(value),
    };
    if !is_type {
        return Err(FieldErrorKind::InvalidType.of(name, value));
    }
    check(name, parameters)?;
    append_field(out, name, |writer| {
        writer.word(&[value]);
        for &(attribute, value) in parameters {
            writer.parameter(attribute, value, legacy_name);
        }
        Ok(())
    })
}

/// Writes a Content-Type without checking it. The type must be valid, and its one parameter a
/// generated boundary or a short token.
pub(crate) fn trusted_content_type(
    out: &mut Vec<u8>,
    essence: &str,
    attribute: &str,
    value: &str,
) -> Result<(), FieldError> {
    let usual: Option<&[u8]> = match (essence, attribute, value) {
        ("text/plain", "charset", "utf-8") => Some(b"Content-Type: text/plain; charset=utf-8\r\n"),
        ("text/html", "charset", "utf-8") => Some(b"Content-Type: text/html; charset=utf-8\r\n"),
        _ => None,
    };
    if let Some(field) = usual {
        out.extend_from_slice(field);
        return Ok(());
    }
    append_field(out, "Content-Type", |writer| {
        let quote = if attribute == "boundary" { "\"" } else { "" };
        writer.word(&[essence]);
        writer.after_semicolon(&[attribute, "=", quote, value, quote]);
        Ok(())
    })
}

fn check(field: &str, parameters: &[(&str, &str)]) -> Result<(), FieldError> {
    let mut seen = (parameters.len() > 1).then(HashSet::new);
    for &(attribute, value) in parameters {
        let is_new = seen.as_mut().is_none_or(|seen| seen.insert(attribute.to_ascii_lowercase()));
        if !is_new || attribute.is_empty() || !attribute.bytes().all(is_attribute_char) {
            return Err(FieldErrorKind::InvalidParameter.of(field, attribute));
        }
        require_one_line(field, value)?;
        if attribute.eq_ignore_ascii_case("boundary") && !is_boundary(value.as_bytes()) {
            return Err(FieldErrorKind::InvalidBoundary.of(field, value));
        }
    }
    Ok(())
}

impl FieldWriter<'_> {
    fn parameter(&mut self, attribute: &str, value: &str, legacy_name: bool) {
        let room = ROOM.saturating_sub(attribute.len() + "=\"\"".len());
        if attribute.eq_ignore_ascii_case("boundary") {
            return self.after_semicolon(&[attribute, "=\"", value, "\""]);
        }
        if value.is_ascii() && !needs_extended_form(attribute, value) {
            return self.ascii(attribute, value, room);
        }
        // A quote, a backslash or `=?` rules out an encoded word: GMime would unquote and decode
        // the decoded text a second time.
        let suits_a_word =
            !value.is_ascii() && !value.contains(['"', '\\']) && !value.contains("=?");
        if legacy_name && suits_a_word && attribute.eq_ignore_ascii_case("name") {
            let word = WordToEncode::fitting(value, room);
            if word.text.len() == value.len() {
                let mut encoded = Vec::new();
                word.append_to(&mut encoded);
                return self.after_semicolon(&[
                    attribute,
                    "=\"",
                    &String::from_utf8_lossy(&encoded),
                    "\"",
                ]);
            }
        }
        self.extended(attribute, value);
    }

    fn ascii(&mut self, attribute: &str, value: &str, room: usize) {
        let fits = value.len() <= room;
        if value.contains(['"', '\\']) {
            let quoted = Quoted(value).to_string();
            if quoted.len() <= room + 2 {
                self.after_semicolon(&[attribute, "=", &quoted]);
            } else {
                // Some mail readers misparse a quoted section that ends in a backslash escape.
                self.extended(attribute, value);
            }
        } else if fits || value.is_empty() {
            let is_bare = !value.is_empty()
                && value.bytes().all(is_attribute_char)
                && !is_human_readable(attribute.as_bytes());
            let quote = if is_bare { "" } else { "\"" };
            self.after_semicolon(&[attribute, "=", quote, value, quote]);
        } else {
            let mut rest = value;
            for number in 0.. {
                let name = format!("{attribute}*{number}=\"");
                let length = ROOM.saturating_sub(name.len() + 1).clamp(1, rest.len());
                let section;
                (section, rest) = rest.split_at(length);
                self.after_semicolon(&[&name, section, "\""]);
                if rest.is_empty() {
                    break;
                }
            }
        }
    }

    /// Writes the extended form, in sections of whole characters if it is long.
    fn extended(&mut self, attribute: &str, value: &str) {
        let mut section = format!("{attribute}*=utf-8''");
        percent_encode(value, &mut section);
        if section.len() <= ROOM {
            return self.after_semicolon(&[&section]);
        }
        section = format!("{attribute}*0*=utf-8''");
        let mut number = 0;
        let mut encoded = String::new();
        for (index, character) in value.char_indices() {
            encoded.clear();
            percent_encode(character.encode_utf8(&mut [0; 4]), &mut encoded);
            if index > 0 && section.len() + encoded.len() > ROOM {
                self.after_semicolon(&[&section]);
                number += 1;
                section = format!("{attribute}*{number}*=");
            }
            section.push_str(&encoded);
        }
        self.after_semicolon(&[&section]);
    }

    #[inline(always)]
    fn after_semicolon(&mut self, pieces: &[&str]) {
        self.push(";");
        // The next semicolon needs room too.
        self.reserve(2 + pieces.iter().map(|piece| piece.len()).sum::<usize>());
        self.word(pieces);
    }
}
