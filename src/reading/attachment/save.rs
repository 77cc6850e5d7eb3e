//! Saves an attachment without leaving its folder or replacing a file.

use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::Attachment;
use super::safe_name::numbered;
use crate::codec::line_ends::Converter;
use crate::error::at_path;
use crate::wire::scan::starts_wide;

const LOCAL_LINE_END: &[u8] = if cfg!(windows) { b"\r\n" } else { b"\n" };

impl Attachment<'_> {
    /// Saves it in `folder` under its [safe name](Self::safe_filename), and returns the path.
    ///
    /// Nothing is overwritten: a name that is taken gets a number, as in `plan (2).pdf`. The file
    /// appears only once it is whole. Text that travelled as lines gets local line ends, and all
    /// else is saved byte for byte.
    ///
    /// # Errors
    ///
    /// If the content cannot be read, or the file cannot be written. No file is left behind.
    pub fn save_in(&self, folder: impl AsRef<Path>) -> io::Result<PathBuf> {
        let (folder, name) = (folder.as_ref(), self.safe_filename());
        let failed = |error: io::Error| at_path(&folder.join(&name), error);
        let mut file = tempfile::Builder::new()
            .prefix(".mimewright-")
            .make_in(folder, |path| File::create_new(path))
            // The error's own text would name the temporary file.
            .map_err(|error| at_path(folder, error.kind().into()))?;
        self.copy_to(|bytes| file.as_file_mut().write_all(bytes).map_err(failed))?;
        loop {
            let path = free_path(folder, &name);
            match file.persist_noclobber(&path) {
                Ok(_) => return Ok(path),
                Err(taken) if taken.error.kind() == io::ErrorKind::AlreadyExists => {
                    file = taken.file
                }
                Err(other) => return Err(failed(other.error)),
            }
        }
    }

    fn copy_to(&self, mut write: impl FnMut(&[u8]) -> io::Result<()>) -> io::Result<()> {
        let mut content = self.open()?;
        let (mut chunk, mut local) = (Vec::new(), Vec::new());
        let mut next = |chunk: &mut Vec<u8>| {
            chunk.clear();
            content.by_ref().take(128 << 10).read_to_end(chunk)
        };
        next(&mut chunk)?;
        let converts = self.in_lines && !starts_wide(&chunk);
        let mut converter = Converter::new(LOCAL_LINE_END, false);
        while !chunk.is_empty() {
            if converts {
                converter.push(&chunk, &mut local);
            }
            write(if converts { &local } else { &chunk })?;
            local.clear();
            next(&mut chunk)?;
        }
        converter.finish(&mut local);
        write(&local)
    }
}

/// Searches by halves, so that thousands of files of one name stay cheap.
fn free_path(folder: &Path, name: &str) -> PathBuf {
    const FAR: usize = 1 << 20;
    let path =
        |number| folder.join(if number == 1 { name.to_owned() } else { numbered(name, number) });
    let is_taken = |number| path(number).symlink_metadata().is_ok();
    let (mut taken, mut free) = (0, 1);
    while is_taken(free) {
        // A sender can take every power of two, but not a number that cannot be foreseen.
        (taken, free) = if free < FAR {
            (free, free * 2)
        } else {
            (FAR, FAR + 1 + RandomState::new().hash_one(free) as usize % (FAR << 10))
        };
    }
    while free - taken > 1 {
        let middle = taken.midpoint(free);
        *(if is_taken(middle) { &mut taken } else { &mut free }) = middle;
    }
    path(free)
}
