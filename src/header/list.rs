//! The fields of mailing lists: List-Id (RFC 2919) and the lists of URLs (RFC 2369).

use std::borrow::Cow;
use std::fmt;

use super::address::display_name;
use super::lexer::Lexer;
use super::lexical::{before, is_space, split_while, trim};
use super::{charset, text};
use crate::codec::charset::Charset;

/// The lasting identifier of a mailing list.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ListId<'a> {
    name: Option<Cow<'a, str>>,
    id: Cow<'a, str>,
}

impl<'a> ListId<'a> {
    /// `list-id-header = [phrase] "<" list-id ">"`, or an id alone with no brackets
    pub(crate) fn parse(value: &'a [u8], fallback: Option<Charset>) -> Option<Self> {
        let (phrase, id) = split(value);
        let name = phrase.map(|phrase| {
            charset::decode_with(text::phrase_bytes(phrase), |name| text::decoded(name, fallback))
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

    /// A copy that borrows nothing.
    pub fn into_owned(self) -> ListId<'static> {
        ListId { name: self.name.map(text::owned), id: text::owned(self.id) }
    }
}

impl fmt::Display for ListId<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(name) = self.name() {
            display_name(name, f)?;
            f.write_str(" ")?;
        }
        write!(f, "<{}>", self.id)
    }
}

/// The name before the last opening bracket, if there is one, and the id after it.
pub(crate) fn split(value: &[u8]) -> (Option<&[u8]>, &[u8]) {
    let mut lexer = Lexer::new(value);
    let mut found = (None, trim(value));
    while let Some(lexeme) = lexer.next() {
        if lexeme.is(b'<') {
            let phrase = before(before(value, lexer.rest), lexeme.raw);
            found = (Some(trim(phrase)), lexer.run(|b| b != b'>' && b != b'<'));
        }
    }
    found
}

/// The URLs in brackets, and any that the sender left bare. Comments and `NO` give nothing.
pub(crate) fn urls(value: &[u8], fallback: Option<Charset>) -> impl Iterator<Item = Cow<'_, str>> {
    let mut lexer = Lexer::new(value);
    let items = std::iter::from_fn(move || {
        lexer.skip_cfws();
        if lexer.rest.is_empty() {
            return None;
        }
        if lexer.eat(b'<').is_some() {
            let url = lexer.run(|b| b != b'>');
            lexer.eat(b'>');
            return Some(Some(url));
        }
        let word = lexer.run(|b| !is_space(b) && b != b',' && b != b'<');
        lexer.eat(b',');
        Some(Some(word).filter(|word| has_scheme(word)))
    });
    items.flatten().map(move |url| without_spaces(url, fallback)).filter(|url| !url.is_empty())
}

/// Whether `url` starts with `scheme ":"` and goes on.
pub(crate) fn has_scheme(url: &[u8]) -> bool {
    let (scheme, rest) = split_while(url, |b| b.is_ascii_alphanumeric() || b"+-.".contains(&b));
    !scheme.is_empty() && matches!(rest, [b':', _, ..])
}

/// White space inside brackets is to be ignored (RFC 2369 §2, RFC 2919 §3).
fn without_spaces(raw: &[u8], fallback: Option<Charset>) -> Cow<'_, str> {
    let mut bytes = Cow::Borrowed(raw);
    if raw.iter().any(|&b| is_space(b)) {
        bytes.to_mut().retain(|&b| !is_space(b));
    }
    charset::into_text(bytes, fallback)
}
