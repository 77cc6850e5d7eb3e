//! One entity of a draft: spans of a parsed message until they are edited.

use std::borrow::Cow;
use std::ops::Range;

use super::encoding::Content;
use super::media::Media;
use crate::check::Domain;
use crate::codec::Charset;
use crate::codec::line_ends::Converter;
use crate::entity::Entity;
use crate::header::{Field, TransferEncoding};
use crate::scan::{HeaderBuf, LineEnd, Shape};

pub(super) const MIME_VERSION: &[u8] = b"MIME-Version: 1.0\r\n";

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
        self.source
            .filter(|entity| entity.node().outline.is_encoded_container())
    }

    /// The domain that a container around it must allow.
    pub(super) fn outer_domain(&self) -> Domain {
        let of_fields = if self.fields.is_ascii() {
            Domain::SevenBit
        } else {
            Domain::EightBit
        };
        self.domain.max(of_fields)
    }

    /// Cuts out the fields that match, puts `new` (in CRLF lines) in place of the first or else
    /// at the end, and returns what was cut.
    pub(super) fn replace_fields(
        &mut self,
        matches: impl Fn(&Field<'_>) -> bool,
        new: &[u8],
    ) -> Vec<u8> {
        let spans: Vec<Range<usize>> = self
            .header()
            .view()
            .fields()
            .filter(matches)
            .map(|it| it.span())
            .collect();
        let (mut kept, mut cut, mut from) = (Vec::new(), Vec::new(), 0);
        for span in &spans {
            kept.extend_from_slice(&self.fields[from..span.start]);
            cut.extend_from_slice(&self.fields[span.clone()]);
            from = span.end;
        }
        if !spans.is_empty() {
            kept.extend_from_slice(&self.fields[from..]);
            self.fields = kept.into();
            // With neither fields nor a blank line, the body would be read as the header.
            if self.fields.is_empty() && self.separator.is_empty() {
                self.separator = self.newline.bytes();
            }
        }
        self.insert_fields(
            spans.first().map_or(self.fields.len(), |span| span.start),
            new,
        );
        if !cut.is_empty() {
            self.fold_strays();
        }
        cut
    }

    /// A line that is no field is read as a fold only if fields follow it. Once they are gone, this
    /// indents it, so that it does not start the body.
    fn fold_strays(&mut self) {
        let end = self.header().outline.header.end;
        if end == self.fields.len() {
            return;
        }
        let mut folded = self.fields[..end].to_vec();
        let last = if self.newline == LineEnd::Cr {
            b'\r'
        } else {
            b'\n'
        };
        for line in self.fields[end..].split_inclusive(|&byte| byte == last) {
            let is_field = HeaderBuf::parse(line, None).view().fields().len() > 0;
            if !is_field && !line.starts_with(b" ") && !line.starts_with(b"\t") {
                folded.push(b' ');
            }
            folded.extend_from_slice(line);
        }
        self.fields = folded.into();
    }

    /// Inserts fields, given in CRLF lines, with the line ends of this entity.
    pub(super) fn insert_fields(&mut self, at: usize, new: &[u8]) {
        if new.is_empty() {
            return;
        }
        let newline = self.newline.bytes();
        if self.fields.is_empty() && self.separator.is_empty() {
            self.separator = newline;
        }
        let mut lines = Vec::new();
        // The last line of a file may have no break.
        let above = if at == 0 {
            self.top
                .strip_prefix("\u{feff}".as_bytes())
                .unwrap_or(self.top)
        } else {
            &self.fields[..at]
        };
        if above.last().is_some_and(|byte| !b"\r\n".contains(byte)) {
            lines.extend_from_slice(newline);
        }
        lines.extend(with_line_ends(new, self.newline));
        self.fields.to_mut().splice(at..at, lines);
    }

    pub(super) fn set_field(&mut self, name: &str, field: &[u8]) {
        self.replace_fields(|old| old.is(name), field);
    }

    /// Removes the fields that measure the body, which are wrong once it changes.
    pub(super) fn remove_measures(&mut self) {
        let measures = ["Content-Length", "Content-MD5", "Lines"];
        self.replace_fields(|it| measures.iter().any(|name| it.is(name)), &[]);
    }

    /// Declares a boundary that had to be guessed, as the guess may not outlast an edit inside.
    pub(super) fn declare_boundary(&mut self) {
        let Body::Multipart { delimiter, .. } = &self.body else {
            return;
        };
        let (header, mut field) = (self.header(), Vec::new());
        let content_type = header.view().content_type();
        let in_use = delimiter.get(2..).unwrap_or_default();
        if content_type
            .boundary()
            .is_none_or(|it| it.trim_ascii_end() != in_use.trim_ascii_end())
        {
            let mut media = Media::read(&content_type);
            media.set("boundary", String::from_utf8_lossy(in_use));
            if media.write(&mut field, false).is_ok() {
                self.set_field("Content-Type", &field);
            }
        }
    }

    pub(super) fn set_label(&mut self, encoding: TransferEncoding) {
        let mut field = Vec::new();
        write_label(&mut field, encoding);
        self.set_field("Content-Transfer-Encoding", &field);
        self.domain = Domain::of_label(encoding);
    }

    /// Gives it a new body, and returns the old one.
    pub(super) fn set_body(&mut self, body: Body<'a>) -> Body<'a> {
        self.end_header();
        std::mem::replace(&mut self.body, body)
    }

    /// Adds the blank line if it is missing, as a changed body could be read as more fields.
    pub(super) fn end_header(&mut self) {
        if self
            .fields
            .last()
            .is_some_and(|byte| !b"\r\n".contains(byte))
        {
            self.fields.to_mut().extend_from_slice(self.newline.bytes());
        }
        if self.separator.is_empty() {
            self.separator = self.newline.bytes();
        }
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
            return if entity.is_leaf() {
                Self::Stored(entity)
            } else {
                Self::Message
            };
        };
        let (buffer, end) = (entity.inner_buffer(), entity.inner_span().end);
        // The boundary in use is not always the one declared.
        let lead = entity.children().next().map(|child| &child.node().outline);
        let line = lead.and_then(|it| {
            buffer[it.lead..it.start]
                .trim_ascii()
                .split(|byte| b"\r\n".contains(byte))
                .next()
        });
        let declared = || {
            [
                b"--",
                &*entity.content_type().boundary().unwrap_or_default(),
            ]
            .concat()
        };
        Self::Multipart {
            delimiter: line.map_or_else(declared, |line| line.trim_ascii_end().to_vec()),
            preamble,
            tail: Some(
                &buffer[entity
                    .node()
                    .close
                    .as_ref()
                    .map_or(end, |close| close.start)..end],
            ),
        }
    }
}

fn first_line_end(bytes: &[u8]) -> Option<LineEnd> {
    LineEnd::trailing(&bytes[..=memchr::memchr(b'\n', bytes)?], false)
}

pub(super) fn with_line_ends(lines: &[u8], newline: LineEnd) -> Vec<u8> {
    let (mut converter, mut out) = (Converter::new(newline.bytes(), false), Vec::new());
    converter.push(lines, &mut out);
    converter.finish(&mut out);
    out
}

pub(super) fn write_label(out: &mut Vec<u8>, encoding: TransferEncoding) {
    for piece in ["Content-Transfer-Encoding: ", encoding.name(), "\r\n"] {
        out.extend_from_slice(piece.as_bytes());
    }
}

pub(super) fn is_content_field(name: &str) -> bool {
    name.get(..8)
        .is_some_and(|start| start.eq_ignore_ascii_case("content-"))
}
