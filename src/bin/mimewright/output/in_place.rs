//! Editing a file in place, without losing what another program writes to it meanwhile.
//!
//! An mbox is locked as mail programs lock it, with a dot-lock and with `fcntl`. It is then
//! overwritten and not replaced, since a delivery may have it open already and be waiting.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use mimewright::mailbox::is_mbox;

use super::file::{check_is_unchanged, check_is_writable, create_beside, replace_unchanged};
use super::sink::{Sink, unwritable};
use crate::failure::Outcome;
use crate::input::file::has_extension;
use crate::interrupt;

/// How long to wait for a lock. A delivery takes far less.
const PATIENCE: Duration = Duration::from_secs(5);

/// A file as it was before it was read.
pub struct Original {
    path: PathBuf,
    metadata: Metadata,
    mbox: Option<LockedMbox>,
}

impl Original {
    /// Call this before reading the file.
    pub fn claim(path: &Path) -> io::Result<Self> {
        let claim = || {
            let mut start = Vec::new();
            File::open(path)?.take(1024).read_to_end(&mut start)?;
            let is_store = !has_extension(path, "eml") && (start.is_empty() || is_mbox(&start));
            let mbox = is_store.then(|| LockedMbox::open(&path.canonicalize()?)).transpose()?;
            Ok(Self { path: path.to_owned(), metadata: fs::metadata(path)?, mbox })
        };
        claim().map_err(|error| unwritable(&path.to_string_lossy(), error))
    }

    /// Gives the file its new content, unless it has changed since it was claimed.
    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> Outcome) -> Outcome {
        let Some(mbox) = &self.mbox else {
            return replace_unchanged(&self.path, Some(&self.metadata), write);
        };
        let name = &*self.path.to_string_lossy();
        let failed = |error| unwritable(name, error);
        let new = create_beside(&mbox.path, Some(&self.metadata)).map_err(failed)?;
        // Closing any descriptor of a file, as reading it does, releases the `fcntl` lock.
        mbox.lock().map_err(failed)?;
        write(&mut Sink { out: new.as_file(), name, counts: true })?;
        new.as_file().sync_all().map_err(failed)?;
        mbox.lock().map_err(failed)?;
        check_is_unchanged(&mbox.path, &self.metadata).map_err(failed)?;
        let overwritten = interrupt::postpone(|| {
            mbox.make_room(new.as_file())?;
            mbox.overwrite(new.as_file()).or_else(|error| {
                interrupt::keep_on_signal(new.path());
                let (_, copy) = new.keep()?;
                Err(io::Error::other(format!("{error}; the whole mbox is in {}", copy.display())))
            })
        });
        Ok(overwritten.map_err(failed)?)
    }
}

struct LockedMbox {
    path: PathBuf,
    file: File,
    _dot_lock: DotLock,
}

impl LockedMbox {
    fn open(path: &Path) -> io::Result<Self> {
        check_is_writable(path, &fs::metadata(path)?)?;
        let _dot_lock = DotLock::take(path)?;
        let file = File::options().write(true).open(path)?;
        let mbox = Self { path: path.to_owned(), file, _dot_lock };
        mbox.lock().map(|()| mbox)
    }

    #[cfg(unix)]
    fn lock(&self) -> io::Result<()> {
        use rustix::fs::{FlockOperation, fcntl_lock};
        use rustix::io::Errno;

        let attempt = || match fcntl_lock(&self.file, FlockOperation::NonBlockingLockExclusive) {
            Err(Errno::AGAIN | Errno::ACCESS) => Ok(false),
            result => Ok(result.map(|()| true)?),
        };
        wait_for(attempt, "another program has locked it; run this again when that is done")
    }

    /// Elsewhere a lock would keep this program from reading the file too.
    #[cfg(not(unix))]
    fn lock(&self) -> io::Result<()> {
        Ok(())
    }

    /// Writes what lies past the old end first, so that a full disk leaves the mbox as it was.
    fn make_room(&self, mut new: &File) -> io::Result<()> {
        let old_end = (&self.file).seek(SeekFrom::End(0))?;
        new.seek(SeekFrom::Start(old_end))?;
        let grown = io::copy(&mut new, &mut &self.file);
        grown.map(drop).inspect_err(|_| _ = self.file.set_len(old_end))
    }

    fn overwrite(&self, mut new: &File) -> io::Result<()> {
        new.rewind()?;
        (&self.file).rewind()?;
        self.file.set_len(io::copy(&mut new, &mut &self.file)?)?;
        self.file.sync_all()
    }
}

/// The file `NAME.lock`, which only one program can create.
struct DotLock(PathBuf);

impl DotLock {
    fn take(mbox: &Path) -> io::Result<Self> {
        let mut path = mbox.as_os_str().to_owned();
        path.push(".lock");
        let path = PathBuf::from(path);
        let create = || File::create_new(&path).inspect(|_| interrupt::remove_on_signal(&path));
        let attempt = || match interrupt::postpone(create) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Ok(false),
            result => result.map(|_| true),
        };
        let refusal = format!(
            "another program has locked it; run this again when that is done, \
             or remove {} if none is running",
            path.display()
        );
        wait_for(attempt, &refusal).map(|()| Self(path.clone()))
    }
}

impl Drop for DotLock {
    fn drop(&mut self) {
        interrupt::postpone(|| {
            interrupt::keep_on_signal(&self.0);
            let _ = fs::remove_file(&self.0);
        });
    }
}

/// Repeats `attempt` until it gives true, or fails with `refusal`.
fn wait_for(attempt: impl Fn() -> io::Result<bool>, refusal: &str) -> io::Result<()> {
    let start = Instant::now();
    while !attempt()? {
        if start.elapsed() > PATIENCE {
            return Err(io::Error::other(refusal));
        }
        thread::sleep(Duration::from_millis(50));
    }
    Ok(())
}
