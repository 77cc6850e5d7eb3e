//! `mimewright json`: each message as a line of JSON.

use mimewright::Message;

use crate::failure::Outcome;
use crate::input::{Inputs, Origin};
use crate::options::Limits;
use crate::output::{self, Lines, Printer};

/// A message with more entities than this is serialized straight to the output, since its JSON can
/// be a hundred times its size.
const MOST_BUFFERED_ENTITIES: usize = 1000;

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
            if message.entities().len() > MOST_BUFFERED_ENTITIES {
                return Ok(Line::Unwritten(origin, message.into()));
            }
            // The text is in the line three times. A buffer that starts small may come from another
            // thread's heap, and then takes that thread's lock each time that it grows.
            let mut line = Vec::with_capacity((4 * message.raw().len().min(256 << 10)).max(4096));
            origin.write_json(&message, &mut line)?;
            Ok(Line::Written(line))
        })
    }
}

enum Line {
    Written(Vec<u8>),
    Unwritten(Origin, Box<Message<'static>>),
}

impl Lines for Line {
    fn print(self, printer: &mut Printer) -> Outcome {
        match self {
            Self::Written(line) => printer.print(line),
            Self::Unwritten(origin, message) => {
                printer.stream(|out| origin.write_json(&message, out))
            }
        }
    }
}
