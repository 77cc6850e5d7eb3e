//! Why a run ends early, and how that is told.

use std::error::Error;
use std::fmt::Display;
use std::io;
use std::process::ExitCode;

use clap::builder::styling::{AnsiColor, Style};
use mimewright::BuildError;

use crate::remedy::explain;
use crate::terminal::{self, printable};

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// The work cannot be done, for this reason.
    Error(String),
    /// The command line is wrong in a way that clap cannot see.
    Usage(String),
    /// All that is wrong has been printed.
    Reported,
    /// The reader of the output has seen enough.
    ClosedPipe,
}

impl Failure {
    /// A failure of one input or output, which it names.
    pub fn of(name: impl Display, error: impl Into<Box<dyn Error>>) -> Self {
        Self::Error(format!("{name}: {}", explain(&*error.into())))
    }

    /// Prints the reason on standard error.
    fn report(&self) {
        if let Self::Error(reason) | Self::Usage(reason) = self {
            tell("error", AnsiColor::Red.on_default(), reason);
        }
    }

    /// Prints the reason, and gives the exit status.
    pub fn conclude(self) -> ExitCode {
        self.report();
        ExitCode::from(match self {
            Self::ClosedPipe => 0,
            Self::Error(_) | Self::Reported => 1,
            Self::Usage(_) => 2,
        })
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Error(explain(&error)),
        }
    }
}

impl From<BuildError> for Failure {
    fn from(error: BuildError) -> Self {
        match error {
            BuildError::MissingFrom => Self::Usage(explain(&error)),
            _ => Self::Error(explain(&error)),
        }
    }
}

/// Lets a run go on past a refused input, and still end in failure.
#[derive(Default)]
pub struct Refusals(usize);

impl Refusals {
    /// Reports a failure, or passes on a success.
    pub fn sift<T>(&mut self, outcome: Outcome<T>) -> Option<T> {
        outcome.inspect_err(|failure| self.add(failure)).ok()
    }

    pub fn add(&mut self, failure: &Failure) {
        failure.report();
        self.0 += 1;
    }

    pub fn count(&self) -> usize {
        self.0
    }

    /// The outcome of the whole run. A closed pipe does not excuse an earlier refusal.
    pub fn conclude(&self, outcome: Outcome) -> Outcome {
        match outcome {
            Ok(()) | Err(Failure::ClosedPipe) if self.0 > 0 => Err(Failure::Reported),
            _ => outcome,
        }
    }
}

/// Puts the name of a file before an error, and keeps its kind.
pub fn naming(name: impl Display, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{name}: {}", explain(&error)))
}

/// Prints something that does not change the exit status.
pub fn warn(text: &str) {
    tell("warning", AnsiColor::Yellow.on_default(), text);
}

fn tell(label: &str, style: Style, text: &str) {
    let style = style.bold();
    terminal::to_stderr(&format!("{style}{label}:{style:#} {}\n", printable::line(text)));
}
