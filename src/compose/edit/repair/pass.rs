//! One pass of a repair over the entities: their types, boundaries and bodies.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::successors;

use TransferEncoding::{Base64, Binary, QuotedPrintable, SevenBit, Unknown};

use super::super::reencode::{encode_anew, lines_fit};
use super::super::{guard, ops};
use super::{Change, fields};
use crate::codec::base64::footers;
use crate::codec::charset::{self, Charset, Hints};
use crate::codec::line_ends::to_crlf;
use crate::codec::quoted_printable::{self, Mode};
use crate::compose::body::{Fidelity, MediaType, Payload, domain_of};
use crate::compose::draft::{MIME_VERSION, NodeBody, with_line_ends};
use crate::compose::{BuildError, Draft, Transport, is_lines};
use crate::diagnostic::{Code, Finding};
use crate::header::{TransferEncoding, is_boundary};
use crate::reading::Fate;
use crate::reading::attachment::source::Source;
use crate::simd::survey::Survey;
use crate::wire::check::{Domain, forbids_encoding, must_be_7bit};
use crate::wire::scan::Shape;
use crate::wire::{Entity, Message};

const BOUNDARY_FAULTS: [Code; 5] = [
    Code::MissingBoundary,
    Code::GuessedBoundary,
    Code::InvalidBoundary,
    Code::ReusedBoundary,
    Code::FalseDelimiter,
];

/// The faults of a body that are reported at its Content-Transfer-Encoding.
const LABEL_FAULTS: [Code; 3] =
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

struct Pass<'p> {
    draft: Draft<'p>,
    changes: &'p mut Vec<Change>,
    /// The start of each new boundary.
    stem: Option<String>,
    /// The encoded containers that are to be decoded.
    encoded: Vec<usize>,
}

