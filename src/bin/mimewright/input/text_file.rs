//! Reads a text file as people save it: UTF-8 or UTF-16, with any line ends.

use std::io::{self, Cursor, Read};
use std::path::Path;

use encoding_rs::{Decoder, DecoderResult, UTF_8, UTF_16BE, UTF_16LE};

use super::file::{self, Stream};
use crate::failure::naming;

const CHUNK: u64 = 64 << 10;

/// Reads as UTF-8 with CRLF line ends. Its errors name the file.
pub struct TextFile {
    name: String,
    source: Stream,
    /// Chosen by the first chunk.
    decoder: Option<Decoder>,
    offset: u64,
    after_cr: bool,
    ready: Cursor<Vec<u8>>,
    ended: bool,
}

/// The whole text, which may have at most `most` bytes.
pub fn read(path: &Path, most: usize) -> io::Result<String> {
    let mut text = TextFile::open(path)?;
    let bytes = text.start(most)?;
    if bytes.len() > most {
        return Err(naming(text.name, file::too_large(most)));
    }
    String::from_utf8(bytes).map_err(io::Error::other)
}

impl TextFile {
    pub fn open(path: &Path) -> io::Result<Self> {
        let name = file::name(path).into_owned();
        let (source, _) = file::open(path).map_err(|error| naming(&name, error))?;
        Ok(Self {
            name,
            source,
            decoder: None,
            offset: 0,
            after_cr: false,
            ready: Cursor::default(),
            ended: false,
        })
    }

    /// The whole text if it has at most `most` bytes, and else one byte more than that.
    pub fn start(&mut self, most: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.take((most as u64).saturating_add(1)).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn decode_chunk(&mut self) -> io::Result<String> {
        let mut chunk = Vec::with_capacity(CHUNK as usize);
        self.source.by_ref().take(CHUNK).read_to_end(&mut chunk)?;
        self.ended = (chunk.len() as u64) < CHUNK;
        let decoder = match &mut self.decoder {
            Some(decoder) => decoder,
            none => none.insert(decoder_for(&chunk)?),
        };
        let room = decoder.max_utf8_buffer_length_without_replacement(chunk.len());
        let mut text = String::with_capacity(room.unwrap_or_default());
        let (result, read) =
            decoder.decode_to_string_without_replacement(&chunk, &mut text, self.ended);
        self.offset += read as u64;
        match result {
            DecoderResult::Malformed(length, after) => Err(not_unicode(format!(
                "the text is not {} at byte {}",
                decoder.encoding().name(),
                self.offset.saturating_sub(u64::from(length + after)),
            ))),
            _ => Ok(text),
        }
    }

    fn with_crlf(&mut self, text: &[u8]) -> Vec<u8> {
        let mut out = Vec::with_capacity(text.len() + text.len() / 16);
        let mut start = 0;
        for at in memchr::memchr2_iter(b'\r', b'\n', text) {
            out.extend_from_slice(&text[start..at]);
            if !(self.after_cr && at == start && text[at] == b'\n') {
                out.extend_from_slice(b"\r\n");
            }
            (start, self.after_cr) = (at + 1, text[at] == b'\r');
        }
        self.after_cr &= start == text.len();
        out.extend_from_slice(&text[start..]);
        out
    }
}

impl Read for TextFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.ready.position() == self.ready.get_ref().len() as u64 && !self.ended {
            let text = self.decode_chunk();
            let text = text.map_err(|error| naming(&self.name, error))?;
            self.ready = Cursor::new(self.with_crlf(text.as_bytes()));
        }
        self.ready.read(buffer)
    }
}

/// A byte-order mark, which the decoder removes, overrules the encoding chosen here.
fn decoder_for(start: &[u8]) -> io::Result<Decoder> {
    let encoding = match start {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err(not_unicode("the text is UTF-32".into()));
        }
        [1..0x80, 0, 1..0x80, 0, ..] => UTF_16LE,
        [0, 1..0x80, 0, 1..0x80, ..] => UTF_16BE,
        _ => UTF_8,
    };
    Ok(encoding.new_decoder())
}

fn not_unicode(cause: String) -> io::Error {
    let remedy = "save it as UTF-8, or convert it, as with `iconv -f windows-1252 -t utf-8`";
    io::Error::new(io::ErrorKind::InvalidData, format!("{cause}; {remedy}"))
}
