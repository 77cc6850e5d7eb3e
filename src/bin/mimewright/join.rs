//! `mimewright join`

use mimewright::partial::{self, PartialError};

use crate::batch::Inputs;
use crate::failure::{Failure, Outcome};
use crate::options::Limits;
use crate::output::Destination;

/// Join the message/partial fragments of one message, given in any order
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright join part-1.eml part-2.eml -o whole.eml
  mimewright join fragments | mimewright show -")]
pub struct Join {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    destination: Destination,
}

impl Join {
    pub fn run(self, limits: &Limits) -> Outcome {
        let parser = self.inputs.parser(limits);
        let mails = self.inputs.mails(limits, None)?;
        let (origins, fragments): (Vec<_>, Vec<_>) =
            mails.map(|mail| mail.parse(&parser, limits)).collect::<Outcome<_>>()?;
        let whole = partial::join(&fragments).map_err(|error| match error {
            PartialError::NotAFragment { index, .. } | PartialError::OtherId { index, .. } => {
                Failure::of(&origins[index], error)
            }
            _ => Failure::Error(error.to_string()),
        })?;
        self.destination.write(|out| out.write_all(&whole))
    }
}
