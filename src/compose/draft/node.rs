//! The entities of a draft: bytes of a parsed message until they are edited.

use std::borrow::Cow;
use std::io;
use std::sync::{Arc, OnceLock};

use super::fields::{HeaderBytes, owned};
use crate::compose::body::{MediaType, Payload};
use crate::wire::check::Domain;
use crate::wire::scan::{HeaderBuf, LineEnd, Shape};
use crate::wire::{Entity, Header};

#[derive(Clone, Debug)]
pub(crate) struct DraftNode<'a> {
    /// The delimiter before this part as it was read; `None` if the writer makes one.
    pub(crate) lead: Option<Cow<'a, [u8]>>,
    fields: HeaderBytes<'a>,
    body: NodeBody<'a>,
    /// `fields`, parsed on first use. Whatever can change `fields` or `body` clears it.
    parsed: OnceLock<Box<ParsedHeader>>,
    /// The index of the entity in the original message that this node's content was read as.
    pub(crate) origin: Option<usize>,
    pub(crate) parent: Option<usize>,
    pub(crate) children: Children,
    pub(crate) removed: bool,
    /// Whether anything in the body has changed.
    pub(crate) body_edited: bool,
}

#[derive(Clone, Debug)]
struct ParsedHeader {
    header: HeaderBuf,
    /// Whether the type is multipart/signed. Each edit checks this for every container around it.
    is_signed: bool,
}

/// The parts of a container. Removed ones keep their place, so that paths do not change.
#[derive(Clone, Debug, Default)]
pub(crate) struct Children {
    pub(crate) indices: Vec<usize>,
    /// The number of removed parts in `indices`. Counting anew would make removing all parts
    /// quadratic.
    pub(super) removed: usize,
}

impl From<Vec<usize>> for Children {
    fn from(indices: Vec<usize>) -> Self {
        Self { indices, removed: 0 }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum NodeBody<'a> {
    /// The body of a leaf, still in the original message.
    Stored,
    /// The body of a leaf that was built or edited. Clones share it, so that an edit which may have
    /// to be undone copies no content.
    New(Arc<Payload<'a>>),
    Multipart {
        /// Two dashes and the boundary.
        delimiter: Vec<u8>,
        preamble: Cow<'a, [u8]>,
        /// The closing delimiter and epilogue as they were read; `None` if the writer closes it.
        tail: Option<Cow<'a, [u8]>>,
    },
    /// An attached message, which is the only child.
    Message,
}

impl<'a> DraftNode<'a> {
    pub(crate) fn new(fields: HeaderBytes<'a>, body: NodeBody<'a>, parent: Option<usize>) -> Self {
        Self {
            lead: None,
            fields,
            body,
            parsed: OnceLock::new(),
            origin: None,
            parent,
            children: Children::default(),
            removed: false,
            body_edited: true,
        }
    }

    pub(super) fn of_entity(entity: Entity<'_>) -> Self {
        let (outline, buffer) = (&entity.node().outline, entity.buffer());
        let fields = HeaderBytes {
            prologue: buffer[outline.start..outline.header.start].to_vec().into(),
            bytes: buffer[outline.header.clone()].to_vec().into(),
            separator: buffer[outline.header.end..outline.body].to_vec().into(),
            newline: detached_line_end(entity)
                .or(outline.lines.first)
                .or_else(|| first_line_end(entity.raw()))
                // Once a bare CR ends a line, CR CR LF would be two line ends.
                .filter(|&end| end != LineEnd::CrCrLf || !outline.lines.cr_breaks)
                .unwrap_or_default(),
            cr_breaks: outline.lines.cr_breaks,
            charset: entity.header().charset,
        };
        Self {
            lead: Some(buffer[outline.lead..outline.start].to_vec().into()),
            origin: Some(entity.index),
            children: entity.children().map(|child| child.index).collect::<Vec<_>>().into(),
            body_edited: false,
            ..Self::new(fields, NodeBody::of_entity(entity), entity.parent().map(|it| it.index))
        }
    }

    pub(super) fn into_owned(self) -> io::Result<DraftNode<'static>> {
        let Self { lead, fields, body, parsed, origin, parent, children, removed, body_edited } =
            self;
        let body = match body {
            NodeBody::Stored => NodeBody::Stored,
            NodeBody::Message => NodeBody::Message,
            NodeBody::New(payload) => {
                NodeBody::New(Arc::unwrap_or_clone(payload).into_owned()?.into())
            }
            NodeBody::Multipart { delimiter, preamble, tail } => {
                NodeBody::Multipart { delimiter, preamble: owned(preamble), tail: tail.map(owned) }
            }
        };
        let (lead, fields) = (lead.map(owned), fields.into_owned());
        Ok(DraftNode { lead, fields, body, parsed, origin, parent, children, removed, body_edited })
    }

    pub(crate) fn fields(&self) -> &HeaderBytes<'a> {
        &self.fields
    }

