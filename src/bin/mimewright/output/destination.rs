//! The `-o` flag of the subcommands that write one file.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::{file, stdout};
use crate::failure::{Failure, Outcome};
use crate::input::{self, Origin};

#[derive(clap::Args)]
pub struct Destination {
    /// Write to this file, which is replaced only once the output is whole
    #[arg(short, long, value_name = "FILE", display_order = 80)]
    output: Option<PathBuf>,
}

impl Destination {
    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> Outcome) -> Outcome {
        match self.path() {
            Some(path) => file::replace(path, write),
            None => stdout::stream(write),
        }
    }

    /// Whether the output goes to this file.
    pub fn is(&self, input: &Path) -> bool {
        match self.path() {
            Some(output) => input::file::identity(output)
                .is_some_and(|output| Some(output) == input::file::identity(input)),
            None => input::file::is_standard_output(input),
        }
    }

    /// Refuses to write over any of these `FILE` arguments.
    pub fn check_is_none_of<'a>(&self, inputs: impl IntoIterator<Item = &'a PathBuf>) -> Outcome {
        let mut paths = inputs.into_iter().map(|it| Origin::from_argument(it).path);
        paths.find(|path| self.is(path)).map_or(Ok(()), |path| {
            Err(Failure::of(input::file::name(&path), input::file::is_also_the_output()))
        })
    }

    /// `None` for standard output.
    pub fn path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| !input::file::is_dash(path))
    }
}

/// Writes a file that does not exist yet, or for `-` to standard output.
pub fn write_new(path: &Path, write: impl FnOnce(&mut dyn Write) -> Outcome) -> Outcome {
    if input::file::is_dash(path) { stdout::stream(write) } else { file::create(path, write) }
}
