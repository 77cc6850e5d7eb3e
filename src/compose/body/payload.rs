//! A new body whose encoding has been chosen, and the check that its file is read in full.

use std::borrow::Cow;
use std::io;
use std::path::Path;

use crate::codec::quoted_printable::Mode;
use crate::error::at_path;
use crate::header::TransferEncoding;
use crate::reading::attachment::source::Source;

/// How exactly the bytes of a body must be kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fidelity {
    /// Text, whose line breaks become CRLF.
    Lines,
    /// Exact bytes, which may go unencoded if they are CRLF lines.
    Data,
    /// Exact bytes, never sent as lines, so that saving the mail with other line ends is harmless.
    File,
}

impl Fidelity {
    pub(crate) fn mode(self) -> Mode {
        if self == Self::Lines { Mode::Text } else { Mode::Binary }
    }
}

/// A new body, with the encoding that the writer is to give it.
#[derive(Clone, Debug)]
pub(crate) struct Payload<'a> {
    pub(crate) source: Source<'a>,
    pub(crate) fidelity: Fidelity,
    pub(crate) encoding: TransferEncoding,
    /// The length that a file on disk had when it was attached; otherwise 0.
    attached_length: u64,
}

impl<'a> Payload<'a> {
    pub(crate) fn new(source: Source<'a>, fidelity: Fidelity, encoding: TransferEncoding) -> Self {
        let attached_length = path_of(&source).map_or(0, length_on_disk);
        Self { source, fidelity, encoding, attached_length }
    }

    /// To be called before the source is read.
    pub(crate) fn shrink_check(&self) -> ShrinkCheck<'_> {
        ShrinkCheck::new(&self.source, self.attached_length)
    }

    pub(crate) fn read_all(&self) -> io::Result<Cow<'_, [u8]>> {
        let mut check = self.shrink_check();
        let bytes = self.source.read_all()?;
        check.count(bytes.len());
        check.finish().map(|()| bytes)
    }

    pub(crate) fn into_owned(self) -> io::Result<Payload<'static>> {
        let Self { source, fidelity, encoding, attached_length } = self;
        Ok(Payload { source: source.into_owned()?, fidelity, encoding, attached_length })
    }
}

/// A source that [holds](Source::held) all the bytes. A file that shrinks meanwhile is an error.
pub(crate) fn load(source: Source<'_>) -> io::Result<Source<'_>> {
    match source {
        Source::Bytes(_) | Source::Shared(_) => Ok(source),
        Source::File(_) => {
            let payload = Payload::new(source, Fidelity::File, TransferEncoding::Binary);
            Ok(Source::Bytes(payload.read_all()?.into_owned().into()))
        }
        _ => source.into_bytes().map(Source::Bytes),
    }
}

/// Notices a file that ends early, which would otherwise be sent cut short.
#[derive(Default)]
pub(crate) struct ShrinkCheck<'p> {
    path: Option<&'p Path>,
    expected: u64,
    read: u64,
}

impl<'p> ShrinkCheck<'p> {
    fn new(source: &'p Source<'_>, earlier_length: u64) -> Self {
        let path = path_of(source);
        Self { path, expected: path.map_or(0, length_on_disk).max(earlier_length), read: 0 }
    }

    pub(crate) fn count(&mut self, bytes: usize) {
        self.read += bytes as u64;
    }

    pub(crate) fn finish(self) -> io::Result<()> {
        let Self { path, expected, read } = self;
        // Files under /sys always claim more bytes than they have.
        match path.filter(|path| read < expected && length_on_disk(path) != expected) {
            Some(path) => {
                let problem = format!(
                    "the file shrank from {expected} to {read} bytes while it was attached; \
                     attach it again once it is complete"
                );
                Err(at_path(path, io::Error::new(io::ErrorKind::UnexpectedEof, problem)))
            }
            None => Ok(()),
        }
    }
}

fn path_of<'s>(source: &'s Source<'_>) -> Option<&'s Path> {
    match source {
        Source::File(path) => Some(path),
        _ => None,
    }
}

/// 0 for a pipe, and for a file that cannot be found, since opening it will say so.
fn length_on_disk(path: &Path) -> u64 {
    path.metadata().ok().filter(|it| it.is_file()).map_or(0, |it| it.len())
}
