//! Turns a document into a fragment that looks the same inside another, and affects nothing there.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt::Write;

use oxiri::{Iri, IriRef};

use super::balance::Balancer;
use super::css::{self, Declaration, ROOT_SUFFIX, RootNames};
use super::syntax::{Markup, Tag, TagKind, Tokens, decode_attribute, push_attribute};
use super::urls::{base_url, rewrite_urls};

/// A balanced fragment that shows as `document` does. It is not sanitised.
pub(crate) fn quotable(document: &str) -> String {
    let Quote { markup, sheet, .. } = Quote::of(document);
    if sheet.is_empty() { markup } else { format!("<style>\n{sheet}</style>{markup}") }
}

/// A document as a fragment, with its style sheets apart from its markup.
pub(crate) struct Quote {
    /// The content, inside the `div`s that replace the viewport and `body`.
    pub markup: String,
    /// The style sheets as one, confined to the body.
    pub sheet: String,
    /// The class of the `div` that replaces `body`. It is empty if there is no style sheet.
    #[cfg_attr(not(feature = "page"), expect(dead_code))]
    pub scope: String,
}

impl Quote {
    pub fn of(document: &str) -> Self {
        let html = &*with_absolute_urls(document);
        let (mut balancer, mut body) = (Balancer::new(html), RootStyle::default());
        let mut sheets = Vec::new();
        for token in Tokens::new(html.as_bytes()) {
            match &token.markup {
                Markup::Start(tag) if tag.element.kind == TagKind::Frame => body.read(html, tag),
                Markup::Start(tag) => {
                    let style = tag.attribute(html.as_bytes(), "style");
                    if let Some(style) = style.map(|it| decode_attribute(&html[it])) {
                        body.has_styles = true;
                        body.has_positioned_boxes |= css::declarations(&style).any(positions_box);
                    }
                }
                Markup::Raw(tag, content) if tag.element.kind == TagKind::Style => {
                    let sheet = &html[content.clone()];
                    body.has_styles = true;
                    css::for_each_block(sheet, |_, declarations| {
                        body.has_positioned_boxes |=
                            declarations.iter().copied().any(positions_box);
                    });
                    sheets.push(match tag.attribute(html.as_bytes(), "media") {
                        Some(media) => format!("@media {} {{{sheet}}}", &html[media]),
                        None => sheet.to_owned(),
                    });
                }
                _ => {}
            }
            balancer.write(&token);
        }
        balancer.close_all();
        let mut scope = String::new();
        if !sheets.is_empty() || body.has_text_colours() {
            sheets.insert(0, body.default_rules());
            // Quotes within quotes each need a class of their own.
            let mix = |hash: u32, it| (hash ^ u32::from(it)).wrapping_mul(0x0100_0193);
            scope = format!("q{:08x}", html.bytes().fold(0, mix));
        }
        let names = RootNames::new(body.get("class"), body.get("id"));
        let sheet: String = sheets.iter().map(|it| css::confine(it, &scope, &names)).collect();
        let markup = body.wrap(balancer.out, &scope, &sheet);
        Self { markup, sheet, scope }
    }
}

/// Resolves relative URLs, since a `base` element would apply to the outer document too.
fn with_absolute_urls(html: &str) -> Cow<'_, str> {
    let Some(base) = base_url(html).and_then(|url| Iri::parse(url.replace(' ', "%20")).ok()) else {
        return html.into();
    };
    // A long base must not multiply the size of the document.
    let mut budget = 4 * html.len();
    rewrite_urls(html, |url| {
        if url.starts_with('#') || url.split('/').next().is_some_and(|it| it.contains(':')) {
            return None;
        }
        budget = budget.checked_sub(base.len())?;
        Some(base.resolve(&IriRef::parse(url.replace(' ', "%20")).ok()?).ok()?.into_inner())
    })
}

fn positions_box(declaration: Declaration<'_>) -> bool {
    declaration.name() == "position" && matches!(&*declaration.value().0, "absolute" | "fixed")
}

/// The attributes of `html` and `body`, and the facts about styles that decide how to wrap a quote.
#[derive(Default)]
struct RootStyle<'a> {
    attributes: BTreeMap<&'static str, Cow<'a, str>>,
    root_style: Option<Cow<'a, str>>,
    has_styles: bool,
    /// Whether some element may be positioned out of flow, where it adds no height.
    has_positioned_boxes: bool,
}

