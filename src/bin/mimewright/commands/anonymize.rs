//! `mimewright anonymize`: a message without its people and content.

use std::io::Write;

use mimewright::{Anonymizer, Message};

use crate::failure::Outcome;
use crate::input::Origin;
use crate::options::Limits;
use crate::rewrite::{Change, InputAndOutput};

/// Replace the people and the content of a message, and keep its structure and its faults
#[derive(clap::Args)]
#[command(after_help = "\
Dates, sizes, punctuation, media types, file extensions and the names of fields stay. Read the \
result before you publish it. Within one run, equal addresses and ids get equal replacements.

Examples:
  mimewright anonymize customer.eml -o bug.eml
  mimewright anonymize thread.mbox -o public.mbox
  mimewright anonymize inbox -o fixtures")]
pub struct Anonymize {
    #[command(flatten)]
    files: InputAndOutput,
    /// Give the same result on every run. Whoever knows or guesses this can undo replacements
    #[arg(long, value_name = "SECRET")]
    seed: Option<String>,
}

impl Anonymize {
    pub fn run(self, limits: &Limits) -> Outcome {
        let seeded = self.seed.map(Anonymizer::with_seed);
        self.files.rewrite(&mut seeded.map_or_else(Anonymizer::new, Ok)?, limits)
    }
}

impl Change for Anonymizer {
    fn write(&self, _: &Origin, message: &Message<'_>, out: &mut dyn Write) -> Outcome {
        Ok(out.write_all(&self.anonymize(message))?)
    }

    fn hides_input(&self) -> bool {
        true
    }
}
