//! A buffer that slides over the input of an mbox reader.

use std::io::{self, ErrorKind, Read};
use std::sync::Arc;

use super::bytes::MessageBytes;
use super::text_format::{Normalizer, TextFormat};

/// How much is read at a time. It fits the processor's cache, where it is then searched.
const CHUNK: usize = 32 * 1024;
/// From this size on, a message is given the buffer itself, so that it is in memory only once.
const LARGE: usize = 1 << 20;

pub(super) struct ReadBuffer<R> {
    reader: R,
    storage: Arc<Vec<u8>>,
    /// Whether a message has outlived the next read. From then on messages are copied out, since
    /// each that a caller keeps would otherwise keep a whole buffer.
    copies_messages: bool,
    /// The part of `storage` that has been read and not consumed.
    start: usize,
    end: usize,
    offset: u64,
    at_end: bool,
    normalizer: Option<Normalizer>,
}

impl<R> ReadBuffer<R> {
    pub fn new(reader: R) -> Self {
        Self {
            reader,
            storage: Arc::default(),
            copies_messages: false,
            start: 0,
            end: 0,
            offset: 0,
            at_end: false,
            normalizer: None,
        }
    }

    /// The bytes that have been read and not consumed, as 8-bit text whose lines end in LF.
    pub fn bytes(&self) -> &[u8] {
        &self.storage[self.start..self.end]
    }

    /// Where `bytes` start in the input.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The format that the input has.
    pub fn format(&self) -> TextFormat {
        self.normalizer.as_ref().map(|it| it.format).unwrap_or_default()
    }

    pub fn consume(&mut self, length: usize) {
        self.start += length;
        self.offset += length as u64;
    }

    /// Consumes `length` bytes, and returns them.
    pub fn take(&mut self, length: usize) -> MessageBytes {
        let taken = self.start..self.start + length;
        self.consume(length);
        if length < LARGE && self.copies_messages {
            return MessageBytes::Owned(self.storage[taken].to_vec());
        } else if length < LARGE {
            return MessageBytes::InBuffer(self.storage.clone(), taken);
        }
        let rest = self.bytes().to_vec();
        (self.start, self.end) = (0, rest.len());
        let mut bytes = Arc::unwrap_or_clone(std::mem::replace(&mut self.storage, rest.into()));
        bytes.truncate(taken.end);
        bytes.drain(..taken.start);
        bytes.shrink_to_fit();
        MessageBytes::Owned(bytes)
    }
}

impl<R: Read> ReadBuffer<R> {
    /// Gives at least `length` bytes, or all that the input has left.
    #[inline]
    pub fn fill(&mut self, length: usize) -> io::Result<&[u8]> {
        while self.end - self.start < length && !self.at_end {
            self.read_chunk()?;
        }
        Ok(self.bytes())
    }

    fn read_chunk(&mut self) -> io::Result<()> {
        self.copies_messages |= Arc::strong_count(&self.storage) > 1;
        let storage = Arc::make_mut(&mut self.storage);
        // Moving no more than was consumed keeps the total linear.
        if self.start >= self.end - self.start {
            storage.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        let new = self.end;
        if storage.len() < new + CHUNK {
            storage.resize(new + CHUNK, 0);
        }
        while self.end < new + CHUNK && !self.at_end {
            match self.reader.read(&mut storage[self.end..new + CHUNK]) {
                Ok(0) => self.at_end = true,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        let normalizer =
            self.normalizer.get_or_insert_with(|| Normalizer::of(&storage[..self.end]));
        if normalizer.format != TextFormat::default() {
            storage.truncate(self.end);
            normalizer.convert(storage, new, self.at_end);
            self.end = storage.len();
        }
        Ok(())
    }
}