impl<'a> RootStyle<'a> {
    fn read(&mut self, html: &'a str, tag: &Tag) {
        for name in ["background", "bgcolor", "class", "dir", "id", "lang", "link", "style", "text"]
        {
            let Some(span) = tag.attribute(html.as_bytes(), name) else { continue };
            let value = decode_attribute(html[span].trim_ascii());
            self.has_styles |= name == "style";
            match name {
                "style" if tag.is(html, "html") => drop(self.root_style.get_or_insert(value)),
                "dir" | "lang" if tag.is(html, "body") => drop(self.attributes.insert(name, value)),
                _ if tag.is(html, "head") => {}
                "class" => self.attributes.entry(name).or_default().to_mut().extend([" ", &value]),
                "id" if tag.is(html, "body") => drop(self.attributes.insert(name, value)),
                _ => drop(self.attributes.entry(name).or_insert(value)),
            }
        }
    }

    fn get(&self, name: &str) -> &str {
        self.attributes.get(name).map_or("", |value| value.trim_ascii_start())
    }

    fn has_text_colours(&self) -> bool {
        !self.get("text").is_empty()
            || !self.get("link").is_empty()
            || css::declarations(self.get("style")).any(|it| it.name().ends_with("color"))
    }

    /// The rules that come before the document's own. In quirks mode a table takes its colour from
    /// the real `body`, so it must be told to inherit.
    fn default_rules(&self) -> String {
        let link = legacy_colour(self.get("link")).map(|colour| format!("a{{color:{colour}}}"));
        format!("table{{color:inherit}}{}", link.unwrap_or_default())
    }

    /// Wraps `content` in a `div` that replaces `body`, and that in one that acts as the viewport.
    /// No rule of the document can select the outer one, which clips what is positioned beyond it.
    /// If `html` has styles, a `div` for it goes between the two.
    fn wrap(&self, content: String, scope: &str, sheet: &str) -> String {
        let mut viewport = String::new();
        for (attribute, property) in [("bgcolor", "background-color"), ("text", "color")] {
            if let Some(colour) = legacy_colour(self.get(attribute)) {
                let _ = write!(viewport, "{property}:{colour};");
            }
        }
        if !self.get("background").is_empty() {
            viewport.push_str("background-image:url(");
            css::push_url(&mut viewport, self.get("background"));
            viewport.push_str(");");
        }
        let (mut root, mut root_end) = (String::new(), "");
        let root_class = format!("{scope}{ROOT_SUFFIX}");
        if self.root_style.is_some() || sheet.contains(&root_class) {
            root.push_str("<div");
            push_attribute(
                &mut root,
                "class",
                format!("{root_class} {}", self.get("class")).trim(),
            );
            push_attribute(&mut root, "style", self.root_style.as_deref().unwrap_or(""));
            // `bgcolor` and `text` outrank the styles of `html` but not those of `body`, so they
            // get a `div` between the two.
            root.push_str("><div");
            push_attribute(&mut root, "style", &viewport);
            root.push('>');
            root_end = "</div></div>";
        }
        if self.has_styles {
            viewport.push_str("position:relative;contain:paint;overflow:auto;");
        }
        if self.has_positioned_boxes {
            viewport.push_str("min-height:100vh;");
        }
        let mut body = String::new();
        push_attribute(&mut body, "class", format!("{scope} {}", self.get("class")).trim());
        push_attribute(&mut body, "style", self.get("style").trim_matches(';'));
        for name in ["id", "dir", "lang"] {
            push_attribute(&mut body, name, self.get(name));
        }
        if viewport.is_empty() && body.is_empty() {
            return content;
        }
        let mut html = String::from("<div");
        push_attribute(&mut html, "style", &viewport);
        html.extend([">", &root, "<div", &body, ">", &content, "</div>", root_end, "</div>"]);
        html
    }
}

/// The colour of an attribute such as `bgcolor` in CSS, which needs the `#` and all six digits.
fn legacy_colour(value: &str) -> Option<String> {
    let is_hex = |text: &str| text.bytes().all(|it| it.is_ascii_hexdigit());
    let digits = value.trim_start_matches('#');
    if digits.is_empty() {
        None
    } else if value.bytes().all(|it| it.is_ascii_alphabetic()) && !is_hex(value)
        || value.len() == 4 && digits.len() == 3 && is_hex(digits)
    {
        Some(value.to_owned())
    } else {
        let digits = digits.chars().map(|it| if it.is_ascii_hexdigit() { it } else { '0' });
        Some(std::iter::once('#').chain(digits).chain(['0'; 6]).take(7).collect())
    }
}
