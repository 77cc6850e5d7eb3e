//! Flattens the tree of a draft into segments, without recursion.

use std::io;

use super::{BodyEncoder, Segment, join};
use crate::codec::line_ends::to_crlf;
use crate::compose::BuildError;
use crate::compose::body::Fidelity;
use crate::compose::draft::{Draft, DraftNode, DraftTree, NodeBody, ROOT};
use crate::header::TransferEncoding;
use crate::simd::survey::Survey;
use crate::wire::scan::file_type::to_utf16;
use crate::wire::scan::{LineEnd, starts_wide};
use crate::wire::{Entity, Header, Message};

/// The segments of the whole message.
pub(super) fn segments<'d>(draft: &'d Draft<'_>) -> io::Result<Vec<Segment<'d>>> {
    let original = draft.tree.original().filter(|_| !draft.crlf);
    let utf16 = draft.utf16.zip(original.map(Message::raw));
    // An unedited file is copied whole if its tree does not give all its bytes: a UTF-16 file, or
    // an `.emlx` file, whose property list follows the message.
    let is_more_than_tree = |it: &&Message<'_>| {
        utf16.is_some() || it.utf16.is_none() && it.root().span().end < it.raw().len()
    };
    if let Some(unedited) = original.filter(is_more_than_tree).filter(|_| !draft.tree.is_edited()) {
        return Ok(vec![Segment::Bytes(unedited.raw().into())]);
    }
    let mut flattener = Flattener::new(&draft.tree, draft.crlf);
    flattener.tasks.push(Task::Entity(ROOT));
    let segments = flattener.run()?;
    let Some((encoding, raw)) = utf16 else {
        return Ok(segments);
    };
    let text = String::from_utf8(join(&segments)?).map_err(|_| {
        io::Error::other(
            "the file is UTF-16, which cannot hold the new bytes; write it as UTF-8 with `Draft::use_crlf`",
        )
    })?;
    Ok(vec![Segment::Bytes(to_utf16(&text, encoding, starts_wide(raw)).into())])
}

/// A whole entity, less the content of files and readers, since a reader can be read only once.
pub(crate) fn bytes_in_memory(
    tree: &DraftTree<'_>,
    index: usize,
    crlf: bool,
) -> io::Result<Vec<u8>> {
    let mut flattener = Flattener { skips_streams: true, ..Flattener::new(tree, crlf) };
    flattener.tasks.push(Task::Entity(index));
    join(&flattener.run()?)
}

/// Calls `read` with a leaf as it is now, edits included.
pub(crate) fn read_leaf<T>(
    tree: &DraftTree<'_>,
    index: usize,
    read: impl FnOnce(Entity<'_>) -> T,
) -> Result<T, BuildError> {
    let (newline, header) = (tree[index].newline().bytes(), tree[index].header());
    let type_of = |header: Header<'_>| header.type_field().map(|it| it.raw_value().to_vec());
    if let Some(entity) = tree.stored(index).filter(|it| type_of(it.header()) == type_of(header)) {
        return Ok(read(entity));
    }
    // MIME-Version keeps the header from being empty, so the body is not misread as the header.
    let mut bytes = [b"MIME-Version: 1.0", newline].concat();
    for field in
        header.fields().filter(|it| it.is("Content-Type") || it.is("Content-Transfer-Encoding"))
    {
        bytes.extend([field.raw().trim_ascii_end(), newline].concat());
    }
    bytes.extend([newline, &body_bytes(tree, index).map_err(BuildError::Io)?].concat());
    let message = Message::build(bytes.into(), tree.options()).map_err(BuildError::NotAMessage)?;
    Ok(read(message.root()))
}

/// The body of one entity as it would be written. That of an encoded container is left decoded.
fn body_bytes(tree: &DraftTree<'_>, index: usize) -> io::Result<Vec<u8>> {
    let mut flattener = Flattener::new(tree, false);
    flattener.body(index);
    join(&flattener.run()?)
}

/// What is still to be written. `after_change` says that the part before was edited or removed.
enum Task {
    Entity(usize),
    Delimiter { multipart: usize, part: usize, after_change: bool },
    CloseDelimiter { multipart: usize, after_change: bool },
}

struct Flattener<'d> {
    tree: &'d DraftTree<'d>,
    /// Whether all lines are to end in CRLF.
    crlf: bool,
    skips_streams: bool,
    segments: Vec<Segment<'d>>,
    /// A stack, with the next task on top.
    tasks: Vec<Task>,
}

impl<'d> Flattener<'d> {
    fn new(tree: &'d DraftTree<'d>, crlf: bool) -> Self {
        Self {
            tree,
            crlf,
            skips_streams: false,
            segments: Vec::with_capacity(32),
            tasks: Vec::with_capacity(8),
        }
    }

