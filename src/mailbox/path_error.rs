//! Adds the path to an I/O error.

use std::io;
use std::path::Path;

use crate::error::at_path;

/// Turns an error into one of the same kind that names `path`, and has the first as its source.
pub(super) fn at(path: &Path) -> impl Fn(io::Error) -> io::Error {
    |source| at_path(path, source)
}
