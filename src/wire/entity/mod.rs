//! The flat tree of a message in memory, and `Copy` views of it.

mod attached;
mod buffer;
mod build;
pub(crate) mod canonical;
mod message;
mod outline;
mod text;
mod view;

use std::ops::Range;

pub(crate) use buffer::{Buffer, Shared};
pub use message::Message;
pub use view::Entity;

use super::scan::Outline;
use crate::codec::Charset;

/// One entity. Nodes are stored depth first, so its descendants follow it.
///
/// A part can be five bytes of input, so numbers that only count entities take 32 bits. Memory
/// runs out long before they do.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) outline: Outline,
    pub(crate) end: usize,
    /// Where the closing delimiter of a multipart starts, and its length, which is 0 if it has none.
    close_start: usize,
    close_length: u32,
    buffer: u32,
    inner_buffer: u32,
    /// How many nodes before it its parent is; 0 for the root.
    to_parent: u32,
    number: u32,
    after: u32,
    /// What raw 8-bit text in its fields is taken to be.
    charset: Option<Charset>,
}

impl Node {
    /// The closing delimiter of a multipart.
    pub(crate) fn close(&self) -> Option<Range<usize>> {
        (self.close_length > 0)
            .then(|| self.close_start..self.close_start + self.close_length as usize)
    }

    /// The index after its last descendant.
    pub(crate) fn after(&self) -> usize {
        self.after as usize
    }

    /// The buffer that its own offsets count in.
    pub(crate) fn buffer(&self) -> usize {
        self.buffer as usize
    }

    /// The buffer that the offsets of its children and delimiters count in. That is another one
    /// for an encoded container.
    pub(crate) fn inner_buffer(&self) -> usize {
        self.inner_buffer as usize
    }

    /// Its place among its siblings, from 1.
    pub(crate) fn number(&self) -> usize {
        self.number as usize
    }

    /// The index of its parent, given its own.
    fn parent(&self, index: usize) -> Option<usize> {
        (self.to_parent > 0).then(|| index - self.to_parent as usize)
    }
}
