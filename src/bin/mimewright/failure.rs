//! Why a run ends early, and how that is told.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::builder::styling::{AnsiColor, Style};
use mimewright::BuildError;

use crate::{printable, progress};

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
    pub fn of(name: impl Display, error: impl Display) -> Self {
        Self::Error(format!("{name}: {error}"))
    }

    /// Prints the reason on standard error.
    pub fn report(&self) {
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
            _ => Self::Error(error.to_string()),
        }
    }
}

impl From<BuildError> for Failure {
    fn from(error: BuildError) -> Self {
        match error {
            BuildError::MissingFrom => {
                Self::Usage("the message has no author; give one with --from".into())
            }
            _ => Self::Error(error.to_string()),
        }
    }
}

/// Puts the name of a file before an error, and keeps its kind.
pub fn naming(name: impl Display, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{name}: {error}"))
}

/// Prints something that does not change the exit status.
pub fn warn(text: &str) {
    tell("warning", AnsiColor::Yellow.on_default(), text);
}

fn tell(label: &str, style: Style, text: &str) {
    let style = style.bold();
    to_stderr(&format!("{style}{label}:{style:#} {}\n", printable::line(text)));
}

/// Unlike `eprint!`, this does not panic when standard error is full or closed.
pub fn to_stderr(text: &str) {
    progress::suspend(|| {
        let _ = anstream::stderr().write_all(text.as_bytes());
    });
}
