//! Turns a tree of parts into nodes of a draft, and checks what their media types require.

use std::borrow::Cow;
use std::mem::{replace, take};

use super::attachment;
use super::part::{LeafBody, Part, PartBody};
use crate::compose::body::{Fidelity, Leaf, MediaType, Payload, Placement, domain_of};
use crate::compose::draft::{
    DraftNode, DraftTree, HeaderBytes, NodeBody, new_boundary, write_transfer_encoding,
};
use crate::compose::{BuildError, Draft, Transport};
use crate::diagnostic::Code;
use crate::header::content_type::is_registered_type;
use crate::header::{TransferEncoding, write};
use crate::limits::Limit;
use crate::reading::attachment::source::Source;
use crate::simd::survey::Survey;
use crate::wire::check::{Domain, forbids_encoding, is_single_use, required_parameters};
use crate::wire::scan::{HeaderBuf, LineEnd, Options};
use crate::wire::{Entity, Message};

/// Adds the nodes for a [`Part`] to a draft.
pub(crate) struct Assembler<'d, 'a> {
    draft: &'d mut Draft<'a>,
    placement: Placement,
    /// How many containers are around the outermost new part.
    depth: usize,
}

impl<'d, 'a> Assembler<'d, 'a> {
    pub(super) fn new(draft: &'d mut Draft<'a>) -> Self {
        Self::inside(draft, None, LineEnd::CrLf)
    }

    /// An assembler for parts that go into the body of `container`, in lines that end in `newline`.
    pub(crate) fn inside(
        draft: &'d mut Draft<'a>,
        container: Option<usize>,
        newline: LineEnd,
    ) -> Self {
        let placement = draft.tree.placement(container, newline, draft.transport);
        Self { placement, depth: draft.tree.outwards(container).count(), draft }
    }

    /// Adds `part`, with its own fields after `fields`. Returns its domain.
    ///
    /// This and `add_parts` recurse down to the depth limit. To keep their stack frames small, they
    /// call other functions for the work, and take the part by reference.
    pub(crate) fn add(
        &mut self,
        part: &mut Part<'a>,
        parent: Option<usize>,
        fields: Vec<u8>,
    ) -> Result<Domain, BuildError> {
        let index = self.draft.tree.nodes.len();
        let header = &mut self.start(part, &fields)?;
        let label = match &mut part.body {
            PartBody::Raw { bytes, was_received } => {
                return self.add_raw(take(bytes), *was_received, parent, fields);
            }
            PartBody::Parts(parts) => self.add_parts(parts, header, parent),
            PartBody::Leaf(body) => self.add_leaf(body, header, parent),
        };
        self.write_fields(index, header, label?, fields)
    }

