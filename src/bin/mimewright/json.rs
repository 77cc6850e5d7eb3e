//! `mimewright json`

use crate::batch::{self, Inputs, Mail, Refusals};
use crate::failure::Outcome;
use crate::options::Limits;
use crate::output::Printer;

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
        let line_of = |mail: Mail| {
            let (origin, message) = mail.parse(&parser, limits)?;
            let mut line = Vec::new();
            origin.write_json(&message, &mut line)?;
            Ok(line)
        };
        let (mut printer, mut refusals) = (Printer::new(), Refusals::default());
        let mails = self.inputs.mails(limits, None)?;
        batch::in_order(mails, Mail::size, line_of, |line| {
            printer.print(refusals.sift(line).unwrap_or_default())
        })?;
        printer.finish()?;
        refusals.outcome()
    }
}
