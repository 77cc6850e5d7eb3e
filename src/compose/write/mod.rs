//! The one writer: a draft becomes segments, which are encoded as they are put out, either into one
//! buffer or in chunks of bounded size.

mod flatten;
mod outline;

use std::borrow::Cow;
use std::io::{self, Read, Write};
use std::iter::Peekable;
use std::slice;

pub(crate) use flatten::{bytes_in_memory, is_lines, read_leaf};

use super::body::{Fidelity, Payload, ShrinkCheck};
use super::draft::ROOT;
use super::{BuildError, Draft};
use crate::codec::line_ends::Converter;
use crate::codec::{base64, quoted_printable};
use crate::diagnostic::Diagnostic;
use crate::header::TransferEncoding;
use crate::wire::Message;
use crate::wire::scan::LineEnd;

/// How much is encoded at a time: whole base64 lines, and small enough to stay in the cache.
const CHUNK: usize = 57 * 768;

/// # Writing
impl Draft<'_> {
    /// The message as bytes.
    ///
    /// # Errors
    ///
    /// If an attachment cannot be read, or its reader has been used.
    pub fn to_vec(&self) -> io::Result<Vec<u8>> {
        join(&flatten::segments(self)?)
    }

    /// Writes the message, streaming the content of files and readers. It does its own buffering.
    ///
    /// # Errors
    ///
    /// If `out` fails, or an attachment cannot be read, its file has shrunk or its reader has been
    /// used. What was written by then is incomplete, and must not be sent.
    pub fn write_to(&self, mut out: impl Write) -> io::Result<()> {
        let segments = flatten::segments(self)?;
        let (mut chunks, mut buffer) = (Chunks::new(&segments)?, Vec::new());
        while let Some(bytes) = chunks.next(&mut buffer)? {
            out.write_all(bytes)?;
        }
        out.flush()
    }

    /// [`write_to`](Self::write_to) for async sinks. Needs the `tokio` feature.
    ///
    /// [`Attachment::file`](crate::Attachment::file) is read through `tokio::fs`. An
    /// [`Attachment::reader`](crate::Attachment::reader) is read in place, so it should not block.
    ///
    /// # Errors
    ///
    /// As [`write_to`](Self::write_to).
    #[cfg(feature = "tokio")]
    pub async fn write_to_async(&self, out: impl tokio::io::AsyncWrite + Unpin) -> io::Result<()> {
        write_async(&flatten::segments(self)?, out).await
    }

    /// The message as its reader gets it: written, and parsed again.
    ///
    /// # Errors
    ///
    /// As [`to_vec`](Self::to_vec), and if the message is past the limits on reading.
    pub fn to_message(&self) -> Result<Message<'static>, BuildError> {
        self.parsed(self.to_vec())
    }

    /// Whether to write every line with CRLF, as SMTP needs, whatever line ends the file had.
    /// Content that is not made of lines stays as it is. A built message has CRLF anyway.
    pub fn use_crlf(&mut self, crlf: bool) -> &mut Self {
        self.crlf = crlf;
        self
    }

    /// What [`Message::diagnostics`] would find in the written message, such as a From field that
    /// an edit has removed. Files and readers are not read, and count as empty in the spans.
    ///
    /// # Errors
    ///
    /// If the message has outgrown the limits under which it was parsed.
    pub fn diagnostics(&self) -> Result<Vec<Diagnostic>, BuildError> {
        Ok(self.parsed(bytes_in_memory(&self.tree, ROOT, self.crlf))?.diagnostics())
    }

    /// Each entity with its decoded fields and text. Boundaries and transfer encodings are left
    /// out, and files and readers are not read. For a test, use [`snapshot`](Self::snapshot).
    ///
    /// ```
    /// let message = mimewright::Message::parse(b"Subject: =?utf-8?q?Caf=C3=A9?=\n\nNoon?\n")?;
    /// let outline = "1 text/plain; charset=us-ascii\n  Subject: Café\n  | Noon?\n";
    /// assert_eq!(message.edit().outline(), outline);
    /// # Ok::<(), mimewright::ParseError>(())
    /// ```
    pub fn outline(&self) -> String {
        let mut out = String::new();
        // Writing to a `String` cannot fail.
        let _ = outline::write_outline(&mut out, &self.tree);
        out
    }

    fn parsed(&self, written: io::Result<Vec<u8>>) -> Result<Message<'static>, BuildError> {
        let bytes = written.map_err(BuildError::Io)?;
        Message::build(bytes.into(), self.tree.options()).map_err(BuildError::NotAMessage)
    }
}

/// The unit of output: bytes that are ready, or a body that is still to be encoded.
enum Segment<'d> {
    Bytes(Cow<'d, [u8]>),
    /// A body to be encoded, in lines with this end.
    Payload(&'d Payload<'d>, LineEnd),
}

impl Segment<'_> {
    fn ends_in_cr(&self) -> bool {
        match self {
            Self::Bytes(bytes) => bytes.ends_with(b"\r"),
            Self::Payload(payload, _) => {
                payload.encoding == TransferEncoding::Binary
                    && payload.source.held().ends_with(b"\r")
            }
        }
    }
}

/// All of `segments` in one buffer.
fn join(segments: &[Segment<'_>]) -> io::Result<Vec<u8>> {
    let size = |segment: &Segment<'_>| match segment {
        Segment::Bytes(bytes) => bytes.len(),
        // Enough for base64 and, as it is chosen only when smaller, for quoted-printable.
        Segment::Payload(payload, _) => payload.source.held().len() / 5 * 7 + 512,
    };
    let mut out = Vec::with_capacity(segments.iter().map(size).sum());
    for segment in segments {
        match segment {
            Segment::Bytes(bytes) => out.extend_from_slice(bytes),
            Segment::Payload(payload, newline) => {
                let encoder = BodyEncoder::new(payload.encoding, payload.fidelity, *newline);
                encoder.whole(&payload.read_all()?, &mut out);
            }
        }
    }
    Ok(out)
}

