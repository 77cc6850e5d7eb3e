//! Mbox files that were saved as UTF-16 or with CR line ends.
//!
//! Such a file is searched as UTF-8 with LF. Each message is then put back into the file's format.

use std::borrow::Cow;

use encoding_rs::{Decoder, Encoding};

use crate::wire::scan::file_type::{sniff, to_utf16};

/// How many bytes settle the format.
const SAMPLE: usize = 1024;

/// The default is the usual format: 8-bit text with LF or CRLF.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct TextFormat {
    utf16: Option<&'static Encoding>,
    cr_lines: bool,
}

impl TextFormat {
    /// Converts from the usual format to this one. `with_mark` adds a byte-order mark to UTF-16.
    pub fn restore(self, mut bytes: Vec<u8>, with_mark: bool) -> Vec<u8> {
        self.swap_line_ends(&mut bytes);
        match self.utf16 {
            Some(encoding) => to_utf16(&String::from_utf8_lossy(&bytes), encoding, with_mark),
            None => bytes,
        }
    }

    /// The format of a message whose line ends are the opposite of its file's.
    pub fn with_other_line_ends(self) -> Self {
        Self { cr_lines: !self.cr_lines, ..self }
    }

    fn swap_line_ends(self, bytes: &mut [u8]) {
        if self.cr_lines {
            swap_line_ends(bytes);
        }
    }
}

/// Exchanges CR and LF. Unlike a replacement, that can be undone in binary content too.
pub(super) fn swap_line_ends(bytes: &mut [u8]) {
    let ends = bytes.iter_mut().filter(|byte| matches!(byte, b'\r' | b'\n'));
    ends.for_each(|byte| *byte ^= b'\r' ^ b'\n');
}

/// Converts a file to the usual format, piece by piece.
pub(super) struct Normalizer {
    pub format: TextFormat,
    decoder: Option<Decoder>,
}

impl Normalizer {
    /// For the file that starts with these bytes.
    pub fn of(start: &[u8]) -> Self {
        let start = &start[..start.len().min(SAMPLE)];
        let utf16 = sniff(start).ok().flatten();
        let decoded = utf16.map(|it| it.decode_with_bom_removal(start).0);
        let text = decoded.as_deref().map_or(start, str::as_bytes);
        let cr_lines = text.trim_ascii().contains(&b'\r') && !text.contains(&b'\n');
        let decoder = utf16.map(Encoding::new_decoder_with_bom_removal);
        Self { format: TextFormat { utf16, cr_lines }, decoder }
    }

    /// Converts the bytes from `new` on, which follow those of the last call.
    pub fn convert(&mut self, buffer: &mut Vec<u8>, new: usize, last: bool) {
        if let Some(decoder) = &mut self.decoder {
            let units = buffer.split_off(new);
            buffer.resize(new + decoder.max_utf8_buffer_length(units.len()).unwrap_or_default(), 0);
            let (_, _, written, _) = decoder.decode_to_utf8(&units, &mut buffer[new..], last);
            buffer.truncate(new + written);
        }
        self.format.swap_line_ends(&mut buffer[new..]);
    }
}

/// One message of a file in `format`, in the usual format.
pub(super) fn normalized(message: &[u8], format: TextFormat) -> Cow<'_, [u8]> {
    if format == TextFormat::default() {
        return message.into();
    }
    let utf16 = format.utf16.and(sniff(message).ok().flatten());
    let decoded = utf16.map(|it| it.decode_with_bom_removal(message).0);
    let mut bytes = decoded.as_deref().map_or(message, str::as_bytes).to_vec();
    format.swap_line_ends(&mut bytes);
    bytes.into()
}
