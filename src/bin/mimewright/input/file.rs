//! Opens and names the files of the command line, where `-` is standard input.

use std::borrow::Cow;
use std::env;
use std::fs::{File, Metadata};
use std::io::{self, Cursor, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use mimewright::{Attachment, Limit};
use same_file::Handle;
use tempfile::SpooledTempFile;

use crate::failure::{self, Failure, Outcome};
use crate::terminal::progress::{self, Counted};

pub type Stream = Box<dyn Read + Send>;

/// The most of a pipe to keep in memory. More goes to an unnamed file, which cannot be left behind.
pub const LONGEST_COPY_IN_MEMORY: usize = 1 << 20;

/// How much of a regular file is read at the first look. That holds nearly every header.
const FIRST_READ: u64 = 16 << 10;

/// Standard output, if it is redirected to a regular file.
static OUTPUT: LazyLock<Option<Handle>> =
    LazyLock::new(|| Handle::stdout().ok().filter(is_regular));

pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case(extension))
}

/// A path without its `.gz`, as the name of what the file holds.
pub fn without_gz(path: &Path) -> Cow<'_, Path> {
    if has_extension(path, "gz") { path.with_extension("").into() } else { path.into() }
}

/// What to call an input in an error.
pub fn name(path: &Path) -> Cow<'_, str> {
    if is_dash(path) { "standard input".into() } else { path.to_string_lossy() }
}

/// The last component of a path, or `stdin` for standard input.
pub fn file_name(path: &Path) -> Cow<'_, str> {
    match path.file_name() {
        Some(name) if !is_dash(path) => name.to_string_lossy(),
        _ => "stdin".into(),
    }
}

/// The file name without its extension, legal on every system and short enough to add to.
pub fn safe_stem(path: &Path) -> String {
    let name = file_name(path);
    let name = without_gz(Path::new(&*name));
    let stem = name.file_stem().unwrap_or_default();
    let stem: String = stem.to_string_lossy().chars().take(50).collect();
    // `safe_filename` adds an extension to a name that has none, so it is given one to strip again.
    let safe = Attachment::bytes(stem + ".eml", b"").safe_filename();
    safe.strip_suffix(".eml")
        .map(|stem| stem.trim_end_matches(['.', ' ']))
        .filter(|stem| !stem.is_empty())
        .unwrap_or("message")
        .to_owned()
}

/// Opens an input, whose bytes then count as progress. A regular file also tells its size.
pub fn open(path: &Path) -> io::Result<(Stream, Option<u64>)> {
    let check_is_not_output =
        || if is_standard_output(path) { Err(is_also_the_output()) } else { Ok(()) };
    if is_dash(path) {
        check_is_not_output()?;
        return Ok((Box::new(Counted(io::stdin())), None));
    }
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    if OUTPUT.as_ref().is_some_and(|output| may_be_same(output, &metadata)) {
        check_is_not_output()?;
    }
    if metadata.is_dir() {
        return Err(io::Error::other("this is a folder; give a file in it"));
    }
    Ok((Box::new(Counted(file)), metadata.is_file().then_some(metadata.len())))
}

/// Reads the first bytes of an input, as many as tell which kind of file it is.
pub fn read_signature(stream: impl Read, start: &mut Vec<u8>) -> io::Result<()> {
    const LENGTH: usize = 1024;
    start.reserve(LENGTH);
    stream.take(LENGTH as u64).read_to_end(start).map(drop)
}

/// Reads a whole input. One that is known to have more than `most` bytes is refused unread.
pub fn read_stream(stream: impl Read, size: Option<u64>, most: usize) -> io::Result<Vec<u8>> {
    let size = usize::try_from(size.unwrap_or(0)).unwrap_or(usize::MAX);
    if size > most {
        return Err(too_large(most));
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size)?;
    stream.take((most as u64).saturating_add(1)).read_to_end(&mut bytes)?;
    if bytes.len() > most {
        return Err(too_large(most));
    }
    Ok(bytes)
}

pub fn too_large(most: usize) -> io::Error {
    let remedy = failure::limit_remedy(Limit::MessageSize);
    io::Error::other(format!("there are more than {most} bytes to hold in memory; {remedy}"))
}

pub fn no_room_for_copy(error: &io::Error, remedy: &str) -> io::Error {
    io::Error::other(format!(
        "cannot keep a temporary copy: {error}; make room for it, or {remedy}"
    ))
}

pub fn is_also_the_output() -> io::Error {
    io::Error::other("this file is also the output; write to another file")
}

/// A handle that is equal for all names and links of one regular file. `None` for anything else.
pub fn identity(path: &Path) -> Option<Handle> {
    if is_dash(path) {
        Handle::stdin().ok().filter(is_regular)
    } else {
        // Opening a FIFO would block, or take what is meant for its real reader.
        path.is_file().then(|| Handle::from_path(path).ok())?
    }
}

