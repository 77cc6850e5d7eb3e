//! A buffer that slides over a reader.

use std::io::{self, Read};

use super::form::Form;

const CHUNK: usize = 64 * 1024;

pub(super) struct Window<R> {
    reader: R,
    buffer: Vec<u8>,
    /// How much of the buffer has been consumed.
    start: usize,
    offset: u64,
    at_end: bool,
    pub form: Form,
}

impl<R> Window<R> {
    pub fn new(reader: R) -> Self {
        Self {
            reader,
            buffer: Vec::new(),
            start: 0,
            offset: 0,
            at_end: false,
            form: Form::default(),
        }
    }

    /// The bytes that have been read and not consumed.
    pub fn bytes(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    /// Where `bytes` start in the input.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    pub fn consume(&mut self, length: usize) {
        self.start += length;
        self.offset += length as u64;
        // Moving no more than was consumed keeps the total linear.
        if self.start >= CHUNK.max(self.bytes().len()) {
            self.buffer.drain(..self.start);
            self.buffer.shrink_to(16 * CHUNK);
            self.start = 0;
        }
    }
}

impl<R: Read> Window<R> {
    /// Gives at least `length` bytes, or all that the input has left.
    pub fn fill(&mut self, length: usize) -> io::Result<&[u8]> {
        while self.bytes().len() < length && !self.at_end {
            let new = self.buffer.len();
            self.buffer.reserve(CHUNK);
            let read = self.reader.by_ref().take(CHUNK as u64).read_to_end(&mut self.buffer)?;
            self.at_end = read < CHUNK;
            if new == 0 && self.offset == 0 {
                self.form = Form::of(&self.buffer);
            }
            self.form.make_plain(&mut self.buffer, new, self.at_end);
        }
        Ok(self.bytes())
    }
}
