//! Sanitises a document with ammonia, and decides which of its URLs a page may keep.
//!
//! Each image URL that would make a request is replaced by a placeholder, such as
//! `remote:https://…`. The page resolves the placeholders afterwards, and one that it misses loads
//! nothing.

use std::borrow::Cow;
use std::cell::LazyCell;
use std::sync::LazyLock;

use ammonia::{Builder, UrlRelative};

use super::mask::{masked, push_masked, push_unmasked, unmasked};
use super::names::Names;
use super::styles;
use crate::codec::symbol_font::SymbolFont;
use crate::html::balance::parses_as_written;
use crate::html::quote::Quote;
use crate::html::syntax::search::has_at;
use crate::html::syntax::{
    Attribute, Element, Markup, Tag, TagKind, Tokens, decode, decode_attribute, is_office_data,
    push_escaped,
};
use crate::html::text::to_text;
use crate::html::urls::srcset_urls;
use crate::html::{css, is_right_to_left};
use crate::simd::Block;

/// The start of the placeholder for an attachment. Its index follows.
pub const ATTACHMENT_PLACEHOLDER: &str = "attachment:";
/// The start of the placeholder for a remote image. Its URL follows.
pub const REMOTE_PLACEHOLDER: &str = "remote:";
/// The start of each of the sender's ids, which keeps them apart from those of the page.
pub const SENDER_ID_PREFIX: &str = "mail-";
/// The start of the id of each download.
pub const DOWNLOAD_ID_PREFIX: &str = "download-";

/// The allowed elements. The page itself is made of others, so no end tag in a mail can close them.
static ELEMENTS: Names = Names::new(
    "a abbr acronym address b bdi bdo big blockquote br caption center cite code \
    col colgroup dd del details dfn dir div dl dt em figcaption figure font h1 h2 h3 h4 h5 h6 hr i \
    img ins kbd li mark menu nobr ol p pre q rp rt ruby s samp small span strike strong sub \
    summary sup table tbody td tfoot th thead time tr tt u ul var wbr",
);

static ATTRIBUTES: Names = Names::new(
    "align alt background bgcolor border bordercolor cellpadding cellspacing \
    class clear color colspan dir face frame height hidden hspace id lang noshade nowrap open \
    reversed role rowspan rules size span start style title type valign value vspace width",
);

/// The schemes that ammonia lets through, for [`image_url`] and [`link_url`] to decide on.
const SCHEMES: [&str; 8] = ["attachment", "data", "ftp", "http", "https", "mailto", "sms", "tel"];

/// An element around each table while it is sanitised. The parser knows no quirks mode, and would
/// otherwise end a paragraph at a table inside it.
const TABLE_GUARD: &str = "object";

/// html5ever compares each new formatting element with all open ones of its name, which is
/// quadratic. Beyond this depth they are renamed while they are sanitised, `b` to `x-b`, so that it
/// takes them for ordinary elements.
const MAX_FORMATTING: usize = 8;
const DEEP_PREFIX: &str = "x-";
const DEEP_ELEMENTS: &str =
    "x-b x-big x-code x-em x-font x-i x-nobr x-s x-small x-strike x-strong x-tt x-u";

/// The parser takes quadratic time over the attributes of one tag.
const MAX_ATTRIBUTES: usize = 64;

/// A safe fragment that looks as `document` does, and draws nothing outside its own box. Its images
/// have placeholders for URLs. The memory used stays in proportion to `size`.
pub fn sanitise(document: &str, size: usize) -> String {
    let mut html = String::from(
        "<article style=\"display:block;position:relative;contain:paint;overflow:auto\">",
    );
    // Markup with too many start tags for `size` is shown as text, since the parser's tree takes
    // hundreds of bytes an element. Links cost more, and a few bytes of plain text can become one.
    let fits = |markup: &str| {
        let starts = Block::positions(markup.as_bytes(), *b"<");
        let tags = starts.filter(|&at| !markup[at..].starts_with("</")).count();
        tags <= 20_000 || tags + markup.matches("<a ").count() <= size / 6
    };
    let quote = fits(document).then(|| Quote::of(document)).filter(|it| fits(&it.markup));
    let Some(Quote { markup, sheet, scope }) = quote else {
        html.push_str("<section><pre>");
        push_escaped(&mut html, &to_text(document));
        return html + "</pre></section></article>";
    };
    let sheet = styles::sheet(&sheet, &scope);
    if !sheet.is_empty() {
        html.extend(["<style>\n", &sheet, "</style>"]);
    }
    html.push_str("<section>");
    let markup = clean(markup);
    html.reserve(markup.len() + markup.len() / 16);
    push_unmasked(&mut html, &markup);
    html + "</section></article>"
}

