//! Flattens a draft into the pieces that the writer puts out.

use std::borrow::Cow;
use std::io;

use super::Draft;
use super::encoding::{Content, Kind};
use super::node::{Body, Node};
use super::write::Encoder;
use crate::codec::line_ends::to_crlf;
use crate::codec::survey::Survey;
use crate::entity::{Entity, Message};
use crate::header::TransferEncoding;
use crate::scan::saved::to_utf16;
use crate::scan::{LineEnd, starts_wide};

pub(super) enum Piece<'d> {
    Bytes(Cow<'d, [u8]>),
    /// To be encoded, with these line ends.
    Content(&'d Content<'d>, LineEnd),
}

enum Task {
    Entity(usize),
    /// The delimiter before a part, and whether what stands before it has changed.
    Lead(usize, bool),
    Tail(usize, bool),
}

struct Flattener<'d> {
    draft: &'d Draft<'d>,
    crlf: bool,
    pieces: Vec<Piece<'d>>,
    tasks: Vec<Task>,
}

impl Draft<'_> {
    pub(super) fn pieces(&self) -> io::Result<Vec<Piece<'_>>> {
        let mut flattener = Flattener::new(self, self.crlf);
        let source = self.source.filter(|_| !self.crlf);
        let utf16 = self.utf16.zip(source.map(Message::raw));
        if let Some((_, raw)) = utf16.filter(|_| !self.edited) {
            return Ok(vec![Piece::Bytes(raw.into())]);
        }
        flattener.tasks.push(Task::Entity(0));
        let pieces = flattener.run()?;
        let Some((encoding, raw)) = utf16 else {
            return Ok(pieces);
        };
        let text = String::from_utf8(super::write::join(&pieces)?).map_err(|_| {
            io::Error::other(
                "the file is UTF-16, which cannot hold the new bytes; write it with CRLF line ends",
            )
        })?;
        Ok(vec![Piece::Bytes(to_utf16(&text, encoding, starts_wide(raw)).into())])
    }

    /// The body of one leaf as it would be written.
    pub(super) fn render_body(&self, index: usize) -> io::Result<Vec<u8>> {
        let mut flattener = Flattener::new(self, false);
        flattener.body(index);
        super::write::join(&flattener.run()?)
    }
}

impl<'d> Flattener<'d> {
    fn new(draft: &'d Draft<'d>, crlf: bool) -> Self {
        Self { draft, crlf, pieces: Vec::with_capacity(32), tasks: Vec::with_capacity(8) }
    }

    fn run(mut self) -> io::Result<Vec<Piece<'d>>> {
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Entity(index) => self.entity(index)?,
                Task::Lead(index, after_change) => {
                    let part = &self.draft.nodes[index];
                    let first = !after_change && part.lead.is_none();
                    self.delimiter(part.parent.unwrap_or(0), part.lead, after_change, first, b"");
                }
                Task::Tail(index, after_change) => {
                    if let Body::Multipart { tail, .. } = self.draft.nodes[index].body {
                        self.delimiter(index, tail, after_change, false, b"--");
                    }
                }
            }
        }
        Ok(self.pieces)
    }

    fn newline(&self, node: &Node<'_>) -> LineEnd {
        if self.crlf { LineEnd::CrLf } else { node.newline }
    }

    #[inline]
    fn bytes(&mut self, bytes: &'d [u8]) {
        if !bytes.is_empty() {
            self.pieces.push(Piece::Bytes(bytes.into()));
        }
    }

    #[inline]
    fn lines(&mut self, bytes: &'d [u8], node: &Node<'_>) {
        if self.crlf {
            self.pieces.push(Piece::Bytes(to_crlf(bytes, node.cr_breaks)));
        } else {
            self.bytes(bytes);
        }
    }

    /// Writes a delimiter of `multipart`, as it was `read` or else anew.
    fn delimiter(
        &mut self,
        multipart: usize,
        read: Option<&'d [u8]>,
        after_change: bool,
        first: bool,
        suffix: &'static [u8],
    ) {
        let node = &self.draft.nodes[multipart];
        let Body::Multipart { delimiter, .. } = &node.body else {
            return;
        };
        let newline =
            if node.encoded_container().is_some() { LineEnd::CrLf } else { self.newline(node) }
                .bytes();
        // One that was read after an empty body has no line break of its own.
        if read.map_or(!first, |read| after_change && read.starts_with(b"-")) {
            self.bytes(newline);
        }
        match read {
            Some(read) => self.lines(read, node),
            None => [delimiter, suffix, newline].into_iter().for_each(|piece| self.bytes(piece)),
        }
    }

    fn entity(&mut self, index: usize) -> io::Result<()> {
        let node = &self.draft.nodes[index];
        for piece in [node.top, &node.fields, node.separator] {
            self.lines(piece, node);
        }
        match node.encoded_container() {
            Some(entity) if !node.body_edited => self.lines(entity.raw_body(), node),
            Some(_) => {
                // The limit on encoded nesting bounds this recursion.
                let inside = self.draft.render_body(index)?;
                let mut out = Vec::new();
                Encoder::new(node.header().outline.label, Kind::Lines, self.newline(node))
                    .whole(&inside, &mut out);
                self.pieces.push(Piece::Bytes(out.into()));
            }
            None => self.body(index),
        }
        Ok(())
    }

    fn body(&mut self, index: usize) {
        let node = &self.draft.nodes[index];
        match &node.body {
            Body::Stored(entity) if self.crlf && is_lines(*entity) => {
                self.lines(entity.raw_body(), node)
            }
            Body::Stored(entity) => self.bytes(entity.raw_body()),
            Body::Content(content) => self.pieces.push(Piece::Content(content, self.newline(node))),
            Body::Message => self.tasks.extend(self.draft.children(index).map(Task::Entity)),
            Body::Multipart { preamble, .. } => {
                self.lines(preamble, node);
                let start = self.tasks.len();
                let (mut is_first, mut changed) = (preamble.is_empty(), false);
                for &child in &node.children {
                    let part = &self.draft.nodes[child];
                    if !part.removed {
                        let after_change = !is_first && (changed || part.lead.is_none());
                        self.tasks.extend([Task::Lead(child, after_change), Task::Entity(child)]);
                        is_first = false;
                    }
                    changed = part.removed || part.body_edited;
                }
                self.tasks.push(Task::Tail(index, changed));
                self.tasks[start..].reverse();
            }
        }
    }
}

/// Whether the stored body is made of lines, whose breaks may be rewritten.
pub(super) fn is_lines(entity: Entity<'_>) -> bool {
    let (header, body) = (entity.header(), entity.raw_body());
    let is_printable = || {
        let survey = Survey::of(body);
        let allowed = header.outline.encoding == TransferEncoding::EightBit;
        !survey.nul && (allowed || !survey.eight_bit) && !starts_wide(body)
    };
    match header.outline.encoding {
        TransferEncoding::Binary => false,
        _ => {
            header.outline.is_encoded()
                || header.has_lines() && !starts_wide(body)
                || is_printable()
        }
    }
}
