//! Streams segments in buffers of bounded size, for the blocking and the tokio writer.

use std::io::{self, Read};

use super::encoder::BodyEncoder;
use super::segment::Segment;
use crate::compose::body::ShrinkCheck;

/// How much is encoded at a time: whole base64 lines, and small enough to stay in the cache.
pub(super) const CHUNK: usize = 57 * 768;

pub(super) struct Chunks<'p> {
    segments: std::slice::Iter<'p, Segment<'p>>,
    current: Option<(Box<dyn Read + Send + 'p>, BodyEncoder, ShrinkCheck<'p>)>,
    chunk: Vec<u8>,
}

impl<'p> Chunks<'p> {
    /// Fails on a spent reader before anything is written.
    pub(super) fn new(segments: &'p [Segment<'p>]) -> io::Result<Self> {
        for segment in segments {
            if let Segment::Payload(payload, _) = segment {
                payload.source.check_unspent()?;
            }
        }
        Ok(Self { segments: segments.iter(), current: None, chunk: Vec::new() })
    }

    /// Replaces the bytes of `out` by the next ones, and says whether there were any.
    pub(super) fn fill(&mut self, out: &mut Vec<u8>) -> io::Result<bool> {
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
            match self.segments.next() {
                Some(Segment::Bytes(bytes)) if bytes.len() < CHUNK => out.extend_from_slice(bytes),
                Some(Segment::Bytes(bytes)) => {
                    self.current =
                        Some((Box::new(&**bytes), BodyEncoder::VERBATIM, ShrinkCheck::default()))
                }
                Some(Segment::Payload(payload, newline)) => {
                    let encoder = BodyEncoder::new(payload.encoding, payload.fidelity, *newline);
                    let check = payload.shrink_check();
                    self.current = Some((payload.source.open()?, encoder, check));
                }
                None => break,
            }
        }
        Ok(!out.is_empty())
    }
}
