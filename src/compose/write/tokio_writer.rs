//! Writing to tokio's [`AsyncWrite`].

use std::io;

use tokio::io::{AsyncReadExt, AsyncWrite, AsyncWriteExt};

use super::chunks::{CHUNK, Chunks};
use super::encoder::BodyEncoder;
use super::segment::Segment;
use crate::error::at_path;
use crate::reading::attachment::source::Source;

pub(super) async fn write(
    segments: &[Segment<'_>],
    mut out: impl AsyncWrite + Unpin,
) -> io::Result<()> {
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
            while chunks.fill(&mut buffer)? {
                out.write_all(&buffer).await?;
            }
        }
    }
    out.flush().await
}
