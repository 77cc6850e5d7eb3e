//! The names by which HTML cites a part: `cid:` URLs (RFC 2392) and Content-Location (RFC 2557).
//!
//! A URL and a part each give keys, and the URL means the part if they have one in common.

use std::borrow::Cow;

use oxiri::Iri;
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

use crate::html;
use crate::wire::Header;

/// The base of a message that names none (RFC 2557 §5).
const DEFAULT_BASE: &str = "thismessage:/";
/// Every link is resolved against the base, so one of unbounded length would be quadratic.
const LONGEST_BASE: usize = 1024;

/// What relative URLs are resolved against. `None` is the default.
#[derive(Clone, Debug, Default)]
pub(crate) struct Base(Option<Iri<String>>);

impl Base {
    /// The base inside an entity, where `self` is the base around it.
    pub(crate) fn within(&self, header: Header<'_>) -> Self {
        let own = link(header, "Content-Base").or_else(|| link(header, "Content-Location"));
        self.moved_to(own.as_deref())
    }

    /// The base of the links in a page, where `self` is the base within its entity.
    pub(crate) fn of_page(&self, page: &str) -> Self {
        self.moved_to(html::base_url(page).as_deref())
    }

    fn moved_to(&self, url: Option<&str>) -> Self {
        let moved = url.and_then(|url| self.resolve(url)).filter(|it| it.len() <= LONGEST_BASE);
        Self(moved.or_else(|| self.0.clone()))
    }

    /// RFC 3986 §5.2, after escaping what senders leave bare.
    fn resolve(&self, url: &str) -> Option<Iri<String>> {
        const BARE: &AsciiSet = &CONTROLS
            .add(b' ')
            .add(b'"')
            .add(b'<')
            .add(b'>')
            .add(b'[')
            .add(b'\\')
            .add(b']')
            .add(b'^')
            .add(b'`')
            .add(b'{')
            .add(b'|')
            .add(b'}');
        let url = url.trim().split('#').next().unwrap_or_default();
        let url = Cow::from(utf8_percent_encode(url, BARE));
        let url = oxiri::IriRef::parse(&*url).ok()?;
        match &self.0 {
            Some(base) => base.resolve(&url).ok(),
            None => Iri::parse_unchecked(DEFAULT_BASE).resolve(&url).ok(),
        }
    }

    /// The key of a URL or a Content-Location. One that is no URL only matches itself.
    pub(crate) fn key(&self, url: &str) -> String {
        let Some(url) = self.resolve(url) else { return url.trim().to_owned() };
        // RFC 3986 §6.2.2: the scheme and host have no case, and `%2E` is `.`, but `%2F` is not `/`.
        let host_end = url.scheme().len() + url.authority().map_or(0, |it| it.len() + "://".len());
        let (host, rest) = url.split_at(host_end);
        let mut key = host.to_ascii_lowercase();
        for (place, piece) in rest.split('%').enumerate() {
            let (digits, text) = piece.split_at(if place == 0 { 0 } else { piece.len().min(2) });
            match u8::from_str_radix(digits, 16) {
                // A long location is folded anywhere, which makes its spaces unreliable.
                Ok(b' ') | Err(_) => {}
                Ok(byte) if byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) => {
                    key.push(byte.into());
                }
                Ok(_) => key.extend(["%", &digits.to_ascii_uppercase()]),
            }
            key.push_str(text);
        }
        key
    }

    /// The key of a part's Content-Location, where `self` is the base around the part.
    pub(crate) fn location_key(&self, part: Header<'_>) -> Option<String> {
        let location = link(part, "Content-Location")?;
        Some(self.moved_to(link(part, "Content-Base").as_deref()).key(&location))
    }
}

/// The Content-IDs that a `cid:` URL may mean: as it stands, and with its escapes undone.
pub(crate) fn cited_ids(url: &str) -> impl Iterator<Item = Cow<'_, str>> {
    let halves = url.trim().split_at_checked("cid:".len());
    let id = halves.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("cid:")).map(|(_, id)| id);
    let escaped = id.filter(|id| id.contains('%'));
    id.map(Cow::from)
        .into_iter()
        .chain(escaped.map(|id| percent_decode_str(id).decode_utf8_lossy()))
}

/// Whether being cited makes a part a resource. A link to a document that its sender marked as an
/// attachment does not.
pub(crate) fn can_be_resource(part: Header<'_>) -> bool {
    part.outline.is_leaf()
        && (part.field("Content-ID").is_some() || part.field("Content-Location").is_some())
        && (!part.disposition().is_some_and(|it| it.is_attachment()) || is_image(part))
}

/// Mailers that do not know the type of an image call it an octet stream.
fn is_image(part: Header<'_>) -> bool {
    let by_name = || {
        let name = part.filename()?;
        mime_guess::from_ext(name.rsplit_once('.')?.1).first_raw()
    };
    part.content_type().main_type() == "image"
        || by_name().is_some_and(|it| it.starts_with("image/"))
}

/// A long URL is folded anywhere, so white space is no part of it.
fn link(header: Header<'_>, field: &str) -> Option<String> {
    let text = header.field(field)?.text();
    Some(text.chars().filter(|&c| !c.is_whitespace() && c != '"').collect())
}

#[cfg(test)]
mod tests {
    use super::Base;

    #[test]
    fn references_resolve_against_the_page() {
        for (base, reference, want) in [
            ("https://example.com/a/b.html?q", "c.png", "https://example.com/a/c.png"),
            ("https://example.com/a/b.html", "../../c.png#top", "https://example.com/c.png"),
            ("https://example.com/a/b.html", "/c.png", "https://example.com/c.png"),
            ("https://example.com/a/b.html", "//example.org/c", "https://example.org/c"),
            ("https://example.com", "./c%2Epng", "https://example.com/c.png"),
            ("https://example.com/a/", "HTTP://Example.org/C", "http://example.org/C"),
            ("https://example.com/", "a%2fb", "https://example.com/a%2Fb"),
            ("https://example.com/", "é 1.png", "https://example.com/%C3%A91.png"),
            ("index.html", "img/c.png", "thismessage:/img/c.png"),
            ("", "100%.png", "100%.png"),
        ] {
            let key = Base::default().moved_to(Some(base)).key(reference);
            assert_eq!(key, want, "{base} + {reference}");
        }
    }
}
