//! The fields of mailing lists: List-Id (RFC 2919) and the lists of URLs (RFC 2369).

use std::borrow::Cow;

use super::lexical::{Tokens, before, is_space, split_while, trim};
use super::text;
use crate::codec::charset::Charset;

/// The lasting identifier of a mailing list.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ListId<'a> {
    name: Option<Cow<'a, str>>,
    id: Cow<'a, str>,
}

impl<'a> ListId<'a> {
    /// `list-id-header = [phrase] "<" list-id ">"`, or an id alone with no brackets
    pub(super) fn parse(value: &'a [u8], fallback: Option<Charset>) -> Option<Self> {
        let (phrase, id) = split(value);
        let name = phrase.map(|phrase| {
            text::then(text::phrase_bytes(phrase), |name| text::decoded(name, fallback))
        });
        let is_id = phrase.is_some() || !id.iter().any(|&b| is_space(b));
        let id = without_spaces(id, fallback);
        (is_id && !id.is_empty()).then(|| Self { name: name.filter(|name| !name.is_empty()), id })
    }

    /// What the list is called, decoded.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The identifier without its brackets, such as `news.example.org`.
    pub fn id(&self) -> &str {
        &self.id
    }
}

/// What stands before the last opening bracket, if there is one, and the id after it.
pub(super) fn split(value: &[u8]) -> (Option<&[u8]>, &[u8]) {
    let mut tokens = Tokens::new(value);
    let mut found = (None, trim(value));
    while let Some(token) = tokens.next() {
        if token.is(b'<') {
            let phrase = before(before(value, tokens.rest), token.raw);
            found = (Some(trim(phrase)), tokens.run(|b| b != b'>' && b != b'<'));
        }
    }
    found
}

/// The URLs in brackets, and any that the sender left bare. Comments and `NO` give nothing.
pub(super) fn urls(value: &[u8], fallback: Option<Charset>) -> impl Iterator<Item = Cow<'_, str>> {
    let mut tokens = Tokens::new(value);
    let items = std::iter::from_fn(move || {
        tokens.skip_cfws();
        if tokens.rest.is_empty() {
            return None;
        }
        if tokens.eat(b'<').is_some() {
            let url = tokens.run(|b| b != b'>');
            tokens.eat(b'>');
            return Some(Some(url));
        }
        let word = tokens.run(|b| !is_space(b) && b != b',' && b != b'<');
        tokens.eat(b',');
        Some(Some(word).filter(|word| has_scheme(word)))
    });
    items.flatten().map(move |url| without_spaces(url, fallback)).filter(|url| !url.is_empty())
}

/// Whether `url` starts with `scheme ":"` and goes on.
pub(super) fn has_scheme(url: &[u8]) -> bool {
    let (scheme, rest) = split_while(url, |b| b.is_ascii_alphanumeric() || b"+-.".contains(&b));
    !scheme.is_empty() && matches!(rest, [b':', _, ..])
}

/// White space inside brackets is to be ignored (RFC 2369 §2, RFC 2919 §3).
fn without_spaces(raw: &[u8], fallback: Option<Charset>) -> Cow<'_, str> {
    let mut bytes = Cow::Borrowed(raw);
    if raw.iter().any(|&b| is_space(b)) {
        bytes.to_mut().retain(|&b| !is_space(b));
    }
    text::then(bytes, |bytes| text::unlabelled(bytes, fallback))
}
