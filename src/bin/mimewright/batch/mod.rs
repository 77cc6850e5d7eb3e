//! Many inputs: finding their messages, and working through them on all cores.

mod mail;
mod parallel;
mod split_file;
mod walk;

use std::path::{Path, PathBuf};

use mimewright::Parser;

pub use mail::{Mail, Origin};
pub use parallel::in_order;

use crate::failure::{Failure, Outcome};
use crate::input;
use crate::options::{Limits, Reading};

/// The inputs of a subcommand that reads many messages.
#[derive(clap::Args)]
pub struct Inputs {
    /// Messages, mboxes, Maildirs or folders of them; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

impl Inputs {
    pub fn parser(&self, limits: &Limits) -> Parser {
        self.reading.parser(limits)
    }

    /// Every message, in order. A search of folders leaves out `excluded`.
    pub fn mails(
        &self,
        limits: &Limits,
        excluded: Option<&Path>,
    ) -> Outcome<impl Iterator<Item = Mail> + use<>> {
        input::check_stdin_is_read_once(&self.files)?;
        let most = limits.message_size();
        let excluded = excluded.and_then(|folder| folder.canonicalize().ok());
        Ok((self.files.clone().into_iter())
            .flat_map(move |path| walk::Walk::new(path, excluded.clone()))
            .flat_map(move |found| split_file::mails(found, most)))
    }
}

/// Lets a run go on past a refused input, and still end in failure.
#[derive(Default)]
pub struct Refusals(usize);

impl Refusals {
    /// Reports a failure, or passes on a success.
    pub fn sift<T>(&mut self, outcome: Outcome<T>) -> Option<T> {
        outcome
            .inspect_err(|failure| {
                failure.report();
                self.0 += 1;
            })
            .ok()
    }

    pub fn count(&self) -> usize {
        self.0
    }

    pub fn outcome(&self) -> Outcome {
        match self.0 {
            0 => Ok(()),
            _ => Err(Failure::Reported),
        }
    }
}
