//! Turns a tree of parts into nodes of a draft. Every check of a part happens here.

use std::borrow::Cow;

use super::encoding::{Choice, Content, Kind, domain_of};
use super::leaf::Leaf;
use super::media::Media;
use super::node::{Body, Node, write_label};
use super::part::{Part, PartBody};
use super::{BuildError, Draft, Transport};
use crate::check::Domain;
use crate::codec::survey::Survey;
use crate::content::source::Source;
use crate::header::{TransferEncoding, write};
use crate::limits::Limit;
use crate::scan::{HeaderBuf, LineEnd};

pub(super) struct Assembler<'d, 'a> {
    pub(super) draft: &'d mut Draft<'a>,
    pub(super) transport: Transport,
    /// Those of the multiparts that an edit puts the part into.
    pub(super) delimiters: Vec<Vec<u8>>,
    depth: usize,
}

impl<'d, 'a> Assembler<'d, 'a> {
    pub(super) fn new(draft: &'d mut Draft<'a>) -> Self {
        Self {
            transport: draft.transport,
            draft,
            delimiters: Vec::new(),
            depth: 0,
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
        }
    }

    /// Adds `part`, with its own fields after `fields`. Returns its index and its domain.
    pub(super) fn add(
        &mut self,
        part: Part<'a>,
        parent: Option<usize>,
        mut fields: Vec<u8>,
    ) -> Result<(usize, Domain), BuildError> {
        let index = self.draft.nodes.len();
        let Part {
            content_type,
            parameters,
            fields: extra,
            encoding: forced,
            body,
        } = part;
        let is_plain =
            content_type.is_none() && parameters.is_empty() && extra.is_empty() && forced.is_none();
        let mut media = match (content_type, &body) {
            (Some(text), _) => Media::given(text)?,
            (None, PartBody::File(attachment)) => Media::of_attachment(attachment)?,
            (None, _) => Media::of("text/plain"),
        };
        for (name, value) in parameters {
            media.set(name, value);
        }
        fields.reserve(128);
        let mut described = Vec::new();
        let label = match body {
            PartBody::Raw(bytes) if is_plain => return self.add_raw(bytes, parent, fields),
            PartBody::Raw(_) => {
                let problem = "is copied as it is; put its fields in its bytes";
                return Err(BuildError::conflict("Content-Type", "Part::raw", problem));
            }
            PartBody::Parts(parts) => self.add_multipart(parts, &mut media, forced, parent)?,
            PartBody::Text(text) => self.add_leaf(
                Leaf::text(text, &mut media)?,
                &mut media,
                forced,
                parent,
                &extra,
            )?,
            PartBody::Bytes(bytes) => self.add_leaf(
                Leaf::bytes(bytes, &mut media)?,
                &mut media,
                forced,
                parent,
                &extra,
            )?,
            PartBody::File(attachment) => {
                let leaf =
                    self.attachment(*attachment, &mut media, forced, &extra, &mut described)?;
                self.add_leaf(leaf, &mut media, forced, parent, &extra)?
            }
        };
        media.write(&mut fields, self.draft.legacy_names)?;
        if label != TransferEncoding::SevenBit || !media.is("multipart") {
            write_label(&mut fields, label);
        }
        fields.append(&mut described);
        for (name, value) in &extra {
            write::field(&mut fields, name, value, self.transport.has_utf8_fields())?;
        }
        let raw_utf8 = self.transport.has_utf8_fields() && !fields.is_ascii();
        let node = &mut self.draft.nodes[index];
        node.fields = fields.into();
        node.domain = Domain::of_label(label);
        node.is_signed = media.essence == "multipart/signed";
        Ok((
            index,
            Domain::of_label(label).max(if raw_utf8 {
                Domain::EightBit
            } else {
                Domain::SevenBit
            }),
        ))
    }

    fn add_leaf(
        &mut self,
        leaf: Leaf<'a>,
        media: &mut Media<'a>,
        forced: Option<TransferEncoding>,
        parent: Option<usize>,
        extra: &[(Cow<'_, str>, Cow<'_, str>)],
    ) -> Result<TransferEncoding, BuildError> {
        leaf.check(media, extra)?;
        let forced = forced.or(leaf
            .least_label
            .filter(|&it| Domain::of_label(it) <= self.transport.domain()));
        let content = self
            .choice(&media.essence, leaf.kind, forced)
            .content(leaf.source)?;
        let label = content.encoding;
        self.draft
            .nodes
            .push(Node::new(Vec::new(), Body::Content(content), parent));
        Ok(label)
    }

