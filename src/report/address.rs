//! The typed addresses of reports, such as `rfc822; kim@example.org` (RFC 3464, RFC 6533 §3).

use std::fmt::Write;

use super::fields::{Fields, split_type};
use crate::header::lexer::Lexer;

/// The address to which delivery was last tried, or else the one that the sender gave.
pub(super) fn recipient(fields: &Fields) -> Option<String> {
    let mut given = ["Final-Recipient", "Original-Recipient"]
        .into_iter()
        .filter_map(|name| fields.content(name).map(read));
    let first = given.next()?;
    Some(if first.is_empty() { given.next().unwrap_or(first) } else { first })
}

/// The address in a value that has no comments.
pub(super) fn read(content: &str) -> String {
    let (kind, address) = split_type(content);
    let address = without_brackets(address);
    if kind.eq_ignore_ascii_case(b"utf-8") { unescape(address) } else { address.to_owned() }
}

/// Takes off the angle brackets that many servers add, and any name before them.
pub(super) fn without_brackets(address: &str) -> &str {
    let mut lexer = Lexer::new(address.as_bytes());
    let has_bracket = lexer.any(|it| it.is(b'<'));
    let rest = if has_bracket { &address[address.len() - lexer.rest.len()..] } else { address };
    rest.trim_matches(['<', '>', ' '])
}

fn unescape(address: &str) -> String {
    let mut pieces = address.split("\\x{");
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match embedded_unicode_char(piece) {
            Some((character, rest)) => plain.extend([character].into_iter().chain(rest.chars())),
            None => plain.extend(["\\x{", piece]),
        }
    }
    plain
}

/// `EmbeddedUnicodeChar = %x5C.78 "{" HEXPOINT "}"`, from after its opening brace.
/// A control character stays escaped, as no address holds one.
fn embedded_unicode_char(input: &str) -> Option<(char, &str)> {
    let (digits, rest) = input.split_once('}')?;
    if !(2..=6).contains(&digits.len()) || !digits.bytes().all(|it| it.is_ascii_hexdigit()) {
        return None;
    }
    let character = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
    (!character.is_control()).then_some((character, rest))
}

/// The 7bit value for `address`: as `utf-8-addr-xtext` if it is not ASCII.
pub(super) fn write(address: &str) -> String {
    if address.is_ascii() {
        return format!("rfc822; {address}");
    }
    let mut value = String::from("utf-8; ");
    for character in address.chars() {
        // A control character is passed on, for the writer of the field to refuse.
        if character.is_control() || character.is_ascii() && !" \\+=".contains(character) {
            value.push(character);
        } else {
            let _ = write!(value, "\\x{{{:02X}}}", u32::from(character));
        }
    }
    value
}
