//! The decoded body of a parsed entity, a piece at a time.

use std::io::{self, Cursor, Read};

use crate::wire::Entity;
use crate::wire::scan::BodyDecoder;

/// How many stored bytes are decoded at once.
const PIECE: usize = 64 << 10;

/// Reads what [`Entity::decoded`] gives, without holding all of it.
pub(super) struct DecodedBody<'a> {
    stored: &'a [u8],
    /// `None` once it has given its last bytes.
    decoder: Option<BodyDecoder>,
    piece: Cursor<Vec<u8>>,
}

impl<'a> DecodedBody<'a> {
    pub(super) fn new(entity: Entity<'a>) -> Self {
        let decoder = Some(BodyDecoder::new(entity.header()));
        Self { stored: entity.raw_body(), decoder, piece: Cursor::default() }
    }

    /// How many bytes it has.
    pub(super) fn size(mut self) -> usize {
        if let Some(BodyDecoder::Verbatim) = self.decoder {
            return self.stored.len();
        }
        std::iter::from_fn(|| self.next_piece()).sum()
    }

    /// Decodes one more piece, and gives its length, which may be 0. `None` at the end.
    fn next_piece(&mut self) -> Option<usize> {
        let decoder = self.decoder.as_mut()?;
        self.piece.set_position(0);
        let piece = self.piece.get_mut();
        piece.clear();
        let (now, later) = self.stored.split_at(self.stored.len().min(PIECE));
        decoder.push(now, piece);
        self.stored = later;
        if later.is_empty() {
            decoder.finish(piece);
            self.decoder = None;
        }
        Some(piece.len())
    }
}

impl Read for DecodedBody<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.piece.read(buffer)?;
            if count > 0 || buffer.is_empty() || self.next_piece().is_none() {
                return Ok(count);
            }
        }
    }
}