impl Pass<'_> {
    fn report(&mut self, entity: Entity<'_>, codes: impl IntoIterator<Item = Code>, action: &str) {
        let change = |code| Change { code, path: entity.path(), action: action.to_owned() };
        self.changes.extend(codes.into_iter().map(change));
    }

    /// The outermost multipart whose signature covers `entity`, and may not break. A signature
    /// covers the first part alone (RFC 1847 §2.1), so the rest of the multipart can be mended.
    fn signature_over<'e>(&self, entity: Entity<'e>) -> Option<Entity<'e>> {
        let outwards = successors(Some(entity), Entity::parent);
        let holders = outwards.filter_map(|it| it.parent().filter(|_| it.node().number() == 1));
        let signed = holders.filter(|it| self.draft.tree[it.index].is_signed());
        signed.last().filter(|_| !self.draft.may_break_signatures)
    }

    /// Encodes a leaf anew, and says whether that could be done.
    fn encode(&mut self, leaf: Entity<'_>, forced: Option<TransferEncoding>) -> bool {
        // An ordinary edit is refused anywhere in a signed multipart.
        let is_free = self.signature_over(leaf).is_none();
        let asked = std::mem::replace(&mut self.draft.may_break_signatures, is_free);
        let encoded = encode_anew(&mut self.draft, leaf.index, forced);
        self.draft.may_break_signatures = asked;
        encoded.is_ok()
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
    fn set_type(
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

    fn renew_boundary(&mut self, multipart: Entity<'_>, faults: &[Code]) {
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

    fn mend_body(&mut self, entity: Entity<'_>, errors: &[Finding], codes: &BTreeSet<Code>) {
        let (outline, mut faults) = (&entity.node().outline, body_faults(entity, errors));
        if faults.is_empty() || outline.encoding == Unknown {
            return;
        }
        if outline.is_encoded_container() {
            if faults.contains(&Code::EncodedContainer) {
                return self.encoded.push(entity.index);
            }
            // The writer encodes an edited container anew.
            self.draft.tree.changed_inside(Some(entity.index), Domain::SevenBit);
            self.report(entity, faults, "encoded the body anew");
        } else if !outline.is_leaf() {
            self.relabel_container(entity, codes);
            faults.retain(|it| !LABEL_FAULTS.contains(it));
            if self.encode_preamble_and_epilogue(entity) {
                self.report(entity, faults, "encoded the text that is in no part");
            }
        } else if faults.contains(&Code::StrayStatusLine) {
            let lines = fields::status_without_strays(&entity.decoded());
            self.store_unencoded(entity, &lines, faults, Domain::Binary);
        } else if forbids_encoding(entity.content_type().essence()) {
            self.store_unencoded(entity, &entity.decoded(), faults, Domain::Binary);
        } else {
            self.encode_leaf(entity, faults);
        }
    }

    /// Corrects the label of a container that is said to be encoded, and is not.
    fn relabel_container(&mut self, entity: Entity<'_>, codes: &BTreeSet<Code>) {
        let faults = among(codes, &LABEL_FAULTS);
        if faults.is_empty() || entity.node().outline.is_encoded() {
            return;
        }
        let domain = if entity.raw_body().is_ascii() { Domain::SevenBit } else { Domain::EightBit };
        self.draft.tree[entity.index].fields_mut().set_transfer_encoding(domain.label());
        self.draft.tree.changed_inside(entity.parent().map(|it| it.index), domain);
        self.report(entity, faults, &format!("labelled the body {}", domain.label()));
    }

    /// Mends `narrow-container` for signed content, by the labels that the signature leaves out.
    fn widen_labels(&mut self, signed: Entity<'_>, domain: Domain) {
        let tree = &mut self.draft.tree;
        let mut outer = successors(Some(signed), Entity::parent)
            .take_while(|it| !it.node().outline.is_encoded());
        if outer.any(|it| tree[it.index].domain() < domain) {
            tree.changed_inside(Some(signed.index), domain);
            let action = format!("labelled the body {}", domain.label());
            self.report(signed, [Code::NarrowContainer], &action);
        }
    }

    /// They have no transfer encoding, and no reader shows them. In quoted-printable they can still
    /// be made out. Says whether anything changed.
    fn encode_preamble_and_epilogue(&mut self, entity: Entity<'_>) -> bool {
        let node = &mut self.draft.tree[entity.index];
        let newline = node.newline();
        let NodeBody::Multipart { preamble, tail, .. } = node.body_mut() else { return false };
        let epilogue = tail.as_mut().zip(entity.epilogue().map(<[u8]>::len));
        let (length, mut has_changed) = (preamble.len(), false);
        for (bytes, length) in [(preamble, length)].into_iter().chain(epilogue) {
            let (before, text) = bytes.split_at(bytes.len() - length);
            if !lines_fit(text, newline, Transport::SevenBit) {
                let lines = to_crlf(text, entity.node().outline.lines.cr_breaks);
                let encoded = quoted_printable::encode(&lines, Mode::Text);
                *bytes = [before, &with_line_ends(&encoded, newline)].concat().into();
                has_changed = true;
            }
        }
        if has_changed {
            self.draft.tree.changed_inside(Some(entity.index), Domain::SevenBit);
        }
        has_changed
    }

    fn encode_leaf(&mut self, leaf: Entity<'_>, faults: BTreeSet<Code>) {
        let (index, outline) = (leaf.index, &leaf.node().outline);
        let same = Some(outline.encoding).filter(|it| matches!(it, Base64 | QuotedPrintable));
        if self.encode(leaf, same) || self.encode(leaf, None) {
            let encoding = self.draft.tree[index].header().transfer_encoding();
            self.report(leaf, faults, &format!("wrote the body anew, as {encoding}"));
        }
    }

    /// Labels a text so that a parser which keeps to the standards reads it as we do: Latin-1 with
    /// curly quotes is windows-1252. A body that no one charset fits becomes UTF-8.
    fn mend_charset(&mut self, leaf: Entity<'_>, errors: &[Finding]) {
        if !leaf.node().outline.is_text() {
            return;
        }
        let (read, index, bytes) = (leaf.read_text(), leaf.index, leaf.decoded());
        let fits = |charset: &Charset| {
            let hints = Hints { label: Some(charset.name()), ..Hints::default() };
            let again = charset::decode_lines(bytes[..].into(), hints);
            (again.problem, &again.text) == (None, &read.text)
                && (charset.is_wide() || charset.encode(&read.text).is_ok())
        };
        let label = leaf.content_type().parameter("charset");
        let is_usual = |label: &str| {
            label.eq_ignore_ascii_case(read.charset.name())
                || encoding_rs::Encoding::for_label(label.as_bytes()).is_some()
        };
        // The text of a UTF-16 file is no longer in the charset that it was sent in.
        if read.problem.is_none() && label.as_deref().is_none_or(is_usual) && fits(&read.charset)
            || leaf.message.utf16.is_some()
        {
            return;
        }
        let code = read.problem.unwrap_or(Code::WrongCharset);
        let windows = Charset::from_code_page(1252);
        if let Some(charset) = [read.charset].into_iter().chain(windows).find(fits) {
            let mut media = MediaType::read(&self.draft.tree[index].header().content_type());
            media.set("charset", charset.name());
            self.set_type(leaf, &media, &[code], &format!("declared the charset {charset}"));
            return self.draft.tree.declare_mime(index);
        }
        // Text with U+FFFD has lost bytes that another reader may make sense of.
        if matches!(leaf.message.reading().fate(index), Fate::Body(_))
            && !read.text.contains(['\u{fffd}', '\r'])
            && guard::may_rewrite(&self.draft, index, &read.text)
            && ops::set_text(&mut self.draft, index, read.text.into_owned().into(), true).is_ok()
        {
            let faults = body_faults(leaf, errors).into_iter().chain([code]);
            self.report(leaf, faults, "wrote the text anew, as UTF-8");
        }
    }

    /// If a body of base64 is written anew, keeps in its header the plain text that a list appended,
    /// which decoding drops.
    fn keep_footers(&mut self, entity: Entity<'_>) {
        let (tree, raw) = (&mut self.draft.tree, entity.raw_body());
        if entity.node().outline.encoding == Base64
            && tree.untouched(entity.index).is_none()
            && tree[entity.index].body_edited
        {
            let header = tree[entity.index].fields_mut();
            for footer in footers(raw) {
                header.insert(header.bytes.len(), &fields::kept_text("Footer", &raw[footer], None));
            }
        }
    }

    /// Undoes the transfer encoding of a container, once all inside it is mended.
    fn decode_container(&mut self, container: Entity<'_>) {
        // The line ends will be those of the mail around it, which must not change a file.
        let inside = (container.index + 1..container.node().after())
            .map(|index| container.message.entity_at(index))
            .filter(|it| it.is_leaf() && it.node().buffer() == container.node().inner_buffer());
        let mut has_binary = false;
        for leaf in inside.filter(|it| !it.node().outline.is_encoded()) {
            let is_exact = leaf.node().outline.shape == Shape::Data || !is_lines(leaf);
            if is_exact && !self.draft.tree[leaf.index].body_edited {
                if self.encode(leaf, Some(Base64)) {
                    self.report(leaf, [Code::EncodedContainer], "encoded it as base64");
                } else {
                    has_binary |= !is_lines(leaf);
                }
            }
        }
        if !self.draft.tree[container.index].body_edited && !has_binary {
            let first = container.children().next();
            let cr_breaks = first.is_some_and(|it| it.node().outline.lines.cr_breaks);
            let bytes = to_crlf(container.inner_buffer(), cr_breaks);
            self.store_unencoded(container, &bytes, [Code::EncodedContainer], Domain::EightBit);
        }
    }

    /// Writes a body that may not be encoded, under the label that it needs, up to `widest`.
    fn store_unencoded(
        &mut self,
        entity: Entity<'_>,
        bytes: &[u8],
        faults: impl IntoIterator<Item = Code>,
        widest: Domain,
    ) {
        let (index, content_type) = (entity.index, entity.content_type());
        let domain = domain_of(&Survey::of(bytes), Fidelity::Lines).0.min(widest);
        if must_be_7bit(content_type.essence()) && domain > Domain::SevenBit {
            return;
        }
        let tree = &self.draft.tree;
        let newline = tree[index].newline();
        let placement = tree.placement(tree[index].parent, newline, self.draft.transport);
        let rules = placement.rules(content_type.essence(), Fidelity::Lines, None);
        if entity.node().outline.is_encoded() && rules.holds_delimiter(bytes, SevenBit) {
            // Decoded, it could end a multipart around it. The next pass comes back to it.
            let around = successors(entity.parent(), Entity::parent);
            let multiparts = around.filter(|it| it.preamble().is_some());
            return multiparts.for_each(|it| self.renew_boundary(it, &[Code::EncodedContainer]));
        }
        let source = Source::Bytes(with_line_ends(bytes, newline).into());
        let node = &mut self.draft.tree[index];
        node.fields_mut().set_transfer_encoding(domain.label());
        // `Binary` makes the writer copy the bytes.
        node.set_body(NodeBody::New(Payload::new(source, Fidelity::Data, Binary).into()));
        (node.origin, node.children) = (None, Default::default());
        self.draft.tree.changed_body(index);
        self.report(entity, faults, &format!("wrote the body anew, as {}", domain.label()));
    }
}

/// The errors that writing the body anew would mend.
fn body_faults(entity: Entity<'_>, errors: &[Finding]) -> BTreeSet<Code> {
    let is_in_body =
        |it: &Finding| it.range.start >= entity.body_span().start && !it.range.is_empty();
    let faults = errors.iter().filter(|it| is_in_body(it) || LABEL_FAULTS.contains(&it.code));
    faults.map(Finding::code).filter(|it| !BOUNDARY_FAULTS.contains(it)).collect()
}

/// Whether a multipart has no parts. If it has a closing delimiter, that must first be made unlike
/// those of the multiparts around it.
fn becomes_text(entity: Entity<'_>, codes: &BTreeSet<Code>) -> bool {
    codes.contains(&Code::UnopenedMultipart)
        && (entity.is_leaf() || !codes.contains(&Code::ReusedBoundary))
}

fn among(codes: &BTreeSet<Code>, wanted: &[Code]) -> Vec<Code> {
    wanted.iter().copied().filter(|it| codes.contains(it)).collect()
}
