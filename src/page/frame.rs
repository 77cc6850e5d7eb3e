//! What a page has around a body: its head and style, the fields and summaries, and the downloads.

use std::collections::BTreeSet;

use super::files::Download;
use super::sanitise::{DOWNLOAD_ID_PREFIX, sets_direction};
use crate::header::{Address, Field, Mailbox};
use crate::html::syntax::{Mode, push_attribute, push_escaped};
use crate::html::{starts_right_to_left, to_text};
use crate::simd::Block;
use crate::wire::Message;

/// The start of the document, up to the content of `body`. Images may come from `sources`.
pub(super) fn head(message: &Message<'_>, mode: Mode, sources: &BTreeSet<String>) -> String {
    let sources = sources.iter().filter(|it| *it != "data:");
    let sources: String = sources.flat_map(|source| [" ", source]).collect();
    let mut subject = String::new();
    push_escaped(&mut subject, &message.subject().unwrap_or_default());
    // In another mode than the mail's, sliced images get gaps and sizes without a unit are ignored.
    let doctype = match mode {
        Mode::Quirks => "<!DOCTYPE html PUBLIC \"-//W3C//DTD HTML 4.01 Transitional//EN\">",
        Mode::LimitedQuirks => "<!DOCTYPE html PUBLIC \"-//W3C//DTD XHTML 1.0 Transitional//EN\">",
        Mode::Standards => "<!DOCTYPE html>",
    };
    format!(
        "{doctype}\n<html><head><meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; \
         img-src data:{sources}; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'\">\n\
         <meta http-equiv=\"X-DNS-Prefetch-Control\" content=\"off\">\n\
         <meta name=\"referrer\" content=\"no-referrer\">\n\
         <meta name=\"viewport\" content=\"width=device-width\">\n\
         <title>{subject}</title>\n<style>\n{}</style></head>\n<body>",
        include_str!("frame.css"),
    )
}

/// Appends the main fields and the summaries. `heading` is the element for the subject.
pub(super) fn push_header(
    page: &mut String,
    message: &Message<'_>,
    heading: &str,
    has_blocked_images: bool,
) {
    // `auto` would go by the `Re:`.
    let is_right_to_left =
        message.header().base_subject().is_some_and(|it| starts_right_to_left(&it));
    let direction = if is_right_to_left { "rtl" } else { "auto" };
    page.extend(["<header><", heading, " dir=\"", direction, "\">"]);
    push_escaped(page, &message.subject().unwrap_or_default());
    page.extend(["</", heading, ">\n<dl>\n"]);
    let header = message.header();
    // An archive may have garbled the author, whom `from` finds all the same.
    let mut written = header.fields_named("From").flat_map(|it| it.mailboxes());
    let author = header.from().next().filter(|it| written.next().as_ref() != Some(it));
    if let Some(author) = &author {
        page.push_str("<dt>From</dt><dd>");
        push_mailbox(page, author);
        page.push_str("</dd>\n");
    }
    for name in &["From", "Reply-To", "To", "Cc", "Bcc", "Date"][usize::from(author.is_some())..] {
        for field in header.fields_named(name) {
            page.extend(["<dt>", name, "</dt><dd>"]);
            push_field_value(page, &field, *name != "Date");
            page.push_str("</dd>\n");
        }
    }
    page.push_str("</dl>");
    for summary in message.summaries() {
        page.extend(["\n<table><caption>", summary.title(), "</caption>"]);
        for row in summary.rows() {
            page.push_str("\n<tr>");
            for cell in row {
                page.push_str("<td><bdi>");
                push_escaped(page, &without_bidi_controls(cell));
                page.push_str("</bdi>");
            }
        }
        page.push_str("</table>");
    }
    if has_blocked_images {
        page.push_str("<p>Remote images are not shown.</p>");
    }
    page.push_str("</header>\n");
}

fn push_field_value(page: &mut String, field: &Field<'_>, has_addresses: bool) {
    let mut separator = "";
    for address in has_addresses.then(|| field.addresses()).into_iter().flatten() {
        page.push_str(std::mem::replace(&mut separator, ", "));
        if let Address::Group(group) = &address {
            push_name(page, group.name());
            page.push_str(if address.mailboxes().is_empty() { "" } else { ": " });
        }
        for (place, mailbox) in address.mailboxes().iter().enumerate() {
            page.push_str(if place == 0 { "" } else { ", " });
            push_mailbox(page, mailbox);
        }
    }
    if separator.is_empty() {
        push_escaped(page, &without_bidi_controls(&field.text()));
    }
}

