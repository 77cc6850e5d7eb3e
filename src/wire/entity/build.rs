//! Builds the tree of a `Message`: by scanning a whole input, or by copying the nodes of an
//! attached message.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use super::{Buffer, Node};
use crate::diagnostic::Code;
use crate::error::ParseError;
use crate::limits::{Limit, LimitError};
use crate::simd::prefetch;
use crate::wire::scan::{BodyDecoder, Options, Place, Scanner, Step, Store, Window, file_type};
use crate::wire::{Entity, Header, Message};

/// The initial capacity of the node list, small enough for an allocator's fast size classes.
const USUAL_NODES: usize = 8;

impl<'a> Message<'a> {
    pub(crate) fn build(raw: Cow<'a, [u8]>, options: Options) -> Result<Self, ParseError> {
        match raw {
            Cow::Borrowed(raw) => Self::from_buffer(Buffer::Borrowed(raw), options),
            Cow::Owned(raw) => Self::from_buffer(Buffer::Owned(raw), options),
        }
    }

    pub(crate) fn from_buffer(raw: Buffer<'a>, options: Options) -> Result<Self, ParseError> {
        prefetch::start(&raw);
        options.limits.check(Limit::MessageSize, raw.len())?;
        let utf16 = file_type::sniff(&raw)?;
        let mut message = Self {
            raw,
            buffers: Vec::new(),
            nodes: Vec::with_capacity(USUAL_NODES),
            fields: Vec::new(),
            findings: Vec::new(),
            options,
            utf16,
            memo: OnceLock::new(),
        };
        let mut store = Store::new(options.limits);
        if let Some(encoding) = utf16 {
            let (text, _) = encoding.decode_with_bom_removal(&message.raw);
            message.buffers.push(Buffer::Owned(text.into_owned().into_bytes()));
            store.findings.add(Code::Utf16File, 0..0);
        }
        message.scan(&mut store)?;
        message.fields = store.fields;
        let root = &message.nodes[0];
        if root.outline.fields().is_empty() && root.outline.body == root.end {
            return Err(ParseError::Empty);
        }
        if message.nodes.iter().any(|node| node.outline.has_8bit_fields) {
            message.find_field_charsets();
        }
        Ok(message)
    }

    fn scan(&mut self, store: &mut Store) -> Result<(), LimitError> {
        let (mut scanner, mut buffer) = (Scanner::with_options(&self.options), self.buffers.len());
        // The outer scanners with their buffers, paused while an encoded container is scanned.
        let mut waiting: Vec<(Scanner, usize)> = Vec::new();
        let mut nested = None;
        let mut held = self.raw.len();
        // The innermost open entity, and its number of children so far.
        let (mut current, mut children) = (None, 0);
        loop {
            let window = Window::whole(self.buffer(buffer));
            let step = loop {
                match scanner.step(window, store)? {
                    Step::Data(_) if store.findings.is_empty() => {}
                    step => break step,
                }
            };
            let owner = match step {
                Step::Start(_) => self.nodes.len(),
                _ => current.unwrap_or(0),
            };
            if !store.findings.is_empty() {
                let found = store.findings.take().into_iter();
                self.findings.extend(found.map(|finding| (owner, buffer, finding)));
            }
            match step {
                Step::Start(outline) => {
                    if outline.is_encoded_container() {
                        nested = Some(scanner.nested());
                    }
                    if owner == self.nodes.capacity() {
                        // Doubling a large tree would leave up to half of its memory unused.
                        self.nodes.reserve_exact((owner / 8).max(owner.min(256)));
                    }
                    self.nodes.push(Node {
                        end: outline.body,
                        outline,
                        close_start: 0,
                        close_length: 0,
                        buffer: buffer as u32,
                        inner_buffer: buffer as u32,
                        to_parent: current.map_or(0, |parent| owner - parent) as u32,
                        number: children + 1,
                        after: owner as u32 + 1,
                        charset: self.options.fallback,
                    });
                    (current, children) = (Some(owner), 0);
                    continue;
                }
                Step::Data(_) | Step::More(_) => continue,
                Step::Close(range) => {
                    let node = &mut self.nodes[owner];
                    (node.close_start, node.close_length) = (range.start, range.len() as u32);
                    continue;
                }
                Step::End(end) => {
                    self.nodes[owner].end = end;
                    if let Some(nested) = nested.take() {
                        store.limits.check(Limit::EncodedDepth, waiting.len() + 1)?;
                        let decoded = self.decode_container(owner, store);
                        held += decoded.len();
                        store.limits.check(Limit::MessageSize, held)?;
                        self.buffers.push(Buffer::Owned(decoded));
                        waiting.push((std::mem::replace(&mut scanner, nested), buffer));
                        buffer = self.buffers.len();
                        self.nodes[owner].inner_buffer = buffer as u32;
                        continue;
                    }
                }
                Step::Done => match waiting.pop() {
                    Some(outer) => (scanner, buffer) = outer,
                    None => return Ok(()),
                },
            }
            // The current entity has ended, with all that is inside it.
            self.nodes[owner].after = self.nodes.len() as u32;
            (current, children) = (self.nodes[owner].parent(owner), self.nodes[owner].number);
        }
    }

