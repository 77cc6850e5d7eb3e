//! HTML as plain text.

mod hiding;
mod lines;
mod link;
mod list;
mod render;
mod style;
mod table;
#[cfg(test)]
mod tests;

use hiding::Means;
use render::Renderer;

use super::syntax::Tag;

/// What a reader would see of `html`, as plain text with unwrapped lines.
///
/// Quotes get `> `, list items their markers, and links their target. A row of data is one line,
/// with a tab between columns. Struck text is `~~marked~~`. Only what is certainly hidden is left out.
///
/// ```
/// let html = "<p>Tea &amp; <a href='https://example.com/'>more</a><table><td>Mint<td>$3</table>";
/// assert_eq!(
///     mimewright::html::to_text(html),
///     "Tea & more <https://example.com/>\n\nMint\t$3\n",
/// );
/// ```
pub fn to_text(html: &str) -> String {
    let mut renderer = Renderer::new(html);
    renderer.lines.out.reserve(html.len() / 2);
    renderer.run(usize::MAX, false);
    renderer.finish()
}

/// The start of [`to_text`], up to white space, with at least `characters` characters that are not
/// white space if there are so many. The rest of the document is not read.
///
/// The result is empty if only the whole document can tell: where reading meets a comment that is
/// not closed, or, if `html` `is_cut`, a hidden element that a later style sheet may show.
pub(crate) fn to_text_up_to(html: &str, characters: usize, is_cut: bool) -> String {
    let mut renderer = Renderer::new(html);
    let mut length = characters;
    while renderer.run(length, false) {
        let text = &renderer.lines.out;
        if text.chars().filter(|c| !c.is_whitespace()).count() >= characters {
            break;
        }
        length = text.len().saturating_mul(2);
    }
    let is_unsure = renderer.has_unclosed_comment || is_cut && renderer.overrides.is_some();
    if is_unsure { String::new() } else { renderer.lines.finish() }
}

/// Whether `html` shows neither text nor an image. Reading stops at the first of either.
pub(crate) fn is_blank(html: &str) -> bool {
    let mut renderer = Renderer::new(html);
    let mut checked = 0;
    while renderer.run(checked + 1, true) {
        let text = renderer.lines.out.get(checked..).unwrap_or("");
        // A rule, or the margin of blank preformatted lines, is no text.
        if renderer.has_image || text.split_whitespace().any(|it| !matches!(it, "---" | ">")) {
            return false;
        }
        checked = renderer.lines.out.len();
    }
    true
}

/// The end tags that `html` needs so that text after it is neither hidden nor part of a link.
pub(super) fn end_tags_to_show(html: &str) -> String {
    let mut renderer = Renderer::new(html);
    renderer.hides_in_doubt = true;
    renderer.run(usize::MAX, false);
    renderer.unfinished().flat_map(|name| ["</", name, ">"]).collect()
}

/// Whether the attributes of a start tag hide its element.
pub(super) fn is_hidden(html: &str, tag: &Tag) -> bool {
    let mut attributes = style::Noted::default();
    tag.for_each_attribute(html.as_bytes(), |it| attributes.note(html.as_bytes(), it));
    attributes.style(html).hidden_by.on(html, tag) != Means::NONE
}
