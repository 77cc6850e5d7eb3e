//! The first stage of a stream: refuses what is not mail and converts UTF-16.

use std::fmt;

use encoding_rs::Decoder;

use super::layer::Layer;
use crate::error::ParseError;
use crate::wire::scan::file_type::{SNIFFED, sniff};

pub(super) enum Input {
    /// The first bytes, until there are enough to tell the kind of file.
    Sniffing(Vec<u8>),
    Plain,
    Utf16(Box<Decoder>),
}

impl Input {
    pub(super) fn feed(
        &mut self,
        bytes: &[u8],
        last: bool,
        layer: &mut Layer,
    ) -> Result<(), ParseError> {
        match self {
            Self::Sniffing(start) => {
                let (more, rest) = bytes.split_at(bytes.len().min(SNIFFED - start.len()));
                start.extend_from_slice(more);
                if start.len() == SNIFFED || last {
                    let start = std::mem::take(start);
                    *self = match sniff(&start)? {
                        Some(utf16) => Self::Utf16(Box::new(utf16.new_decoder_with_bom_removal())),
                        None => Self::Plain,
                    };
                    self.feed(&start, false, layer)?;
                    self.feed(rest, last, layer)?;
                }
            }
            Self::Plain => layer.append(bytes),
            Self::Utf16(decoder) => {
                let room = layer.spare(2 * bytes.len() + 16);
                let (_, _, written, _) = decoder.decode_to_utf8(bytes, room, last);
                layer.commit(written);
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Sniffing(_) => "Sniffing",
            Self::Plain => "Plain",
            Self::Utf16(_) => "Utf16",
        })
    }
}
