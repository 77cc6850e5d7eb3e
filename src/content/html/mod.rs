//! HTML as text, text as HTML, and where the body of a document lies.

mod layout;
mod render;
mod tag;
#[cfg(test)]
mod tests;

pub(crate) use render::to_text;

/// A fragment that shows `text` with its line breaks and spacing.
pub(crate) fn from_text(text: &str) -> String {
    let mut html = String::with_capacity(text.len() + text.len() / 8);
    let mut previous = '\n';
    for c in text.chars() {
        match c {
            '&' => html.push_str("&amp;"),
            '<' => html.push_str("&lt;"),
            '>' => html.push_str("&gt;"),
            '"' => html.push_str("&quot;"),
            '\r' => {}
            '\n' => html.push_str("<br>\n"),
            '\t' => html.push_str("&nbsp;&nbsp;&nbsp;&nbsp;"),
            ' ' if matches!(previous, ' ' | '\n') => html.push_str("&nbsp;"),
            _ => html.push(c),
        }
        previous = c;
    }
    html
}

/// Where a footer goes: before the last `</body>`, else the last `</html>`, else at the end.
pub(crate) fn body_end(html: &str) -> usize {
    let last =
        |tag| memchr::memrchr_iter(b'<', html.as_bytes()).find(|&at| is_tag(&html[at..], tag));
    last("</body").or_else(|| last("</html")).unwrap_or(html.len())
}

/// What is inside the `body` element, whether or not its tags are written.
pub(crate) fn body(html: &str) -> &str {
    let html = &html[..body_end(html)];
    let mut inside = html;
    let mut rest = html;
    while let Some(at) = rest.find('<') {
        let tag = &rest[at..];
        rest = &tag[1..];
        if tag.starts_with("<!--") {
            rest = tag[2..].split_once("-->").map_or("", |(_, after)| after);
        } else if is_tag(tag, "<body") {
            return after_tag(tag);
        } else if ["<!doctype", "<html", "</head"].iter().any(|name| is_tag(tag, name)) {
            rest = after_tag(tag);
            inside = rest;
        }
    }
    inside
}

fn is_tag(html: &str, opening: &str) -> bool {
    html.split_at_checked(opening.len()).is_some_and(|(start, rest)| {
        start.eq_ignore_ascii_case(opening) && rest.starts_with(['>', '/', ' ', '\t', '\r', '\n'])
    })
}

fn after_tag(html: &str) -> &str {
    let mut quote = None;
    let mut previous = b'<';
    for (at, byte) in html.bytes().enumerate() {
        match (quote, byte) {
            (None, b'>') => return &html[at + 1..],
            (None, b'"' | b'\'') if previous == b'=' => quote = Some(byte),
            _ if quote == Some(byte) => quote = None,
            _ => {}
        }
        previous = byte;
    }
    ""
}
