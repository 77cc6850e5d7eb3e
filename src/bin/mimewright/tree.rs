//! `mimewright tree`

use crate::failure::Outcome;
use crate::input::OneMessage;
use crate::options::Limits;
use crate::{output, printable};

/// List the entities of a message: path, type, encoding, size and file name
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright tree mail.eml
  mimewright edit mail.eml --drop 1.2 | mimewright tree -")]
pub struct Tree {
    #[command(flatten)]
    input: OneMessage,
}

impl Tree {
    pub fn run(self, limits: &Limits) -> Outcome {
        let outline = self.input.read(limits)?.outline();
        output::print(printable::text(&outline).to_string())
    }
}