    /// Takes the header out of `part`, and checks what does not depend on the content. `above`
    /// holds the fields that will go before the part's own.
    fn start(&self, part: &mut Part<'a>, above: &[u8]) -> Result<PartHeader<'a>, BuildError> {
        let is_bare = part.content_type.is_none()
            && part.parameters.is_empty()
            && part.fields.is_empty()
            && part.encoding.is_none();
        let mut media = match (part.content_type.take(), &part.body) {
            (Some(text), _) => MediaType::given(text)?,
            (None, PartBody::Leaf(LeafBody::File(attachment))) => {
                attachment::media_type(attachment)?
            }
            (None, _) => MediaType::of("text/plain"),
        };
        for (name, value) in take(&mut part.parameters) {
            media.set(name, value);
        }

        match &part.body {
            _ if self.depth + part.levels > Limit::Depth.default_value() => refuse_type(
                &media.essence,
                "is nested deeper than readers allow",
                "flatten the tree",
            ),
            PartBody::Raw { .. } if !is_bare => {
                refuse_type("Part::raw", "is copied as it is", "put its fields in its bytes")
            }
            PartBody::Parts(_) if !media.is("multipart") => refuse_type(
                &media.essence,
                "cannot hold several parts",
                "use a multipart type, or set it on one part",
            ),
            PartBody::Parts(parts) if parts.is_empty() => {
                refuse_type(&media.essence, "has no parts", "give it at least one")
            }
            PartBody::Parts(_) => {
                self.placement.rules(&media.essence, Fidelity::Lines, part.encoding).check_forced()
            }
            _ => Ok(()),
        }?;
        check_unrepeated(
            above,
            part.fields.iter().map(|(name, value)| (&**name, Cow::from(&**value))),
        )?;
        Ok(PartHeader {
            media,
            forced: part.encoding,
            file_fields: Vec::new(),
            given: take(&mut part.fields),
        })
    }

    fn add_leaf(
        &mut self,
        body: &mut LeafBody<'a>,
        header: &mut PartHeader<'a>,
        parent: Option<usize>,
    ) -> Result<TransferEncoding, BuildError> {
        let leaf = match replace(body, LeafBody::Text(Cow::default())) {
            LeafBody::Text(text) => Leaf::text(text, &mut header.media),
            LeafBody::Bytes(bytes) if self.placement.keeps_bytes => {
                Ok(Leaf::in_memory(bytes, Fidelity::Data))
            }
            LeafBody::Bytes(bytes) => Leaf::bytes(Source::Bytes(bytes), &mut header.media),
            LeafBody::File(attachment) => attachment::prepare(*attachment, header, &self.placement),
        }?;
        leaf.check(&mut header.media)?;
        check_type(&header.media)?;
        let is_carried = |&label: &_| Domain::of_label(label) <= self.placement.transport.domain();
        let forced = header.forced.or(leaf.least_label.filter(is_carried));
        let rules = self.placement.rules(&header.media.essence, leaf.fidelity, forced);
        let payload = rules.payload(leaf.source)?;
        let label = payload.encoding;
        self.push(NodeBody::New(payload.into()), parent);
        Ok(label)
    }

    fn add_parts(
        &mut self,
        parts: &mut [Part<'a>],
        header: &mut PartHeader<'a>,
        parent: Option<usize>,
    ) -> Result<TransferEncoding, BuildError> {
        // The body is a placeholder: the boundary can be chosen only after the parts are built.
        let index = self.push(NodeBody::Message, parent);
        let (mut children, mut domain) = (Vec::with_capacity(parts.len()), Domain::SevenBit);
        for part in parts {
            children.push(self.draft.tree.nodes.len());
            domain = domain.max(self.add(part, Some(index), Vec::new())?);
        }
        self.close_multipart(index, children, domain, header)
    }

    fn close_multipart(
        &mut self,
        index: usize,
        children: Vec<usize>,
        domain: Domain,
        header: &mut PartHeader<'a>,
    ) -> Result<TransferEncoding, BuildError> {
        let media = &mut header.media;
        if let Some(encoding) = header.forced.filter(|&label| Domain::of_label(label) < domain) {
            return Err(BuildError::DoesNotFit {
                content_type: media.essence.to_string(),
                encoding,
                reason: "a wider part inside it".into(),
            });
        }
        complete_multipart(media, &self.draft.tree, &children, domain)?;
        check_type(media)?;
        let Draft { tree, random, .. } = &mut *self.draft;
        let boundary = new_boundary(tree, index + 1, &self.placement.delimiters, random);
        *tree[index].body_mut() = NodeBody::multipart(&boundary);
        tree[index].children = children.into();
        media.set_trusted("boundary", boundary);
        Ok(header.forced.unwrap_or(domain.label()))
    }

    fn add_raw(
        &mut self,
        bytes: Cow<'a, [u8]>,
        was_received: bool,
        parent: Option<usize>,
        fields: Vec<u8>,
    ) -> Result<Domain, BuildError> {
        let header = HeaderBuf::parse(&bytes, None);
        check_unrepeated(&fields, header.view().fields().map(|it| (it.name(), it.text())))?;
        let (fields, payload) = prepare_raw(bytes, &header, was_received, fields, &self.placement)?;
        let domain = Domain::of_label(payload.encoding);
        self.draft.tree.push(DraftNode::new(fields, NodeBody::New(payload.into()), parent));
        Ok(domain)
    }

    /// Gives the node its header, and returns the domain that a container around it must allow.
    fn write_fields(
        &mut self,
        index: usize,
        header: &PartHeader<'_>,
        label: TransferEncoding,
        mut fields: Vec<u8>,
    ) -> Result<Domain, BuildError> {
        let utf8 = self.placement.transport.has_utf8_fields();
        if fields.is_empty() {
            fields = Vec::with_capacity(160);
        }
        header.write(&mut fields, label, utf8, self.draft.legacy_names)?;
        let of_fields =
            if utf8 && !fields.is_ascii() { Domain::EightBit } else { Domain::SevenBit };
        self.draft.tree[index].fields_mut().bytes = fields.into();
        Ok(Domain::of_label(label).max(of_fields))
    }

    fn push(&mut self, body: NodeBody<'a>, parent: Option<usize>) -> usize {
        self.draft.tree.push(DraftNode::new(HeaderBytes::new(Vec::new()), body, parent))
    }
}

/// The bytes of `part` outside any message. `keeps_bytes` is as in [`Placement`].
pub(super) fn write_alone(
    part: &Part<'_>,
    transport: Transport,
    keeps_bytes: bool,
) -> Result<Vec<u8>, BuildError> {
    let mut draft = Draft::empty(transport, None);
    let mut assembler = Assembler::new(&mut draft);
    assembler.placement.keeps_bytes = keeps_bytes;
    assembler.add(&mut part.clone(), None, Vec::new())?;
    draft.to_vec().map_err(BuildError::Io)
}

/// What the caller gave for the header of a part. Preparing the content completes it.
pub(super) struct PartHeader<'a> {
    pub(super) media: MediaType<'a>,
    pub(super) forced: Option<TransferEncoding>,
    /// The Content-Disposition and Content-ID of an attachment, already written.
    pub(super) file_fields: Vec<u8>,
    /// The caller's own fields.
    given: Vec<(Cow<'a, str>, Cow<'a, str>)>,
}

impl PartHeader<'_> {
    pub(super) fn is_given(&self, name: &str) -> bool {
        self.given.iter().any(|(it, _)| it.eq_ignore_ascii_case(name))
    }

