//! The Maildir format: a file for each message. This file lists one, and `writer` adds to one.

mod writer;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{fs, io, slice, vec};

pub use writer::MaildirWriter;

use super::path_error::at;

/// Whether `path` is a folder with `cur` and `new` in it.
///
/// Archives and version control drop empty folders, so one of the two is enough if
/// there is a `tmp` folder or nothing else to read.
pub fn is_maildir(path: impl AsRef<Path>) -> bool {
    let path = path.as_ref();
    let has = |name| path.join(name).is_dir();
    let is_alone = || {
        fs::read_dir(path).is_ok_and(|items| {
            items.flatten().filter(|item| !is_hidden(&item.file_name())).count() == 1
        })
    };
    match (has("cur"), has("new")) {
        (true, true) => true,
        (false, false) => false,
        _ => has("tmp") || is_alone(),
    }
}

/// The messages that were in a Maildir when it was opened, without its subfolders.
///
/// They are sorted by the unique part of their names, so the order does not change when
/// a message is read or flagged.
///
/// ```no_run
/// use mimewright::mailbox::{Maildir, MaildirFlag};
///
/// for entry in Maildir::open("Mail/inbox")? {
///     if !entry.has(MaildirFlag::Seen) {
///         println!("{} bytes unread", std::fs::read(entry.path())?.len());
///     }
/// }
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Maildir {
    entries: Vec<MaildirEntry>,
}

impl Maildir {
    /// Lists the files in `new` and `cur`.
    ///
    /// # Errors
    ///
    /// If `path` is [no Maildir](is_maildir), or cannot be listed.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        if !is_maildir(path) {
            let text =
                format!("{path:?} is not a Maildir; give the folder that holds `cur` and `new`");
            return Err(io::Error::new(io::ErrorKind::NotFound, text));
        }
        let mut entries = Vec::new();
        for (folder, is_new) in [(path.join("new"), true), (path.join("cur"), false)] {
            if !folder.is_dir() {
                continue;
            }
            for item in fs::read_dir(&folder).map_err(at(&folder))? {
                let item = item.map_err(at(&folder))?;
                let path = item.path();
                if !is_hidden(&item.file_name()) && (item.file_type()?.is_file() || path.is_file())
                {
                    entries.push(MaildirEntry { path, is_new });
                }
            }
        }
        entries.sort_by_cached_key(|entry| (entry.name_and_flags().0.to_vec(), entry.path.clone()));
        Ok(Self { entries })
    }

    /// The messages, in order.
    pub fn entries(&self) -> slice::Iter<'_, MaildirEntry> {
        self.entries.iter()
    }
}

impl IntoIterator for Maildir {
    type Item = MaildirEntry;
    type IntoIter = vec::IntoIter<MaildirEntry>;

    fn into_iter(self) -> Self::IntoIter {
        self.entries.into_iter()
    }
}

/// One message file of a Maildir.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MaildirEntry {
    path: PathBuf,
    is_new: bool,
}

impl MaildirEntry {
    /// The file that holds the message.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether the file is in `new`, where no mail reader has noticed it yet.
    pub fn is_new(&self) -> bool {
        self.is_new
    }

    /// The letters of the flags and keywords in the file name, such as `RS`.
    pub fn flags(&self) -> &str {
        str::from_utf8(self.name_and_flags().1).unwrap_or_default()
    }

    /// Whether the message has `flag`.
    pub fn has(&self, flag: MaildirFlag) -> bool {
        self.flags().contains(match flag {
            MaildirFlag::Draft => 'D',
            MaildirFlag::Flagged => 'F',
            MaildirFlag::Passed => 'P',
            MaildirFlag::Replied => 'R',
            MaildirFlag::Seen => 'S',
            MaildirFlag::Trashed => 'T',
        })
    }

    fn name_and_flags(&self) -> (&[u8], &[u8]) {
        let name = self.path.file_name().unwrap_or_default().as_encoded_bytes();
        // Where a colon is illegal, `;` or `!` stands in for it.
        match name.windows(3).rposition(|mark| matches!(mark, [b':' | b';' | b'!', b'2', b','])) {
            Some(at) => (&name[..at], &name[at + 3..]),
            None => (name, &[]),
        }
    }
}

/// What has been done with a message in a Maildir.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MaildirFlag {
    /// It is still being written.
    Draft,
    /// It was marked for attention.
    Flagged,
    /// It was forwarded or resent.
    Passed,
    /// It was answered.
    Replied,
    /// It was read.
    Seen,
    /// It was marked for deletion.
    Trashed,
}

fn is_hidden(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".")
}
