//! The sizes of bodies, as IMAP counts them.

use std::collections::HashMap;

use crate::wire::Entity;
use crate::wire::entity::canonical::Piece;

#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    pub(super) bytes: usize,
    pub(super) lines: usize,
    /// Whether the body ends with a closing delimiter, whose line break also starts an outer
    /// delimiter. Servers count that break in both, so that the body ends with a whole line.
    pub(super) shares_line_break: bool,
}

impl Size {
    fn add(&mut self, bytes: &[u8]) {
        self.bytes += bytes.len();
        self.lines += memchr::memchr_iter(b'\n', bytes).count();
    }
}

/// The sizes of the bodies of one message. Measuring a container measures all that is in it, so
/// nesting costs nothing more.
#[derive(Default)]
pub(super) struct BodySizes(HashMap<usize, Size>);

impl BodySizes {
    pub(super) fn of(&mut self, entity: Entity<'_>) -> Size {
        if !self.0.contains_key(&entity.index) {
            self.measure(entity);
        }
        self.0[&entity.index]
    }

    fn measure(&mut self, entity: Entity<'_>) {
        let (mut total, mut starts, mut last_close) = (Size::default(), Vec::new(), None);
        for piece in entity.pieces() {
            match piece {
                Piece::Start { delimiter, header, .. } => {
                    total.add(&delimiter);
                    total.add(&header);
                    starts.push(total);
                }
                Piece::End { entity, rest } => {
                    total.add(&rest);
                    let (node, start) = (entity.node(), starts.pop().unwrap_or_default());
                    if let Some(close) = node.close().filter(|_| !node.outline.is_encoded()) {
                        last_close = Some(close.end);
                    }
                    let mut size = Size {
                        bytes: total.bytes - start.bytes,
                        lines: total.lines - start.lines,
                        shares_line_break: last_close == Some(node.end)
                            && node.end < entity.buffer().len(),
                    };
                    if size.shares_line_break {
                        size.add(b"\r\n");
                    }
                    self.0.insert(entity.index, size);
                }
            }
        }
    }
}
