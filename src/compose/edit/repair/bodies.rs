//! Mends bodies: their transfer encodings, their charsets, and the labels that name these.

use std::collections::BTreeSet;
use std::iter::successors;

use TransferEncoding::{Base64, Binary, QuotedPrintable, SevenBit, Unknown};

use super::super::reencode::{encode_anew, lines_fit};
use super::super::{guard, ops};
use super::fields;
use super::pass::{BOUNDARY_FAULTS, LABEL_FAULTS, Pass, among};
use crate::codec::base64::footers;
use crate::codec::charset::{self, Charset, Hints};
use crate::codec::line_ends::to_crlf;
use crate::codec::quoted_printable::{self, Mode};
use crate::compose::body::{Fidelity, MediaType, Payload, domain_of};
use crate::compose::draft::{NodeBody, with_line_ends};
use crate::compose::{Transport, is_lines};
use crate::diagnostic::{Code, Finding};
use crate::header::TransferEncoding;
use crate::reading::Fate;
use crate::reading::attachment::source::Source;
use crate::simd::survey::Survey;
use crate::wire::Entity;
use crate::wire::check::{Domain, forbids_encoding, must_be_7bit};
use crate::wire::scan::Shape;

impl Pass<'_> {
    pub(super) fn mend_body(
        &mut self,
        entity: Entity<'_>,
        errors: &[Finding],
        codes: &BTreeSet<Code>,
    ) {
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
    pub(super) fn widen_labels(&mut self, signed: Entity<'_>, domain: Domain) {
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

    /// Encodes a leaf anew, and says whether that could be done.
    fn encode(&mut self, leaf: Entity<'_>, forced: Option<TransferEncoding>) -> bool {
        // An ordinary edit is refused anywhere in a signed multipart.
        let is_free = self.signature_over(leaf).is_none();
        let asked = std::mem::replace(&mut self.draft.may_break_signatures, is_free);
        let encoded = encode_anew(&mut self.draft, leaf.index, forced);
        self.draft.may_break_signatures = asked;
        encoded.is_ok()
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
    pub(super) fn mend_charset(&mut self, leaf: Entity<'_>, errors: &[Finding]) {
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
    pub(super) fn keep_footers(&mut self, entity: Entity<'_>) {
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
    pub(super) fn decode_container(&mut self, container: Entity<'_>) {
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
