//! An entity as it travelled: with CRLF line ends, however the file was saved.

use std::borrow::Cow;
use std::iter::successors;

use crate::codec::line_ends::to_crlf;
use crate::header::TransferEncoding;
use crate::wire::Entity;
use crate::wire::scan::Shape;

/// A step of a depth-first walk.
#[derive(Clone, Copy)]
pub(crate) enum Visit<'a> {
    Enter(Entity<'a>),
    Leave(Entity<'a>),
}

/// A stretch of the bytes of an entity, with CRLF line ends.
pub(crate) enum Piece<'a> {
    /// The delimiter before an entity, with any preamble, and then its header with the blank line.
    Start { entity: Entity<'a>, delimiter: Cow<'a, [u8]>, header: Cow<'a, [u8]> },
    /// The rest of the entity: the whole body of a leaf, or the closing delimiter and epilogue of a
    /// multipart.
    End { entity: Entity<'a>, rest: Cow<'a, [u8]> },
}

impl<'a> Entity<'a> {
    /// Walks this entity depth first, going into the containers for which `opens` is true.
    pub(crate) fn visits<F: Fn(Entity<'a>) -> bool>(
        self,
        opens: F,
    ) -> impl Iterator<Item = Visit<'a>> + use<'a, F> {
        successors(Some(Visit::Enter(self)), move |&visit| match visit {
            Visit::Enter(entity) => {
                let first = entity.children().next().filter(|_| opens(entity));
                Some(first.map_or(Visit::Leave(entity), Visit::Enter))
            }
            Visit::Leave(entity) => {
                let (parent, next) =
                    (entity.parent().filter(|_| entity != self)?, entity.node().after());
                let sibling = (next < parent.node().after()).then(|| self.message.entity_at(next));
                Some(sibling.map_or(Visit::Leave(parent), Visit::Enter))
            }
        })
    }

    /// The bytes of this entity in order, as a `Start` and an `End` for it and for each descendant.
    /// An encoded container counts as a leaf.
    pub(crate) fn pieces(self) -> impl Iterator<Item = Piece<'a>> {
        let (buffer, mut at) = (self.buffer(), self.span().start);
        let mut up_to = move |end: usize| {
            let start = at;
            at = at.max(end);
            &buffer[start..at]
        };
        self.visits(|it| !it.node().outline.is_encoded()).map(move |visit| match visit {
            Visit::Enter(entity) => Piece::Start {
                entity,
                delimiter: entity.with_crlf(up_to(entity.span().start)),
                header: entity.with_crlf(up_to(entity.body_span().start)),
            },
            Visit::Leave(entity) => {
                let rest = up_to(entity.span().end);
                let rest =
                    if entity.has_binary_body() { rest.into() } else { entity.with_crlf(rest) };
                Piece::End { entity, rest }
            }
        })
    }

    /// The header and the body, with CRLF line ends.
    pub(crate) fn canonical(self) -> Cow<'a, [u8]> {
        join(self.raw(), || self.pieces())
    }

    /// The header and its blank line, with CRLF line ends.
    pub(crate) fn canonical_header(self) -> Cow<'a, [u8]> {
        self.with_crlf(self.stored_header())
    }

    pub(crate) fn canonical_body(self) -> Cow<'a, [u8]> {
        join(self.raw_body(), || self.pieces().skip(1))
    }

    /// Removes the final CRLF from `bytes`, the canonical form of this entity, if that CRLF belongs
    /// to the next delimiter (RFC 2046 §5.1.1). This happens when a delimiter directly follows a
    /// header.
    pub(crate) fn before_delimiter(self, bytes: Cow<'a, [u8]>) -> Cow<'a, [u8]> {
        match bytes.strip_suffix(b"\r\n") {
            Some(rest) if self.buffer()[self.span().end..].starts_with(b"--") => {
                rest.to_vec().into()
            }
            _ => bytes,
        }
    }

    /// Converts `lines`, which are bytes of this entity, to CRLF line ends.
    pub(crate) fn with_crlf(self, lines: &[u8]) -> Cow<'_, [u8]> {
        to_crlf(lines, self.node().outline.lines.cr_breaks)
    }

    fn stored_header(self) -> &'a [u8] {
        &self.buffer()[self.span().start..self.body_span().start]
    }

    /// Whether the body is binary, so that an LF in it is data. Senders label plain text `binary`
    /// too, so text counts only if its header ends in CRLF: otherwise saving the file changed its
    /// line ends.
    fn has_binary_body(self) -> bool {
        let outline = &self.node().outline;
        outline.is_leaf()
            && outline.encoding == TransferEncoding::Binary
            && (outline.shape == Shape::Data || self.stored_header().ends_with(b"\r\n"))
    }
}

impl<'a> Piece<'a> {
    fn into_bytes(self) -> [Cow<'a, [u8]>; 2] {
        match self {
            Self::Start { delimiter, header, .. } => [delimiter, header],
            Self::End { rest, .. } => [rest, Cow::default()],
        }
    }
}

/// Concatenates `pieces`, or borrows `stored` if none of them needed a line end changed.
fn join<'a, I: Iterator<Item = Piece<'a>>>(
    stored: &'a [u8],
    pieces: impl Fn() -> I,
) -> Cow<'a, [u8]> {
    let bytes = || pieces().flat_map(Piece::into_bytes);
    if bytes().all(|it| matches!(it, Cow::Borrowed(_))) {
        return stored.into();
    }
    let mut joined = Vec::with_capacity(stored.len());
    bytes().for_each(|it| joined.extend_from_slice(&it));
    joined.into()
}
