//! The parameters of Content-Type and Content-Disposition (RFC 2045 §5.1, RFC 2231).

mod reader;
mod rfc2231;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt;

pub(super) use reader::starts_parameter;
pub(crate) use reader::{RawParameter, Reader, is_human_readable};
use rfc2231::Occurrences;
pub(crate) use rfc2231::{is_attribute_char, percent_encode};

use super::lexical::{lower_case, split_before, split_while, trim_start};
use super::rfc2045::is_token;
use super::text::{Quoted, owned};
use crate::codec::charset::Charset;
use crate::diagnostic::Findings;

/// The part of a value after its type, read only when a parameter is asked for.
#[derive(Clone)]
pub(super) struct Parameters<'a> {
    raw: Cow<'a, [u8]>,
    fallback: Option<Charset>,
}

impl<'a> Parameters<'a> {
    pub(super) const fn new(raw: &'a [u8], fallback: Option<Charset>) -> Self {
        Self { raw: Cow::Borrowed(raw), fallback }
    }

    pub(super) fn into_owned(self) -> Parameters<'static> {
        Parameters { raw: Cow::Owned(self.raw.into_owned()), fallback: self.fallback }
    }

    #[inline]
    pub(super) fn text(&self, name: &str) -> Option<Cow<'a, str>> {
        // Fast path: most lists are asked for a `name` or a `format`, and have no `m` at all.
        if let Some(letter) = name.as_bytes().get(name.len() / 2) {
            let cases = [letter.to_ascii_lowercase(), letter.to_ascii_uppercase()];
            split_before(&self.raw, 0, cases).1.first()?;
        }
        self.search(name)
    }

    fn search(&self, name: &str) -> Option<Cow<'a, str>> {
        match &self.raw {
            Cow::Borrowed(raw) => match find_plain(raw, name) {
                Some(value) => Some(reader::decode(name.as_bytes(), value?, self.fallback)),
                None => find(raw, name).text(self.fallback),
            },
            Cow::Owned(raw) => find(raw, name).text(self.fallback).map(owned),
        }
    }

    /// The value with no charset applied and no encoded word decoded.
    pub(super) fn bytes(&self, name: &str) -> Option<Cow<'a, [u8]>> {
        match &self.raw {
            Cow::Borrowed(raw) => match find_plain(raw, name) {
                Some(value) => value.map(Cow::Borrowed),
                None => find(raw, name).bytes(),
            },
            Cow::Owned(raw) => Some(Cow::Owned(find(raw, name).bytes()?.into_owned())),
        }
    }

    pub(super) fn written(&self) -> Vec<WrittenParameter> {
        let mut reader = Reader::new(&self.raw);
        std::iter::from_fn(|| reader.next(&mut Findings::default()))
            .map(|parameter| WrittenParameter {
                name: parameter.name.to_vec(),
                section: parameter.section_number(),
                is_extended: parameter.is_extended,
                value: parameter.bytes().into_owned(),
            })
            .collect()
    }

    /// Each name once, in the order of first mention.
    pub(super) fn all(&self) -> Vec<(Cow<'a, str>, Cow<'a, str>)> {
        fn read(
            raw: &[u8],
            fallback: Option<Charset>,
        ) -> impl Iterator<Item = (Cow<'_, str>, Cow<'_, str>)> {
            let by_name = group(raw, &mut Findings::default()).into_iter();
            by_name.filter_map(move |(name, occurrences)| Some((name, occurrences.text(fallback)?)))
        }
        match &self.raw {
            Cow::Borrowed(raw) => read(raw, self.fallback).collect(),
            Cow::Owned(raw) => {
                read(raw, self.fallback).map(|(name, value)| (owned(name), owned(value))).collect()
            }
        }
    }
}

