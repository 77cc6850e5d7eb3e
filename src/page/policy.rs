//! Which URLs a page may keep.
//!
//! The sanitiser leaves no image with a URL that loads. It writes marks in their place, which the
//! page then resolves, so that one that is missed loads nothing.

use std::borrow::Cow;

use crate::html::syntax::search::has_at;

/// The mark of an attachment, before its index.
pub const ATTACHMENT: &str = "attachment:";
/// The mark of a remote image, before its URL.
pub const REMOTE: &str = "remote:";
/// The start of each of the sender's ids, which keeps them apart from those of the page.
pub const SENDER_ID: &str = "mail-";
/// The start of the id of each download.
pub const DOWNLOAD_ID: &str = "download-";

/// The schemes that [`image`] and [`link`] look at.
pub const SCHEMES: [&str; 8] =
    ["attachment", "data", "ftp", "http", "https", "mailto", "sms", "tel"];

fn has_scheme(url: &str, schemes: &[&str]) -> bool {
    let scheme = url.split_once(':').map_or("", |(scheme, _)| scheme);
    schemes.iter().any(|it| it.eq_ignore_ascii_case(scheme))
}

/// A URL as a browser reads it, which ignores the line breaks and tabs inside.
fn tidy(url: &str) -> Cow<'_, str> {
    let url = url.trim_ascii();
    let is_ignored = |c| matches!(c, '\t' | '\r' | '\n');
    let url =
        if url.contains(is_ignored) { url.replace(is_ignored, "").into() } else { Cow::from(url) };
    if url.starts_with("//") { format!("https:{url}").into() } else { url }
}

pub fn image(url: &str) -> Option<Cow<'_, str>> {
    let url = tidy(url);
    let is_embedded = has_at(url.as_bytes(), 0, b"data:image/");
    if has_scheme(&url, &["http", "https"]) {
        Some(format!("{REMOTE}{url}").into())
    } else {
        (is_embedded || url.starts_with(ATTACHMENT)).then_some(url)
    }
}

pub fn link(url: &str) -> Option<Cow<'_, str>> {
    let url = tidy(url);
    if let Some(index) = url.strip_prefix(ATTACHMENT) {
        Some(format!("#{DOWNLOAD_ID}{index}").into())
    } else if let Some(id) = url.strip_prefix('#') {
        Some(format!("#{SENDER_ID}{id}").into())
    } else {
        has_scheme(&url, &["http", "https", "ftp", "mailto", "sms", "tel"]).then_some(url)
    }
}
