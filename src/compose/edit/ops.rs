//! The steps that edits are made of: adding, replacing, removing and wrapping parts, and changing
//! the body of a leaf.

use std::borrow::Cow;
use std::collections::HashSet;
use std::mem::take;

use super::guard;
use super::view::with_reading;
use crate::compose::body::{Leaf, MediaType};
use crate::compose::build::Assembler;
use crate::compose::draft::{DraftNode, HeaderBytes, NodeBody, ROOT, atomically, new_boundary};
use crate::compose::write::read_leaf;
use crate::compose::{BuildError, Draft, Part};
use crate::header::{TransferEncoding, is_content_field};
use crate::html;
use crate::reading::{Format, unflowed};
use crate::wire::check::forbids_encoding;
use crate::wire::scan::LineEnd;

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
    outer.remove_size_and_checksum();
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

/// Gives a leaf new content, a Content-Transfer-Encoding to suit, and `media`, if given, as its
/// Content-Type.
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
    // A damaged container that was read as a leaf gets the type that it was read as.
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
        node.fields_mut().set_transfer_encoding(payload.encoding);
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

/// [`set_text`] for text from the caller, who may have edited the old text. The leaf stays
/// `format=flowed` only if `text` keeps one of the old soft line breaks.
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
        // Unchanged text is not written anew if it would then read differently: CR as a line break,
        // ESC as ISO-2022, U+FEFF as a byte-order mark, or with another `meta` charset.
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

/// Moves a body that has no text part of its own, such as that of a `winmail.dat`, into parts. Such
/// a body is shown only while the message has no other, so adding a footer would hide it, and
/// removing the package would lose it.
///
/// The text goes into the last plain text part of the message at `root`, and the HTML becomes its
/// alternative. If there is no such part that may change, returns the body as a part for the caller
/// to add.
pub(super) fn unpack_body(
    draft: &mut Draft<'_>,
    root: usize,
) -> Result<Option<Part<'static>>, BuildError> {
    let (text, page, target) = with_reading(&draft.tree, root, |reading, view| {
        let text = match reading.winmail_text() {
            Some(text) => Some(text.to_owned()),
            None if reading.pieces(Format::Plain).iter().next().is_none() => {
                reading.text().map(Cow::into_owned)
            }
            None => None,
        };
        let page =
            reading.winmail_html().map(|page| html::with_charset(page, "utf-8").into_owned());
        let target = reading.endings().into_iter().rfind(|&(number, format)| {
            format == Format::Plain
                && guard::may_rewrite(draft, view.node(number), reading.text_of(number))
        });
        // The target's text is kept only if it holds uuencoded files. The rest of it is blank, or
        // the package's text would not be the body.
        let own = target.filter(|&(number, _)| !reading.uuencoded_blocks(number).is_empty());
        let own = own.map_or("", |(number, _)| reading.text_of(number));
        (text.map(|text| text + own), page, target.map(|(number, _)| view.node(number)))
    });
    let Some(target) = target else {
        // HTML without text is dropped: as a separate part it would repeat the message's own text.
        return Ok(text.map(|text| match page {
            Some(page) => Part::multipart("alternative", [Part::text(text), Part::html(page)]),
            None => Part::text(text),
        }));
    };
    if let Some(text) = text {
        set_text(draft, target, text.into(), false)?;
    }
    if let Some(page) = page {
        wrap(draft, target, "multipart/alternative")?;
        append(draft, target, Part::html(page))?;
    }
    Ok(None)
}