/// One `name=value` as the sender wrote it, for protocols that pass it on undecoded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct WrittenParameter {
    /// In the sender's case, without a section number or an asterisk.
    pub(crate) name: Vec<u8>,
    pub(crate) section: Option<u32>,
    pub(crate) is_extended: bool,
    /// Unquoted and unfolded, with its charset, percent escapes and encoded words left in it.
    pub(crate) value: Vec<u8>,
}

pub(crate) fn check(raw: &[u8], fallback: Option<Charset>, findings: &mut Findings) {
    for (_, occurrences) in group(raw, findings) {
        occurrences.check(fallback, findings);
    }
}

/// The fast path: looks up `name` in a list of `; name=token` and `; name="no escapes"`. A test
/// compares it with the grammar.
///
/// `Some(None)` if the parameter is absent. `None` if the list holds anything else that might
/// change the answer.
#[inline]
pub(super) fn find_plain<'a>(raw: &'a [u8], name: &str) -> Option<Option<&'a [u8]>> {
    let mut rest = trim_start(raw);
    while !rest.is_empty() {
        let (attribute, after) =
            split_while(trim_start(rest.strip_prefix(b";")?), is_attribute_char);
        let (value, after) = match after {
            [] if attribute.is_empty() => break,
            _ if attribute.is_empty() => return None,
            [b'=', b'"', quoted @ ..] => {
                let (value, after) = split_before(quoted, b' ', *b"\"\\");
                (value, after.strip_prefix(b"\"")?)
            }
            [b'=', first, ..] if is_token(*first) => split_while(&after[1..], is_token),
            _ => return None,
        };
        rest = trim_start(after);
        if attribute.eq_ignore_ascii_case(name.as_bytes()) {
            // Only an RFC 2231 form, which has an asterisk, can overrule the first value.
            let is_final =
                matches!(rest, [] | [b';', ..]) && split_before(rest, 0, *b"*").1.is_empty();
            return is_final.then_some(Some(value));
        }
    }
    Some(None)
}

fn find<'a>(raw: &'a [u8], name: &str) -> Occurrences<'a> {
    let mut findings = Findings::default();
    let mut occurrences = Occurrences::default();
    let mut reader = Reader::new(raw);
    while let Some(parameter) = reader.next(&mut findings) {
        if parameter.name.eq_ignore_ascii_case(name.as_bytes()) {
            occurrences.add(parameter, &mut findings);
        }
    }
    occurrences
}

fn group<'a>(raw: &'a [u8], findings: &mut Findings) -> Vec<(Cow<'a, str>, Occurrences<'a>)> {
    let mut groups = Vec::new();
    let mut places = HashMap::new();
    let mut reader = Reader::new(raw);
    while let Some(parameter) = reader.next(findings) {
        let place = *places.entry(lower_case(parameter.name)).or_insert_with_key(|name| {
            groups.push((name.clone(), Occurrences::default()));
            groups.len() - 1
        });
        groups[place].1.add(parameter, findings);
    }
    groups
}

/// Whether a value would read differently, or not at all, in a quoted string.
pub(super) fn needs_extended_form(name: &str, value: &str) -> bool {
    value.contains(char::is_control)
        || value.contains("=?") && !name.eq_ignore_ascii_case("boundary")
}

/// Each parameter after a semicolon, in a form that reads back the same.
impl fmt::Display for Parameters<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, value) in self.all() {
            if needs_extended_form(&name, &value) {
                let mut encoded = String::new();
                percent_encode(&value, &mut encoded);
                write!(f, "; {name}*=utf-8''{encoded}")?;
            } else if !value.is_empty() && value.bytes().all(is_token) {
                write!(f, "; {name}={value}")?;
            } else {
                write!(f, "; {name}={}", Quoted(&value))?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Parameters<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.all()).finish()
    }
}

impl PartialEq for Parameters<'_> {
    fn eq(&self, other: &Self) -> bool {
        let sorted = |parameters: &Self| {
            let mut all = parameters.all();
            all.sort_unstable();
            all
        };
        sorted(self) == sorted(other)
    }
}

impl Eq for Parameters<'_> {}
