//! What the scanner knows of an entity once it has read the header.

use std::ops::Range;

use super::line_end::LineStyle;
use crate::header::TransferEncoding;

/// What an entity is inside of.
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
    OtherMessage,
    /// Any other leaf.
    Data,
    Multipart,
    Message,
}

/// Where the header and body of an entity start, and how the body is to be read.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    pub(crate) place: Place,
    pub(crate) shape: Shape,
    /// The transfer encoding that the header declares.
    pub(crate) label: TransferEncoding,
    /// The encoding to undo, which for a container may differ from its label.
    pub(crate) encoding: TransferEncoding,
    pub(crate) lines: LineStyle,
    /// Where the delimiter before the entity starts; `start` if there is none.
    pub(crate) lead: usize,
    pub(crate) start: usize,
    /// The bytes of the fields.
    pub(crate) header: Range<usize>,
    pub(crate) body: usize,
    pub(crate) has_8bit_fields: bool,
    /// The index of the first field in the store.
    pub(crate) first_field: usize,
    /// No memory holds the spans of more fields than fit here.
    pub(super) field_count: u32,
    /// The index of the Content-Type among the entity's own fields, or else one past them.
    pub(crate) content_type: u32,
}

impl Outline {
    /// The indices of the fields in the store.
    pub(crate) fn fields(&self) -> Range<usize> {
        self.first_field..self.first_field + self.field_count as usize
    }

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
