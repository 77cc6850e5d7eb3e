//! The charset that `meta` elements declare.

use std::borrow::Cow;

use super::syntax::search::{has_at, skip_space};
use super::syntax::{Markup, Span, TagKind, Tokens};
use crate::codec::Charset;
use crate::simd::Block;

/// How far into a document a declaration is looked for. Mail has longer heads than web pages.
const WINDOW: usize = 16 * 1024;

/// The charset that the first `meta` declaration names.
pub(crate) fn meta_charset(html: &[u8]) -> Option<Charset> {
    // Were the text UTF-16, the element could not have been read as ASCII.
    Charset::for_label(&declared_charset(html)?).filter(|charset| !charset.is_wide())
}

/// The document with `label` in every `meta` element that declares a charset. None is added.
pub(crate) fn with_charset<'a>(html: &'a str, label: &str) -> Cow<'a, str> {
    let (mut out, mut copied) = (String::new(), 0);
    for span in labels(html.as_bytes()) {
        if !html[span.clone()].eq_ignore_ascii_case(label) {
            out.extend([&html[copied..span.start], label]);
            copied = span.end;
        }
    }
    if copied == 0 { html.into() } else { (out + &html[copied..]).into() }
}

/// The document with UTF-8 as its charset, declared early enough for a browser to see it.
pub(crate) fn with_utf8_declared(html: &str) -> String {
    const META: &str = "<meta charset=\"utf-8\">";
    const BROWSER_WINDOW: usize = 1024;
    let mut html = with_charset(html, "utf-8").into_owned();
    let head = &html.as_bytes()[..html.len().min(BROWSER_WINDOW)];
    let mut at = 0;
    for token in Tokens::new(&head[..head.len().min(BROWSER_WINDOW - META.len())]) {
        match token.markup {
            Markup::Start(tag) if tag.is(&html, "html") || tag.is(&html, "head") => {}
            Markup::Comment => {}
            Markup::Text if head[token.span.clone()].trim_ascii().is_empty() => continue,
            _ => break,
        }
        at = token.span.end;
    }
    if !html[at..].trim_ascii_start().starts_with(META) {
        html.insert_str(at, META);
    }
    html
}

/// The label in the first `meta` element that declares a charset.
pub(super) fn declared_charset(html: &[u8]) -> Option<Cow<'_, str>> {
    let span = labels(&html[..html.len().min(WINDOW)]).next()?;
    Some(String::from_utf8_lossy(&html[span]))
}

/// The spans of the declared labels. The whole tag is searched, since senders misplace the quotes
/// of `content="text/html; charset=…"` in every way.
fn labels(html: &[u8]) -> impl Iterator<Item = Span> {
    // The tokenizer need not go beyond the last `<meta`.
    let last = Block::positions(html, *b"<").filter(|at| has_at(html, at + 1, b"meta")).last();
    Tokens::new(html).take_while(move |token| Some(token.span.start) <= last).filter_map(
        move |token| {
            let Markup::Start(tag) = token.markup else { return None };
            let is = |span: Span, word: &str| html[span].eq_ignore_ascii_case(word.as_bytes());
            if tag.element.kind != TagKind::Metadata
                || !is(tag.name.clone(), "meta")
                || tag.attribute(html, "name").is_some_and(|name| !is(name, "content-type"))
                    && tag.attribute(html, "charset").is_none()
            {
                return None;
            }
            let tag = &html[..token.span.end];
            token.span.filter(|&at| has_at(tag, at, b"charset")).find_map(|at| {
                let equals = skip_space(tag, at + "charset".len());
                let value =
                    (tag.get(equals) == Some(&b'=')).then(|| skip_space(tag, equals + 1))?;
                let start =
                    skip_space(tag, value + usize::from(matches!(tag[value], b'"' | b'\'')));
                let is_in_label = |it: &&u8| it.is_ascii_alphanumeric() || b"-_.:".contains(it);
                let length = tag[start..].iter().take_while(is_in_label).count();
                (length > 0).then_some(start..start + length)
            })
        },
    )
}
