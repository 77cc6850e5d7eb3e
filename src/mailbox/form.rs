//! An mbox that was saved as UTF-16 or with CR line ends is searched as UTF-8 with LF. Each
//! message is then put back into the form of the file.

use encoding_rs::{Decoder, Encoding};

use crate::scan::saved::{sniff, to_utf16};

/// How many bytes settle the form.
const START: usize = 1024;

#[derive(Default)]
pub(super) struct Form {
    utf16: Option<(&'static Encoding, Decoder)>,
    cr_lines: bool,
}

impl Form {
    pub(super) fn of(start: &[u8]) -> Self {
        let start = &start[..start.len().min(START)];
        let encoding = sniff(start).ok().flatten();
        let decoded = encoding.map(|it| it.decode_with_bom_removal(start).0);
        let text = decoded.as_deref().map_or(start, str::as_bytes);
        Self {
            utf16: encoding.map(|it| (it, it.new_decoder_with_bom_removal())),
            cr_lines: text.trim_ascii().contains(&b'\r') && !text.contains(&b'\n'),
        }
    }

    /// Converts the bytes from `new` on, which follow those of the last call.
    pub(super) fn make_plain(&mut self, buffer: &mut Vec<u8>, new: usize, last: bool) {
        if let Some((_, decoder)) = &mut self.utf16 {
            let units = buffer.split_off(new);
            buffer.resize(new + decoder.max_utf8_buffer_length(units.len()).unwrap_or_default(), 0);
            let (_, _, written, _) = decoder.decode_to_utf8(&units, &mut buffer[new..], last);
            buffer.truncate(new + written);
        }
        self.swap_line_ends(&mut buffer[new..]);
    }

    pub(super) fn restore(&self, mut message: Vec<u8>) -> Vec<u8> {
        self.swap_line_ends(&mut message);
        match self.utf16 {
            Some((encoding, _)) => to_utf16(&String::from_utf8_lossy(&message), encoding, true),
            None => message,
        }
    }

    /// Unlike a replacement, a swap can be undone in binary content too.
    fn swap_line_ends(&self, bytes: &mut [u8]) {
        if self.cr_lines {
            let ends = bytes.iter_mut().filter(|byte| matches!(byte, b'\r' | b'\n'));
            ends.for_each(|byte| *byte ^= b'\r' ^ b'\n');
        }
    }
}
