//! What the scanner knows of an entity once it has read the header.

use std::ops::Range;

use super::fields::Lines;
use crate::header::TransferEncoding;

/// Where an entity stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    /// The message itself.
    Top,
    /// The message inside a `message/rfc822` entity.
    Attached,
    Part,
    /// A part of a digest, which is a message by default (RFC 2046 §5.1.5).
    DigestPart,
}

/// How the body of an entity is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// A `text/*` leaf.
    Text,
    /// A multipart without delimiters, which is a `text/plain` leaf.
    Unopened,
    /// A `message/*` leaf, such as a delivery status.
    Report,
    /// Any other leaf.
    Data,
    Multipart,
    Message,
}

#[derive(Clone, Debug)]
pub(crate) struct Outline {
    pub(crate) place: Place,
    pub(crate) shape: Shape,
    pub(crate) label: TransferEncoding,
    /// The encoding to undo, which for a container may differ from its label.
    pub(crate) encoding: TransferEncoding,
    pub(crate) lines: Lines,
    /// Where the delimiter before the entity starts; `start` if there is none.
    pub(crate) lead: usize,
    pub(crate) start: usize,
    /// The bytes of the fields.
    pub(crate) header: Range<usize>,
    pub(crate) body: usize,
    /// The indices of the fields in the store.
    pub(crate) fields: Range<usize>,
    /// Which of its own fields is the Content-Type.
    pub(crate) content_type: Option<usize>,
}

impl Outline {
    pub(crate) fn is_leaf(&self) -> bool {
        !matches!(self.shape, Shape::Multipart | Shape::Message)
    }

    pub(crate) fn is_text(&self) -> bool {
        matches!(self.shape, Shape::Text | Shape::Unopened)
    }

    pub(crate) fn is_encoded_container(&self) -> bool {
        !self.is_leaf() && self.is_encoded()
    }

    pub(crate) fn is_encoded(&self) -> bool {
        use TransferEncoding::{Base64, QuotedPrintable, Uuencode};
        matches!(self.encoding, Base64 | QuotedPrintable | Uuencode)
    }
}
