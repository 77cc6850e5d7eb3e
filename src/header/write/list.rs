//! Writing the fields of mailing lists (RFC 2369, RFC 2919).

use nom::Parser;
use nom::bytes::complete::{tag, take_while1};
use nom::combinator::verify;
use nom::multi::separated_list1;
use nom::sequence::delimited;

use super::fold::append_field;
use super::{FieldError, FieldErrorKind};
use crate::header::lexical::{
    byte, cfws, dot_atom_text, inside, quoted_string, trim, unescape, whole,
};
use crate::header::list::has_scheme;

/// Writes URLs in brackets, folding only between them. A single URL may be given bare.
pub(super) fn urls(
    out: &mut Vec<u8>,
    name: &str,
    value: &str,
    utf8: bool,
) -> Result<(), FieldError> {
    if name.eq_ignore_ascii_case("List-Post")
        && whole((tag("NO"), cfws), value.as_bytes()).is_some()
    {
        return super::structured(out, name, value, utf8);
    }
    let url = || {
        let is_url_char = |b: u8| b.is_ascii_graphic() && !matches!(b, b'<' | b'>');
        verify(take_while1(is_url_char), |url: &[u8]| has_scheme(url))
    };
    let item = (cfws, delimited(byte(b'<'), url(), byte(b'>')), cfws);
    let bare = url().map(|url| vec![(&[][..], url, &[][..])]);
    let items = whole(separated_list1(byte(b','), item).or(bare), value.as_bytes())
        .ok_or_else(|| FieldErrorKind::InvalidUrl.of(name, value))?;
    if !(utf8 || value.is_ascii()) || value.contains(|c: char| c.is_control() && c != '\t') {
        return Err(FieldErrorKind::InvalidUrl.of(name, value));
    }
    append_field(out, name, |writer| {
        for (index, &(before, url, after)) in items.iter().enumerate() {
            let [before, url, after] =
                [before, url, after].map(|part| String::from_utf8_lossy(trim(part)));
            if index > 0 {
                writer.push(",");
            }
            if !before.is_empty() {
                writer.words(&before);
            }
            writer.word(&["<", &url, ">"]);
            if !after.is_empty() {
                writer.words(&after);
            }
        }
        Ok(())
    })
}

/// Writes `Name <list.example.org>`. The name is optional, and without it so are the brackets.
pub(super) fn list_id(
    out: &mut Vec<u8>,
    name: &str,
    value: &str,
    utf8: bool,
) -> Result<(), FieldError> {
    let bracketed = value.strip_suffix('>').and_then(|rest| rest.rsplit_once('<'));
    let (phrase, id) = bracketed.unwrap_or(("", value));
    if whole(dot_atom_text, id.as_bytes()).is_none() || !id.contains('.') || !id.is_ascii() {
        return Err(FieldErrorKind::InvalidListId.of(name, value));
    }
    let phrase = trim(phrase.as_bytes());
    let phrase =
        whole(quoted_string, phrase).map_or(phrase.into(), |quoted| unescape(inside(quoted)));
    append_field(out, name, |writer| {
        if !phrase.is_empty() {
            writer.phrase(&String::from_utf8_lossy(&phrase), utf8);
        }
        writer.word(&["<", id, ">"]);
        Ok(())
    })
}
