//! Feeds the escaping and wrapping kernels, a batch at a time.

use super::Mode;
use crate::codec::inline_bytes::InlineBytes;
use crate::simd::SLACK;
use crate::simd::qp_encode::{LOOK_AHEAD, Rules, escape, wrap};

/// Small enough that escaped text is still in the first-level cache when it is wrapped.
const BATCH: usize = 4096;

/// Writes lines of at most 76 characters, and adds no line break at the end.
///
/// `From ` and `.` are escaped at the start of every line, since some transports change them there.
#[derive(Clone, Debug, Default)]
pub struct Encoder {
    rules: Rules,
    /// The last bytes of the input, whose form depends on what follows them.
    raw: InlineBytes<{ 2 * LOOK_AHEAD }>,
    /// Escaped text that waits to be wrapped. It starts a line.
    escaped: Vec<u8>,
}

impl Encoder {
    /// An encoder at the start of its input.
    pub fn new(mode: Mode) -> Self {
        let rules = Rules { binary: mode == Mode::Binary, ebcdic_safe: false };
        Self { rules, ..Self::default() }
    }

    /// Also escapes the 14 punctuation marks that EBCDIC gateways may change.
    #[must_use]
    pub fn ebcdic_safe(mut self, on: bool) -> Self {
        self.rules.ebcdic_safe = on;
        self
    }

    /// Appends the lines that `input` completes. The last may wait for more input.
    pub fn push(&mut self, mut input: &[u8], out: &mut Vec<u8>) {
        self.reserve(input, out);
        if !self.raw.is_empty() {
            let mut seam = std::mem::take(&mut self.raw);
            let held = seam.len();
            let rest = seam.fill(input);
            let read = self.batch(&seam, out);
            if rest.is_empty() {
                self.raw.fill(&seam[read..]);
                return;
            }
            input = &input[read - held..];
        }
        while input.len() > LOOK_AHEAD {
            input = &input[self.batch(input, out)..];
        }
        self.raw.fill(input);
    }

    /// Appends the rest.
    pub fn finish(mut self, out: &mut Vec<u8>) {
        let rest = std::mem::take(&mut self.raw);
        self.last_batch(&rest, out);
    }

    /// Appends an `input` that is all there is. Holding no bytes back is faster for short text.
    pub(crate) fn whole(mut self, mut input: &[u8], out: &mut Vec<u8>) {
        self.reserve(input, out);
        while input.len() > BATCH {
            input = &input[self.batch(input, out)..];
        }
        self.last_batch(input, out);
    }

    fn reserve(&mut self, input: &[u8], out: &mut Vec<u8>) {
        if out.capacity() - out.len() < input.len() {
            out.reserve(self.rules.likely_size(input) + SLACK);
        }
        self.escaped.reserve(3 * input.len().min(BATCH) + SLACK);
    }

    fn last_batch(mut self, input: &[u8], out: &mut Vec<u8>) {
        escape(input, input.len(), self.rules, &mut self.escaped);
        wrap(&self.escaped, true, out);
    }

    fn batch(&mut self, input: &[u8], out: &mut Vec<u8>) -> usize {
        let stop = input.len().saturating_sub(LOOK_AHEAD).min(BATCH);
        let read = escape(input, stop, self.rules, &mut self.escaped);
        let wrapped = wrap(&self.escaped, false, out);
        self.escaped.drain(..wrapped);
        read
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_input_is_encoded_as_its_chunks_are_around_the_end_of_a_batch() {
        for length in BATCH - 4..BATCH + 4 {
            for end in ["", " ", " \r\n", "\r\n.", "\t\nx"] {
                let input = "a".repeat(length) + end;
                let (mut whole, mut chunked) = (Vec::new(), Vec::new());
                Encoder::new(Mode::Text).whole(input.as_bytes(), &mut whole);
                let mut encoder = Encoder::new(Mode::Text);
                input.as_bytes().chunks(7).for_each(|chunk| encoder.push(chunk, &mut chunked));
                encoder.finish(&mut chunked);
                assert_eq!(whole, chunked);
            }
        }
    }
}
