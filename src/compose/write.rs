//! The one writer.

use std::io::{self, Read, Write};

use super::Draft;
use super::encoding::Kind;
use super::pieces::Piece;
use crate::codec::line_ends::Converter;
use crate::codec::{base64, quoted_printable};
use crate::content::source::Source;
use crate::header::TransferEncoding;
use crate::scan::LineEnd;

/// How much is encoded at a time: whole base64 lines, and small enough to stay in the cache.
pub(super) const CHUNK: usize = 57 * 768;

impl Draft<'_> {
    /// Writes the message, streaming the content of files and readers. It does its own buffering.
    ///
    /// # Errors
    ///
    /// That of `out`, or that of an attachment which cannot be read or whose reader has been used.
    /// What was written by then is no whole message, and must not be sent.
    pub fn write_to(&self, mut out: impl Write) -> io::Result<()> {
        let pieces = self.pieces()?;
        let (mut pump, mut buffer) = (Pump::new(&pieces)?, Vec::new());
        while pump.fill(&mut buffer)? {
            out.write_all(&buffer)?;
        }
        out.flush()
    }

    /// The message as bytes.
    ///
    /// # Errors
    ///
    /// If an attachment cannot be read, or its reader has been used.
    pub fn to_vec(&self) -> io::Result<Vec<u8>> {
        join(&self.pieces()?)
    }
}

pub(super) fn join(pieces: &[Piece<'_>]) -> io::Result<Vec<u8>> {
    let size = |piece: &Piece<'_>| match piece {
        Piece::Bytes(bytes) => bytes.len(),
        Piece::Content(content, _) => match &content.source {
            // Enough for base64 and, as it is chosen only when smaller, for quoted-printable.
            Source::Bytes(bytes) => bytes.len() / 5 * 7 + 512,
            _ => 0,
        },
    };
    let mut out = Vec::with_capacity(pieces.iter().map(size).sum());
    for piece in pieces {
        match piece {
            Piece::Bytes(bytes) => out.extend_from_slice(bytes),
            Piece::Content(content, newline) => {
                let encoder = Encoder::new(content.encoding, content.kind, *newline);
                encoder.whole(&content.source.read_all()?, &mut out);
            }
        }
    }
    Ok(out)
}

/// Turns pieces into buffers of about one chunk, for the blocking and the async writer.
pub(super) struct Pump<'p> {
    pieces: std::slice::Iter<'p, Piece<'p>>,
    current: Option<(Box<dyn Read + Send + 'p>, Encoder)>,
    chunk: Vec<u8>,
}

impl<'p> Pump<'p> {
    /// Fails on a spent reader before anything is written.
    pub(super) fn new(pieces: &'p [Piece<'p>]) -> io::Result<Self> {
        for piece in pieces {
            if let Piece::Content(content, _) = piece {
                content.source.check_unspent()?;
            }
        }
        Ok(Self { pieces: pieces.iter(), current: None, chunk: Vec::new() })
    }

    /// Replaces the bytes of `out` by the next ones, and says whether there were any.
    pub(super) fn fill(&mut self, out: &mut Vec<u8>) -> io::Result<bool> {
        out.clear();
        while out.len() < CHUNK {
            if let Some((reader, encoder)) = &mut self.current {
                self.chunk.clear();
                reader.take(CHUNK as u64).read_to_end(&mut self.chunk)?;
                encoder.push(&self.chunk, out);
                if let Some((_, encoder)) = self.current.take_if(|_| self.chunk.len() < CHUNK) {
                    encoder.finish(out);
                }
                continue;
            }
            match self.pieces.next() {
                Some(Piece::Bytes(bytes)) if bytes.len() < CHUNK => out.extend_from_slice(bytes),
                Some(Piece::Bytes(bytes)) => {
                    self.current = Some((Box::new(&**bytes), Encoder::VERBATIM))
                }
                Some(Piece::Content(content, newline)) => {
                    let encoder = Encoder::new(content.encoding, content.kind, *newline);
                    self.current = Some((content.source.open()?, encoder));
                }
                None => break,
            }
        }
        Ok(!out.is_empty())
    }
}

/// A transfer encoding, followed by a change of line ends where one is needed.
pub(super) struct Encoder {
    codec: Codec,
    lines: Option<Converter>,
}

enum Codec {
    Identity,
    Base64(base64::Encoder),
    QuotedPrintable(quoted_printable::Encoder),
}

impl Encoder {
    const VERBATIM: Self = Self { codec: Codec::Identity, lines: None };

    pub(super) fn new(encoding: TransferEncoding, kind: Kind, newline: LineEnd) -> Self {
        let codec = match encoding {
            TransferEncoding::Binary => return Self::VERBATIM,
            TransferEncoding::Base64 => Codec::Base64(base64::Encoder::new()),
            TransferEncoding::QuotedPrintable => {
                Codec::QuotedPrintable(quoted_printable::Encoder::new(kind.mode()))
            }
            _ => Codec::Identity,
        };
        let converts = newline != LineEnd::CrLf || matches!(codec, Codec::Identity);
        Self { codec, lines: converts.then(|| Converter::new(newline.bytes(), false)) }
    }

    /// Appends an `input` that is all there is.
    pub(super) fn whole(mut self, input: &[u8], out: &mut Vec<u8>) {
        if let Self { codec: Codec::QuotedPrintable(encoder), lines: None } = self {
            return encoder.whole(input, out);
        }
        self.push(input, out);
        self.finish(out);
    }

    pub(super) fn push(&mut self, input: &[u8], out: &mut Vec<u8>) {
        let mut encoded = Vec::new();
        let target = if self.lines.is_some() { &mut encoded } else { &mut *out };
        match (&mut self.codec, &mut self.lines) {
            (Codec::Identity, Some(lines)) => return lines.push(input, out),
            (Codec::Identity, None) => target.extend_from_slice(input),
            (Codec::Base64(encoder), _) => encoder.push(input, target),
            (Codec::QuotedPrintable(encoder), _) => encoder.push(input, target),
        }
        if let Some(lines) = &mut self.lines {
            lines.push(&encoded, out);
        }
    }

    pub(super) fn finish(self, out: &mut Vec<u8>) {
        let mut encoded = Vec::new();
        let target = if self.lines.is_some() { &mut encoded } else { &mut *out };
        match self.codec {
            Codec::Identity => {}
            Codec::Base64(encoder) => encoder.finish(target),
            Codec::QuotedPrintable(encoder) => encoder.finish(target),
        }
        if let Some(mut lines) = self.lines {
            lines.push(&encoded, out);
            lines.finish(out);
        }
    }
}
