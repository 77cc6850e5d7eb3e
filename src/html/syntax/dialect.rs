//! What marks a document as old, or as written by Microsoft Office.

use super::element::TagKind;
use super::tokens::{Markup, Tokens};

/// How closely a browser follows the standards for a document (WHATWG HTML §13.2.6.4.1).
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Quirks,
    LimitedQuirks,
    Standards,
}

impl Mode {
    /// The mode that the doctype asks for.
    pub fn of(html: &str) -> Self {
        let prologue = Tokens::new(html.as_bytes()).map_while(|token| match token.markup {
            Markup::Comment | Markup::Text => Some(html[token.span].trim().to_ascii_lowercase()),
            _ => None,
        });
        let doctype = prologue.into_iter().find(|it| it.starts_with("<!doctype"));
        let has = |word| doctype.as_ref().is_some_and(|it| it.contains(word));
        let is_loose = has("transitional") || has("frameset");
        if is_loose && (has("xhtml") || has("4.01") && has(".dtd")) {
            Self::LimitedQuirks
        } else if is_loose || has("html 3") || has("ietf") || has("w3 html") || !has("html") {
            Self::Quirks
        } else {
            Self::Standards
        }
    }
}

/// Whether the `xml` element whose content begins at `start` holds the settings of an Office
/// document: it is closed, and has only elements with a prefix, such as `o:PixelsPerInch`.
#[cold]
pub fn is_office_data(html: &str, start: usize) -> bool {
    let mut has_elements = false;
    for token in Tokens::peeking_at(html.as_bytes(), start) {
        match token.markup {
            Markup::End(tag) if tag.element.kind == TagKind::Xml => return has_elements,
            Markup::Start(tag) | Markup::End(tag) if html[tag.name.clone()].contains(':') => {
                has_elements = true;
            }
            Markup::Text if has_elements || html[token.span].trim_ascii().is_empty() => {}
            _ => break,
        }
    }
    false
}
