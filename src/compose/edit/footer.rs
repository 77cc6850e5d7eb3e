//! Appends a footer to each rendering of the body.

use std::borrow::Cow;

use super::view::with_reading;
use super::{guard, ops};
use crate::compose::body::flow;
use crate::compose::draft::ROOT;
use crate::compose::{BuildError, Draft, Part};
use crate::html;
use crate::reading::{Format, Tree};
use crate::wire::Header;

pub(super) fn append(
    draft: &mut Draft<'_>,
    text: &str,
    page: Option<&str>,
) -> Result<(), BuildError> {
    let text = match page {
        Some(page) if text.is_empty() => html::to_text(page).into(),
        None if text.is_empty() => return Ok(()),
        _ => Cow::Borrowed(text),
    };
    guard::check_may_append(draft)?;
    if let Some(body) = ops::unpack_body(draft, ROOT)? {
        ops::append_to_root(draft, body)?;
    }
    let fragment = page.map_or_else(|| html::from_text(&text).into(), Cow::Borrowed);
    let Some(endings) = with_footers(draft, &text, &fragment) else {
        let plain = Part::text(text.into_owned());
        let part = match page {
            Some(page) => Part::multipart("alternative", [plain, Part::html(page.to_owned())]),
            None => plain,
        };
        return ops::append_to_root(draft, part);
    };
    endings.into_iter().try_for_each(|(node, new)| ops::set_text(draft, node, new.into(), true))
}

/// The last leaf of each rendering of the body, with its text plus the footer. `None` if there is
/// no such leaf or one of them may not change: the footer must then be a part of its own.
fn with_footers(draft: &Draft<'_>, text: &str, fragment: &str) -> Option<Vec<(usize, String)>> {
    with_reading(&draft.tree, ROOT, |reading, view| {
        let shown = [Format::Plain, Format::Html].map(|format| reading.pieces(format));
        let is_shown = |number| shown.iter().any(|pieces| pieces.contains(number));
        let mut endings = reading.endings();
        // A blank alternative is passed over. With a footer it would be chosen, and hide the body.
        endings.retain(|&(number, format)| {
            format != Format::Other && (is_shown(number) || !reading.is_blank(number))
        });
        let with_footer = |&(number, format): &(usize, Format)| {
            let (node, old) = (view.node(number), reading.text_of(number));
            guard::may_rewrite(draft, node, old).then(|| match format {
                Format::Html => (node, html::append_footer(old, fragment)),
                _ => (node, below_text(old, view.header(number), text)),
            })
        };
        endings.iter().map(with_footer).collect::<Option<Vec<_>>>().filter(|it| !it.is_empty())
    })
}

fn below_text(old: &str, header: Header<'_>, footer: &str) -> String {
    let mut body = old.to_owned();
    if !body.is_empty() && !body.ends_with('\n') {
        body.push('\n');
    }
    let format = header.content_type().parameter("format");
    if !format.is_some_and(|it| it.eq_ignore_ascii_case("flowed")) {
        return body + footer;
    }
    // RFC 3676 §4.2: a last line that ends in a space would run on into the footer.
    if body.ends_with(" \n") && !body.ends_with("\n-- \n") {
        body.push('\n');
    }
    // The footer is not wrapped, since under `delsp=yes` each break would cost it a space.
    body + &flow(footer, usize::MAX)
}
