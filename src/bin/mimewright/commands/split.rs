//! `mimewright split`: a message as message/partial fragments.

use std::path::PathBuf;

use mimewright::{Attachment, partial};

use crate::failure::{Failure, Outcome};
use crate::input::{OneFile, file};
use crate::options::Limits;
use crate::output;
use crate::terminal::printable;

/// Split a message into message/partial fragments, and print their paths
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright split mail.eml --size 1000000 -o fragments")]
pub struct Split {
    #[command(flatten)]
    input: OneFile,
    /// The most bytes in a fragment
    #[arg(long, value_name = "N")]
    size: usize,
    /// Where to save the fragments. Nothing in it is overwritten
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
}

impl Split {
    pub fn run(self, limits: &Limits) -> Outcome {
        if file::is_dash(&self.output) {
            return Err(Failure::Usage("fragments are files; give -o a folder".into()));
        }
        let (origin, message) = self.input.read(limits)?;
        let fragments =
            partial::split(&message, self.size).map_err(|error| Failure::of(&origin, error))?;
        output::create_folder(&self.output)?;
        let stem = file::safe_stem(&origin.path);
        let digits = fragments.len().to_string().len();
        let mut saved = String::new();
        for (fragment, number) in fragments.iter().zip(1..) {
            let name = format!("{stem}-{number:0digits$}.eml");
            let path = output::save_in(&self.output, &Attachment::bytes(name, fragment))?;
            saved += &format!("{}\n", printable::line(&path.to_string_lossy()));
        }
        output::print(saved)
    }
}
