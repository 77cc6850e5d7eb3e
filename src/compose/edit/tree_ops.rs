//! Adding, replacing, removing and wrapping parts.

use std::collections::HashSet;
use std::mem::take;

use super::guard;
use crate::compose::body::MediaType;
use crate::compose::build::Assembler;
use crate::compose::draft::{
    DraftNode, HeaderBytes, NodeBody, ROOT, atomically, is_content_field, new_boundary,
};
use crate::compose::{BuildError, Draft, Part};
use crate::wire::scan::LineEnd;

/// Builds the nodes of a part, with `newline` as their line end, and returns the outermost.
/// Its parent does not list it yet.
fn assemble<'a>(
    draft: &mut Draft<'a>,
    mut part: Part<'a>,
    parent: Option<usize>,
    newline: LineEnd,
) -> Result<usize, BuildError> {
    guard::check_inside(draft, parent)?;
    let first = draft.tree.nodes.len();
    let added = Assembler::inside(draft, parent, newline).add(&mut part, parent, Vec::new());
    added.inspect_err(|_| draft.tree.nodes.truncate(first))?;
    for node in draft.tree.nodes.added_since(first) {
        let fields = node.fields_mut();
        let written = take(&mut fields.bytes);
        (fields.newline, fields.separator) = (newline, newline.bytes().into());
        fields.cr_breaks = newline == LineEnd::Cr;
        fields.insert(0, &written);
    }
    Ok(first)
}

/// Adds a last part to a multipart.
pub(super) fn append<'a>(
    draft: &mut Draft<'a>,
    multipart: usize,
    part: Part<'a>,
) -> Result<(), BuildError> {
    let is_encoded = draft.tree.encoded_container(multipart).is_some();
    let newline = if is_encoded { LineEnd::CrLf } else { draft.tree[multipart].newline() };
    let child = assemble(draft, part, Some(multipart), newline)?;
    let tree = &mut draft.tree;
    tree[multipart].children.indices.push(child);
    if let NodeBody::Multipart { tail, .. } = tree[multipart].body_mut() {
        // The writer is to close a multipart that was cut short.
        tail.take_if(|tail| tail.is_empty());
    }
    tree.changed_inside(Some(multipart), tree[child].outer_domain());
    Ok(())
}

/// Adds a last part to the message, which is first wrapped unless it is a multipart/mixed.
pub(super) fn append_to_root<'a>(draft: &mut Draft<'a>, part: Part<'a>) -> Result<(), BuildError> {
    let root = &draft.tree[ROOT];
    if root.is_container() && root.header().content_type() == "multipart/mixed" {
        return append(draft, ROOT, part);
    }
    atomically(draft, |draft| {
        wrap(draft, ROOT, "multipart/mixed")?;
        append(draft, ROOT, part)
    })
}

/// Puts `part` in place of an entity. A message keeps the fields that are not about its content.
pub(super) fn replace<'a>(
    draft: &mut Draft<'a>,
    index: usize,
    part: Part<'a>,
) -> Result<(), BuildError> {
    let built = assemble(draft, part, draft.tree[index].parent, draft.tree[index].newline())?;
    let tree = &mut draft.tree;
    let names = tree[built].header().fields().map(|it| it.name().to_ascii_lowercase());
    let replaced: HashSet<_> = names.collect();
    let goes = |name: &str| is_content_field(name) || replaced.contains(&name.to_ascii_lowercase());
    let fields = take(&mut tree[built].fields_mut().bytes);
    let (body, children) =
        (tree[built].set_body(NodeBody::Message), take(&mut tree[built].children));

    let is_message = tree.is_message(index);
    let node = &mut tree[index];
    node.fields_mut().replace(|old| !is_message || goes(old.name()), &[]);
    node.set_body(body);
    node.fields_mut().bytes.to_mut().extend_from_slice(&fields);
    node.origin = None;
    tree.adopt(index, children);
    tree.changed_body(index);
    Ok(())
}

/// Takes out a part. A container must hold something, so its only part becomes an empty text.
pub(super) fn remove(draft: &mut Draft<'_>, index: usize) -> Result<(), BuildError> {
    guard::check_inside(draft, draft.tree[index].parent)?;
    if draft.tree.detach(index) { Ok(()) } else { replace(draft, index, Part::text("")) }
}

/// Makes an entity a multipart of this type, with its content as the only part.
pub(super) fn wrap(draft: &mut Draft<'_>, index: usize, essence: &str) -> Result<(), BuildError> {
    let tree = &mut draft.tree;
    let boundary = new_boundary(tree, ROOT, &[], &mut draft.random);
    let (mut media, mut field) = (MediaType::of(essence), Vec::new());
    media.set("boundary", &*boundary);
    media.write(&mut field, false)?;

    let node = &mut tree[index];
    let body = node.set_body(NodeBody::multipart(&boundary));
    let outer = node.fields_mut();
    outer.remove_measures();
    let fields = HeaderBytes {
        prologue: Default::default(),
        bytes: outer.replace(|it| is_content_field(it.name()), &field).into(),
        separator: outer.separator.clone(),
        ..*outer
    };
    let mut inner = DraftNode::new(fields, body, Some(index));
    (inner.origin, inner.body_edited) = (node.origin.take(), node.body_edited);
    let children = take(&mut node.children);

    let inner = tree.push(inner);
    if index == ROOT {
        tree.wrapped_root.get_or_insert(inner);
    }
    tree.adopt(inner, children);
    tree.adopt(index, vec![inner].into());
    tree.changed_inside(Some(index), tree[inner].outer_domain());
    tree.changed_body(index);
    Ok(())
}
