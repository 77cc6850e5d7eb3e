//! `mimewright tree`: the entities of a message, with their paths.

use crate::failure::Outcome;
use crate::input::Inputs;
use crate::options::Limits;
use crate::output;
use crate::terminal::printable;

/// List the entities of a message: path, type, encoding, size and file name
#[derive(clap::Args)]
#[command(after_help = "\
The path 1 is the whole message, and 1.2 its second part. These are not IMAP's section numbers,
in which that part is 2; `mimewright part --imap` takes those.

Examples:
  mimewright tree mail.eml
  mimewright edit mail.eml --drop 1.2 | mimewright tree -")]
pub struct Tree {
    #[command(flatten)]
    inputs: Inputs,
}

impl Tree {
    pub fn run(self, limits: &Limits) -> Outcome {
        output::print_pages(&self.inputs, limits, |message| {
            printable::text(&message.outline()).to_string()
        })
    }
}