/// Streams segments in bounded memory, for the blocking and the tokio writer.
struct Chunks<'p> {
    segments: Peekable<slice::Iter<'p, Segment<'p>>>,
    current: Option<(Box<dyn Read + Send + 'p>, BodyEncoder, ShrinkCheck<'p>)>,
    chunk: Vec<u8>,
}

impl<'p> Chunks<'p> {
    /// Fails if the reader of an attachment has been used, so that nothing is written in vain.
    fn new(segments: &'p [Segment<'p>]) -> io::Result<Self> {
        for segment in segments {
            if let Segment::Payload(payload, _) = segment {
                payload.source.check_unspent()?;
            }
        }
        Ok(Self { segments: segments.iter().peekable(), current: None, chunk: Vec::new() })
    }

    /// The next bytes, if there are any. They are gathered in `out`, except that a long run of
    /// ready bytes is given without a copy.
    fn next<'b>(&mut self, out: &'b mut Vec<u8>) -> io::Result<Option<&'b [u8]>>
    where
        'p: 'b,
    {
        out.clear();
        while out.len() < CHUNK {
            if let Some((reader, encoder, check)) = &mut self.current {
                self.chunk.clear();
                reader.take(CHUNK as u64).read_to_end(&mut self.chunk)?;
                check.count(self.chunk.len());
                encoder.push(&self.chunk, out);
                if let Some((_, encoder, check)) =
                    self.current.take_if(|_| self.chunk.len() < CHUNK)
                {
                    check.finish()?;
                    encoder.finish(out);
                }
                continue;
            }
            let is_long = |it: &&Segment<'_>| matches!(it, Segment::Bytes(it) if it.len() >= CHUNK);
            match self.segments.next_if(|it| out.is_empty() || !is_long(it)) {
                Some(long @ Segment::Bytes(bytes)) if is_long(&long) => return Ok(Some(bytes)),
                Some(Segment::Bytes(bytes)) => out.extend_from_slice(bytes),
                Some(Segment::Payload(payload, newline)) => {
                    let encoder = BodyEncoder::new(payload.encoding, payload.fidelity, *newline);
                    let check = payload.shrink_check();
                    self.current = Some((payload.source.open()?, encoder, check));
                }
                None => break,
            }
        }
        Ok((!out.is_empty()).then_some(out))
    }
}

#[cfg(feature = "tokio")]
async fn write_async(
    segments: &[Segment<'_>],
    mut out: impl tokio::io::AsyncWrite + Unpin,
) -> io::Result<()> {
    use tokio::io::{AsyncReadExt, AsyncWriteExt};

    use crate::error::at_path;
    use crate::reading::attachment::source::Source;

    Chunks::new(segments)?;
    let is_file = |segment: &Segment<'_>| matches!(segment, Segment::Payload(it, _) if matches!(it.source, Source::File(_)));
    let (mut buffer, mut chunk) = (Vec::new(), vec![0; CHUNK]);
    for run in segments.chunk_by(|a, b| !is_file(a) && !is_file(b)) {
        if let [Segment::Payload(payload, newline)] = run
            && let Source::File(path) = &payload.source
        {
            let mut check = payload.shrink_check();
            let mut file =
                tokio::fs::File::open(path).await.map_err(|error| at_path(path, error))?;
            let mut encoder = BodyEncoder::new(payload.encoding, payload.fidelity, *newline);
            buffer.clear();
            while let count @ 1.. = file.read(&mut chunk).await? {
                check.count(count);
                encoder.push(&chunk[..count], &mut buffer);
                out.write_all(&buffer).await?;
                buffer.clear();
            }
            check.finish()?;
            encoder.finish(&mut buffer);
            out.write_all(&buffer).await?;
        } else {
            let mut chunks = Chunks::new(run)?;
            while let Some(bytes) = chunks.next(&mut buffer)? {
                out.write_all(bytes).await?;
            }
        }
    }
    out.flush().await
}

/// A transfer encoding, followed by a change of line ends where one is needed.
struct BodyEncoder {
    codec: Codec,
    lines: Option<Converter>,
}

enum Codec {
    Identity,
    Base64(base64::Encoder),
    QuotedPrintable(quoted_printable::Encoder),
}

impl BodyEncoder {
    fn new(encoding: TransferEncoding, fidelity: Fidelity, newline: LineEnd) -> Self {
        let codec = match encoding {
            TransferEncoding::Binary => return Self { codec: Codec::Identity, lines: None },
            TransferEncoding::Base64 => Codec::Base64(base64::Encoder::new()),
            TransferEncoding::QuotedPrintable => {
                Codec::QuotedPrintable(quoted_printable::Encoder::new(fidelity.mode()))
            }
            _ => Codec::Identity,
        };
        let converts = newline != LineEnd::CrLf || matches!(codec, Codec::Identity);
        Self { codec, lines: converts.then(|| Converter::new(newline.bytes(), false)) }
    }

    /// Encodes a whole body in one call.
    fn whole(mut self, input: &[u8], out: &mut Vec<u8>) {
        if let Self { codec: Codec::QuotedPrintable(encoder), lines: None } = self {
            return encoder.whole(input, out);
        }
        self.push(input, out);
        self.finish(out);
    }

    fn push(&mut self, input: &[u8], out: &mut Vec<u8>) {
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

    fn finish(self, out: &mut Vec<u8>) {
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
