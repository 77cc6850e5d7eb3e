//! The buffer that slides over the input of an mbox reader, and in which messages stay unless they
//! must be copied.
//!
//! A file that was saved as UTF-16 or with CR line ends is normalized as it is read, so that the
//! reader searches only 8-bit text with LF. Each message is then put back into the file's format.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, ErrorKind, Read};
use std::ops::{Deref, Range};
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use encoding_rs::{Decoder, Encoding};

use crate::wire::scan::file_type::{sniff, to_utf16};

/// How much is read at a time. It fits the processor's cache, where it is then searched.
const CHUNK: usize = 64 * 1024;
/// The size from which a message takes over the whole buffer, so that it is in memory only once.
const LARGE: usize = 1 << 20;

pub(super) struct ReadBuffer<R> {
    reader: R,
    storage: Arc<Vec<u8>>,
    /// Whether messages are copied out of `storage` instead of sharing it. It is set once a caller
    /// keeps a message past the next read, since each kept message would hold on to a whole buffer.
    copies_messages: bool,
    /// The part of `storage` that has been read and not consumed.
    start: usize,
    end: usize,
    offset: u64,
    at_end: bool,
    /// The error that ended the input. It waits until the bytes before it are used, and is only
    /// ever handed on, so a panic cannot leave it half changed.
    error: Option<AssertUnwindSafe<io::Error>>,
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
            error: None,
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

    /// Fails if the input broke off at `length`, so that the bytes up to there may lack their end.
    pub fn check_is_whole(&mut self, length: usize) -> io::Result<()> {
        let is_all = length >= self.end - self.start;
        self.error.take_if(|_| is_all).map_or(Ok(()), |it| Err(it.0))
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
    pub fn fill(&mut self, length: usize) -> &[u8] {
        while self.end - self.start < length && !self.at_end {
            self.read_chunk();
        }
        self.bytes()
    }

    fn read_chunk(&mut self) {
        self.copies_messages |= Arc::strong_count(&self.storage) > 1;
        let storage = Arc::make_mut(&mut self.storage);
        // Unread bytes move to the front only once as many are consumed, so the time is linear.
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
                Err(error) => (self.at_end, self.error) = (true, Some(AssertUnwindSafe(error))),
            }
        }
        let normalizer =
            self.normalizer.get_or_insert_with(|| Normalizer::of(&storage[..self.end]));
        if normalizer.format != TextFormat::default() {
            storage.truncate(self.end);
            normalizer.convert(storage, new, self.at_end);
            self.end = storage.len();
        }
    }
}

/// The bytes of a message, which share the reader's buffer unless they had to be copied.
#[derive(Clone)]
pub(super) enum MessageBytes {
    InBuffer(Arc<Vec<u8>>, Range<usize>),
    Owned(Vec<u8>),
}

impl MessageBytes {
    pub fn into_vec(self) -> Vec<u8> {
        match self {
            Self::InBuffer(..) => self.to_vec(),
            Self::Owned(bytes) => bytes,
        }
    }
}

impl Deref for MessageBytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::InBuffer(buffer, range) => &buffer[range.clone()],
            Self::Owned(bytes) => bytes,
        }
    }
}

impl PartialEq for MessageBytes {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for MessageBytes {}

impl fmt::Debug for MessageBytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}

/// The encoding and line ends of an mbox file. The default is the normalized format: 8-bit text
/// with LF or CRLF.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct TextFormat {
    utf16: Option<&'static Encoding>,
    cr_lines: bool,
}

impl TextFormat {
    /// Converts normalized bytes to this format. `with_mark` adds a byte-order mark to UTF-16.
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

/// How many bytes at the start of a file decide its format.
const SAMPLE: usize = 1024;

/// Converts a file to the normalized format, piece by piece.
pub(super) struct Normalizer {
    pub format: TextFormat,
    decoder: Option<Decoder>,
}

impl Normalizer {
    /// A normalizer for the file that starts with these bytes.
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

/// Normalizes one message of a file that is in `format`.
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