/// Whether standard output is redirected to this file. As an input, the file would be empty (after
/// `>`) or grow without end (after `>>`).
pub fn is_standard_output(path: &Path) -> bool {
    OUTPUT.is_some() && identity(path) == *OUTPUT
}

/// Rules out most files without opening them again for their [`identity`].
#[cfg(unix)]
fn may_be_same(handle: &Handle, file: &Metadata) -> bool {
    handle.ino() == std::os::unix::fs::MetadataExt::ino(file)
}

#[cfg(not(unix))]
fn may_be_same(_: &Handle, _: &Metadata) -> bool {
    true
}

fn is_regular(handle: &Handle) -> bool {
    handle.as_file().metadata().is_ok_and(|it| it.is_file())
}

pub fn is_stdin(path: &Path) -> bool {
    is_dash(path) || ["/dev/stdin", "/dev/fd/0"].iter().any(|it| path.as_os_str() == *it)
}

/// Whether a pipe or file on standard input has bytes waiting. None of them is taken.
#[cfg(unix)]
pub fn stdin_has_bytes() -> bool {
    use std::io::IsTerminal;

    use rustix::event::{PollFd, PollFlags, Timespec, poll};

    // The writer of a pipe may start after us, but an inherited pipe may stay silent for ever.
    const PATIENCE: Timespec = Timespec { tv_sec: 0, tv_nsec: 100_000_000 };
    let stdin = io::stdin();
    // A file that is partly read is the list of a shell loop.
    !stdin.is_terminal()
        && !rustix::fs::tell(&stdin).is_ok_and(|offset| offset > 0)
        && poll(&mut [PollFd::new(&stdin, PollFlags::IN)], Some(&PATIENCE)).is_ok()
        && rustix::io::ioctl_fionread(&stdin).is_ok_and(|count| count > 0)
}

#[cfg(not(unix))]
pub fn stdin_has_bytes() -> bool {
    false
}

/// A second reader of standard input would silently get nothing.
pub fn check_stdin_is_read_once<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> Outcome {
    match paths.into_iter().filter(|path| is_stdin(path)).count() {
        0 | 1 => Ok(()),
        _ => Err(Failure::Usage(
            "standard input can be read only once; give the other inputs as files".into(),
        )),
    }
}

/// Reads ahead in `pipe`. Returns all of it as a stream, and its size if that is at most `most`. A
/// long copy is kept in `folder`.
pub fn measure_pipe(pipe: Stream, most: u64, folder: &Path) -> io::Result<(Stream, Option<u64>)> {
    let mut replay = Replay::new(pipe, folder);
    let size = io::copy(&mut replay.by_ref().take(most.saturating_add(1)), &mut io::sink());
    Ok((replay.rewind()?, Some(size?).filter(|&size| size <= most)))
}

/// Lets `look` read ahead in an input that [`open`] gave. Returns what it saw, and the whole input.
pub fn look_ahead<T>(
    (mut stream, size): (Stream, Option<u64>),
    look: impl FnOnce(&mut (dyn Read + Send)) -> io::Result<T>,
) -> io::Result<(T, Unread)> {
    if let Some(size) = size {
        // The further byte shows up a file that is longer than it says, as in /proc.
        let mut start = vec![0; size.saturating_add(1).min(FIRST_READ) as usize];
        let count = stream.read(&mut start)?;
        start.truncate(count);
        let rest = stream.take(if count as u64 == size { 0 } else { u64::MAX });
        return Ok((look(&mut start.chain(rest))?, Unread::File { size, start }));
    }
    let mut replay = Replay::new(stream, &env::temp_dir());
    let seen = look(&mut replay);
    let pipe = replay.rewind()?;
    Ok((seen?, Unread::Pipe(pipe)))
}

/// An input that is yet to be read.
pub enum Unread {
    /// A regular file. The thread that needs more than its start opens it again, so that waiting
    /// messages hold no file open.
    File { size: u64, start: Vec<u8> },
    /// A pipe, which can be read only once.
    Pipe(Stream),
}

impl Unread {
    pub fn open(self, path: &Path) -> io::Result<(Stream, Option<u64>)> {
        match self {
            Self::File { size, start } if start.len() as u64 == size => {
                Ok((Box::new(Cursor::new(start)), Some(size)))
            }
            Self::File { start, .. } => {
                progress::take_back_read(start.len());
                open(path)
            }
            Self::Pipe(stream) => Ok((stream, None)),
        }
    }
}

/// A pipe that can be read again from its start.
struct Replay {
    pipe: Stream,
    copy: SpooledTempFile,
    /// After an error the copy has a gap, and must not be read.
    error: Option<io::Error>,
}

impl Replay {
    fn new(pipe: Stream, folder: &Path) -> Self {
        let copy = tempfile::spooled_tempfile_in(LONGEST_COPY_IN_MEMORY, folder);
        Self { pipe, copy, error: None }
    }

    fn rewind(mut self) -> io::Result<Stream> {
        if let Some(error) = self.error {
            return Err(no_room_for_copy(&error, "give the input as a file"));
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
