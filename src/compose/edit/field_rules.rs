//! Refuses a change to a field under which the body would be read differently.

use super::guard;
use crate::compose::draft::DraftTree;
use crate::compose::{BuildError, Draft};
use crate::header::ContentType;
use crate::wire::Header;
use crate::wire::check::forbids_encoding;
use crate::wire::scan::{HeaderBuf, Shape};

/// Checks that the field `name` of an entity may become `new`, which is empty for a removal.
pub(super) fn check_change(
    draft: &Draft<'_>,
    index: usize,
    name: &str,
    value: &str,
    new: &[u8],
) -> Result<(), BuildError> {
    let node = &draft.tree[index];
    guard::check_inside(draft, node.parent)?;
    let new = || HeaderBuf::parse(new, None);
    let is_same = match &*name.to_ascii_lowercase() {
        "content-type" => {
            guard::check_inside(draft, Some(index))?;
            keeps_structure(&draft.tree, index, new().view().declared_type())
        }
        "content-transfer-encoding" => node.header().transfer_encoding() == new().outline.label,
        _ => true,
    };
    let problem =
        "says how the body is laid out, so it cannot change alone; replace the part instead";
    if is_same { Ok(()) } else { Err(BuildError::conflict(name, value, problem)) }
}

/// Whether the body of an entity is divided as before under a `new` type, or under none.
fn keeps_structure(tree: &DraftTree<'_>, index: usize, new: Option<ContentType<'_>>) -> bool {
    let old = tree[index].header();
    let is_digest = |header: Header<'_>| header.content_type() == "multipart/digest";
    let in_digest = || tree[index].parent.is_some_and(|it| is_digest(tree[it].header()));
    let Some(new) = new else {
        return match old.outline.shape {
            Shape::Message => in_digest(),
            _ => old.content_type().main_type() != "multipart" && !in_digest(),
        };
    };
    let is_message = matches!(new.essence(), "message/rfc822" | "message/global");
    match old.content_type() {
        current if current.main_type() == "multipart" => {
            new.main_type() == "multipart"
                && new.boundary() == current.boundary()
                && (new == "multipart/digest") == is_digest(old)
        }
        _ if forbids_encoding(new.essence()) && old.outline.is_encoded() => false,
        _ => new.main_type() != "multipart" && is_message == (old.outline.shape == Shape::Message),
    }
}
