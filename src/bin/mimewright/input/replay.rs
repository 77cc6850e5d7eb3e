//! Looks ahead in a pipe, by keeping a copy of what was read.

use std::io::{self, Read, Seek, Write};
use std::path::Path;

use tempfile::SpooledTempFile;

use super::file::Stream;

/// A longer copy goes to a file that has no name, and so cannot be left behind.
const LONGEST_COPY_IN_MEMORY: usize = 1 << 20;

/// A pipe that can be read again from its start.
pub struct Replay {
    pipe: Stream,
    copy: SpooledTempFile,
    /// After an error the copy has a gap, and must not be read.
    error: Option<io::Error>,
}

/// The same stream, and its size if that is at most `most`. A long copy is kept in `folder`.
pub fn measure(pipe: Stream, most: u64, folder: &Path) -> io::Result<(Stream, Option<u64>)> {
    let mut replay = Replay::new(pipe, folder);
    let size = io::copy(&mut replay.by_ref().take(most.saturating_add(1)), &mut io::sink());
    Ok((replay.rewind()?, Some(size?).filter(|&size| size <= most)))
}

impl Replay {
    pub fn new(pipe: Stream, folder: &Path) -> Self {
        let copy = tempfile::spooled_tempfile_in(LONGEST_COPY_IN_MEMORY, folder);
        Self { pipe, copy, error: None }
    }

    pub fn rewind(mut self) -> io::Result<Stream> {
        if let Some(error) = self.error {
            let remedy = "make room for it, or give the input as a file";
            let text = format!("cannot keep a temporary copy: {error}; {remedy}");
            return Err(io::Error::other(text));
        }
        self.copy.rewind()?;
        Ok(Box::new(self.copy.chain(self.pipe)))
    }
}

impl Read for Replay {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.pipe.read(buffer)?;
        if let Err(error) = self.copy.write_all(&buffer[..count]) {
            return Err(self.error.insert(error).kind().into());
        }
        Ok(count)
    }
}
