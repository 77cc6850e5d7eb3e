//! The events that a stream gives its caller.

use std::fmt;
use std::ops::Range;

use crate::diagnostic::Diagnostic;
use crate::wire::Header;
use crate::wire::scan::HeaderBuf;

/// One thing that a [`PushParser`](super::PushParser) has found.
///
/// Offsets count as [`Entity::span`](crate::Entity::span) does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// An entity starts. Its body or children follow, and then its `End`.
    Start(&'a Head),
    /// More of the current body, [decoded](crate::Entity::decoded).
    Body(Chunk<'a>),
    /// More of the preamble or epilogue of the current multipart, as stored.
    Filler(Chunk<'a>),
    /// The current entity ends.
    #[non_exhaustive]
    End {
        /// Where it ends.
        offset: usize,
    },
    /// A problem, if [diagnostics](super::PushParser::diagnostics) are on.
    Diagnostic(Diagnostic),
}

/// An [`Event`] that waits to be given out, and so borrows nothing yet.
#[derive(Debug)]
pub(super) enum Queued {
    Start,
    Body(Range<usize>),
    Filler(Range<usize>),
    End(usize),
    Diagnostic(Diagnostic),
}

/// Some bytes of a body.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Chunk<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) span: Range<usize>,
}

impl<'a> Chunk<'a> {
    /// The bytes, of which there is at least one.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The input that was read to give them.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }
}

/// All that is known of an entity before its body.
#[derive(Clone)]
pub struct Head {
    pub(super) header: HeaderBuf,
    pub(super) path: String,
    pub(crate) depth: usize,
}

impl Head {
    /// Its [path](crate::Entity::path), such as `1.2`.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// Its fields.
    pub fn header(&self) -> Header<'_> {
        self.header.view()
    }

    /// False for a multipart or attached message that opens.
    pub fn is_leaf(&self) -> bool {
        self.header.outline.is_leaf()
    }

    /// From the start of the entity to the start of its body.
    pub fn span(&self) -> Range<usize> {
        self.header.outline.start..self.header.outline.body
    }
}

impl fmt::Debug for Head {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Head").field("path", &self.path).field("header", &self.header()).finish()
    }
}
