//! Finding and rewriting the URLs that a document cites.

use std::borrow::Cow;

use super::css;
use super::syntax::search::has_at;
use super::syntax::{Attribute, Markup, Span, TagKind, Tokens, decode_attribute, push_escaped};
use crate::simd::Block;

/// Replaces each URL for which `rewrite` gives another, and leaves the rest of `html` as it is.
///
/// `rewrite` gets the URLs of links, images, `srcset` and styles, decoded. Its results are escaped.
///
/// ```
/// let html = r#"<img src=cid:logo><p style="background: url(&quot;cid:logo&quot;)">"#;
/// let served = mimewright::html::rewrite_urls(html, |url| {
///     url.strip_prefix("cid:").map(|id| format!("/parts/{id}"))
/// });
/// assert_eq!(served, r#"<img src="/parts/logo"><p style="background: url(&quot;/parts/logo&quot;)">"#);
/// ```
pub fn rewrite_urls(html: &str, mut rewrite: impl FnMut(&str) -> Option<String>) -> Cow<'_, str> {
    let (mut out, mut copied) = (String::new(), 0);
    for holder in holders(html) {
        let text = holder.text(html);
        let (mut new_text, mut text_copied) = (String::new(), 0);
        holder.for_each_url(&text, |span, url| {
            let Some(url) = rewrite(&url) else { return };
            new_text.push_str(&text[text_copied..span.start]);
            match holder.syntax {
                UrlSyntax::Url => new_text.push_str(&url),
                UrlSyntax::Srcset => new_text.push_str(&url.replace(' ', "%20")),
                UrlSyntax::Css => css::push_url(&mut new_text, &url),
            }
            text_copied = span.end;
        });
        if text_copied == 0 {
            continue;
        }
        new_text.push_str(&text[text_copied..]);
        let quotes = usize::from(holder.is_quoted == Some(true));
        out.push_str(&html[copied..holder.span.start - quotes]);
        if holder.is_quoted.is_some() {
            out.push('"');
            push_escaped(&mut out, &new_text);
            out.push('"');
        } else {
            out.push_str(&new_text);
        }
        copied = holder.span.end + quotes;
    }
    if copied == 0 { html.into() } else { (out + &html[copied..]).into() }
}

/// The URLs of the links, images and styles of `html`, decoded, in order and with repeats.
pub(crate) fn cited_urls(html: &str) -> impl Iterator<Item = Cow<'_, str>> {
    let mut urls = Vec::new();
    for holder in holders(html) {
        match holder.text(html) {
            Cow::Borrowed(text) => holder.for_each_url(text, |_, url| urls.push(url)),
            Cow::Owned(text) => {
                holder.for_each_url(&text, |_, url| urls.push(url.into_owned().into()))
            }
        }
    }
    urls.into_iter()
}

/// The URL that the first `base` element gives for relative ones.
pub(crate) fn base_url(html: &str) -> Option<Cow<'_, str>> {
    let bytes = html.as_bytes();
    // Few documents have one, and this search is far quicker than their tokens.
    Block::positions(bytes, *b"<").find(|at| has_at(bytes, at + 1, b"base"))?;
    let span = Tokens::new(bytes).find_map(|token| match token.markup {
        Markup::Start(tag) if tag.is(html, "base") => tag.attribute(bytes, "href"),
        _ => None,
    })?;
    Some(decode_attribute(html[span].trim_ascii()))
}

/// An attribute value or a style sheet that may hold URLs.
struct UrlHolder {
    span: Span,
    syntax: UrlSyntax,
    /// Whether the value has quotes around it. `None` for a style sheet.
    is_quoted: Option<bool>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum UrlSyntax {
    Url,
    Srcset,
    Css,
}

impl UrlHolder {
    #[inline]
    fn of(html: &[u8], attribute: Attribute) -> Option<Self> {
        let name = &html[attribute.name];
        let is = |known: &str| name.eq_ignore_ascii_case(known.as_bytes());
        let syntax = match name.len() {
            3 if is("src") => UrlSyntax::Url,
            4 if is("href") || is("data") => UrlSyntax::Url,
            5 if is("style") && css::may_have_urls(&html[attribute.value.clone()]) => {
                UrlSyntax::Css
            }
            6 if is("srcset") => UrlSyntax::Srcset,
            6 if is("poster") || is("lowsrc") || is("dynsrc") => UrlSyntax::Url,
            10 if is("background") || is("xlink:href") => UrlSyntax::Url,
            _ => return None,
        };
        Some(Self { span: attribute.value, syntax, is_quoted: Some(attribute.is_quoted) })
    }

    fn text<'a>(&self, html: &'a str) -> Cow<'a, str> {
        let text = &html[self.span.clone()];
        if self.is_quoted.is_some() { decode_attribute(text) } else { text.into() }
    }

    /// Calls `visit` with each URL in `text`, and its span.
    fn for_each_url<'a>(&self, text: &'a str, mut visit: impl FnMut(Span, Cow<'a, str>)) {
        let mut found = |span: Span| {
            let url = text[span.clone()].trim_ascii();
            if !url.is_empty() {
                visit(
                    span,
                    if self.syntax == UrlSyntax::Css { css::unescape(url) } else { url.into() },
                );
            }
        };
        match self.syntax {
            UrlSyntax::Url => found(0..text.len()),
            UrlSyntax::Srcset => srcset_urls(text).for_each(found),
            UrlSyntax::Css => css::urls(text).into_iter().for_each(found),
        }
    }
}

/// The URLs of a `srcset` such as `a.png 1x, b.png 2x` (WHATWG HTML §4.8.4.3.10). A URL may contain
/// commas.
pub(crate) fn srcset_urls(text: &str) -> impl Iterator<Item = Span> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = at + text[at..].find(|c: char| c != ',' && !c.is_ascii_whitespace())?;
        let word = text[start..].split_ascii_whitespace().next()?;
        let end = start + word.trim_end_matches(',').len();
        at = text[end..].find(',').map_or(text.len(), |comma| end + comma);
        Some(start..end)
    })
}

/// The attributes and style sheets that may hold URLs, in order. Conditional comments are searched
/// too, since Outlook shows their content.
fn holders(html: &str) -> Vec<UrlHolder> {
    let mut holders = Vec::new();
    add_holders(html.as_bytes(), 0, &mut holders);
    holders
}

fn add_holders(html: &[u8], start: usize, holders: &mut Vec<UrlHolder>) {
    let mut tokens = Tokens::starting_at(html, start);
    loop {
        let count = holders.len();
        let Some(token) = tokens.next_with(|it| holders.extend(UrlHolder::of(html, it))) else {
            return;
        };
        match token.markup {
            Markup::Unfinished => holders.truncate(count),
            Markup::Start(tag) if html[tag.name.clone()].eq_ignore_ascii_case(b"base") => {
                holders.truncate(count);
            }
            Markup::Raw(tag, span) if tag.element.kind == TagKind::Style => {
                holders.push(UrlHolder { span, syntax: UrlSyntax::Css, is_quoted: None });
            }
            Markup::Comment if start == 0 && html[token.span.clone()].starts_with(b"<!--[if") => {
                add_holders(&html[..token.span.end], token.span.start + 4, holders);
            }
            _ => {}
        }
    }
}
