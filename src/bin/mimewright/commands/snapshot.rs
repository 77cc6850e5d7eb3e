//! `mimewright snapshot`: a message as stable text.

use mimewright::{Message, Snapshot};

use crate::failure::{Failure, Outcome};
use crate::input::Inputs;
use crate::options::Limits;
use crate::output::Destination;

/// Print a message as text that is the same on every run, for a snapshot test or a diff
#[derive(clap::Args)]
#[command(after_help = "\
Dates, ids and boundaries are masked. Line ends, folding and transfer encodings do not show.

Examples:
  mimewright snapshot mail.eml -o mail.snap
  mimewright snapshot mail.eml --mask X-Trace --replace 4711 '[code]' | diff mail.snap -")]
pub struct TakeSnapshot {
    #[command(flatten)]
    inputs: Inputs,
    /// Mask the fields or files with this name too
    #[arg(long, value_name = "NAME")]
    mask: Vec<String>,
    /// Show the fields with this name, which would be masked or left out
    #[arg(long, value_name = "NAME")]
    keep: Vec<String>,
    /// Replace a text, such as a token, in all fields, text, HTML and files
    #[arg(long, num_args = 2, value_names = ["OLD", "NEW"], allow_hyphen_values = true)]
    replace: Vec<String>,
    #[command(flatten)]
    destination: Destination,
}

impl TakeSnapshot {
    pub fn run(self, limits: &Limits) -> Outcome {
        self.destination.check_is_none_of(&self.inputs.files)?;
        let (parser, mut mails) =
            (self.inputs.parser(limits), self.inputs.mails(limits)?.peekable());
        if mails.peek().is_none() {
            return Err(Failure::Error("the input holds no message".into()));
        }
        self.destination.write(|out| {
            // No file name is printed, since those of an outbox differ between runs.
            mails.enumerate().try_for_each(|(index, mail)| {
                let (_, message) = mail.parse(&parser, limits)?;
                let gap = if index == 0 { "" } else { "\n" };
                Ok(out.write_all(format!("{gap}{}", self.of(&message)).as_bytes())?)
            })
        })
    }

    fn of<'m>(&self, message: &'m Message<'_>) -> Snapshot<'m> {
        let mut snapshot = message.snapshot();
        snapshot = self.mask.iter().map(String::as_str).fold(snapshot, Snapshot::mask);
        snapshot = self.keep.iter().map(String::as_str).fold(snapshot, Snapshot::keep);
        let pairs = self.replace.as_chunks().0.iter();
        pairs.fold(snapshot, |snapshot, [old, new]| snapshot.replace(old, new))
    }
}
