//! Opens the files named on the command line, where `-` is standard input.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use mimewright::mailbox::{MboxReader, is_mbox};
use mimewright::{Attachment, Limit, Message};

use crate::failure::{self, Failure, Outcome};
use crate::options::{Limits, Reading};
use crate::progress::Counted;

pub type Stream = Box<dyn Read + Send>;

/// The input of a subcommand that reads one message.
#[derive(clap::Args)]
pub struct OneMessage {
    /// The message, or - for standard input
    pub file: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

impl OneMessage {
    pub fn read(&self, limits: &Limits) -> Outcome<Message<'static>> {
        let read = || -> io::Result<_> {
            let raw = read(&self.file, limits.message_size())?;
            Ok(self.reading.parser(limits).parse_owned(raw)?)
        };
        let message = read().map_err(|error| Failure::of(name(&self.file), error))?;
        let raw = message.raw();
        if !is_eml(&self.file) && is_mbox(raw) && MboxReader::new(raw).nth(1).is_some() {
            failure::warn(&format!(
                "{}: this mbox is read as one message; json, lint and extract read each in it",
                name(&self.file)
            ));
        }
        Ok(message)
    }
}

pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn is_eml(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("eml"))
}

/// What to call an input in an error.
pub fn name(path: &Path) -> Cow<'_, str> {
    if is_dash(path) { "standard input".into() } else { path.to_string_lossy() }
}

/// The last component of a path, or a stand-in for standard input.
pub fn file_name(path: &Path) -> Cow<'_, str> {
    match path.file_name() {
        Some(name) if !is_dash(path) => name.to_string_lossy(),
        _ => "stdin".into(),
    }
}

/// The file name without its extension, legal on every system and short enough to add to.
pub fn safe_stem(path: &Path) -> String {
    let name = file_name(path);
    let stem = Path::new(&*name).file_stem().unwrap_or_default();
    let stem: String = stem.to_string_lossy().chars().take(50).collect();
    // With an extension of its own, the safe name is given none.
    let safe = Attachment::bytes(stem + ".eml", b"").safe_filename();
    safe.strip_suffix(".eml")
        .map(|stem| stem.trim_end_matches(['.', ' ']))
        .filter(|stem| !stem.is_empty())
        .unwrap_or("message")
        .to_owned()
}

/// Opens an input. A regular file also tells its size.
pub fn open(path: &Path) -> io::Result<(Stream, Option<u64>)> {
    if is_dash(path) {
        return Ok((Box::new(io::stdin()), None));
    }
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    if metadata.is_dir() {
        return Err(io::Error::other("this is a folder; give a file in it"));
    }
    Ok((Box::new(file), metadata.is_file().then_some(metadata.len())))
}

/// Reads a whole input. A file of more than `most` bytes is refused unread.
pub fn read(path: &Path, most: usize) -> io::Result<Vec<u8>> {
    let (stream, size) = open(path)?;
    read_stream(stream, size, most)
}

pub fn read_stream(stream: impl Read, size: Option<u64>, most: usize) -> io::Result<Vec<u8>> {
    let size = usize::try_from(size.unwrap_or(0)).unwrap_or(usize::MAX);
    if size > most {
        return Err(too_large(most));
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size)?;
    Counted(stream).take((most as u64).saturating_add(1)).read_to_end(&mut bytes)?;
    if bytes.len() > most {
        return Err(too_large(most));
    }
    Ok(bytes)
}

pub fn too_large(most: usize) -> io::Error {
    io::Error::other(format!(
        "there are more than {most} bytes to hold in memory; raise the limit with `--limit {}=N`",
        Limit::MessageSize
    ))
}

/// A file to attach, which is read only as the message is written.
pub fn attachment(path: &Path) -> Attachment<'static> {
    if is_dash(path) {
        Attachment::reader(file_name(path).into_owned(), io::stdin())
    } else {
        Attachment::file(path)
    }
}

/// A second reader of standard input would silently get nothing.
pub fn check_stdin_is_read_once<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> Outcome {
    let is_stdin = |path: &&PathBuf| is_dash(path) || path.as_os_str() == "/dev/stdin";
    match paths.into_iter().filter(is_stdin).count() {
        0 | 1 => Ok(()),
        _ => Err(Failure::Usage(
            "standard input can be read only once; give the other inputs as files".into(),
        )),
    }
}
