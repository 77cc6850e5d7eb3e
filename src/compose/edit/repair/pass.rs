//! One pass of a repair over the entities, and what it does to their types and boundaries.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::successors;

use super::{Change, fields};
use crate::compose::body::MediaType;
use crate::compose::draft::{MIME_VERSION, NodeBody};
use crate::compose::{BuildError, Draft};
use crate::diagnostic::{Code, Finding};
use crate::header::is_boundary;
use crate::wire::check::Domain;
use crate::wire::{Entity, Message};

pub(super) const BOUNDARY_FAULTS: [Code; 5] = [
    Code::MissingBoundary,
    Code::GuessedBoundary,
    Code::InvalidBoundary,
    Code::ReusedBoundary,
    Code::FalseDelimiter,
];

/// The faults of a body that are reported at its Content-Transfer-Encoding.
pub(super) const LABEL_FAULTS: [Code; 3] =
    [Code::EncodedContainer, Code::FragmentNotSevenBit, Code::UnencodedText];

/// `message` with some errors mended, or `None` if no more can be. `settings` gives the transport,
/// and whether signatures may break.
pub(super) fn run(
    message: &Message<'_>,
    settings: &Draft<'_>,
    changes: &mut Vec<Change>,
) -> Result<Option<Message<'static>>, BuildError> {
    let (mut draft, earlier) = (message.edit(), changes.len());
    (draft.transport, draft.may_break_signatures) =
        (settings.transport, settings.may_break_signatures);
    let mut pass = Pass { draft, changes, stem: None, encoded: Vec::new() };
    let errors = errors_by_entity(message);
    // Whether a bare CR ends a line depends on the lines around it, which are about to change. So
    // that is settled first, and in a header field by field.
    let has_cr_lines = |it: &Entity<'_>| {
        it.node().outline.lines.cr_breaks && it.node().buffer() == message.root().node().buffer()
    };
    if message.entities().any(|it| has_cr_lines(&it)) {
        pass.report(message.root(), [Code::LocalLineEnds], "ended each line in CRLF");
        for entity in message.entities().filter(has_cr_lines) {
            if pass.signature_over(entity).is_none() {
                pass.mend_header(entity, errors.get(&entity.index).map_or(&[], Vec::as_slice));
            }
        }
        return pass.draft.use_crlf(true).to_message().map(Some);
    }
    // A container comes before its parts, since a change to a part also edits the container.
    for (index, errors) in errors {
        pass.mend(message.entity_at(index), &errors);
    }
    for index in std::mem::take(&mut pass.encoded).into_iter().rev() {
        pass.decode_container(message.entity_at(index));
    }
    message.entities().for_each(|entity| pass.keep_footers(entity));
    (pass.changes.len() > earlier).then(|| pass.draft.to_message()).transpose()
}

/// A false delimiter counts against the multiparts whose boundary it starts with.
fn errors_by_entity(message: &Message<'_>) -> BTreeMap<usize, Vec<Finding>> {
    let (mut all, mut boundaries) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::new());
    for (entity, buffer, error) in message.all_errors() {
        let owners = successors(Some(message.entity_at(entity)), Entity::parent);
        let mut is_owner = |it: &Entity<'_>| {
            let delimiter = boundaries
                .entry(it.index)
                .or_insert_with(|| it.delimiter_in_use().trim_ascii_end().to_vec());
            let line = &message.buffer(buffer)[error.span()];
            it.preamble().is_some() && line.starts_with(delimiter)
        };
        let mut owners = owners.filter(|it| error.code != Code::FalseDelimiter || is_owner(it));
        all.entry(owners.next().map_or(entity, |it| it.index)).or_default().push(error.clone());
    }
    // The top header is visited for what other parsers stumble over, whichever entity is at fault.
    if !all.is_empty() {
        all.entry(0).or_default();
    }
    all
}

pub(super) struct Pass<'p> {
    pub(super) draft: Draft<'p>,
    changes: &'p mut Vec<Change>,
    /// The start of each new boundary.
    stem: Option<String>,
    /// The encoded containers that are to be decoded.
    pub(super) encoded: Vec<usize>,
}

