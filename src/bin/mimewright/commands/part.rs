//! `mimewright part`: the bytes of one entity.

use std::borrow::Cow;
use std::io::{self, IsTerminal};

use mimewright::Message;
use mimewright::imap::Section;

use crate::failure::{self, Failure, Outcome, warn};
use crate::input::{OneFile, Origin};
use crate::options::Limits;
use crate::output::{self, Destination};
use crate::terminal::printable;

/// Print the decoded bytes of one entity
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright part mail.eml 1.2 > plan.pdf
  mimewright part mail.eml 1.2 --header
  mimewright part mail.eml 2 --imap > plan.pdf
  mimewright part archive.mbox#3 1 --raw -o third.eml")]
pub struct Part {
    #[command(flatten)]
    input: OneFile,
    /// The entity, as `tree` lists it: 1 is the whole message, and 1.2 its second part, which IMAP
    /// calls 2
    path: String,
    /// Print its header and body as they are in the message
    #[arg(long)]
    raw: bool,
    /// Print only its header, as it is in the message
    #[arg(long, conflicts_with = "raw")]
    header: bool,
    /// Take PATH as an IMAP section, such as 2 or 2.MIME, and print what BINARY[PATH] fetches
    #[arg(long, conflicts_with_all = ["raw", "header"])]
    imap: bool,
    #[command(flatten)]
    destination: Destination,
}

impl Part {
    pub fn run(self, limits: &Limits) -> Outcome {
        self.destination.check_is_none_of([&self.input.file])?;
        let (origin, message) = self.input.read(limits)?;
        let bytes = match self.imap {
            true => self.section(&origin, &message)?,
            false => self.entity(&origin, &message)?,
        };
        if self.destination.path().is_none() && io::stdout().is_terminal() {
            return output::print(printable::bytes(&bytes).map_err(|it| Failure::of(origin, it))?);
        }
        self.destination.write(|out| Ok(out.write_all(&bytes)?))
    }

    fn entity<'m>(&self, origin: &Origin, message: &'m Message<'_>) -> Outcome<Cow<'m, [u8]>> {
        let (path, paths) = (&self.path, failure::PATHS_REMEDY);
        let entity = message.entity(path).ok_or_else(|| {
            Failure::of(origin, format!("there is no entity {path:?}; {paths} (or add --imap)"))
        })?;
        let raw = entity.raw();
        if self.raw {
            return Ok(raw.into());
        } else if self.header {
            return Ok(raw[..raw.len() - entity.raw_body().len()].into());
        }
        // In IMAP, 1 is the first part. A user who expects that gets the whole multipart, so warn.
        if entity.content_type().main_type() == "multipart" && !entity.is_leaf() {
            warn(&format!("{origin}: {path} is a multipart, printed with all its parts; {paths}"));
        }
        Ok(entity.decoded())
    }

    fn section<'m>(&self, origin: &Origin, message: &'m Message<'_>) -> Outcome<Cow<'m, [u8]>> {
        let section = self.path.parse::<Section>().map_err(|it| Failure::Usage(it.to_string()))?;
        let bytes = section.decoded(message).map_err(|error| Failure::of(origin, error))?;
        bytes.ok_or_else(|| {
            let remedy = "for a path that `mimewright tree` lists, leave out --imap";
            Failure::of(origin, format!("there is no IMAP section {:?}; {remedy}", self.path))
        })
    }
}
