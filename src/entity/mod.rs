//! The flat tree of a message in memory, and `Copy` views of it.

mod build;
mod message;
mod outline;
mod text;
mod view;

use std::ops::Range;

pub use message::Message;
pub use view::Entity;

use crate::codec::Charset;
use crate::scan::Outline;

/// One entity. Nodes are stored depth first, so its descendants follow it.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) outline: Outline,
    pub(crate) end: usize,
    /// The closing delimiter of a multipart.
    pub(crate) close: Option<Range<usize>>,
    /// The buffer that its own offsets count in, and the one that those of its children and
    /// delimiters do. They differ for an encoded container.
    pub(crate) buffer: usize,
    pub(crate) inner_buffer: usize,
    pub(crate) parent: Option<usize>,
    /// Its place among its siblings, from 1.
    pub(crate) number: usize,
    /// The index after its last descendant.
    pub(crate) after: usize,
    /// What raw 8-bit text in its fields is taken to be.
    charset: Option<Charset>,
}
