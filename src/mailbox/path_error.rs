//! Adds the path to an I/O error.

use std::io;
use std::path::{Path, PathBuf};

#[derive(Debug, thiserror::Error)]
#[error("{}: {source}", path.display())]
struct PathError {
    path: PathBuf,
    source: io::Error,
}

/// Turns an error into one of the same kind that names `path`, and has the first as its source.
pub(super) fn at(path: &Path) -> impl Fn(io::Error) -> io::Error {
    |source| io::Error::new(source.kind(), PathError { path: path.to_owned(), source })
}