/// Repairs the tree, and keeps the [`TABLE_GUARD`]s for the next pass.
static REPAIRER: LazyLock<Builder<'_>> = LazyLock::new(|| {
    let mut repairer = allow_list();
    repairer.add_tags([TABLE_GUARD]);
    repairer
});

/// The last pass, which all markup goes through.
static CLEANER: LazyLock<Builder<'_>> = LazyLock::new(|| {
    let mut cleaner = allow_list();
    cleaner.attribute_filter(safe_attribute);
    cleaner
});

fn allow_list() -> Builder<'static> {
    let mut builder = Builder::empty();
    builder
        .add_tags(ELEMENTS.iter().chain(DEEP_ELEMENTS.split(' ')))
        .add_generic_attributes(ATTRIBUTES.iter())
        .add_tag_attributes("a", ["href", "name"])
        .add_tag_attributes("img", ["src"])
        .url_schemes(SCHEMES.into())
        .url_relative(UrlRelative::PassThrough);
    builder
}

/// The safe part of balanced markup, still [masked](super::mask).
fn clean(mut markup: String) -> String {
    markup = with_plain_elements(&markup);
    // A tree that the parser has repaired can parse differently once it is written (mutation XSS).
    // Few do, and for those the repairs get a pass of their own, before the one that cleans.
    let once = Some(pass(&CLEANER, &markup)).filter(|it| parses_as_written(it));
    markup = once.unwrap_or_else(|| {
        markup = pass(&REPAIRER, &markup);
        pass(&CLEANER, &markup)
    });
    if markup.contains("<x-") { markup.replace("<x-", "<").replace("</x-", "</") } else { markup }
}

fn pass(builder: &Builder<'_>, markup: &str) -> String {
    builder.clean(markup).to_string()
}

/// The value that an attribute may keep. Both are masked.
fn safe_attribute<'a>(element: &str, attribute: &str, value: &'a str) -> Option<Cow<'a, str>> {
    let safe = match (element, attribute) {
        (_, "href") => masked(&link_url(&unmasked(value))?),
        (_, "src" | "background") => masked(&image_url(&unmasked(value))?),
        (_, "style") => masked(&styles::declarations(&unmasked(value))),
        (_, "id") | ("a", "name") => format!("{SENDER_ID_PREFIX}{value}"),
        _ => return Some(value.into()),
    };
    Some(safe.into())
}

pub fn image_url(url: &str) -> Option<Cow<'_, str>> {
    let url = normalised_url(url);
    let is_embedded = has_at(url.as_bytes(), 0, b"data:image/");
    if has_scheme(&url, &["http", "https"]) {
        Some(format!("{REMOTE_PLACEHOLDER}{url}").into())
    } else {
        (is_embedded || url.starts_with(ATTACHMENT_PLACEHOLDER)).then_some(url)
    }
}

fn link_url(url: &str) -> Option<Cow<'_, str>> {
    let url = normalised_url(url);
    if let Some(index) = url.strip_prefix(ATTACHMENT_PLACEHOLDER) {
        Some(format!("#{DOWNLOAD_ID_PREFIX}{index}").into())
    } else if let Some(id) = url.strip_prefix('#') {
        Some(format!("#{SENDER_ID_PREFIX}{id}").into())
    } else {
        has_scheme(&url, &["http", "https", "ftp", "mailto", "sms", "tel"]).then_some(url)
    }
}

/// Whether a link is not kept, but has a target that its reader may need, such as `webcal:…`.
fn is_for_an_app(url: &str) -> bool {
    let scheme = url.trim().split_once(':').map_or("", |it| it.0);
    let is_scheme = scheme.starts_with(|it: char| it.is_ascii_alphabetic())
        && scheme.bytes().all(|it| it.is_ascii_alphanumeric() || b"+-.".contains(&it));
    is_scheme
        && link_url(url).is_none()
        && !has_scheme(url.trim(), &["about", "cid", "data", "javascript", "vbscript"])
}

/// A URL as a browser reads it, which ignores the line breaks and tabs inside.
fn normalised_url(url: &str) -> Cow<'_, str> {
    let url = url.trim_ascii();
    let url = match memchr::memchr3(b'\t', b'\r', b'\n', url.as_bytes()) {
        Some(_) => url.replace(['\t', '\r', '\n'], "").into(),
        None => Cow::from(url),
    };
    if url.starts_with("//") { format!("https:{url}").into() } else { url }
}

fn has_scheme(url: &str, schemes: &[&str]) -> bool {
    let scheme = url.split_once(':').map_or("", |(scheme, _)| scheme);
    schemes.iter().any(|it| it.eq_ignore_ascii_case(scheme))
}

