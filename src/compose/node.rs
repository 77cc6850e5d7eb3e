//! One entity of a draft: spans of a parsed message until they are edited.

use std::borrow::Cow;

use super::encoding::Content;
use crate::check::Domain;
use crate::codec::Charset;
use crate::entity::Entity;
use crate::scan::{HeaderBuf, LineEnd, Shape};

#[derive(Clone, Debug)]
pub(super) struct Node<'a> {
    /// The delimiter before it as it was read; `None` if the writer makes one.
    pub(super) lead: Option<&'a [u8]>,
    /// What a saved file has above its fields.
    pub(super) top: &'a [u8],
    pub(super) fields: Cow<'a, [u8]>,
    /// The blank line, which damaged mail may lack.
    pub(super) separator: &'a [u8],
    pub(super) body: Body<'a>,
    /// That of its label.
    pub(super) domain: Domain,
    /// Whether it is a multipart/signed.
    pub(super) is_signed: bool,
    /// How new lines in it end.
    pub(super) newline: LineEnd,
    /// Whether a bare CR ends a line in it.
    pub(super) cr_breaks: bool,
    /// What raw 8-bit text in its fields is taken to be.
    pub(super) charset: Option<Charset>,
    /// The entity that its content was read as.
    pub(super) source: Option<Entity<'a>>,
    pub(super) parent: Option<usize>,
    /// Removed children keep their place, so that paths hold still.
    pub(super) children: Vec<usize>,
    pub(super) removed_children: usize,
    pub(super) removed: bool,
    /// Whether anything in its body has changed.
    pub(super) body_edited: bool,
    /// Where its content went when it was wrapped in a new multipart.
    pub(super) moved: Option<usize>,
}

#[derive(Clone, Debug)]
pub(super) enum Body<'a> {
    /// The body of a leaf, as it was read.
    Stored(Entity<'a>),
    Content(Content<'a>),
    Multipart {
        /// Two dashes and the boundary.
        delimiter: Vec<u8>,
        preamble: &'a [u8],
        /// The closing delimiter and epilogue as they were read; `None` if the writer closes it.
        tail: Option<&'a [u8]>,
    },
    /// Holds the one child.
    Message,
}

impl<'a> Node<'a> {
    pub(super) fn new(fields: Vec<u8>, body: Body<'a>, parent: Option<usize>) -> Self {
        Self {
            lead: None,
            top: &[],
            fields: fields.into(),
            separator: b"\r\n",
            body,
            domain: Domain::SevenBit,
            is_signed: false,
            newline: LineEnd::CrLf,
            cr_breaks: false,
            charset: None,
            source: None,
            parent,
            children: Vec::new(),
            removed_children: 0,
            removed: false,
            body_edited: true,
            moved: None,
        }
    }

    pub(super) fn of_entity(entity: Entity<'a>) -> Self {
        let (outline, buffer) = (&entity.node().outline, entity.buffer());
        Self {
            lead: Some(&buffer[outline.lead..outline.start]),
            top: &buffer[outline.start..outline.header.start],
            fields: buffer[outline.header.clone()].into(),
            separator: &buffer[outline.header.end..outline.body],
            domain: Domain::of_label(outline.label),
            is_signed: !entity.is_leaf() && entity.content_type() == "multipart/signed",
            newline: (outline.lines.first)
                .or_else(|| first_line_end(entity.raw()))
                .unwrap_or_default(),
            cr_breaks: outline.lines.cr_breaks,
            charset: entity.header().charset,
            source: Some(entity),
            children: entity.children().map(|child| child.index).collect(),
            body_edited: false,
            ..Self::new(Vec::new(), Body::of_entity(entity), entity.node().parent)
        }
    }

    /// Its fields as they are now.
    pub(super) fn header(&self) -> HeaderBuf {
        let mut header = HeaderBuf::parse_fields(&self.fields, self.cr_breaks, self.charset);
        match self.body {
            Body::Multipart { .. } => header.outline.shape = Shape::Multipart,
            Body::Message => header.outline.shape = Shape::Message,
            // A ready-made multipart is not opened, and is no text.
            Body::Content(_) if header.outline.shape == Shape::Unopened => {
                header.outline.shape = Shape::Data;
            }
            Body::Stored(_) | Body::Content(_) => {}
        }
        header
    }

    pub(super) fn is_container(&self) -> bool {
        matches!(self.body, Body::Multipart { .. } | Body::Message)
    }

    /// The entity that it was read as, if it is a container inside a transfer encoding.
    pub(super) fn encoded_container(&self) -> Option<Entity<'a>> {
        self.source.filter(|entity| entity.node().outline.is_encoded_container())
    }

    /// The domain that a container around it must allow.
    pub(super) fn outer_domain(&self) -> Domain {
        let of_fields = if self.fields.is_ascii() { Domain::SevenBit } else { Domain::EightBit };
        self.domain.max(of_fields)
    }
}

impl<'a> Body<'a> {
    pub(super) fn multipart(boundary: &str) -> Self {
        Self::Multipart {
            delimiter: [b"--", boundary.as_bytes()].concat(),
            preamble: &[],
            tail: None,
        }
    }

    fn of_entity(entity: Entity<'a>) -> Self {
        let Some(preamble) = entity.preamble() else {
            return if entity.is_leaf() { Self::Stored(entity) } else { Self::Message };
        };
        let (buffer, end) = (entity.inner_buffer(), entity.inner_span().end);
        Self::Multipart {
            delimiter: delimiter_in_use(entity),
            preamble,
            tail: Some(&buffer[entity.node().close.as_ref().map_or(end, |close| close.start)..end]),
        }
    }
}

/// The declared delimiter, blanks at its end included, unless the first part has another.
fn delimiter_in_use(multipart: Entity<'_>) -> Vec<u8> {
    let boundary = multipart.content_type().boundary().unwrap_or_default();
    let declared = [b"--", &*boundary].concat();
    let Some(first) = multipart.children().next().map(|it| &it.node().outline) else {
        return declared;
    };
    let lead = multipart.inner_buffer()[first.lead..first.start].trim_ascii_start();
    let line = &lead[..memchr::memchr2(b'\r', b'\n', lead).unwrap_or(lead.len())];
    match line.strip_prefix(&*declared) {
        Some(padding) if padding.trim_ascii().is_empty() => declared,
        _ => line.trim_ascii_end().to_vec(),
    }
}

fn first_line_end(bytes: &[u8]) -> Option<LineEnd> {
    LineEnd::trailing(&bytes[..=memchr::memchr(b'\n', bytes)?], false)
}
