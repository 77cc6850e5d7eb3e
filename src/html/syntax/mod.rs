//! The syntax of HTML (WHATWG HTML §13.2): tokens, character references, and how elements nest.

mod dialect;
mod element;
mod nesting;
mod reference;
pub(crate) mod search;
#[cfg(test)]
mod tests;
mod tokens;

pub(crate) use dialect::{Mode, is_office_data};
pub(crate) use element::{Element, TagKind};
pub(super) use nesting::{Ending, OpenElements};
pub(crate) use reference::{decode, decode_attribute, decode_reference};
pub(crate) use tokens::{Attribute, Markup, Span, Tag, Token, Tokens};

/// Appends `text` in a form that is safe between tags and inside double quotes.
pub(crate) fn push_escaped(html: &mut String, text: &str) {
    let mut copied = 0;
    for (at, byte) in text.bytes().enumerate() {
        let reference = match byte {
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            b'"' => "&quot;",
            _ => continue,
        };
        html.extend([&text[copied..at], reference]);
        copied = at + 1;
    }
    html.push_str(&text[copied..]);
}

/// Appends ` name="value"`, unless the value is empty.
pub(crate) fn push_attribute(html: &mut String, name: &str, value: &str) {
    if !value.is_empty() {
        html.extend([" ", name, "=\""]);
        push_escaped(html, value);
        html.push('"');
    }
}