    fn write(
        &self,
        out: &mut Vec<u8>,
        label: TransferEncoding,
        utf8: bool,
        legacy_names: bool,
    ) -> Result<(), BuildError> {
        self.media.write(out, legacy_names)?;
        if label != TransferEncoding::SevenBit || !self.media.is("multipart") {
            write_transfer_encoding(out, label);
        }
        out.extend_from_slice(&self.file_fields);
        for (name, value) in &self.given {
            write::field(out, name, value, utf8)?;
        }
        Ok(())
    }
}

/// Refuses a single-use field among the outermost part's `own` if the message's `fields` have it
/// too, since the two share one header.
fn check_unrepeated<'f>(
    fields: &[u8],
    own: impl Iterator<Item = (&'f str, Cow<'f, str>)>,
) -> Result<(), BuildError> {
    let header = std::cell::LazyCell::new(|| HeaderBuf::parse(fields, None));
    let mut single = own.filter(|(name, _)| !fields.is_empty() && is_single_use(name));
    let problem = "would be a second such field in the message";
    let remedy = "set it on the builder alone";
    match single.find(|(name, _)| header.view().field(name).is_some()) {
        Some((name, value)) => Err(BuildError::conflict(name, &value, problem, remedy)),
        None => Ok(()),
    }
}

/// Refuses a type that is not registered, or that lacks a parameter.
pub(super) fn check_type(media: &MediaType<'_>) -> Result<(), BuildError> {
    let refuse = |problem: &str, remedy| refuse_type(&media.essence, problem, remedy);
    if !media.is("text") && !media.is("multipart") && !is_registered_type(media.main_type()) {
        let remedy = "use application/octet-stream, or start it with x-";
        return refuse("has no registered top-level type", remedy);
    }
    match required_parameters(&media.essence).iter().find(|name| media.get(name).is_none()) {
        Some(name) => {
            refuse(&format!("lacks the parameter `{name}`"), "set it with `Part::parameter`")
        }
        None if media.essence == "message/partial" => {
            let mut field = Vec::new();
            media.write(&mut field, false)?;
            if lint_finds(&field, Code::InvalidFragmentNumber) {
                return refuse("has a wrong `number` or `total`", "count fragments from 1");
            }
            Ok(())
        }
        None => Ok(()),
    }
}

/// Sets the parameters that follow from the `parts` of a multipart, and checks those parts.
/// `domain` is the widest among them.
fn complete_multipart(
    media: &mut MediaType<'_>,
    tree: &DraftTree<'_>,
    parts: &[usize],
    domain: Domain,
) -> Result<(), BuildError> {
    let type_of = |part: usize| tree[part].header().content_type().essence().to_owned();
    let refuse = |problem, remedy| refuse_type(&media.essence, problem, remedy);
    let (name, value) = match (&*media.essence, parts) {
        // RFC 2387 §3
        ("multipart/related", [first, ..]) => match media.get("start") {
            None => ("type", type_of(*first)),
            Some(start) => match tree.part_with_id(parts.iter().copied(), start) {
                Some(root) => ("type", type_of(root)),
                None => return refuse("has a `start` that is no part's Content-ID", "correct it"),
            },
        },
        // RFC 1847 §2
        ("multipart/signed", [_, _]) if domain > Domain::SevenBit => {
            return refuse("may hold only 7bit content", "sign what `Part::to_vec` gives");
        }
        ("multipart/signed", [_, control]) | ("multipart/encrypted", [control, _]) => {
            ("protocol", type_of(*control))
        }
        ("multipart/signed" | "multipart/encrypted", _) => {
            return refuse("needs exactly two parts", "put the content in one multipart");
        }
        // RFC 6522 §3
        ("multipart/report", [_, status, ..]) => match type_of(*status).strip_prefix("message/") {
            Some(subtype) => ("report-type", subtype.to_owned()),
            None => return Ok(()),
        },
        _ => return Ok(()),
    };
    if media.get(name).is_none() {
        media.set(name, value);
    }
    Ok(())
}

