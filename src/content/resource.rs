//! Finds the part that a URL in the HTML body stands for (RFC 2392, RFC 2557).

use super::role::Role;
use crate::entity::{Entity, Message};

impl Message<'_> {
    /// The part that the HTML body means by `url`: by Content-ID for a `cid:` URL, and otherwise
    /// by Content-Location, as in `.mht` files. Nothing is fetched.
    ///
    /// ```
    /// let raw = b"Content-Type: multipart/related; boundary=b\r\n\r\n\
    ///     --b\r\nContent-Type: text/html\r\n\r\n<img src=\"cid:logo%40example.com\">\r\n\
    ///     --b\r\nContent-Type: image/png\r\nContent-ID: <logo@example.com>\r\n\r\n\r\n--b--";
    /// let message = mimewright::Message::parse(raw)?;
    /// assert_eq!(message.resource("cid:logo%40example.com").unwrap().path(), "1.2");
    /// # Ok::<(), mimewright::ParseError>(())
    /// ```
    pub fn resource(&self, url: &str) -> Option<Entity<'_>> {
        let url = url.trim();
        let parts = || self.roles().map(|(entity, _)| entity);
        if let Some((scheme, id)) = url.split_once(':')
            && scheme.eq_ignore_ascii_case("cid")
        {
            let decoded = percent_decoded(id);
            let is_cited = |it: &Entity<'_>| {
                it.header().content_id().is_some_and(|it| it == id || it == decoded)
            };
            if let Some(found) = parts().find(is_cited) {
                return Some(found);
            }
        }
        // A base of unbounded length would make the search quadratic.
        let base_in = |entity: Entity<'_>| {
            let base = link(entity, "Content-Base").or_else(|| link(entity, "Content-Location"));
            base.filter(|base| base.len() <= 4096)
        };
        let outer = base_in(self.root()).unwrap_or_default();
        let page =
            self.roles().find(|(_, role)| *role == Role::Html).and_then(|(it, _)| base_in(it));
        let wanted = resolve(&resolve(&outer, &page.unwrap_or_default()), url);
        parts().filter(Entity::is_leaf).find(|&part| {
            link(part, "Content-Location")
                .is_some_and(|at| at == url || resolve(&outer, &at) == wanted)
        })
    }
}

/// A long URL is folded anywhere, so white space is no part of it.
fn link(entity: Entity<'_>, field: &str) -> Option<String> {
    Some(
        entity
            .header()
            .field(field)?
            .text()
            .split_whitespace()
            .collect::<String>()
            .replace('"', ""),
    )
}

pub(crate) fn percent_decoded(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let hex = piece.get(..2).filter(|hex| !hex.starts_with('+'));
        match hex.and_then(|hex| u8::from_str_radix(hex, 16).ok()) {
            Some(byte) => bytes.extend([byte].iter().chain(&piece.as_bytes()[2..])),
            None => bytes.extend(b"%".iter().chain(piece.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Resolves a reference as RFC 3986 §5.2 does, into a form that is only for comparing.
fn resolve(base: &str, reference: &str) -> String {
    let reference = reference.split('#').next().unwrap_or_default();
    let base = base.split(['?', '#']).next().unwrap_or_default();
    let (scheme, rest) = base.split_once("//").unwrap_or(("", base));
    let has_scheme = reference.split('/').next().is_some_and(|first| first.contains(':'));
    let joined = if has_scheme || base.is_empty() {
        reference.to_owned()
    } else if reference.is_empty() {
        base.to_owned()
    } else if reference.starts_with("//") {
        format!("{scheme}{reference}")
    } else {
        let host = base.len() - rest.len() + rest.find('/').unwrap_or(rest.len());
        let folder = if reference.starts_with('/') { None } else { base.rfind('/') };
        let kept =
            if scheme.is_empty() { folder.unwrap_or(0) } else { folder.unwrap_or(0).max(host) };
        let separator = if kept == 0 { "" } else { "/" };
        format!("{}{separator}{}", &base[..kept], reference.trim_start_matches('/'))
    };
    let fixed = if joined.contains("//") { 3 } else { 0 };
    let mut segments = Vec::new();
    for segment in joined.split('/').filter(|&segment| segment != ".") {
        if segment != ".." {
            segments.push(segment);
        } else if segments.len() > fixed {
            segments.pop();
        }
    }
    percent_decoded(&segments.join("/")).replace(' ', "")
}

#[cfg(test)]
mod tests {
    use super::resolve;

    #[test]
    fn references_resolve_against_the_page() {
        for (base, reference, want) in [
            ("https://example.com/a/b.html?q", "c.png", "https://example.com/a/c.png"),
            ("https://example.com/a/b.html", "../../c.png#top", "https://example.com/c.png"),
            ("https://example.com/a/b.html", "/c.png", "https://example.com/c.png"),
            ("https://example.com/a/b.html", "//example.org/c", "https://example.org/c"),
            ("https://example.com", "./c%2Epng", "https://example.com/c.png"),
            ("https://example.com/a/", "http://example.org/c", "http://example.org/c"),
            ("index.html", "img/c.png", "img/c.png"),
            ("", "c.png", "c.png"),
        ] {
            assert_eq!(resolve(base, reference), want, "{base} + {reference}");
        }
    }
}
