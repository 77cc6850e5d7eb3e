//! Lists and adds to a Maildir, which has a file for each message.

use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};
use std::{fs, process, slice, vec};

use super::{at, is_hidden};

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
        // File systems that forbid a colon have `;` or `!` in its place.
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
    /// The message is still being written.
    Draft,
    /// The message was marked for attention.
    Flagged,
    /// The message was forwarded or resent.
    Passed,
    /// The message was answered.
    Replied,
    /// The message was read.
    Seen,
    /// The message was marked for deletion.
    Trashed,
}

/// What stands between the name of a file and its flags. Windows allows no colon.
const FLAGS_MARK: &str = if cfg!(windows) { ";2," } else { ":2," };

/// Adds messages to a Maildir.
///
/// Each is written in `tmp` and then moved, so a reader never sees half of one, and no file is
/// ever replaced. A [`Maildir`] lists them in the order in which they were added.
///
/// ```
/// use mimewright::mailbox::{Maildir, MaildirWriter};
///
/// # let folder = tempfile::tempdir()?;
/// let mut writer = MaildirWriter::create(&folder)?;
/// writer.add(&b"Subject: Unread\n\n"[..])?;
/// writer.add_with_flags(&b"Subject: Read and answered\n\n"[..], "RS")?;
/// assert_eq!(Maildir::open(&folder)?.entries().len(), 2);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct MaildirWriter {
    root: PathBuf,
    sync: bool,
    /// The time in the last file name, in microseconds since 1970. It always rises, so that names
    /// sort in the order of adding.
    last_time: u128,
}

impl MaildirWriter {
    /// Opens the Maildir at `path`, and makes the folders that it lacks.
    ///
    /// # Errors
    ///
    /// If they cannot be made, or `path` is a folder that is neither empty nor a Maildir.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let root = path.as_ref().to_owned();
        let is_own =
            |item: &fs::DirEntry| ["tmp", "new", "cur"].iter().any(|it| item.file_name() == *it);
        let has_others = fs::read_dir(&root).is_ok_and(|it| !it.flatten().all(|it| is_own(&it)));
        if has_others && !is_maildir(&root) {
            let text = format!("{root:?} is not a Maildir; give one, or a new or empty folder");
            return Err(io::Error::new(ErrorKind::AlreadyExists, text));
        }
        for folder in ["tmp", "new", "cur"].map(|name| root.join(name)) {
            fs::create_dir_all(&folder).map_err(at(&folder))?;
        }
        Ok(Self { root, sync: true, last_time: 0 })
    }

    /// Whether to wait until each message is on the disk, as is the default. Turning that off is
    /// much faster, and suits a copy that can be made again after a power failure.
    #[must_use]
    pub fn sync(mut self, sync: bool) -> Self {
        self.sync = sync;
        self
    }

    /// Adds a message to `new`, byte for byte, and returns its path.
    ///
    /// # Errors
    ///
    /// If reading or writing fails. No part of the message is then left behind.
    pub fn add(&mut self, message: impl Read) -> io::Result<PathBuf> {
        self.deliver(message, "new", "")
    }

    /// Adds a message to `cur`, with the letters of these [flags](MaildirEntry::flags).
    /// Characters other than ASCII letters are left out.
    ///
    /// # Errors
    ///
    /// As [`add`](Self::add).
    pub fn add_with_flags(&mut self, message: impl Read, flags: &str) -> io::Result<PathBuf> {
        let letters = ('A'..='Z').chain('a'..='z').filter(|&letter| flags.contains(letter));
        self.deliver(message, "cur", &FLAGS_MARK.chars().chain(letters).collect::<String>())
    }

    fn deliver(
        &mut self,
        mut message: impl Read,
        folder: &str,
        flags: &str,
    ) -> io::Result<PathBuf> {
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        self.last_time = now.as_micros().max(self.last_time + 1);
        let (seconds, micros) = (self.last_time / 1_000_000, self.last_time % 1_000_000);
        // A random ending takes the place of the usual host name.
        let prefix = format!("{seconds}.M{micros:06}P{}.", process::id());
        let tmp = self.root.join("tmp");
        let mut file = tempfile::Builder::new()
            .prefix(&prefix)
            .rand_bytes(8)
            .tempfile_in(&tmp)
            .map_err(at(&tmp))?;
        io::copy(&mut message, file.as_file_mut())?;
        if self.sync {
            file.as_file().sync_all().map_err(at(file.path()))?;
        }
        let mut name = file.path().file_name().unwrap_or_default().to_owned();
        name.push(flags);
        let folder = self.root.join(folder);
        let path = folder.join(name);
        file.persist_noclobber(&path).map_err(|failure| at(&path)(failure.error))?;
        // The new name is on the disk only once its folder is.
        if self.sync && cfg!(unix) {
            fs::File::open(&folder).and_then(|it| it.sync_all()).map_err(at(&folder))?;
        }
        Ok(path)
    }
}
