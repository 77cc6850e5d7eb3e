//! The parts of a page around the body: the head, the fields and the downloads.

use std::fmt::Write;

use super::files::Download;
use super::{SafeBody, policy};
use crate::header::Field;
use crate::html::syntax::{Mode, push_attribute, push_escaped};
use crate::wire::Message;

/// Each selector starts at the body, so that none reaches into the mail.
const STYLE: &str = "\
html{background:#fff;color:#000}
body{margin:0}
body>header,body>footer{font:14px/1.5 system-ui,sans-serif;padding:12px 16px;background:#f4f5f7;\
color:#1c1e21;overflow:hidden;overflow-wrap:anywhere}
body>header{border-bottom:1px solid #d4d7dc}
body>footer{border-top:1px solid #d4d7dc}
body>header h1{font-size:20px;margin:0 0 6px}
body>header dl{display:grid;grid-template-columns:max-content 1fr;gap:0 12px;margin:0}
body>header dt,body>header p,body>footer small{color:#5b616b}
body>header dd{margin:0;max-height:9em;overflow:auto}
body>header p{margin:6px 0 0}
body>main{margin:16px}
body>footer ul{margin:0;padding:0;list-style:none}
body>footer img{display:block;max-width:100%;margin:8px 0}
";

pub fn page(
    message: &Message<'_>,
    document: &str,
    body: &SafeBody,
    mut downloads: String,
) -> String {
    let sources = body.sources.iter().filter(|it| *it != "data:");
    let sources: String = sources.flat_map(|source| [" ", source]).collect();
    let mut subject = String::new();
    push_escaped(&mut subject, &message.subject().unwrap_or_default());
    let mut page = format!(
        "{}\n<html><head><meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; \
         img-src data:{sources}; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'\">\n\
         <meta http-equiv=\"X-DNS-Prefetch-Control\" content=\"off\">\n\
         <meta name=\"referrer\" content=\"no-referrer\">\n\
         <meta name=\"viewport\" content=\"width=device-width\">\n\
         <title>{subject}</title>\n<style>\n{STYLE}</style></head>\n\
         <body><header><h1 dir=\"auto\">{subject}</h1>\n<dl>\n",
        doctype_like(document),
    );
    for name in ["From", "Reply-To", "To", "Cc", "Bcc", "Date"] {
        for field in message.header().fields_named(name) {
            page.extend(["<dt>", name, "</dt><dd>"]);
            push_value(&mut page, &field, name != "Date");
            page.push_str("</dd>\n");
        }
    }
    page.push_str("</dl>");
    if body.has_blocked_images {
        page.push_str("<p>Remote images are not shown.</p>");
    }
    page.extend(["</header>\n<main>", &body.html, "</main>\n"]);
    if !downloads.is_empty() {
        // The downloads hold every file, so the rest is put before them and they are not copied.
        downloads.insert_str(0, &(page + "<footer><ul>\n"));
        page = downloads + "</ul></footer>\n";
    }
    page + "</body></html>\n"
}

/// A name is set in bold and apart, so that one which looks like an address is not taken for it.
fn push_value(page: &mut String, field: &Field<'_>, has_addresses: bool) {
    let mut separator = "";
    for mailbox in has_addresses.then(|| field.mailboxes()).into_iter().flatten() {
        page.push_str(std::mem::replace(&mut separator, ", "));
        if let Some(name) = mailbox.name().filter(|name| !name.is_empty()) {
            page.push_str("<b dir=\"auto\">");
            push_escaped(page, &without_overrides(name));
            page.push_str("</b> ");
        }
        push_escaped(page, &format!("<{}>", without_overrides(mailbox.address())));
    }
    if separator.is_empty() {
        push_escaped(page, &field.text());
    }
}

/// Text without the characters that reorder what follows them.
fn without_overrides(text: &str) -> String {
    text.replace(|c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}'), "")
}

pub fn push_download(list: &mut String, download: &Download) {
    let _ = write!(list, "<li id=\"{}{}\">", policy::DOWNLOAD_ID, download.index);
    if let Some(picture) = &download.picture {
        list.push_str("<img alt=\"\"");
        push_attribute(list, "src", picture);
        list.push('>');
    }
    list.push_str("<a dir=\"auto\"");
    push_attribute(list, "download", &download.name);
    push_attribute(list, "href", &download.url);
    list.push('>');
    push_escaped(list, &download.name);
    let size = match download.size {
        size @ ..1000 => format!("{size} B"),
        size @ ..1_000_000 => format!("{} kB", size / 1000),
        size => format!("{:.1} MB", size as f64 / 1e6),
    };
    list.extend(["</a> <small>", &size, "</small></li>\n"]);
}

/// A doctype that puts a browser in the mode that the mail's does.
/// In another mode, sliced images get gaps and sizes without a unit are ignored.
fn doctype_like(document: &str) -> &'static str {
    match Mode::of(document) {
        Mode::Quirks => "<!DOCTYPE html PUBLIC \"-//W3C//DTD HTML 4.01 Transitional//EN\">",
        Mode::LimitedQuirks => "<!DOCTYPE html PUBLIC \"-//W3C//DTD XHTML 1.0 Transitional//EN\">",
        Mode::Standards => "<!DOCTYPE html>",
    }
}