    pub(crate) fn fields_mut(&mut self) -> &mut HeaderBytes<'a> {
        self.parsed.take();
        &mut self.fields
    }

    pub(crate) fn body(&self) -> &NodeBody<'a> {
        &self.body
    }

    pub(crate) fn body_mut(&mut self) -> &mut NodeBody<'a> {
        self.parsed.take();
        &mut self.body
    }

    /// Gives the node a new body, and returns the old one.
    pub(crate) fn set_body(&mut self, body: NodeBody<'a>) -> NodeBody<'a> {
        self.fields_mut().ensure_blank_line();
        std::mem::replace(&mut self.body, body)
    }

    pub(crate) fn newline(&self) -> LineEnd {
        self.fields.newline
    }

    /// The header with all edits so far.
    pub(crate) fn header(&self) -> Header<'_> {
        self.parsed().header.view()
    }

    pub(crate) fn is_signed(&self) -> bool {
        self.parsed().is_signed
    }

    fn parsed(&self) -> &ParsedHeader {
        self.parsed.get_or_init(|| {
            // The scanner gets only the fields, so it cannot tell whether the body has parts. The
            // shape is taken from the node's body.
            let mut header = self.fields.parse();
            header.outline.shape = match (&self.body, header.outline.shape) {
                (NodeBody::Multipart { .. }, _) => Shape::Multipart,
                (NodeBody::Message, _) => Shape::Message,
                // A ready-made multipart is not opened, and is no text.
                (NodeBody::New(_), Shape::Unopened) => Shape::Data,
                (_, shape) => shape,
            };
            let is_signed = header.view().content_type() == "multipart/signed";
            Box::new(ParsedHeader { header, is_signed })
        })
    }

    pub(crate) fn is_multipart(&self) -> bool {
        matches!(self.body, NodeBody::Multipart { .. })
    }

    /// Whether the body comes from a file or a reader.
    pub(crate) fn is_streamed(&self) -> bool {
        matches!(&self.body, NodeBody::New(payload) if payload.source.is_streamed())
    }

    pub(crate) fn is_container(&self) -> bool {
        matches!(self.body, NodeBody::Multipart { .. } | NodeBody::Message)
    }

    /// The domain (7bit, 8bit or binary) that the header declares.
    pub(crate) fn domain(&self) -> Domain {
        // A parsed header for each of many empty parts would take far more memory than the input.
        if self.fields.bytes.is_empty() {
            return Domain::SevenBit;
        }
        Domain::of_label(self.header().transfer_encoding())
    }

    /// The domain that a container around this entity must allow, for its fields and its body.
    pub(crate) fn outer_domain(&self) -> Domain {
        let is_ascii = self.fields.bytes.is_ascii();
        self.domain().max(if is_ascii { Domain::SevenBit } else { Domain::EightBit })
    }

    /// Declares a boundary that had to be guessed, as the guess may not outlast an edit inside.
    pub(super) fn declare_boundary(&mut self) {
        let NodeBody::Multipart { delimiter, .. } = &self.body else {
            return;
        };
        let (content_type, mut field) = (self.header().content_type(), Vec::new());
        let in_use = delimiter.get(2..).unwrap_or_default();
        if content_type.boundary().is_none_or(|it| it.trim_ascii_end() != in_use.trim_ascii_end()) {
            let mut media = MediaType::read(&content_type);
            media.set("boundary", String::from_utf8_lossy(in_use));
            if media.write(&mut field, false).is_ok() {
                self.fields_mut().set("Content-Type", &field);
            }
        }
    }
}

impl<'a> NodeBody<'a> {
    pub(crate) fn multipart(boundary: &str) -> Self {
        Self::Multipart {
            delimiter: [b"--", boundary.as_bytes()].concat(),
            preamble: Cow::Borrowed(&[]),
            tail: None,
        }
    }

    fn of_entity(entity: Entity<'_>) -> Self {
        let Some(preamble) = entity.preamble() else {
            return if entity.is_leaf() { Self::Stored } else { Self::Message };
        };
        let (buffer, end) = (entity.inner_buffer(), entity.inner_span().end);
        let tail = &buffer[entity.node().close().map_or(end, |close| close.start)..end];
        Self::Multipart {
            delimiter: entity.delimiter_in_use(),
            preamble: preamble.to_vec().into(),
            tail: Some(tail.to_vec().into()),
        }
    }
}

/// The line end before the first part of a detached multipart, such as an HTTP body. Only that line
/// end is recognised before its later delimiters, so new ones must use it.
fn detached_line_end(multipart: Entity<'_>) -> Option<LineEnd> {
    let is_detached = multipart.message.options.detached && multipart.preamble().is_some();
    let first = &multipart.children().next().filter(|_| is_detached)?.node().outline;
    LineEnd::trailing(&multipart.inner_buffer()[first.lead..first.start], false)
}

fn first_line_end(bytes: &[u8]) -> Option<LineEnd> {
    LineEnd::trailing(&bytes[..=memchr::memchr(b'\n', bytes)?], false)
}
