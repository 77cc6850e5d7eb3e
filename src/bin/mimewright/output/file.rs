//! Writes files so that each appears only once it is whole.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use mimewright::Attachment;
use tempfile::NamedTempFile;

use super::sink::{Sink, unwritable};
use crate::failure::{Outcome, naming};
use crate::interrupt;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// Makes or replaces the file at `path`. A device or FIFO is written to directly.
pub fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> Outcome) -> Outcome {
    replace_unchanged(path, None, write)
}

/// The same, if the file is still as it was `earlier`.
pub(super) fn replace_unchanged(
    path: &Path,
    earlier: Option<&Metadata>,
    write: impl FnOnce(&mut dyn Write) -> Outcome,
) -> Outcome {
    let name = &*path.to_string_lossy();
    let failed = |error| unwritable(name, error);
    let fill = |out: &File| write(&mut Sink { out, name, counts: !out.is_terminal() });
    let old = match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        found => Some(found.map_err(failed)?),
    };
    let target = follow_links(path).filter(|_| old.as_ref().is_none_or(Metadata::is_file));
    let Some(target) = target else {
        return fill(&File::options().append(true).open(path).map_err(failed)?);
    };
    if let Some(old) = &old {
        check_is_writable(&target, old).map_err(failed)?;
    }
    let new = create_beside(&target, old.as_ref()).map_err(failed)?;
    fill(new.as_file())?;
    if let Some(old) = &old {
        // Or a crash could lose both the old content and the new.
        new.as_file().sync_all().map_err(failed)?;
        check_is_unchanged(&target, earlier.unwrap_or(old)).map_err(failed)?;
    }
    interrupt::postpone(|| new.persist(&target).map_err(|error| failed(error.error)))?;
    Ok(())
}

/// Makes the file at `path`, unless there is one already.
pub fn create(path: &Path, write: impl FnOnce(&mut dyn Write) -> Outcome) -> Outcome {
    let name = &*path.to_string_lossy();
    let failed = |error| unwritable(name, error);
    if path.symlink_metadata().is_ok() {
        return Err(failed(io::Error::other("it exists already; choose another name")).into());
    }
    let new = create_beside(path, None).map_err(failed)?;
    write(&mut Sink { out: new.as_file(), name, counts: true })?;
    interrupt::postpone(|| new.persist_noclobber(path).map_err(|error| failed(error.error)))?;
    Ok(())
}

/// Saves a file under a name that is not taken, and returns its path.
pub fn save_in(folder: &Path, file: &Attachment<'_>) -> io::Result<PathBuf> {
    interrupt::postpone(|| file.save_in(folder))
}

/// Makes the folder that `-o` names.
pub fn create_folder(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder).map_err(|error| {
        let name = format!("cannot create the folder {}", folder.display());
        naming(name, error)
    })
}

/// A rename asks only whether the folder is writable, and would override a protected file.
pub(super) fn check_is_writable(path: &Path, metadata: &Metadata) -> io::Result<()> {
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only; make it writable, or choose another file"));
    }
    File::options().append(true).open(path).map(drop)
}

/// What another program has written meanwhile would be lost with the old content.
pub(super) fn check_is_unchanged(path: &Path, old: &Metadata) -> io::Result<()> {
    let state = |it: &Metadata| (it.len(), it.modified().ok());
    if fs::metadata(path).is_ok_and(|now| state(&now) != state(old)) {
        return Err(io::Error::other("another program changed it meanwhile; run this again"));
    }
    Ok(())
}

/// Where a path leads, even if no file is there yet. `None` for an open descriptor such as
/// `/dev/stdout`, whose holder would not see a replacement.
fn follow_links(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if path.starts_with("/dev/fd") || path.starts_with("/proc/self/fd") {
            return None;
        }
        let Ok(link) = fs::read_link(&path) else {
            return Some(path);
        };
        path.pop();
        path.push(link);
    }
    None
}

/// A temporary file that can be renamed to `target`, with the owner and permissions of `old`.
pub(super) fn create_beside(target: &Path, old: Option<&Metadata>) -> io::Result<NamedTempFile> {
    let mut options = File::options();
    options.read(true).write(true).create_new(true);
    #[cfg(unix)]
    if old.is_some() {
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    let new = interrupt::postpone(|| {
        tempfile::Builder::new()
            .prefix(".mimewright-")
            .make_in(target.parent().unwrap_or(target), |path| options.open(path))
            .inspect(|new| interrupt::remove_on_signal(new.path()))
    })?;
    if let Some(old) = old {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only the superuser may give a file away.
            let _ = fchown(new.as_file(), Some(old.uid()), Some(old.gid()));
        }
        new.as_file().set_permissions(old.permissions())?;
    }
    Ok(new)
}