fn push_mailbox(page: &mut String, mailbox: &Mailbox<'_>) {
    if let Some(name) = mailbox.name().filter(|name| !name.is_empty()) {
        push_name(page, name);
        page.push(' ');
    }
    if !mailbox.address().is_empty() {
        push_escaped(page, &format!("<{}>", without_bidi_controls(mailbox.address())));
    }
}

/// A name is set in bold, so that one which looks like an address is not taken for the address.
fn push_name(page: &mut String, name: &str) {
    page.push_str("<b dir=\"auto\">");
    push_escaped(page, &without_bidi_controls(name));
    page.push_str("</b>");
}

/// Text without the characters that reorder what follows them.
fn without_bidi_controls(text: &str) -> String {
    text.replace(|c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}'), "")
}

/// About how many characters fit across a sheet of paper.
const ON_PAPER: usize = 70;
/// The most that a table is shrunk to on paper, in percent.
const SMALLEST: usize = 35;

/// The attributes by which `frame.css` suits a sanitised body.
pub(super) fn look(html: &str) -> String {
    let mut markup = String::with_capacity(html.len());
    for rest in Block::positions(html.as_bytes(), *b"<").map(|at| &html[at + 1..]) {
        // The content of a `style` element counts with its tag.
        let closer = if rest.starts_with("style>") { b'<' } else { b'>' };
        let end = Block::positions(rest.as_bytes(), [b'<', closer]).next();
        if let Some(end) = end.filter(|&end| rest.as_bytes()[end] == closer) {
            markup.extend([&rest[..end], " "]);
        }
    }
    markup.make_ascii_lowercase();
    let markup = markup.replace("color:inherit", "");
    let has = |words: &[&str]| words.iter().any(|it| markup.contains(it));
    let (row, word) = if html.contains("<tr") { widths(&to_text(html)) } else { (0, 0) };
    let zoom = (100 * ON_PAPER).checked_div(row).unwrap_or(100).min(100);
    let classes = [
        // Colours and transparent images are chosen for a white background.
        (html.contains("<img") || has(&["color", "background", "shadow"]), " paper"),
        (!sets_direction(&markup), " undirected"),
        (zoom < SMALLEST || word > ON_PAPER / 2, " crowded"),
    ];
    let classes: String = classes.iter().filter(|it| it.0).map(|it| it.1).collect();
    format!(" class=\"{}\" style=\"--zoom:{}\"", classes.trim(), zoom.max(SMALLEST) as f64 / 100.0)
}

/// How many characters the widest row of data needs if no word is broken, and the longest word.
fn widths(text: &str) -> (usize, usize) {
    // Other scripts may break without a space, and the target of a link is not shown.
    let is_word = |it: &&str| it.is_ascii() && !it.starts_with('<');
    let longest =
        |text: &str| text.split_whitespace().filter(is_word).map(str::len).max().unwrap_or(0);
    let (mut row, mut word) = (0, 0);
    for line in text.lines() {
        let cells = line.split('\t').map(longest).inspect(|&it| word = word.max(it));
        row = row.max(cells.map(|it| it.min(ON_PAPER / 2) + 2).sum());
    }
    (row, word)
}

pub(super) fn push_download(list: &mut String, download: &Download) {
    list.extend(["<li id=\"", DOWNLOAD_ID_PREFIX, &download.id, "\">"]);
    if let Some(picture) = &download.picture {
        list.push_str("<img alt=\"\"");
        push_attribute(list, "src", picture);
        list.push('>');
    }
    list.push_str("<a dir=\"auto\"");
    if let Some(url) = &download.url {
        push_attribute(list, "download", &download.name);
        push_attribute(list, "href", url);
    }
    list.push('>');
    push_escaped(list, &download.name);
    let size = match download.size {
        size @ ..1000 => format!("{size} B"),
        size @ ..1_000_000 => format!("{} kB", size / 1000),
        size => format!("{:.1} MB", size as f64 / 1e6),
    };
    list.extend(["</a> <small>", &size, ", "]);
    push_escaped(list, &download.media_type);
    list.push_str("</small></li>\n");
}