    fn add_multipart(
        &mut self,
        parts: Vec<Part<'a>>,
        media: &mut Media<'a>,
        forced: Option<TransferEncoding>,
        parent: Option<usize>,
    ) -> Result<TransferEncoding, BuildError> {
        let conflict = |problem| {
            Err(BuildError::conflict(
                "Content-Type",
                &media.essence,
                problem,
            ))
        };
        if !media.is("multipart") {
            return conflict(
                "cannot hold several parts; use a multipart type, or set it on one part",
            );
        } else if parts.is_empty() {
            return conflict("has no parts; give it at least one");
        } else if self.depth + 1 >= Limit::Depth.default_value() {
            return conflict("is nested deeper than readers allow; flatten the tree");
        }
        self.choice(&media.essence, Kind::Lines, forced)
            .check_forced()?;

        let index = self.draft.nodes.len();
        self.draft
            .nodes
            .push(Node::new(Vec::new(), Body::Message, parent));
        let (mut children, mut domain) = (Vec::with_capacity(parts.len()), Domain::SevenBit);
        self.depth += 1;
        for part in parts {
            let (child, of_child) = self.add(part, Some(index), Vec::new())?;
            children.push(child);
            domain = domain.max(of_child);
        }
        self.depth -= 1;
        if let Some(encoding) = forced.filter(|&label| Domain::of_label(label) < domain) {
            let content_type = media.essence.to_string();
            return Err(BuildError::DoesNotFit {
                content_type,
                encoding,
                reason: "a wider part inside it",
            });
        }
        // RFC 2387 §3.1
        if media.essence == "multipart/related" && media.get("type").is_none() {
            let root = self.draft.nodes[children[0]].header();
            media.set("type", root.view().content_type().essence().to_owned());
        }
        let boundary = self.draft.new_boundary(&children);
        let node = &mut self.draft.nodes[index];
        node.body = Body::Multipart {
            delimiter: [b"--", boundary.as_bytes()].concat(),
            preamble: &[],
            tail: None,
        };
        node.children = children;
        media.set("boundary", boundary);
        Ok(forced.unwrap_or(domain.label()))
    }

    fn add_raw(
        &mut self,
        bytes: Cow<'a, [u8]>,
        parent: Option<usize>,
        mut fields: Vec<u8>,
    ) -> Result<(usize, Domain), BuildError> {
        let what = "a ready-made part";
        let header = HeaderBuf::parse(&bytes, None);
        let (of_bytes, reason) = domain_of(&Survey::of(&bytes), Kind::Data);
        let domain = of_bytes.max(Domain::of_label(header.outline.label));
        if domain > self.transport.domain() {
            return Err(self.transport.refuses(
                what,
                format!("it has {reason}, and must be copied as it is"),
            ));
        }
        // Only the check for a delimiter is left to fail.
        self.choice(what, Kind::Data, Some(domain.label()))
            .content(Source::Bytes(Cow::Borrowed(&bytes)))?;
        let is_signed = header
            .view()
            .declared_type()
            .is_some_and(|it| it == "multipart/signed");
        let (end, body) = (header.outline.header.end, header.outline.body);
        fields.extend_from_slice(&bytes[..end]);
        let separator = LineEnd::leading(&bytes[end..body], false).map_or(&[][..], LineEnd::bytes);
        let source = Source::Bytes(match bytes {
            Cow::Borrowed(bytes) => bytes[body..].into(),
            Cow::Owned(mut bytes) => bytes.split_off(body).into(),
        });
        let content = Content {
            source,
            kind: Kind::Data,
            encoding: domain.label(),
        };
        self.draft.nodes.push(Node {
            separator,
            domain,
            is_signed,
            ..Node::new(fields, Body::Content(content), parent)
        });
        Ok((self.draft.nodes.len() - 1, domain))
    }
}
