//! The folder that each of several messages gets for its files.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::failure::naming;
use crate::input::{Origin, file};

/// Names the folders in input order, so that the threads do not decide who gets which.
#[derive(Default)]
pub struct FolderNames {
    /// How many files had each stem, in lower case since file systems may ignore case.
    uses: HashMap<String, usize>,
    /// The latest file, and the name that its folders share.
    current: (PathBuf, String),
}

impl FolderNames {
    pub fn next(&mut self, origin: &Origin) -> String {
        if origin.number.is_none() || origin.path != self.current.0 {
            let stem = file::safe_stem(&origin.path);
            let uses = self.uses.entry(stem.to_lowercase()).or_default();
            *uses += 1;
            self.current = (origin.path.clone(), numbered(&stem, *uses));
        }
        match origin.number {
            Some(number) => format!("{}-{number}", self.current.1),
            None => self.current.1.clone(),
        }
    }
}

/// What is there already is never entered: it may be a link that leads out of `parent`.
pub fn create_new_folder(parent: &Path, name: &str) -> io::Result<PathBuf> {
    let mut number = 1;
    loop {
        let folder = parent.join(numbered(name, number));
        match fs::create_dir(&folder) {
            Ok(()) => return Ok(folder),
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => number += 1,
            Err(error) => return Err(naming(folder.display(), error)),
        }
    }
}

fn numbered(name: &str, number: usize) -> String {
    match number {
        1 => name.to_owned(),
        _ => format!("{name} ({number})"),
    }
}
