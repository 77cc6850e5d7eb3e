//! Turns a tree of parts into nodes of a draft. Every check of a part happens here.

use std::borrow::Cow;
use std::mem::{replace, take};

use super::encoding::{Choice, Content, Kind, domain_of};
use super::fields::write_label;
use super::leaf::Leaf;
use super::media::Media;
use super::node::{Body, Node};
use super::part::{LeafBody, Part, PartBody};
use super::{BuildError, Draft, Transport};
use crate::check::{Domain, is_single_use};
use crate::codec::survey::Survey;
use crate::content::source::Source;
use crate::header::{TransferEncoding, write};
use crate::limits::Limit;
use crate::scan::{HeaderBuf, LineEnd};

/// Two dashes and the longest boundary that RFC 2046 allows.
const LONGEST_DELIMITER: usize = 72;

pub(super) struct Assembler<'d, 'a> {
    pub(super) draft: &'d mut Draft<'a>,
    pub(super) transport: Transport,
    /// Those of the multiparts that an edit puts the part into.
    delimiters: Vec<Vec<u8>>,
    /// Whether it goes into a file whose lines do not end in CRLF.
    local_lines: bool,
    depth: usize,
}

/// What goes into the header of a part. Its content completes it.
pub(super) struct Head<'a> {
    pub(super) media: Media<'a>,
    pub(super) forced: Option<TransferEncoding>,
    /// The written fields that describe a file.
    pub(super) described: Vec<u8>,
    pub(super) given: Vec<(Cow<'a, str>, Cow<'a, str>)>,
}

impl<'d, 'a> Assembler<'d, 'a> {
    pub(super) fn new(draft: &'d mut Draft<'a>) -> Self {
        Self::inside(draft, None, LineEnd::CrLf)
    }

    /// For what goes into the body of `container`, in lines that end in `newline`.
    pub(super) fn inside(
        draft: &'d mut Draft<'a>,
        container: Option<usize>,
        newline: LineEnd,
    ) -> Self {
        let delimiter = |index: usize| match &draft.nodes[index].body {
            Body::Multipart { delimiter, .. } => {
                Some(delimiter.trim_ascii_end().iter().copied().take(LONGEST_DELIMITER).collect())
            }
            _ => None,
        };
        let local_lines = newline != LineEnd::CrLf;
        Self {
            transport: match draft.transport {
                // Binary content would be lost among local line ends.
                Transport::Binary if local_lines => Transport::EightBit,
                transport => transport,
            },
            delimiters: draft.outwards(container).filter_map(delimiter).collect(),
            local_lines,
            depth: draft.outwards(container).count(),
            draft,
        }
    }

