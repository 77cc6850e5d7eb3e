//! The links and images of a document, each with its text.

use super::syntax::{Markup, Tag, TagKind, Tokens, decode, decode_attribute};

/// A link or an image in the body of a message, from [`Message::links`](crate::Message::links).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    url: String,
    text: String,
    is_image: bool,
}

impl Link {
    /// Where it leads, or where the image comes from. It is decoded, but not resolved or checked.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// The words of the link on one line. An image counts as its `alt` text, inside a link too.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether it is an image, which loads without a click.
    pub fn is_image(&self) -> bool {
        self.is_image
    }
}

/// Each `a` and `area` with an `href`, and each `img` with a `src`, in order.
pub(crate) fn links(html: &str) -> Vec<Link> {
    let attribute =
        |tag: &Tag, name| Some(decode_attribute(&html[tag.attribute(html.as_bytes(), name)?]));
    let link = |tag: &Tag, name| {
        // A browser drops these from a URL, so senders wrap long ones.
        let url = attribute(tag, name)?.trim_ascii().replace(['\t', '\r', '\n'], "");
        let text = attribute(tag, "alt").filter(|_| tag.element.kind != TagKind::Link);
        let text = text.unwrap_or_default().into();
        (!url.is_empty()).then_some(Link { url, text, is_image: name == "src" })
    };
    // `open` is the index of the link whose text is being read.
    let (mut links, mut open) = (Vec::<Link>::new(), None);
    for token in Tokens::new(html.as_bytes()) {
        let words = match &token.markup {
            Markup::Start(tag) if tag.element.kind == TagKind::Link => {
                let new = link(tag, "href");
                open = new.is_some().then_some(links.len());
                links.extend(new);
                continue;
            }
            Markup::End(tag) if tag.element.kind == TagKind::Link => {
                open = None;
                continue;
            }
            Markup::Start(tag) if tag.element.kind == TagKind::Image => {
                links.extend(link(tag, "src"));
                format!(" {} ", attribute(tag, "alt").unwrap_or_default()).into()
            }
            Markup::Start(tag) if tag.is(html, "area") => {
                links.extend(link(tag, "href"));
                continue;
            }
            Markup::Start(tag) | Markup::End(tag) if !tag.element.kind.is_inline() => " ".into(),
            Markup::Text if open.is_some() => decode(&html[token.span]),
            _ => continue,
        };
        if let Some(index) = open {
            links[index].text.push_str(&words);
        }
    }
    for link in &mut links {
        link.text = link.text.split_whitespace().collect::<Vec<_>>().join(" ");
    }
    links
}