/// Replaces elements that are not allowed by plain ones that show the same words, since merely
/// removing their tags would run the words together. The result is masked.
fn with_plain_elements(html: &str) -> String {
    let mut out = String::with_capacity(html.len() + html.len() / 4);
    // How many formatting elements of each name are open.
    let mut depths = [0_usize; Element::IDS];
    let prefix = |depth| if depth > MAX_FORMATTING { DEEP_PREFIX } else { "" };
    let (mut lost_target, mut font) = (None, None);
    let may_turn = LazyCell::new(|| html.contains(is_right_to_left) && !sets_direction(html));
    let (mut tokens, mut all) = (Tokens::new(html.as_bytes()), Vec::new());
    loop {
        all.clear();
        let Some(token) = tokens.next_with(|it| all.push(it)) else { return out };
        let attributes = Attributes { html, all: &all };
        // Few browsers have the symbol fonts. Outlook names one just before its signs.
        match &token.markup {
            Markup::Start(_) => font = symbol_font(attributes, font),
            Markup::End(_) => font = None,
            _ => {}
        }
        match token.markup {
            Markup::Start(tag) if tag.element.kind == TagKind::Link => {
                let href = attributes.get("href").map(decode_attribute);
                lost_target = href.filter(|it| is_for_an_app(it)).map(|it| (it, token.span.end));
                push_start_tag(&mut out, &tag, attributes, "");
            }
            Markup::End(tag) if tag.element.kind == TagKind::Link => {
                if let Some((url, start)) = lost_target.take()
                    && to_text(&html[start..token.span.start]).trim() != url.trim()
                {
                    push_text(&mut out, &format!(" <{}>", url.trim()));
                }
                out.push_str("</a>");
            }
            Markup::Start(tag) if tag.element.kind == TagKind::Formatting => {
                let depth = &mut depths[usize::from(tag.element.id)];
                *depth += 1;
                push_start_tag(&mut out, &tag, attributes, prefix(*depth));
            }
            Markup::End(tag) if tag.element.kind == TagKind::Formatting => {
                let depth = &mut depths[usize::from(tag.element.id)];
                out.extend(["</", prefix(*depth), &html[tag.name], ">"]);
                *depth = depth.saturating_sub(1);
            }
            Markup::Text => {
                let text = decode(&html[token.span]);
                let signs = font.map(|font| font.read(&text, font.is_prose(&text)));
                push_text(&mut out, signs.as_deref().unwrap_or(&text));
            }
            Markup::Start(tag) if tag.element.kind == TagKind::Input => {
                push_text(&mut out, &format!(" {} ", to_text(&html[token.span]).trim_end()));
            }
            Markup::Start(tag)
                if tag.element.kind == TagKind::Xml && is_office_data(html, token.span.end) =>
            {
                out.push_str("<span hidden>");
            }
            Markup::Start(tag) if tag.element.kind == TagKind::Table => {
                out.extend(["<", TABLE_GUARD, ">"]);
                push_start_tag(&mut out, &tag, attributes, "");
            }
            Markup::End(tag) if tag.element.kind == TagKind::Table => {
                out.extend(["</table></", TABLE_GUARD, ">"]);
            }
            // CSS can give text its own direction, but not the markers of a list.
            Markup::Start(tag) if (tag.is(html, "ul") || tag.is(html, "ol")) && *may_turn => {
                push_start_tag(&mut out, &tag, attributes, "");
                out.insert_str(out.len() - 1, " dir=\"auto\"");
            }
            Markup::Start(tag) => push_start_tag(&mut out, &tag, attributes, ""),
            Markup::End(tag) => out.extend(["</", plain_name(html, &tag), ">"]),
            Markup::Raw(tag, content) if tag.element.kind == TagKind::Textarea => {
                push_start_tag(&mut out, &tag, attributes, "");
                push_text(&mut out, &decode(&html[content]));
                out.push_str("</pre>");
            }
            _ => {}
        }
    }
}

/// The attributes of one start tag, which are read once and asked for several times.
#[derive(Clone, Copy)]
struct Attributes<'a, 'list> {
    html: &'a str,
    all: &'list [Attribute],
}

impl<'a> Attributes<'a, '_> {
    /// The first value for a name, not yet decoded.
    #[inline]
    fn get(self, name: &str) -> Option<&'a str> {
        let is_it = |it: &&Attribute| {
            self.html.as_bytes()[it.name.clone()].eq_ignore_ascii_case(name.as_bytes())
        };
        self.all.iter().find(is_it).map(|it| &self.html[it.value.clone()])
    }
}

/// Whether markup has `rtl` as a word, so that its author sets the directions.
pub fn sets_direction(markup: &str) -> bool {
    let lower = markup.as_bytes().to_ascii_lowercase();
    let is_in_word = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_alphanumeric);
    memchr::memmem::find_iter(&lower, "rtl")
        .any(|at| !is_in_word(lower[..at].last()) && !is_in_word(lower.get(at + 3)))
}

