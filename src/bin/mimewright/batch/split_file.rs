//! Tells an mbox from a single message, and gives the messages of either.

use std::io::{self, Cursor, Read, Seek, Write};
use std::iter;
use std::path::{Path, PathBuf};

use mimewright::mailbox::{MboxReader, is_mbox};

use super::mail::{Content, Mail, Origin};
use super::walk::{Found, Kind};
use crate::input::{self, Stream};
use crate::progress::Counted;

/// How much [`is_mbox`] needs.
const START: u64 = 1024;
/// The most to hold in memory while looking for a second message.
const LOOK_AHEAD: usize = 4 << 20;

enum Layout {
    One(Content),
    Mbox(Stream),
}

/// The messages of a file. One of more than `most` bytes in an mbox is refused.
pub fn mails(Found { path, kind }: Found, most: usize) -> Box<dyn Iterator<Item = Mail>> {
    let content = match kind.and_then(|kind| layout(&path, kind)) {
        Ok(Layout::Mbox(stream)) => return Box::new(entries(path, stream, most)),
        Ok(Layout::One(content)) => Ok(content),
        Err(error) => Err(error),
    };
    let origin = Origin { path, number: None };
    Box::new(iter::once(Mail { origin, content }))
}

fn entries(path: PathBuf, mbox: Stream, most: usize) -> impl Iterator<Item = Mail> {
    let entries = MboxReader::new(Counted(mbox)).max_message_size(most);
    entries.zip(1..).map(move |(entry, number)| Mail {
        origin: Origin { path: path.clone(), number: Some(number) },
        content: match entry {
            Ok(entry) => Ok(Content::Bytes(entry.into_bytes())),
            Err(error) if error.kind() == io::ErrorKind::FileTooLarge => {
                Err(input::too_large(most))
            }
            Err(error) => Err(error),
        },
    })
}

/// A lone message under a `From ` line is no mbox unless its name says so: unquoting it and
/// taking off its last blank line would change it.
fn layout(path: &Path, kind: Kind) -> io::Result<Layout> {
    let (mut stream, size) = input::open(path)?;
    let mut start = Vec::with_capacity(START as usize);
    if kind == Kind::Unknown {
        stream.by_ref().take(START).read_to_end(&mut start)?;
    }
    let may_be_mbox = is_mbox(&start);
    let mut stream: Stream = Box::new(Cursor::new(start).chain(stream));
    if may_be_mbox && is_named_mbox(path) {
        return Ok(Layout::Mbox(stream));
    }
    if let Some(size) = size {
        return Ok(if may_be_mbox && has_second_message(stream) {
            Layout::Mbox(input::open(path)?.0)
        } else {
            Layout::One(Content::File(size))
        });
    }
    if may_be_mbox {
        let mut tee = Tee::new(stream);
        let is_many = has_second_message(&mut tee);
        stream = tee.rewind()?;
        if is_many {
            return Ok(Layout::Mbox(stream));
        }
    }
    Ok(Layout::One(Content::Stream(stream)))
}

fn is_named_mbox(path: &Path) -> bool {
    let ending = path.extension().or(path.file_name()).unwrap_or_default();
    ending.eq_ignore_ascii_case("mbox") || ending.eq_ignore_ascii_case("mbx")
}

fn has_second_message(mbox: impl Read) -> bool {
    let mut entries = MboxReader::new(mbox).max_message_size(LOOK_AHEAD);
    entries.nth(1).is_some()
}

/// Keeps what is read from a pipe, on disk if it is much, so that it can be read again.
struct Tee {
    pipe: Stream,
    copy: tempfile::SpooledTempFile,
    /// After an error the copy has a gap, and must not be read.
    error: Option<io::Error>,
}

impl Tee {
    fn new(pipe: Stream) -> Self {
        Self { pipe, copy: tempfile::spooled_tempfile(LOOK_AHEAD), error: None }
    }

    fn rewind(mut self) -> io::Result<Stream> {
        if let Some(error) = self.error {
            let remedy = "set TMPDIR to a folder with room, or give the input as a file";
            let text = format!("cannot keep a temporary copy: {error}; {remedy}");
            return Err(io::Error::other(text));
        }
        self.copy.rewind()?;
        Ok(Box::new(self.copy.chain(self.pipe)))
    }
}

impl Read for Tee {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.pipe.read(buffer)?;
        if let Err(error) = self.copy.write_all(&buffer[..count]) {
            return Err(self.error.insert(error).kind().into());
        }
        Ok(count)
    }
}
