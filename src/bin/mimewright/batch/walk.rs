//! Finds the files under a path, depth first and sorted by name.

use std::collections::HashSet;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use mimewright::mailbox::{Maildir, is_maildir};

use crate::input;

/// A file to read, or a folder that could not be listed.
pub struct Found {
    pub path: PathBuf,
    pub kind: io::Result<Kind>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// One message, whatever it looks like.
    Message,
    /// A message or an mbox.
    Unknown,
}

enum Step {
    File(PathBuf, Kind),
    Folder(PathBuf),
}

pub struct Walk {
    /// What is left to visit, last first.
    steps: Vec<Step>,
    /// Real paths of the folders not to enter again, which is what ends a loop of links.
    seen: HashSet<PathBuf>,
}

impl Walk {
    pub fn new(path: PathBuf, excluded: Option<PathBuf>) -> Self {
        let excluded = excluded.filter(|folder| path.canonicalize().ok().as_ref() != Some(folder));
        let step =
            if !input::is_dash(&path) && path.is_dir() { Step::Folder(path) } else { file(path) };
        Self { steps: vec![step], seen: excluded.into_iter().collect() }
    }

    fn enter(&mut self, folder: &Path) -> io::Result<()> {
        if !self.seen.insert(folder.canonicalize()?) {
            return Ok(());
        }
        let mut paths =
            fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
        paths.sort();
        let mut steps = Vec::new();
        let in_maildir = is_maildir(folder);
        if in_maildir {
            let entries = Maildir::open(folder)?.into_iter();
            steps.extend(entries.map(|entry| Step::File(entry.path().to_owned(), Kind::Message)));
        }
        steps.extend(paths.into_iter().filter_map(|path| step(path, in_maildir)));
        self.steps.extend(steps.into_iter().rev());
        Ok(())
    }
}

impl Iterator for Walk {
    type Item = Found;

    fn next(&mut self) -> Option<Found> {
        loop {
            let (path, kind) = match self.steps.pop()? {
                Step::File(path, kind) => (path, Ok(kind)),
                Step::Folder(path) => match self.enter(&path) {
                    Ok(()) => continue,
                    Err(error) => (path, Err(error)),
                },
            };
            return Some(Found { path, kind });
        }
    }
}

/// What to do with an entry of a folder, if anything.
fn step(path: PathBuf, in_maildir: bool) -> Option<Step> {
    let name = path.file_name()?.as_encoded_bytes();
    let is_hidden = name.starts_with(b".");
    match fs::metadata(&path) {
        Ok(metadata) if metadata.is_dir() => {
            let is_listed = in_maildir && matches!(name, b"cur" | b"new" | b"tmp");
            // The subfolders of a Maildir have names such as `.Sent`.
            (!is_listed && (!is_hidden || is_maildir(&path))).then_some(Step::Folder(path))
        }
        // A pipe or a device might never end.
        Ok(metadata) if !metadata.is_file() => None,
        // Beside the folders of a Maildir lie its server's indexes.
        _ if is_hidden || (in_maildir && !input::is_eml(&path)) => None,
        _ => Some(file(path)),
    }
}

fn file(path: PathBuf) -> Step {
    if input::is_eml(&path) {
        Step::File(path, Kind::Message)
    } else {
        Step::File(path, Kind::Unknown)
    }
}
