//! `mimewright json`: each message as a line of JSON.

use crate::failure::Outcome;
use crate::input::Inputs;
use crate::options::Limits;
use crate::output;

/// Print one line of JSON for each message
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright json mail.eml
  mimewright json archive.mbox Maildir | jq -r .subject")]
pub struct Json {
    #[command(flatten)]
    inputs: Inputs,
}

impl Json {
    pub fn run(self, limits: &Limits) -> Outcome {
        let parser = self.inputs.parser(limits);
        output::print_each(self.inputs.mails(limits)?, |mail| {
            let (origin, message) = mail.parse(&parser, limits)?;
            let mut line = Vec::new();
            origin.write_json(&message, &mut line)?;
            Ok(line)
        })
    }
}
