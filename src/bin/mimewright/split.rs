//! `mimewright split`

use std::path::PathBuf;

use mimewright::{Attachment, partial};

use crate::failure::{Failure, Outcome};
use crate::input::{self, OneMessage};
use crate::options::Limits;
use crate::{output, printable};

/// Split a message into message/partial fragments, and print their paths
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright split mail.eml --size 1000000 -o fragments")]
pub struct Split {
    #[command(flatten)]
    input: OneMessage,
    /// The most bytes in a fragment
    #[arg(long, value_name = "N")]
    size: usize,
    /// Where to save the fragments. Nothing in it is overwritten
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
}

impl Split {
    pub fn run(self, limits: &Limits) -> Outcome {
        let fragments = partial::split(&self.input.read(limits)?, self.size)
            .map_err(|error| Failure::of(input::name(&self.input.file), error))?;
        output::create_folder(&self.output)?;
        let stem = input::safe_stem(&self.input.file);
        let digits = fragments.len().to_string().len();
        let mut saved = String::new();
        for (fragment, number) in fragments.iter().zip(1..) {
            let name = format!("{stem}-{number:0digits$}.eml");
            let path = Attachment::bytes(name, fragment).save_in(&self.output)?;
            saved += &format!("{}\n", printable::line(&path.to_string_lossy()));
        }
        output::print(saved)
    }
}
