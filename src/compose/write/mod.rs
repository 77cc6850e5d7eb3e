//! The one writer: a draft becomes segments, which are encoded as they are put out.

mod chunks;
mod encoder;
mod flatten;
mod leaf;
mod outline;
mod segment;
#[cfg(feature = "tokio")]
mod tokio_writer;

use std::io::{self, Write};

use chunks::Chunks;
pub(crate) use flatten::{bytes_in_memory, is_lines};
pub(crate) use leaf::read_leaf;

use super::draft::ROOT;
use super::{BuildError, Draft};
use crate::diagnostic::Diagnostic;
use crate::wire::Message;

impl Draft<'_> {
    /// Writes the message, streaming the content of files and readers. It does its own buffering.
    ///
    /// # Errors
    ///
    /// That of `out`, or that of an attachment which cannot be read, whose file has shrunk or whose
    /// reader has been used.
    /// What was written by then is no whole message, and must not be sent.
    pub fn write_to(&self, mut out: impl Write) -> io::Result<()> {
        let segments = flatten::segments(self)?;
        let (mut chunks, mut buffer) = (Chunks::new(&segments)?, Vec::new());
        while chunks.fill(&mut buffer)? {
            out.write_all(&buffer)?;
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
        tokio_writer::write(&flatten::segments(self)?, out).await
    }

    /// The message as bytes.
    ///
    /// # Errors
    ///
    /// If an attachment cannot be read, or its reader has been used.
    pub fn to_vec(&self) -> io::Result<Vec<u8>> {
        segment::join(&flatten::segments(self)?)
    }

    /// What [`Message::diagnostics`] would find in the written message, such as a From field that
    /// an edit has removed. Files and readers are not read, and count as empty in the spans.
    ///
    /// # Errors
    ///
    /// If the message has outgrown the limits under which it was parsed.
    pub fn diagnostics(&self) -> Result<Vec<Diagnostic>, BuildError> {
        let bytes = bytes_in_memory(&self.tree, ROOT, self.crlf).map_err(BuildError::Io)?;
        let options = self.tree.options();
        Ok(Message::build(bytes.into(), options).map_err(BuildError::NotAMessage)?.diagnostics())
    }

    /// Each entity with its decoded fields and text, for snapshot tests. Boundaries and transfer
    /// encodings are left out, and files and readers are not read.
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
}