/// Checks a ready-made part ([`Part::raw`]) and splits it into its header and body. `header` is the
/// parsed start of `bytes`, and `above` holds fields that go before the part's own.
///
/// The body is copied as it is, so the payload's encoding is always 7bit, 8bit or binary.
fn prepare_raw<'a>(
    bytes: Cow<'a, [u8]>,
    header: &HeaderBuf,
    was_received: bool,
    mut above: Vec<u8>,
    placement: &Placement,
) -> Result<(HeaderBytes<'a>, Payload<'a>), BuildError> {
    const WHAT: &str = "a ready-made part";
    let refuse = |problem, remedy| refuse_type("Part::raw", problem, remedy);
    let (end, body) = (header.outline.header.end, header.outline.body);
    if end == body {
        return refuse(
            "has no blank line after its fields",
            "give a whole entity, header and body",
        );
    }
    let (of_bytes, reason) = domain_of(&Survey::of(&bytes), Fidelity::Data);
    let domain = of_bytes.max(Domain::of_label(header.outline.label));
    if domain > placement.transport.domain() {
        let reason = format!("it has {reason}, and must be copied as it is");
        return Err(BuildError::too_wide(placement.transport, WHAT, reason));
    }
    if placement.rules(WHAT, Fidelity::Data, None).holds_delimiter(&bytes, domain.label()) {
        return refuse("holds the boundary of the multipart around it", "put it in another one");
    }
    if !was_received {
        if let Some(declared) = header.view().declared_type() {
            check_type(&MediaType::read(&declared))?;
        }
        let parsed = Message::build(Cow::Borrowed(&bytes), Options::default());
        parsed.map_err(BuildError::NotAMessage)?.entities().try_for_each(check_label)?;
    }

    above.extend_from_slice(&bytes[..end]);
    let separator = LineEnd::leading(&bytes[end..body], false).map_or(&[][..], LineEnd::bytes);
    let source = Source::Bytes(match bytes {
        Cow::Borrowed(bytes) => bytes[body..].into(),
        Cow::Owned(mut bytes) => bytes.split_off(body).into(),
    });
    let fields = HeaderBytes { separator: separator.into(), ..HeaderBytes::new(above) };
    Ok((fields, Payload::new(source, Fidelity::Data, domain.label())))
}

/// Refuses a transfer encoding that the type forbids, or that the body is not in.
fn check_label(entity: Entity<'_>) -> Result<(), BuildError> {
    use TransferEncoding::{Base64, QuotedPrintable};
    let header = entity.header();
    let declared = header.declared_type().unwrap_or_else(|| header.content_type());
    let (content_type, encoding) = (declared.essence().to_owned(), header.transfer_encoding());
    if matches!(encoding, Base64 | QuotedPrintable) && forbids_encoding(&content_type) {
        return Err(BuildError::EncodedComposite { content_type, encoding });
    }
    // Inside an encoded container, lines may end in any way.
    let fidelity = if entity.node().buffer() == 0 { Fidelity::Data } else { Fidelity::Lines };
    let (domain, reason) = domain_of(&Survey::of(entity.raw_body()), fidelity);
    if domain > Domain::of_label(encoding) {
        return Err(BuildError::DoesNotFit { content_type, encoding, reason: reason.into() });
    }
    Ok(())
}

/// Whether lint finds `code` in a message with these fields. Asking lint avoids a second copy of
/// its rule, but is slow, so it suits only fields that few messages have.
pub(super) fn lint_finds(fields: &[u8], code: Code) -> bool {
    let message = Message::build([fields, b"\r\n"].concat().into(), Options::default());
    message.is_ok_and(|it| it.diagnostics().iter().any(|it| it.code() == code))
}

fn refuse_type<T>(value: &str, problem: &str, remedy: &str) -> Result<T, BuildError> {
    Err(BuildError::conflict("Content-Type", value, problem, remedy))
}
