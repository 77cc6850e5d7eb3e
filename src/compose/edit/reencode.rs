//! Makes a draft fit a narrower transport, at the innermost level (RFC 2045 §6.4).

use std::cell::LazyCell;

use super::{guard, ops};
use crate::codec::line_ends::to_crlf;
use crate::compose::body::{Fidelity, Leaf, MediaType, domain_of, name_charset};
use crate::compose::draft::{NodeBody, with_line_ends};
use crate::compose::write::{is_lines, read_leaf};
use crate::compose::{BuildError, Draft, Transport};
use crate::header::{TransferEncoding, write};
use crate::simd::survey::Survey;
use crate::wire::check::{Domain, forbids_encoding};
use crate::wire::scan::{LineEnd, Options, Shape, starts_wide};
use crate::wire::{Entity, Message};

pub(super) fn reencode(draft: &mut Draft<'_>, transport: Transport) -> Result<(), BuildError> {
    (draft.transport, draft.utf16) = (transport, None);
    for address in &mut draft.hidden_recipients {
        *address =
            write::checked_address("Bcc", address, transport.has_utf8_fields())?.into_owned();
    }
    if let Some(sender) = draft.envelope_sender.clone() {
        draft.set_envelope_sender(&sender)?;
    }
    let tree = &draft.tree;
    let order: Vec<_> = tree.walk(|index| tree.encoded_container(index).is_none()).collect();
    // Parts come before their container, whose label depends on theirs.
    order.into_iter().rev().try_for_each(|(index, _)| {
        narrow_fields(draft, index)?;
        narrow_body(draft, index)
    })
}

/// Whether the transport can carry these lines as they are.
pub(super) fn lines_fit(lines: &[u8], newline: LineEnd, transport: Transport) -> bool {
    let survey = match newline {
        LineEnd::CrLf | LineEnd::Lf => Survey::of(lines),
        _ => Survey::of(&to_crlf(lines, newline == LineEnd::Cr)),
    };
    domain_of(&survey, Fidelity::Lines).0 <= transport.domain()
}

fn narrow_fields(draft: &mut Draft<'_>, index: usize) -> Result<(), BuildError> {
    let (tree, node) = (&draft.tree, &draft.tree[index]);
    let (newline, parent) = (node.newline(), node.parent);
    // The header of an attached message travels in the outer body, so it may be 8-bit.
    let is_attached = LazyCell::new(|| {
        tree.outwards(parent).any(|it| matches!(tree[it].body(), NodeBody::Message))
    });
    let utf8 = draft.transport.has_utf8_fields();
    let fits = |bytes: &[u8]| {
        lines_fit(bytes, newline, draft.transport)
            && (bytes.is_ascii() || *is_attached || utf8 && str::from_utf8(bytes).is_ok())
    };
    let keeps_prologue = fits(&node.fields().prologue);
    if keeps_prologue && fits(&node.fields().bytes) {
        return Ok(());
    }
    guard::check_inside(draft, parent)?;
    let mut narrowed = Vec::new();
    for field in node.header().fields() {
        if fits(field.raw()) {
            narrowed.extend_from_slice(field.raw());
            continue;
        }
        let mut new = Vec::new();
        write::reencode(&mut new, field, utf8)
            .map_err(|error| BuildError::StuckField { path: tree.path(index), error })?;
        narrowed.extend(with_line_ends(&new, newline));
    }
    let fields = draft.tree[index].fields_mut();
    fields.bytes = narrowed.into();
    if !keeps_prologue {
        fields.prologue = Default::default();
    }
    draft.tree.changed_inside(parent, Domain::SevenBit);
    Ok(())
}

fn narrow_body(draft: &mut Draft<'_>, index: usize) -> Result<(), BuildError> {
    let (node, transport) = (&draft.tree[index], draft.transport);
    let newline = node.newline();
    if let Some(entity) = draft.tree.encoded_container(index) {
        if !lines_fit(entity.raw_body(), newline, transport) {
            guard::check_inside(draft, node.parent)?;
            // The writer encodes an edited container anew, which makes its lines fit.
            draft.tree.changed_inside(Some(index), Domain::SevenBit);
        }
        return Ok(());
    }
    let fits = match node.body() {
        NodeBody::Stored => {
            draft.tree.origin(index).is_none_or(|it| stored_body_fits(it, newline, transport))
        }
        NodeBody::New(payload) => Domain::of_label(payload.encoding) <= transport.domain(),
        NodeBody::Multipart { .. } => return narrow_multipart(draft, index),
        NodeBody::Message => true,
    };
    if fits { narrow_label(draft, index) } else { encode_anew(draft, index, None) }
}

