//! An attached message as a `Message` of its own, made from the spans already found.

use std::ops::Range;
use std::sync::OnceLock;

use super::Buffer;
use crate::wire::scan::{Place, Shape};
use crate::wire::{Entity, Message};

impl<'a> Entity<'a> {
    /// The message inside a `message/rfc822` or `message/global` entity.
    ///
    /// Nothing is parsed again and no content is copied. Its paths and spans count from its own
    /// start.
    ///
    /// ```
    /// let raw = b"Content-Type: message/rfc822\r\n\r\nSubject: Plan\r\n\r\nNoon?\r\n";
    /// let outer = mimewright::Message::parse(raw)?;
    /// let inner = outer.root().to_message().unwrap();
    /// assert_eq!(inner.subject().unwrap(), "Plan");
    /// assert_eq!(inner.text().unwrap(), "Noon?\n");
    /// # Ok::<(), mimewright::ParseError>(())
    /// ```
    pub fn to_message(&self) -> Option<Message<'a>> {
        let root =
            self.children().next().filter(|_| self.node().outline.shape == Shape::Message)?;
        let (outer, inside) = (self.message, root.index..root.node().after());
        let (home, span) = (root.node().buffer(), self.inner_span());

        // Encoded containers get their buffers in order, so those of a subtree are consecutive.
        let mut nodes = outer.nodes[inside.clone()].to_vec();
        let own: Vec<_> = nodes
            .iter()
            .filter(|node| node.inner_buffer != node.buffer)
            .map(|node| node.inner_buffer())
            .collect();
        let renumber =
            |buffer| own.first().filter(|_| buffer != home).map_or(0, |first| buffer - first + 1);
        let shift =
            |buffer, at: usize| if buffer == home { at.saturating_sub(span.start) } else { at };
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
        Some(Message {
            raw: Buffer::Borrowed(&self.inner_buffer()[span.clone()]),
            buffers: own.iter().map(|&buffer| Buffer::Borrowed(outer.buffer(buffer))).collect(),
            nodes,
            fields,
            findings: findings.collect(),
            options: outer.options,
            utf16: None,
            memo: OnceLock::new(),
        })
    }
}
