//! Appends blocks to a document, such as a footer or a quote, so that nothing in it hides them.

use std::borrow::Cow;

use super::balance::{Balancer, with_end_tags};
use super::quote::quotable;
use super::syntax::{Markup, TagKind, Token, Tokens};
use super::text::{end_tags_to_show, is_hidden};
use crate::simd::Block;

/// The style of an added block that takes the look of the body.
const BLOCK_STYLE: &str = "clear:both";

/// The style of a footer: black on white, whatever the document's styles say. An inline
/// `!important` outranks every style sheet. `all` undoes the rarer ways of hiding text, and the
/// common ones are spelt out for programs that drop `all`.
const FOOTER_STYLE: &str = "all:initial!important;display:block!important;clear:both!important;\
    padding:8px!important;font:14px sans-serif!important;color:#000!important;\
    background:#fff!important";

/// The document with `addition` as a block of its own, below all that it shows.
///
/// An `addition` that is a fragment is added as it is. One that is a whole document goes through
/// [`quotable`], so that it keeps its own styles.
pub(crate) fn append(document: &str, addition: &str) -> String {
    append_blocks(document, BLOCK_STYLE, [as_fragment(addition)])
}

/// Like [`append`], but the block sets its own look, so that it is legible in any document.
pub(crate) fn append_footer(document: &str, footer: &str) -> String {
    append_blocks(document, FOOTER_STYLE, [as_fragment(footer)])
}

/// Several documents as one. The styles of a later piece affect no other piece.
pub(crate) fn join(pieces: &[&str]) -> String {
    let [first, rest @ ..] = pieces else { return String::new() };
    if rest.is_empty() {
        (*first).to_owned()
    } else if rest.iter().all(|piece| is_only_text(piece))
        && let Some(end) = end_of_plain_tail(first)
    {
        // Fast path for the commonest case, HTML and the plain footer of a mailing list: only the
        // last tags of the first piece are read.
        let mut out = String::with_capacity(pieces.iter().map(|piece| piece.len() + 32).sum());
        out.push_str(&first[..end]);
        push_blocks(&mut out, BLOCK_STYLE, rest);
        out + &first[end..]
    } else {
        append_blocks(first, BLOCK_STYLE, rest.iter().map(|piece| quotable(piece)))
    }
}

/// Keeps the bytes of `html`, and adds the end tags without which the blocks would be hidden.
fn append_blocks(
    html: &str,
    style: &str,
    blocks: impl IntoIterator<Item = impl AsRef<str>>,
) -> String {
    let html = &*with_end_tags(html);
    let mut end = ContentEnd::default();
    Tokens::new(html.as_bytes()).for_each(|token| end.follow(html, &token));
    let end = end.0.unwrap_or(html.len());
    let mut balancer = Balancer::new(html);
    for token in Tokens::new(html.as_bytes()).take_while(|token| token.span.start < end) {
        balancer.write(&token);
        balancer.out.clear();
    }
    let mut out = html[..end].to_owned();
    balancer.interrupted().for_each(|name| out.extend(["</", name, ">"]));
    balancer.close_all();
    out.push_str(&balancer.out);
    // The balancer's end tags suit its own repaired output. The original bytes, which are kept, can
    // leave further elements open.
    out.push_str(&end_tags_to_show(&out));
    push_blocks(&mut out, style, blocks);
    out + &html[end..]
}

fn push_blocks(html: &mut String, style: &str, blocks: impl IntoIterator<Item = impl AsRef<str>>) {
    for block in blocks {
        html.extend(["\n<div style=\"", style, "\">", block.as_ref(), "</div>"]);
    }
}

fn as_fragment(html: &str) -> Cow<'_, str> {
    let is_document = Tokens::new(html.as_bytes())
        .any(|it| matches!(it.markup, Markup::Start(tag) if tag.element.kind == TagKind::Frame));
    if is_document { quotable(html).into() } else { html.into() }
}

/// Whether line breaks are the only markup.
fn is_only_text(html: &str) -> bool {
    Block::positions(html.as_bytes(), *b"<").all(|at| html[at..].starts_with("<br>"))
}

/// Where the content ends, if nothing in the last bytes of the document could hide what follows.
fn end_of_plain_tail(html: &str) -> Option<usize> {
    const TAIL: usize = 48;
    let start = memchr::memrchr(b'<', &html.as_bytes()[..html.len().saturating_sub(TAIL)]);
    let tail = &html[start.unwrap_or(0)..];
    let mut end = ContentEnd::default();
    for token in Tokens::new(tail.as_bytes()) {
        match &token.markup {
            Markup::Raw(..) | Markup::UnclosedComment | Markup::Unfinished => return None,
            Markup::Text if tail.ends_with("</") => return None,
            Markup::Start(tag) if tag.element.kind == TagKind::Foreign => return None,
            Markup::Start(tag) if tag.element.kind > TagKind::Caption => return None,
            Markup::Start(tag) if is_hidden(tail, tag) => return None,
            _ => end.follow(tail, &token),
        }
    }
    Some(start.unwrap_or(0) + end.0.unwrap_or(tail.len()))
}

/// Where the content ends: before the last `</body>` or `</html>` tags if only white space and
/// comments follow them, and before a tag or comment that is never finished.
#[derive(Default)]
struct ContentEnd(Option<usize>);

impl ContentEnd {
    fn follow(&mut self, html: &str, token: &Token) {
        match &token.markup {
            Markup::End(tag) if !tag.is(html, "body") && !tag.is(html, "html") => self.0 = None,
            Markup::End(_) | Markup::Unfinished => self.0 = self.0.or(Some(token.span.start)),
            Markup::Comment => {}
            Markup::Text if html[token.span.clone()].trim_ascii().is_empty() => {}
            _ => self.0 = None,
        }
    }
}
