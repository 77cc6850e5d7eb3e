//! Moves a body that is in no part, such as that of a `winmail.dat`, into parts.
//!
//! Such a body is shown only while the message has no other, so a footer would hide it, and it
//! would go with its package.

use std::borrow::Cow;

use super::view::with_reading;
use super::{guard, leaf_ops, tree_ops};
use crate::compose::{BuildError, Draft, Part};
use crate::html;
use crate::reading::Format;

/// Puts that body into the last plain text part of the message at `root`, or beside it. If there
/// is no such part that may change, returns the body as a part for the caller to add.
pub(super) fn unpack(
    draft: &mut Draft<'_>,
    root: usize,
) -> Result<Option<Part<'static>>, BuildError> {
    let (text, page, target) = with_reading(&draft.tree, root, |reading, view| {
        let text = match reading.winmail_text() {
            Some(text) => Some(text.to_owned()),
            None if reading.pieces(Format::Plain).is_empty() => reading.text().map(Cow::into_owned),
            None => None,
        };
        let page =
            reading.winmail_html().map(|page| html::with_charset(page, "utf-8").into_owned());
        let target = reading.endings().into_iter().rfind(|&(number, format)| {
            format == Format::Plain
                && guard::may_rewrite(draft, view.node(number), reading.text_of(number))
        });
        // That part is blank if there is other text, but may hold uuencoded files.
        let own = target.filter(|&(number, _)| !reading.uuencoded_blocks(number).is_empty());
        let own = own.map_or("", |(number, _)| reading.text_of(number));
        (text.map(|text| text + own), page, target.map(|(number, _)| view.node(number)))
    });
    let Some(target) = target else {
        // HTML alone would repeat the text that the message has.
        return Ok(text.map(|text| match page {
            Some(page) => Part::multipart("alternative", [Part::text(text), Part::html(page)]),
            None => Part::text(text),
        }));
    };
    if let Some(text) = text {
        leaf_ops::set_text(draft, target, text.into(), false)?;
    }
    if let Some(page) = page {
        tree_ops::wrap(draft, target, "multipart/alternative")?;
        tree_ops::append(draft, target, Part::html(page))?;
    }
    Ok(None)
}