fn symbol_font(
    attributes: Attributes<'_, '_>,
    inherited: Option<SymbolFont>,
) -> Option<SymbolFont> {
    let value = |name| attributes.get(name).map(decode_attribute);
    let style = value("style").unwrap_or_default();
    let font = css::declarations(&style).filter(|it| matches!(&*it.name(), "font" | "font-family"));
    let families = font.last().map(|it| it.raw_value().into()).or_else(|| value("face"));
    families.map_or(inherited, |it| SymbolFont::first_of(&it))
}

fn push_text(out: &mut String, text: &str) {
    push_masked(out, text, (b'<', "&lt;"));
}

fn plain_name<'a>(html: &'a str, tag: &Tag) -> &'a str {
    let name = &html[tag.name.clone()];
    match tag.element.kind {
        TagKind::Textarea | TagKind::Pre => "pre",
        TagKind::Image if tag.is(html, "image") => "img",
        TagKind::Template => name,
        _ if ELEMENTS.has(name) => name,
        TagKind::Block | TagKind::Form => "div",
        TagKind::Object if tag.is(html, "marquee") => "div",
        kind if kind.is_void() => "wbr",
        _ => "span",
    }
}

fn push_start_tag(out: &mut String, tag: &Tag, attributes: Attributes<'_, '_>, prefix: &str) {
    let html = attributes.html;
    if matches!(tag.element.kind, TagKind::Option | TagKind::Select | TagKind::Button) {
        out.push(' ');
    }
    out.extend(["<", prefix, plain_name(html, tag)]);
    let mut push = |name: &str, value: &str| {
        out.extend([" ", name, "=\""]);
        push_masked(out, &decode_attribute(value), (b'"', "&quot;"));
        out.push('"');
    };
    if let Some(ratio) = ratio_of_wide_image(tag, attributes) {
        let own = attributes.get("style").unwrap_or_default();
        push("style", &format!("aspect-ratio:{ratio};{own}"));
    }
    for attribute in attributes.all.iter().take(MAX_ATTRIBUTES) {
        let name = &html[attribute.name.clone()];
        if ["href", "name", "src"].iter().any(|it| it.eq_ignore_ascii_case(name))
            || ATTRIBUTES.has(name)
        {
            push(name, &html[attribute.value.clone()]);
        }
    }
    // Of two attributes with one name the first counts, so this serves only an image with no `src`.
    if let Some(srcset) = attributes.get("srcset")
        && let Some(first) = srcset_urls(srcset).next()
    {
        push("src", &srcset[first]);
    }
    out.push('>');
    if tag.is_self_closed && tag.element.kind == TagKind::Foreign {
        out.push_str("</span>");
    }
}

/// The shape that the attributes give to an image which a phone must shrink. Its own may be another.
fn ratio_of_wide_image(tag: &Tag, attributes: Attributes<'_, '_>) -> Option<String> {
    let pixels = |name| attributes.get(name)?.trim().trim_end_matches("px").parse::<u32>().ok();
    let width = (tag.element.kind == TagKind::Image).then(|| pixels("width"))??;
    Some(format!("{width}/{}", pixels("height").filter(|&height| width > 300 && height > 0)?))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const NAMES: &str = "a b caption col colgroup dd div dt h1 h2 hr li nobr p pre rp rt ruby span \
        table td template tr ul";

    fn piece() -> impl Strategy<Value = String> {
        let tags = NAMES.split(' ').flat_map(|it| [format!("<{it}>"), format!("</{it}>")]);
        let others = ["x", "\n", "\0", "\u{feff}", "<a href=#y id=z>"].map(String::from);
        prop::sample::select(tags.chain(others).collect::<Vec<_>>())
    }

    #[test]
    fn a_tree_that_would_parse_differently_is_cleaned_again() {
        let markup = "<h1><b><h2></b>x";
        assert_eq!(pass(&CLEANER, markup), "<h1><b></b><h2><b></b>x</h2></h1>");
        assert_eq!(clean(markup.into()), "<h1><b></b></h1><h2><b></b>x</h2>");
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 4000,
            rng_seed: RngSeed::Fixed(1),
            ..ProptestConfig::default()
        })]

        #[test]
        fn a_pass_is_left_out_only_if_it_changes_nothing(
            pieces in prop::collection::vec(piece(), 0..30),
        ) {
            let plain = with_plain_elements(&pieces.concat());
            let once = pass(&CLEANER, &plain);
            if parses_as_written(&once) {
                prop_assert_eq!(once, pass(&CLEANER, &pass(&REPAIRER, &plain)));
            }
        }
    }
}