    pub(super) fn choice<'c>(
        &'c self,
        essence: &'c str,
        kind: Kind,
        forced: Option<TransferEncoding>,
    ) -> Choice<'c> {
        Choice {
            essence,
            kind,
            forced,
            transport: self.transport,
            delimiters: &self.delimiters,
            local_lines: self.local_lines,
        }
    }

    /// Adds `part`, with its own fields after `fields`. Returns its domain.
    ///
    /// This and `add_parts` recurse to the depth limit. To keep their frames small, they leave
    /// the work to others and empty the part in place.
    pub(super) fn add(
        &mut self,
        part: &mut Part<'a>,
        parent: Option<usize>,
        fields: Vec<u8>,
    ) -> Result<Domain, BuildError> {
        let index = self.draft.nodes.len();
        let head = &mut self.start(part, &fields)?;
        let label = match &mut part.body {
            PartBody::Raw(bytes) => return self.add_raw(take(bytes), parent, fields),
            PartBody::Parts(parts) => self.add_parts(parts, head, parent),
            PartBody::Leaf(body) => self.add_leaf(body, head, parent),
        };
        self.write_fields(index, head, label?, fields)
    }

    /// Checks what does not depend on the content.
    fn start(&self, part: &mut Part<'a>, above: &[u8]) -> Result<Head<'a>, BuildError> {
        let is_bare = part.content_type.is_none()
            && part.parameters.is_empty()
            && part.fields.is_empty()
            && part.encoding.is_none();
        let mut media = match (part.content_type.take(), &part.body) {
            (Some(text), _) => Media::given(text)?,
            (None, PartBody::Leaf(LeafBody::File(attachment))) => Media::of_attachment(attachment)?,
            (None, _) => Media::of("text/plain"),
        };
        for (name, value) in take(&mut part.parameters) {
            media.set(name, value);
        }
        let refuse = |value, problem| Err(BuildError::conflict("Content-Type", value, problem));
        match &part.body {
            _ if self.depth + part.levels > Limit::Depth.default_value() => {
                refuse(&media.essence, "is nested deeper than readers allow; flatten the tree")
            }
            PartBody::Raw(_) if !is_bare => {
                refuse("Part::raw", "is copied as it is; put its fields in its bytes")
            }
            PartBody::Parts(_) if !media.is("multipart") => refuse(
                &media.essence,
                "cannot hold several parts; use a multipart type, or set it on one part",
            ),
            PartBody::Parts(parts) if parts.is_empty() => {
                refuse(&media.essence, "has no parts; give it at least one")
            }
            PartBody::Parts(_) => {
                self.choice(&media.essence, Kind::Lines, part.encoding).check_forced()
            }
            _ => Ok(()),
        }?;
        check_unrepeated(
            above,
            part.fields.iter().map(|(name, value)| (&**name, Cow::from(&**value))),
        )?;
        Ok(Head {
            media,
            forced: part.encoding,
            described: Vec::new(),
            given: take(&mut part.fields),
        })
    }

    /// Gives the node its header, and returns the domain that a container around it must allow.
    fn write_fields(
        &mut self,
        index: usize,
        head: &Head<'_>,
        label: TransferEncoding,
        mut fields: Vec<u8>,
    ) -> Result<Domain, BuildError> {
        let utf8 = self.transport.has_utf8_fields();
        if fields.is_empty() {
            fields = Vec::with_capacity(160);
        }
        head.media.write(&mut fields, self.draft.legacy_names)?;
        if label != TransferEncoding::SevenBit || !head.media.is("multipart") {
            write_label(&mut fields, label);
        }
        fields.extend_from_slice(&head.described);
        for (name, value) in &head.given {
            write::field(&mut fields, name, value, utf8)?;
        }
        let node = &mut self.draft.nodes[index];
        node.fields = fields.into();
        node.domain = Domain::of_label(label);
        node.is_signed = head.media.essence == "multipart/signed";
        Ok(if utf8 { node.outer_domain() } else { node.domain })
    }

    fn add_leaf(
        &mut self,
        body: &mut LeafBody<'a>,
        head: &mut Head<'a>,
        parent: Option<usize>,
    ) -> Result<TransferEncoding, BuildError> {
        let leaf = match replace(body, LeafBody::Text(Cow::default())) {
            LeafBody::Text(text) => Leaf::text(text, &mut head.media),
            LeafBody::Bytes(bytes) => Leaf::bytes(bytes, &mut head.media),
            LeafBody::File(attachment) => self.attachment(*attachment, head),
        }?;
        leaf.check(&mut head.media, &head.given)?;
        let is_carried = |&label: &_| Domain::of_label(label) <= self.transport.domain();
        let forced = head.forced.or(leaf.least_label.filter(is_carried));
        let choice = self.choice(&head.media.essence, leaf.kind, forced);
        let content = choice.content(leaf.source)?;
        let label = content.encoding;
        self.push(Body::Content(content), parent);
        Ok(label)
    }

    fn push(&mut self, body: Body<'a>, parent: Option<usize>) -> usize {
        self.draft.nodes.push(Node::new(Vec::new(), body, parent));
        self.draft.nodes.len() - 1
    }

    fn add_parts(
        &mut self,
        parts: &mut [Part<'a>],
        head: &mut Head<'a>,
        parent: Option<usize>,
    ) -> Result<TransferEncoding, BuildError> {
        // Its body is known only once its parts are.
        let index = self.push(Body::Message, parent);
        let (mut children, mut domain) = (Vec::with_capacity(parts.len()), Domain::SevenBit);
        for part in parts {
            children.push(self.draft.nodes.len());
            domain = domain.max(self.add(part, Some(index), Vec::new())?);
        }
        self.close_multipart(index, children, domain, head)
    }

    fn close_multipart(
        &mut self,
        index: usize,
        children: Vec<usize>,
        domain: Domain,
        head: &mut Head<'a>,
    ) -> Result<TransferEncoding, BuildError> {
        let media = &mut head.media;
        if let Some(encoding) = head.forced.filter(|&label| Domain::of_label(label) < domain) {
            return Err(BuildError::DoesNotFit {
                content_type: media.essence.to_string(),
                encoding,
                reason: "a wider part inside it".into(),
            });
        }
        // RFC 2387 §3.1
        if media.essence == "multipart/related" && media.get("type").is_none() {
            let root = self.draft.nodes[children[0]].header();
            media.set("type", root.view().content_type().essence().to_owned());
        }
        let boundary = self.draft.new_boundary(index + 1, &self.delimiters);
        let node = &mut self.draft.nodes[index];
        (node.body, node.children) = (Body::multipart(&boundary), children);
        media.set_own("boundary", boundary);
        Ok(head.forced.unwrap_or(domain.label()))
    }

    fn add_raw(
        &mut self,
        bytes: Cow<'a, [u8]>,
        parent: Option<usize>,
        mut fields: Vec<u8>,
    ) -> Result<Domain, BuildError> {
        let what = "a ready-made part";
        let header = HeaderBuf::parse(&bytes, None);
        let (end, body) = (header.outline.header.end, header.outline.body);
        if end == body {
            let problem =
                "has no blank line after its fields; give a whole entity, header and body";
            return Err(BuildError::conflict("Content-Type", "Part::raw", problem));
        }
        check_unrepeated(&fields, header.view().fields().map(|it| (it.name(), it.text())))?;
        let (of_bytes, reason) = domain_of(&Survey::of(&bytes), Kind::Data);
        let domain = of_bytes.max(Domain::of_label(header.outline.label));
        if domain > self.transport.domain() {
            return Err(self
                .transport
                .refuses(what, format!("it has {reason}, and must be copied as it is")));
        }
        if self.choice(what, Kind::Data, None).holds_delimiter(&bytes, domain.label()) {
            let problem = "holds the boundary of the multipart around it; put it in another one";
            return Err(BuildError::conflict("Content-Type", "Part::raw", problem));
        }
        let is_signed = header.view().declared_type().is_some_and(|it| it == "multipart/signed");
        fields.extend_from_slice(&bytes[..end]);
        let separator = LineEnd::leading(&bytes[end..body], false).map_or(&[][..], LineEnd::bytes);
        let source = Source::Bytes(match bytes {
            Cow::Borrowed(bytes) => bytes[body..].into(),
            Cow::Owned(mut bytes) => bytes.split_off(body).into(),
        });
        let content = Content { source, kind: Kind::Data, encoding: domain.label() };
        self.draft.nodes.push(Node {
            separator,
            domain,
            is_signed,
            ..Node::new(fields, Body::Content(content), parent)
        });
        Ok(domain)
    }
}

/// Refuses a field of the outermost part that the message has already, in `fields`.
fn check_unrepeated<'f>(
    fields: &[u8],
    own: impl Iterator<Item = (&'f str, Cow<'f, str>)>,
) -> Result<(), BuildError> {
    let header = std::cell::LazyCell::new(|| HeaderBuf::parse(fields, None));
    let mut single = own.filter(|(name, _)| !fields.is_empty() && is_single_use(name));
    let problem = "would be a second such field in the message; set it on the builder alone";
    match single.find(|(name, _)| header.view().field(name).is_some()) {
        Some((name, value)) => Err(BuildError::conflict(name, &value, problem)),
        None => Ok(()),
    }
}
