//! Plain text as HTML.

use std::ops::Range;

use super::syntax::push_escaped;
use super::syntax::search::has_at;
use crate::simd::Block;

/// Deeper quotes keep their `>` marks as text.
const MAX_QUOTE_DEPTH: usize = 16;

/// A fragment that shows `text` with its line breaks and spacing, and needs no style sheet.
pub(crate) fn from_text(text: &str) -> String {
    let mut html = String::with_capacity(text.len() + text.len() / 8);
    let (bytes, mut copied) = (text.as_bytes(), 0);
    for (at, &byte) in bytes.iter().enumerate().filter(|(_, byte)| **byte <= b'>') {
        let previous = at.checked_sub(1).map_or(b'\n', |before| bytes[before]);
        let markup = match byte {
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            b'"' => "&quot;",
            b'\n' if previous == b'\r' => "",
            b'\n' | b'\r' => "<br>\n",
            b'\t' => "&nbsp;&nbsp;&nbsp;&nbsp;",
            b' ' if matches!(previous, b' ' | b'\n' | b'\r') => "&nbsp;",
            _ => continue,
        };
        html.extend([&text[copied..at], markup]);
        copied = at + 1;
    }
    html + &text[copied..]
}

/// A document that shows `text`, with its addresses as links and its `>` lines as quotes.
pub(crate) fn document_from_text(text: &str) -> String {
    let mut html = String::from(
        "<!DOCTYPE html>\n<html><head><meta charset=\"utf-8\"><style>\n\
         blockquote{margin:0;padding-left:1ex;border-left:2px solid #999;unicode-bidi:plaintext}\n\
         blockquote[dir]{padding:0 1ex 0 0;border-left:0;border-right:2px solid #999}\n\
         </style></head><body>\
         <div dir=\"auto\" style=\"white-space:pre-wrap;overflow-wrap:anywhere;\
         font-family:monospace;unicode-bidi:plaintext\">",
    );
    html.reserve(text.len() + text.len() / 4);
    // `quote_budget` limits how many `blockquote`s are opened, since each is far longer than the
    // `>` that it replaces. Once the budget is spent, a deeper `>` stays as text.
    let (mut open, mut quote_budget) = (0, 1000 + text.len() / 64);
    for line in text.lines() {
        let (depth, line) = unquoted(line, MAX_QUOTE_DEPTH.min(open + quote_budget));
        quote_budget -= depth.saturating_sub(open);
        html.extend((depth..open).map(|_| "</blockquote>"));
        for _ in open..depth {
            let direction = if starts_right_to_left(line) { " dir=\"rtl\"" } else { "" };
            html.extend(["<blockquote type=\"cite\"", direction, ">"]);
        }
        open = depth;
        push_with_links(&mut html, line);
        html.push('\n');
    }
    html.extend((0..open).map(|_| "</blockquote>"));
    html + "</div></body></html>\n"
}

/// Whether a character is of Hebrew, Arabic or a script near them.
pub(crate) fn is_right_to_left(character: char) -> bool {
    matches!(character, '\u{590}'..='\u{8ff}')
}

pub(crate) fn starts_right_to_left(line: &str) -> bool {
    line.chars().find(|it| it.is_alphabetic()).is_some_and(is_right_to_left)
}

/// How deeply a line is quoted, up to `limit`, and its text.
fn unquoted(mut line: &str, limit: usize) -> (usize, &str) {
    let mut depth = 0;
    while let Some(rest) = line.strip_prefix('>').filter(|_| depth < limit) {
        (depth, line) = (depth + 1, rest.strip_prefix(' ').unwrap_or(rest));
    }
    (depth, line)
}

fn push_with_links(html: &mut String, line: &str) {
    let is_delimiter = |c: char| {
        c.is_whitespace()
            || c.is_control()
            || matches!(c, '<' | '>' | '"')
            || !c.is_ascii() && "“”«»、。，（）「」".contains(c)
    };
    let (mut copied, mut searched) = (0, 0);
    // Each link has a colon, an `@` or the end of `www.`, and few other words do.
    for at in Block::positions(line.as_bytes(), *b":@.") {
        if at < searched || line.as_bytes()[at] == b'.' && !line[..at].ends_with(['w', 'W']) {
            continue;
        }
        let start = line[..at].trim_end_matches(|c| !is_delimiter(c)).len();
        searched = line[at..].find(is_delimiter).map_or(line.len(), |length| at + length);
        let Some((scheme, link)) = link_in(&line[start..searched]) else { continue };
        let link = start + link.start..start + link.end;
        push_escaped(html, &line[copied..link.start]);
        html.extend(["<a href=\"", scheme]);
        push_escaped(html, &line[link.clone()]);
        html.push_str("\">");
        push_escaped(html, &line[link.clone()]);
        html.push_str("</a>");
        copied = link.end;
    }
    push_escaped(html, &line[copied..]);
}

/// The web or mail address in a word, and the scheme that it lacks.
fn link_in(word: &str) -> Option<(&'static str, Range<usize>)> {
    let find = |start: &str| {
        let (bytes, first) = (word.as_bytes(), start.as_bytes()[0]);
        let mut starts = memchr::memchr2_iter(first, first.to_ascii_uppercase(), bytes);
        let at = starts.find(|&at| has_at(bytes, at, start.as_bytes()))?;
        let is_word_start = !word[..at].ends_with(|c: char| c.is_ascii_alphanumeric() || c == '@');
        let end = at + without_punctuation(&word[at..]).len();
        (is_word_start && end > at + start.len()).then_some(at..end)
    };
    let whole = ["https://", "http://", "ftp://", "mailto:"].into_iter().filter_map(find);
    let whole = whole.min_by_key(|link| link.start).map(|link| ("", link));
    whole.or_else(|| Some(("http://", find("www.")?))).or_else(|| Some(("mailto:", address(word)?)))
}

/// A URL without the punctuation of the sentence after it. Brackets that it opened are its own.
fn without_punctuation(mut url: &str) -> &str {
    let count = |brackets| Block::positions(url.as_bytes(), brackets).count();
    let mut unopened = count(*b")]").saturating_sub(count(*b"(["));
    loop {
        url = url.trim_end_matches(['.', ',', ';', ':', '!', '?', '\'', '*']);
        match url.strip_suffix([')', ']']) {
            Some(rest) if unopened > 0 => (url, unopened) = (rest, unopened - 1),
            _ => return url,
        }
    }
}

fn address(word: &str) -> Option<Range<usize>> {
    let (before, after) = word.split_once('@')?;
    let start = before.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || "._+-".contains(c));
    let domain = after.split(|c: char| !c.is_ascii_alphanumeric() && !".-".contains(c)).next()?;
    let domain = domain.trim_end_matches(['.', '-']);
    let (name, top_level) = domain.rsplit_once('.')?;
    let is_domain = !name.is_empty() && top_level.starts_with(|c: char| c.is_ascii_alphabetic());
    (is_domain && start.len() < before.len()).then(|| start.len()..before.len() + 1 + domain.len())
}
