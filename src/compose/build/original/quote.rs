//! The original's words below the caller's, in plain text and in HTML.

use super::one_line;
use crate::compose::body::lines;
use crate::html;
use crate::wire::Header;

/// The line above the quote in a reply.
pub(super) fn attribution(original: Header<'_>) -> String {
    let author = original.from().next().map_or("Someone".into(), |it| one_line(&it.to_string()));
    match original.date() {
        Some(date) => format!("On {}, {author} wrote:\n", date.to_rfc5322()),
        None => format!("{author} wrote:\n"),
    }
}

/// The main fields, above the body in a forward.
pub(super) fn summary(original: Header<'_>) -> String {
    let mut summary = String::from("---------- Forwarded message ----------\n");
    for name in ["From", "Date", "Subject", "To", "Cc"] {
        let values = original.fields_named(name).map(|field| one_line(&field.text()));
        for value in values.filter(|value| !value.is_empty()) {
            summary.extend([name, ": ", &value, "\n"]);
        }
    }
    summary + "\n"
}

pub(super) fn in_text(own: &mut String, heading: &str, old: &str, is_forwarded: bool) {
    if !own.is_empty() {
        own.push_str(if own.ends_with('\n') { "\n" } else { "\n\n" });
    }
    own.push_str(heading);
    for line in lines(old) {
        let mark = match line.bytes().next() {
            _ if is_forwarded => "",
            None | Some(b'>') => ">",
            Some(_) => "> ",
        };
        own.extend([mark, line, "\n"]);
    }
}

/// `old` is a fragment that reaches nothing outside itself.
pub(super) fn in_html(own: &str, heading: &str, old: &str, is_forwarded: bool) -> String {
    let (open, close) =
        if is_forwarded { ("", "") } else { ("<blockquote type=\"cite\">", "</blockquote>") };
    html::append(own, &format!("<br>{}{open}{old}{close}", html::from_text(heading)))
}