    fn run(mut self) -> io::Result<Vec<Segment<'d>>> {
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Entity(index) => self.entity(index)?,
                Task::Delimiter { multipart, part, after_change } => {
                    let lead = self.lead(part);
                    let needs_break = after_change && lead.is_none_or(lacks_break);
                    self.delimiter(multipart, lead, needs_break, b"");
                }
                Task::CloseDelimiter { multipart, after_change } => {
                    if let NodeBody::Multipart { tail, .. } = self.tree[multipart].body() {
                        let tail = tail.as_deref();
                        let needs_break = tail.is_none_or(|it| after_change && lacks_break(it));
                        self.delimiter(multipart, tail, needs_break, b"--");
                    }
                }
            }
        }
        Ok(self.segments)
    }

    fn entity(&mut self, index: usize) -> io::Result<()> {
        if let Some(entity) = self.tree.untouched(index).filter(|_| index != ROOT && !self.crlf) {
            self.bytes(&entity.buffer()[entity.node().outline.start..entity.node().end]);
            return Ok(());
        }
        let node = &self.tree[index];
        let fields = node.fields();
        // The byte count that starts an `.emlx` file is wrong once anything changes.
        let is_stale = fields.prologue.first().is_some_and(u8::is_ascii_digit)
            && (self.crlf || self.tree.is_edited());
        for lines in
            [if is_stale { &[] } else { &*fields.prologue }, &fields.bytes, &fields.separator]
        {
            self.lines(lines, node);
        }
        match self.tree.encoded_container(index) {
            Some(entity) if !node.body_edited => self.lines(entity.raw_body(), node),
            Some(_) => {
                // The limit on encoded nesting bounds this recursion.
                let mut inner =
                    Self { skips_streams: self.skips_streams, ..Self::new(self.tree, false) };
                inner.body(index);
                let (inside, mut out) = (join(&inner.run()?)?, Vec::new());
                let encoding = node.header().transfer_encoding();
                BodyEncoder::new(encoding, Fidelity::Lines, self.newline(node))
                    .whole(&inside, &mut out);
                self.segments.push(Segment::Bytes(out.into()));
            }
            None => self.body(index),
        }
        Ok(())
    }

    fn body(&mut self, index: usize) {
        let node = &self.tree[index];
        match node.body() {
            NodeBody::Stored => match self.tree.origin(index) {
                Some(entity) if self.crlf && is_lines(entity) => {
                    self.lines(entity.raw_body(), node)
                }
                entity => self.bytes(entity.map_or(&[], |it| it.raw_body())),
            },
            NodeBody::New(_) if self.skips_streams && node.is_streamed() => {}
            NodeBody::New(payload) => match (payload.encoded(), self.newline(node)) {
                (Some(encoded), LineEnd::CrLf) => self.bytes(encoded),
                (_, newline) => self.segments.push(Segment::Payload(payload, newline)),
            },
            NodeBody::Message => self.tasks.extend(self.tree.children(index).map(Task::Entity)),
            NodeBody::Multipart { preamble, .. } => {
                self.lines(preamble, node);
                let start = self.tasks.len();
                let (mut is_first, mut changed) = (preamble.is_empty(), false);
                for &part in &node.children.indices {
                    let is_removed = self.tree.is_removed(part);
                    if !is_removed {
                        let after_change = !is_first && (changed || self.lead(part).is_none());
                        let delimiter = Task::Delimiter { multipart: index, part, after_change };
                        self.tasks.extend([delimiter, Task::Entity(part)]);
                        is_first = false;
                    }
                    changed = is_removed
                        || self.tree.untouched(part).is_none() && self.tree[part].body_edited;
                }
                self.tasks.push(Task::CloseDelimiter { multipart: index, after_change: changed });
                self.tasks[start..].reverse();
            }
        }
    }

    /// Writes a delimiter of `multipart`: as it was `read`, or else anew and ending in `suffix`.
    fn delimiter(
        &mut self,
        multipart: usize,
        read: Option<&'d [u8]>,
        needs_break: bool,
        suffix: &'static [u8],
    ) {
        let node = &self.tree[multipart];
        let NodeBody::Multipart { delimiter, .. } = node.body() else {
            return;
        };
        let is_encoded = self.tree.encoded_container(multipart).is_some();
        let newline = if is_encoded { LineEnd::CrLf } else { self.newline(node) }.bytes();
        // A CR at the end of the content would join a bare LF, and be taken for part of the break.
        let first = if needs_break { newline } else { read.unwrap_or_default() };
        let is_bare_lf = first.starts_with(b"\n") && !self.crlf && !self.tree.options().detached;
        if is_bare_lf && self.segments.last().is_some_and(Segment::ends_in_cr) {
            self.bytes(b"\r");
        }
        if needs_break {
            self.bytes(newline);
        }
        match read {
            Some(read) => self.lines(read, node),
            None => [delimiter, suffix, newline].into_iter().for_each(|bytes| self.bytes(bytes)),
        }
    }

    /// The delimiter before a part, if it was read.
    fn lead(&self, part: usize) -> Option<&'d [u8]> {
        let read = self.tree.untouched(part).map(|it| {
            let outline = &it.node().outline;
            &it.buffer()[outline.lead..outline.start]
        });
        read.or_else(|| self.tree[part].lead.as_deref())
    }

    fn newline(&self, node: &DraftNode<'_>) -> LineEnd {
        if self.crlf { LineEnd::CrLf } else { node.newline() }
    }

    #[inline]
    fn bytes(&mut self, bytes: &'d [u8]) {
        if !bytes.is_empty() {
            self.segments.push(Segment::Bytes(bytes.into()));
        }
    }

    #[inline]
    fn lines(&mut self, bytes: &'d [u8], node: &DraftNode<'_>) {
        if self.crlf {
            self.segments.push(Segment::Bytes(to_crlf(bytes, node.fields().cr_breaks)));
        } else {
            self.bytes(bytes);
        }
    }
}

/// Whether a delimiter was read without the line break before it, as it is after an empty body.
fn lacks_break(delimiter: &[u8]) -> bool {
    delimiter.starts_with(b"-")
}

/// Whether the stored body is made of lines, whose breaks may be rewritten.
pub(crate) fn is_lines(entity: Entity<'_>) -> bool {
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