impl Pass<'_> {
    pub(super) fn report(
        &mut self,
        entity: Entity<'_>,
        codes: impl IntoIterator<Item = Code>,
        action: &str,
    ) {
        let change = |code| Change { code, path: entity.path(), action: action.to_owned() };
        self.changes.extend(codes.into_iter().map(change));
    }

    /// The outermost multipart whose signature covers `entity`, and may not break. A signature
    /// covers the first part alone (RFC 1847 §2.1), so the rest of the multipart can be mended.
    pub(super) fn signature_over<'e>(&self, entity: Entity<'e>) -> Option<Entity<'e>> {
        let outwards = successors(Some(entity), Entity::parent);
        let holders = outwards.filter_map(|it| it.parent().filter(|_| it.node().number() == 1));
        let signed = holders.filter(|it| self.draft.tree[it.index].is_signed());
        signed.last().filter(|_| !self.draft.may_break_signatures)
    }

    fn changed_header(&mut self, entity: Entity<'_>) {
        let domain = self.draft.tree[entity.index].outer_domain();
        let has_new_utf8 = domain > Domain::of_label(entity.header().transfer_encoding())
            && str::from_utf8(entity.header().raw()).is_err();
        let domain = if has_new_utf8 { domain } else { Domain::SevenBit };
        self.draft.tree.changed_inside(entity.parent().map(|it| it.index), domain);
    }

    fn mend(&mut self, entity: Entity<'_>, errors: &[Finding]) {
        let codes: BTreeSet<_> = errors.iter().map(Finding::code).collect();
        if let Some(signed) = self.signature_over(entity) {
            if codes.contains(&Code::NarrowContainer) {
                self.widen_labels(signed, Domain::of_label(entity.header().transfer_encoding()));
            }
            return;
        }
        let earlier = self.changes.len();
        self.mend_header(entity, errors);
        self.mend_type(entity, &codes);
        self.mend_delimiters(entity, &codes);
        if !errors.is_empty() {
            self.mend_charset(entity, errors);
        }
        // A body is encoded by what its header says, so that must be sound first.
        if self.changes.len() == earlier {
            self.mend_body(entity, errors, &codes);
        }
    }

    fn mend_header(&mut self, entity: Entity<'_>, errors: &[Finding]) {
        let (codes, earlier) = (&errors.iter().map(Finding::code).collect(), self.changes.len());
        let mended = fields::mend(entity, errors, self.draft.transport.has_utf8_fields());
        for (codes, action) in &mended.changes {
            self.report(entity, codes.iter().copied(), action);
        }
        let lacks_blank_line = [Code::MissingHeader, Code::MissingBlankLine];
        self.report(entity, among(codes, &lacks_blank_line), "added a blank line above the body");
        self.report(entity, among(codes, &[Code::MissingMimeVersion]), "added MIME-Version");
        self.report(entity, among(codes, &[Code::RepeatedDelimiter]), "removed a delimiter");
        if self.changes.len() == earlier {
            return;
        }
        let node = &mut self.draft.tree[entity.index];
        node.lead.take_if(|_| codes.contains(&Code::RepeatedDelimiter));
        let header = node.fields_mut();
        (header.prologue, header.bytes) = (mended.prologue.into(), mended.fields.into());
        // Blank lines on top of a file are skipped, so its header cannot be empty.
        if codes.contains(&Code::MissingMimeVersion) || entity.index == 0 && header.bytes.is_empty()
        {
            header.insert(header.bytes.len(), MIME_VERSION);
        }
        header.ensure_blank_line();
        self.changed_header(entity);
    }

    /// Makes the Content-Type of a multipart say what its parts are.
    fn mend_type(&mut self, entity: Entity<'_>, codes: &BTreeSet<Code>) {
        let Some(declared) = entity.header().declared_type() else { return };
        let mut media = MediaType::read(&declared);
        let type_of_part = |place| entity.children().nth(place).map(|it| it.content_type());
        let may_break = self.draft.may_break_signatures;
        let faults = if becomes_text(entity, codes) {
            media.essence = "text/plain".into();
            ["boundary", "protocol", "micalg", "report-type", "type"]
                .iter()
                .for_each(|it| media.remove(it));
            let faults = [Code::UnopenedMultipart, Code::MissingParameter, Code::WrongPartCount];
            among(codes, &[&faults[..], &BOUNDARY_FAULTS, &LABEL_FAULTS].concat())
        } else if codes.contains(&Code::WrongPartCount) && may_break {
            media.essence = "multipart/mixed".into();
            ["protocol", "micalg"].iter().for_each(|it| media.remove(it));
            among(codes, &[Code::WrongPartCount, Code::MissingParameter])
        } else if codes.contains(&Code::MissingParameter) {
            match (declared.essence(), type_of_part(0), type_of_part(1)) {
                // RFC 6522 §3
                ("multipart/report", _, Some(second)) if second.main_type() == "message" => {
                    media.set("report-type", second.subtype().to_owned());
                }
                ("multipart/report", ..) => media.essence = "multipart/mixed".into(),
                // RFC 1847 §2. Only the signature could tell `micalg`.
                ("multipart/signed", _, Some(control))
                | ("multipart/encrypted", Some(control), _)
                    if media.get("protocol").is_none() =>
                {
                    media.set("protocol", control.essence().to_owned());
                }
                _ => return,
            }
            vec![Code::MissingParameter]
        } else {
            return;
        };
        // A type is never written without its boundary, so an invalid one is replaced first.
        if !media.is("multipart") || media.get("boundary").is_some() {
            let action = format!("declared the type as {}", media.essence);
            self.set_type(entity, &media, &faults, &action);
        }
    }

    /// Writes a new Content-Type, and says whether that could be done.
    pub(super) fn set_type(
        &mut self,
        entity: Entity<'_>,
        media: &MediaType<'_>,
        faults: &[Code],
        action: &str,
    ) -> bool {
        let (node, mut new) = (&mut self.draft.tree[entity.index], Vec::new());
        if media.write(&mut new, false).is_err() {
            return false;
        }
        let mut faults: BTreeSet<_> = faults.iter().copied().collect();
        let old = node.header().type_field();
        if let Some(old) = old {
            faults.extend(fields::errors_of(old, node.header().outline));
            fields::keep_lost_words(&mut new, &[old]);
        }
        let span = old.map(|it| it.span());
        node.fields_mut().replace(|it| Some(it.span()) == span, &new);
        self.report(entity, faults, action);
        self.changed_header(entity);
        true
    }

    fn mend_delimiters(&mut self, entity: Entity<'_>, codes: &BTreeSet<Code>) {
        if entity.preamble().is_none() || becomes_text(entity, codes) {
            return;
        }
        let faults = among(codes, &BOUNDARY_FAULTS);
        let in_use = entity.delimiter_in_use().split_off(2);
        let is_only_undeclared = is_boundary(&in_use)
            && !codes.contains(&Code::ReusedBoundary)
            && !codes.contains(&Code::FalseDelimiter)
            && codes.contains(&Code::GuessedBoundary);
        if is_only_undeclared {
            let boundary = String::from_utf8_lossy(&in_use);
            self.declare_boundary(entity, &boundary, &faults, "declared the boundary in use");
        } else if !faults.is_empty() {
            self.renew_boundary(entity, &faults);
        }
        if codes.contains(&Code::UnclosedMultipart) {
            if let NodeBody::Multipart { tail, .. } = self.draft.tree[entity.index].body_mut() {
                *tail = None;
            }
            self.draft.tree.changed_inside(Some(entity.index), Domain::SevenBit);
            self.report(entity, [Code::UnclosedMultipart], "added the closing delimiter");
        }
    }

    fn declare_boundary(
        &mut self,
        multipart: Entity<'_>,
        boundary: &str,
        faults: &[Code],
        action: &str,
    ) -> bool {
        let mut media = MediaType::read(&self.draft.tree[multipart.index].header().content_type());
        media.set("boundary", boundary);
        self.set_type(multipart, &media, faults, action)
    }

    pub(super) fn renew_boundary(&mut self, multipart: Entity<'_>, faults: &[Code]) {
        // No message holds its own hash, so the content need not be searched for the boundary.
        let stem = self.stem.get_or_insert_with(|| {
            let hash = hmac_sha256::Hash::hash(multipart.message.raw());
            hash[..12].iter().map(|byte| format!("{byte:02x}")).collect()
        });
        let boundary = format!("=_{stem}.{}.", multipart.index);
        if !self.declare_boundary(multipart, &boundary, faults, "chose a new boundary") {
            return;
        }
        let tree = &mut self.draft.tree;
        let newline = tree[multipart.index].newline().bytes();
        if let NodeBody::Multipart { delimiter, tail, .. } = tree[multipart.index].body_mut() {
            *delimiter = [b"--", boundary.as_bytes()].concat();
            *tail = multipart.node().close().map(|close| {
                let rest = &multipart.inner_buffer()[close.end..multipart.inner_span().end];
                [newline, delimiter, b"--", rest].concat().into()
            });
        }
        multipart.children().for_each(|part| tree[part.index].lead = None);
        tree.changed_inside(Some(multipart.index), Domain::SevenBit);
    }
}

/// Whether a multipart has no parts. If it has a closing delimiter, that must first be made unlike
/// those of the multiparts around it.
fn becomes_text(entity: Entity<'_>, codes: &BTreeSet<Code>) -> bool {
    codes.contains(&Code::UnopenedMultipart)
        && (entity.is_leaf() || !codes.contains(&Code::ReusedBoundary))
}

pub(super) fn among(codes: &BTreeSet<Code>, wanted: &[Code]) -> Vec<Code> {
    wanted.iter().copied().filter(|it| codes.contains(it)).collect()
}