    fn decode_container(&self, index: usize, store: &Store) -> Vec<u8> {
        let node @ Node { outline, end, .. } = &self.nodes[index];
        let window = Window::whole(self.buffer(node.buffer()));
        let spans = &store.fields[outline.fields()];
        let decoder = BodyDecoder::new(Header { window, spans, outline, charset: None });
        decoder.whole(window.slice(outline.body..*end)).into_owned()
    }

    /// Picks the charset of each header that has raw 8-bit text. Mailers use the charset of their
    /// body, so this is the first one declared inside the entity, or else anywhere in the message.
    #[cold]
    fn find_field_charsets(&mut self) {
        let anywhere = self.entities().find_map(|entity| entity.header().charset_for_fields());
        let mut next = None;
        for index in (0..self.nodes.len()).rev() {
            if let Some(charset) = self.entity_at(index).header().charset_for_fields() {
                next = Some((index, charset));
            }
            if !self.entity_at(index).header().needs_charset() {
                continue;
            }
            let node = &mut self.nodes[index];
            let inside = next.filter(|&(at, _)| at < node.after()).map(|(_, charset)| charset);
            node.charset = inside.or(anywhere).or(self.options.fallback);
        }
    }

    /// The attached message that starts at `root`, the child of `container`. Its nodes are copied,
    /// with their offsets, indices and buffer numbers made to count from `root`.
    pub(super) fn from_attached(container: Entity<'a>, root: Entity<'a>) -> Self {
        let (outer, inside) = (container.message, root.index..root.node().after());
        let (root_buffer, span) = (root.node().buffer(), container.inner_span());

        // Buffers are numbered in the order of their encoded containers, so the buffers of one
        // subtree are consecutive and one subtraction renumbers them.
        let mut nodes = outer.nodes[inside.clone()].to_vec();
        let decoded: Vec<_> = nodes
            .iter()
            .filter(|node| node.inner_buffer != node.buffer)
            .map(|node| node.inner_buffer())
            .collect();
        let renumber = |buffer| {
            decoded.first().filter(|_| buffer != root_buffer).map_or(0, |first| buffer - first + 1)
        };
        let shift = |buffer, at: usize| {
            if buffer == root_buffer { at.saturating_sub(span.start) } else { at }
        };
        let shift_range =
            |buffer, range: &Range<usize>| shift(buffer, range.start)..shift(buffer, range.end);

        let mut fields = Vec::new();
        for node in &mut nodes {
            let (buffer, outline) = (node.buffer(), &mut node.outline);
            let first_field = fields.len();
            let spans = outer.fields[outline.fields()].iter();
            fields.extend(spans.map(|span| span.moved(|at| shift(buffer, at))));
            outline.first_field = first_field;
            outline.header = shift_range(buffer, &outline.header);
            for at in [&mut outline.lead, &mut outline.start, &mut outline.body, &mut node.end] {
                *at = shift(buffer, *at);
            }
            node.close_start = shift(node.inner_buffer(), node.close_start);
            node.buffer = renumber(buffer) as u32;
            node.inner_buffer = renumber(node.inner_buffer()) as u32;
            node.after -= inside.start as u32;
        }
        (nodes[0].outline.place, nodes[0].to_parent) = (Place::Top, 0);

        let findings = outer.findings.iter().filter(|(node, ..)| inside.contains(node));
        let findings = findings.map(|(node, buffer, finding)| {
            let mut finding = finding.clone();
            finding.range = shift_range(*buffer, &finding.range);
            (node - inside.start, renumber(*buffer), finding)
        });
        Self {
            raw: Buffer::Borrowed(&container.inner_buffer()[span.clone()]),
            buffers: decoded.iter().map(|&buffer| Buffer::Borrowed(outer.buffer(buffer))).collect(),
            nodes,
            fields,
            findings: findings.collect(),
            options: outer.options,
            utf16: None,
            memo: OnceLock::new(),
        }
    }
}
