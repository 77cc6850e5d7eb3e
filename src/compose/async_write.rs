//! Writing to tokio's [`AsyncWrite`].

use std::io;

use tokio::io::{AsyncReadExt, AsyncWrite, AsyncWriteExt};

use super::Draft;
use super::pieces::Piece;
use super::write::{CHUNK, Encoder, Pump};
use crate::content::source::{Source, naming};

impl Draft<'_> {
    /// [`write_to`](Self::write_to) for async sinks. Needs the `tokio` feature.
    ///
    /// [`Attachment::file`](crate::Attachment::file) is read through `tokio::fs`. An
    /// [`Attachment::reader`](crate::Attachment::reader) is read in place, so it should not block.
    ///
    /// # Errors
    ///
    /// As [`write_to`](Self::write_to).
    pub async fn write_to_async(&self, mut out: impl AsyncWrite + Unpin) -> io::Result<()> {
        let pieces = self.pieces()?;
        Pump::new(&pieces)?;
        let is_file = |piece: &Piece<'_>| matches!(piece, Piece::Content(it, _) if matches!(it.source, Source::File(_)));
        let (mut buffer, mut chunk) = (Vec::new(), vec![0; CHUNK]);
        for run in pieces.chunk_by(|a, b| !is_file(a) && !is_file(b)) {
            if let [Piece::Content(content, newline)] = run
                && let Source::File(path) = &content.source
            {
                let mut file =
                    tokio::fs::File::open(path).await.map_err(|error| naming(path, &error))?;
                let mut encoder = Encoder::new(content.encoding, content.kind, *newline);
                buffer.clear();
                while let count @ 1.. = file.read(&mut chunk).await? {
                    encoder.push(&chunk[..count], &mut buffer);
                    out.write_all(&buffer).await?;
                    buffer.clear();
                }
                encoder.finish(&mut buffer);
                out.write_all(&buffer).await?;
            } else {
                let mut pump = Pump::new(run)?;
                while pump.fill(&mut buffer)? {
                    out.write_all(&buffer).await?;
                }
            }
        }
        out.flush().await
    }
}
