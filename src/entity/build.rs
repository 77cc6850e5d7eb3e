//! Drives the scanner over a whole input.

use std::borrow::Cow;

use super::{Message, Node};
use crate::diagnostic::Code;
use crate::error::ParseError;
use crate::limits::{Limit, LimitError};
use crate::scan::{BodyDecoder, Header, Options, Scanner, Step, Store, Window, saved};

impl<'a> Message<'a> {
    pub(crate) fn build(raw: Cow<'a, [u8]>, options: Options) -> Result<Self, ParseError> {
        options.limits.check(Limit::MessageSize, raw.len())?;
        let utf16 = saved::sniff(&raw)?;
        let mut message = Self {
            raw,
            buffers: Vec::new(),
            nodes: Vec::with_capacity(4),
            fields: Vec::new(),
            findings: Vec::new(),
            options,
            utf16,
        };
        let mut store = Store::new(options.limits);
        if let Some(encoding) = utf16 {
            let (text, _) = encoding.decode_with_bom_removal(&message.raw);
            message.buffers.push(text.into_owned().into_bytes());
            store.findings.add(Code::Utf16File, 0..0);
        }
        message.scan(&mut store)?;
        message.fields = store.fields;
        let root = message.root();
        if root.header().spans.is_empty() && root.raw_body().is_empty() {
            return Err(ParseError::Empty);
        }
        message.find_field_charsets();
        Ok(message)
    }

    fn scan(&mut self, store: &mut Store) -> Result<(), LimitError> {
        let (mut scanner, mut buffer) = (Scanner::new(), self.buffers.len());
        // The scanners that wait for the encoded container that they are in to be read.
        let mut waiting: Vec<(Scanner, usize)> = Vec::new();
        let mut nested = None;
        let mut held = self.raw.len();
        // The innermost open entity, and its number of children so far.
        let (mut current, mut children) = (None, 0);
        loop {
            let step = scanner.step(Window::whole(self.buffer(buffer)), store)?;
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
                    self.nodes.push(Node {
                        end: outline.body,
                        outline,
                        close: None,
                        buffer,
                        inner_buffer: buffer,
                        parent: current,
                        number: children + 1,
                        after: owner + 1,
                        charset: None,
                    });
                    (current, children) = (Some(owner), 0);
                    continue;
                }
                Step::Data(_) | Step::More(_) => continue,
                Step::Close(range) => {
                    self.nodes[owner].close = Some(range);
                    continue;
                }
                Step::End(end) => {
                    self.nodes[owner].end = end;
                    if let Some(nested) = nested.take() {
                        store.limits.check(Limit::EncodedDepth, waiting.len() + 1)?;
                        let decoded = self.decode_container(owner, store);
                        held += decoded.len();
                        store.limits.check(Limit::MessageSize, held)?;
                        self.buffers.push(decoded);
                        waiting.push((std::mem::replace(&mut scanner, nested), buffer));
                        buffer = self.buffers.len();
                        self.nodes[owner].inner_buffer = buffer;
                        continue;
                    }
                }
                Step::Done => match waiting.pop() {
                    Some(outer) => (scanner, buffer) = outer,
                    None => return Ok(()),
                },
            }
            // The current entity has ended, with all that is inside it.
            self.nodes[owner].after = self.nodes.len();
            (current, children) = (self.nodes[owner].parent, self.nodes[owner].number);
        }
    }

    fn decode_container(&self, index: usize, store: &Store) -> Vec<u8> {
        let Node { outline, buffer, end, .. } = &self.nodes[index];
        let window = Window::whole(self.buffer(*buffer));
        let spans = &store.fields[outline.fields.clone()];
        let decoder = BodyDecoder::new(Header { window, spans, outline, charset: None });
        decoder.whole(window.slice(outline.body..*end)).into_owned()
    }

    /// Mailers that put raw 8-bit text in fields use the charset of their text. That is the first
    /// one declared inside the entity, or else anywhere in the message.
    fn find_field_charsets(&mut self) {
        if self.entities().all(|entity| entity.header().raw().is_ascii()) {
            return;
        }
        let anywhere = self.entities().find_map(|entity| entity.header().charset_for_fields());
        let mut next = None;
        for index in (0..self.nodes.len()).rev() {
            if let Some(charset) = self.entity_at(index).header().charset_for_fields() {
                next = Some((index, charset));
            }
            let node = &mut self.nodes[index];
            let inside = next.filter(|&(at, _)| at < node.after).map(|(_, charset)| charset);
            node.charset = inside.or(anywhere).or(self.options.fallback);
        }
    }
}