fn stored_body_fits(entity: Entity<'_>, newline: LineEnd, transport: Transport) -> bool {
    let outline = &entity.node().outline;
    // Among CRLF line ends, a bare LF in unencoded data is a byte to be kept.
    let is_exact =
        newline == LineEnd::CrLf && outline.shape == Shape::Data && !outline.is_encoded();
    if is_converted(entity) {
        false
    } else if !is_exact && is_lines(entity) {
        lines_fit(entity.raw_body(), newline, transport)
    } else {
        domain_of(&Survey::of(entity.raw_body()), Fidelity::Data).0 <= transport.domain()
    }
}

/// Drops a preamble or epilogue that does not fit.
fn narrow_multipart(draft: &mut Draft<'_>, index: usize) -> Result<(), BuildError> {
    let node = &draft.tree[index];
    if let NodeBody::Multipart { delimiter, preamble, tail } = node.body() {
        let fits = |bytes: &[u8]| lines_fit(bytes, node.newline(), draft.transport);
        let (preamble_fits, tail_fits) = (fits(preamble), tail.as_deref().is_none_or(fits));
        if !fits(delimiter) || !preamble_fits && node.children.indices.is_empty() {
            let what = format!("entity {}", draft.tree.path(index));
            let reason = "its boundary, or text that is in no part, cannot be encoded";
            return Err(BuildError::too_wide(draft.transport, what, reason));
        }
        if !preamble_fits || !tail_fits {
            guard::check_inside(draft, node.parent)?;
            if let NodeBody::Multipart { preamble, tail, .. } = draft.tree[index].body_mut() {
                tail.take_if(|_| !tail_fits);
                if !preamble_fits {
                    *preamble = Default::default();
                }
            }
            draft.tree.changed_inside(Some(index), Domain::SevenBit);
        }
    }
    narrow_label(draft, index)
}

/// Corrects a label that asks more of the transport than the body does.
fn narrow_label(draft: &mut Draft<'_>, index: usize) -> Result<(), BuildError> {
    let (parent, widest) = (draft.tree[index].parent, draft.transport.domain());
    // A label that is merely too wide is no reason to break a signature.
    if draft.tree[index].domain() > widest && guard::check_inside(draft, parent).is_ok() {
        draft.tree[index].fields_mut().set_transfer_encoding(widest.label());
        draft.tree.changed_inside(parent, Domain::SevenBit);
    }
    Ok(())
}

/// Gives a leaf the encoding that is forced or else suits the transport. Its content stays.
pub(super) fn encode_anew(
    draft: &mut Draft<'_>,
    index: usize,
    forced: Option<TransferEncoding>,
) -> Result<(), BuildError> {
    let header = draft.tree[index].header();
    let (outline, content_type) = (header.outline, header.content_type());
    if outline.label == TransferEncoding::Unknown {
        let problem = "has an unknown transfer encoding, so it cannot be encoded anew";
        let remedy = "remove it, or keep the transport";
        return Err(BuildError::wrong_entity(draft.tree.path(index), problem, remedy));
    }
    let (mut bytes, found) =
        read_leaf(&draft.tree, index, |entity| (entity.decoded().into_owned(), entity.charset()))?;
    // A message attached by the builder is one leaf in the draft, so parse it to reach its parts.
    if outline.shape == Shape::Message && forced.is_none() {
        let inner =
            Message::build(bytes.into(), Options::default()).map_err(BuildError::NotAMessage)?;
        let mut inner = inner.edit();
        inner.allow_breaking_signatures(draft.may_break_signatures);
        bytes = inner.use_crlf(true).reencode(draft.transport)?.to_vec().map_err(BuildError::Io)?;
    }
    let survey = Survey::of(&bytes);
    let is_text =
        outline.is_text() && !starts_wide(&bytes) && !found.is_some_and(|it| it.is_wide());
    let has_lines =
        (is_text || forbids_encoding(content_type.essence())) && !survey.bare_cr && !survey.bare_lf;

    let mut media = MediaType::read(&content_type);
    let declared = header.declared_type().is_some_and(|it| it.parameter("charset").is_some());
    let is_converted = draft.tree.stored(index).is_some_and(is_converted);
    let relabels = outline.shape == Shape::Unopened
        || outline.is_text() && (!declared || is_converted) && survey.eight_bit;
    if relabels {
        media.remove("charset");
        match found {
            Some(charset) => media.set("charset", charset.name()),
            None => name_charset(&mut media, &bytes),
        }
    }
    let fidelity = if has_lines { Fidelity::Lines } else { Fidelity::Data };
    ops::set_content(
        draft,
        index,
        Leaf::in_memory(bytes, fidelity),
        relabels.then_some(&media),
        forced,
    )
}

/// Whether the text of a leaf became UTF-8, under its old label, when a UTF-16 file was parsed.
fn is_converted(entity: Entity<'_>) -> bool {
    let outline = &entity.node().outline;
    entity.message.utf16.is_some()
        && outline.is_text()
        && !outline.is_encoded()
        && !entity.raw_body().is_ascii()
}
