//! Changing the body of one leaf.

use std::borrow::Cow;
use std::collections::HashSet;

use super::guard;
use crate::compose::body::{Fidelity, Leaf, MediaType};
use crate::compose::draft::NodeBody;
use crate::compose::write::read_leaf;
use crate::compose::{BuildError, Draft};
use crate::header::TransferEncoding;
use crate::html;
use crate::reading::attachment::source::Source;
use crate::reading::unflowed;
use crate::wire::check::forbids_encoding;

/// Gives a leaf new content and the label for it. Its other fields stay, but for a new `media`.
pub(super) fn set_content<'a>(
    draft: &mut Draft<'a>,
    index: usize,
    leaf: Leaf<'a>,
    media: Option<&MediaType<'_>>,
    forced: Option<TransferEncoding>,
) -> Result<(), BuildError> {
    guard::check_inside(draft, Some(index))?;
    let node = &draft.tree[index];
    let header = node.header();
    let (old, mut field) = (header.content_type(), Vec::new());
    // A container that did not open has been read as a leaf, and now becomes that leaf.
    let is_unopened = (header.declared_type())
        .is_some_and(|it| forbids_encoding(it.essence()) && it.essence() != old.essence());
    let as_read = is_unopened.then(|| MediaType::read(&old));
    let media = media.or(as_read.as_ref());
    if let Some(media) = media {
        media.write(&mut field, draft.legacy_names)?;
    }
    let essence = media.map_or(old.essence(), |media| &media.essence);
    let placement = draft.tree.placement(node.parent, node.newline(), draft.transport);
    let payload = placement.rules(essence, leaf.fidelity, forced).payload(leaf.source)?;
    let is_relabelled = payload.encoding != header.transfer_encoding();

    let has_new_type = media.is_some();
    let node = &mut draft.tree[index];
    if has_new_type {
        node.fields_mut().set("Content-Type", &field);
    }
    if is_relabelled {
        node.fields_mut().set_label(payload.encoding);
    }
    node.set_body(NodeBody::New(payload.into()));
    draft.tree.changed_body(index);
    Ok(())
}

/// Gives a text leaf new text in UTF-8, and makes the `meta` charset of HTML agree.
/// `keep_flowed` keeps its `format` and `delsp` parameters.
pub(super) fn set_text<'a>(
    draft: &mut Draft<'a>,
    index: usize,
    text: Cow<'a, str>,
    keep_flowed: bool,
) -> Result<(), BuildError> {
    let header = draft.tree[index].header();
    // Under an unknown transfer encoding, text has the type of an octet stream.
    let old = [Some(header.content_type()), header.declared_type()]
        .into_iter()
        .flatten()
        .find(|it| it.main_type() == "text");
    let mut media = old.map_or(MediaType::of("text/plain"), |it| MediaType::read(&it));
    let corrected = (media.essence == "text/html").then(|| html::with_charset(&text, "utf-8"));
    let text = match corrected {
        Some(Cow::Owned(corrected)) => corrected.into(),
        _ => text,
    };
    media.remove("charset");
    if !keep_flowed {
        media.remove("format");
        media.remove("delsp");
    }
    let leaf = Leaf::text(text, &mut media)?;
    leaf.check(&mut media)?;
    set_content(draft, index, leaf, Some(&media), None)
}

/// As [`set_text`], for a caller's text, which may be made from the one that the leaf has.
pub(super) fn replace_text<'a>(
    draft: &mut Draft<'a>,
    index: usize,
    text: Cow<'a, str>,
) -> Result<(), BuildError> {
    if draft.tree[index].is_streamed() {
        return set_text(draft, index, text, false);
    }
    let old = read_leaf(&draft.tree, index, |it| it.read_text().text.into_owned())?;
    let header = draft.tree[index].header();
    if text == old {
        // Written anew, these would read as a line break, an escape, a mark or another charset.
        let is_fragile = old.contains(['\r', '\x1b', '\u{feff}'])
            || header.content_type() == "text/html" && html::with_charset(&old, "utf-8") != old;
        return if is_fragile { Ok(()) } else { set_text(draft, index, text, true) };
    }
    let unwrapped = unflowed(header, old.as_str().into());
    let joined: HashSet<_> = unwrapped.lines().collect();
    let soft: HashSet<_> =
        old.lines().filter(|line| line.ends_with(' ') && !joined.contains(line)).collect();
    let is_flowed = text.lines().any(|line| soft.contains(line));
    set_text(draft, index, text, is_flowed)
}

/// A leaf of bytes in memory.
pub(super) fn leaf_of<'a>(bytes: impl Into<Cow<'a, [u8]>>, fidelity: Fidelity) -> Leaf<'a> {
    Leaf::new(Source::Bytes(bytes.into()), fidelity)
}
