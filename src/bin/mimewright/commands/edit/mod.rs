//! `mimewright edit`: changes one message, or each message of an mbox.

mod changes;

use std::io::{self, BufWriter, Write};

use clap::ArgMatches;
use mimewright::mailbox::{MboxEntry, MboxReader, MboxWriter, is_mbox};
use mimewright::{Message, Parser};

use crate::failure::{Failure, Outcome, Refusals};
use crate::input::{Mail, OneFile, Origin, file};
use crate::options::Limits;
use crate::output::{Destination, Original};
use crate::parallel;
use changes::{Changes, Editor};

/// Change a message, or each message of an mbox, and copy all the rest byte for byte
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright edit mail.eml --set 'Subject: Plan B' --remove X-Mailer -o mail.eml
  mimewright edit mail.eml --drop 1.2 --attach plan.pdf
  mimewright edit archive.mbox --strip-attachments -o archive.mbox
  mimewright edit mail.eml --footer footer.txt --transport 7bit --crlf")]
pub struct Edit {
    #[command(flatten)]
    input: OneFile,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    destination: Destination,
}

impl Edit {
    pub fn run(self, limits: &Limits, matches: &ArgMatches) -> Outcome {
        file::check_stdin_is_read_once(self.changes.files().chain([&self.input.file]))?;
        self.destination.check_is_none_of(self.changes.files())?;
        let (wanted, parser) = (self.input.origin(), self.input.parser(limits));
        let mut editor = Editor::new(&self.changes, matches, limits)?;
        let in_place = self.destination.path().filter(|_| self.destination.is(&wanted.path));
        let original = in_place.map(Original::claim).transpose()?;
        if wanted.number.is_some() {
            let (origin, message) = self.input.read(limits)?;
            // Written over its own mbox, the message must not take the place of the others.
            if original.is_none() {
                return self.write_one(&editor, &origin, &message, None);
            }
        }
        let mut mails = self.input.whole_file(limits).peekable();
        if let Some(mail) = mails.next_if(|mail| mail.origin.number.is_none()) {
            let origin = mail.origin.clone();
            let message =
                self.read_one(mail, &parser, limits).map_err(|it| Failure::of(&origin, it))?;
            return self.write_one(&editor, &origin, &message, original);
        }
        editor.hold_pipes(limits)?;
        let edit = |mail: Mail| {
            let (origin, is_deleted) = (mail.origin.clone(), mail.is_deleted);
            let entry = mail.into_mbox_entry().map_err(|error| Failure::of(&origin, error))?;
            let is_wanted = match wanted.number {
                None => !is_deleted || self.input.deleted().are_kept,
                number => number == origin.number,
            };
            let edited = is_wanted.then(|| edit_entry(&editor, &parser, &origin, &entry));
            Ok((entry, edited.transpose()?))
        };
        self.write(original, |out| write_mbox(mails, edit, out))
    }

    fn read_one(
        &self,
        mail: Mail,
        parser: &Parser,
        limits: &Limits,
    ) -> io::Result<Message<'static>> {
        let is_in_place = self.destination.is(&mail.origin.path);
        let opened = mail.open(limits)?;
        if is_in_place && opened.converted_from.is_some() {
            return Err(io::Error::other(
                "the result is a MIME message, which this file is not; write it to an .eml file",
            ));
        }
        let raw = opened.into_bytes(limits)?;
        if is_in_place && self.changes.may_remove_content() && holds_several_messages(&raw) {
            return Err(io::Error::other(
                "this looks like an mbox, whose later messages the edit could remove; \
                 name it *.mbox to edit each message, or write to another file",
            ));
        }
        Ok(parser.parse_owned(raw)?)
    }

    fn write_one(
        &self,
        editor: &Editor<'_>,
        origin: &Origin,
        message: &Message<'_>,
        original: Option<Original>,
    ) -> Outcome {
        let draft = editor.apply(origin, message)?;
        self.write(original, |out| Ok(draft.write_to(out)?))
    }

    fn write(
        &self,
        original: Option<Original>,
        write: impl FnOnce(&mut dyn Write) -> Outcome,
    ) -> Outcome {
        match original {
            Some(original) => original.write(write),
            None => self.destination.write(write),
        }
    }
}

/// An .eml file is read as one message, whatever it holds.
fn holds_several_messages(raw: &[u8]) -> bool {
    is_mbox(raw) && MboxReader::new(raw).nth(1).is_some()
}

fn edit_entry(
    editor: &Editor<'_>,
    parser: &Parser,
    origin: &Origin,
    entry: &MboxEntry,
) -> Outcome<Vec<u8>> {
    let message = parser.parse(entry.bytes()).map_err(|error| Failure::of(origin, error))?;
    editor.apply(origin, &message)?.to_vec().map_err(|error| Failure::of(origin, error))
}

/// After a refusal nothing more is written, and the rest is edited only to name all the refusals.
fn write_mbox(
    mails: impl Iterator<Item = Mail>,
    edit: impl Fn(Mail) -> Outcome<(MboxEntry, Option<Vec<u8>>)> + Sync,
    out: &mut dyn Write,
) -> Outcome {
    let mut mbox = MboxWriter::new(BufWriter::with_capacity(64 << 10, out));
    let mut refusals = Refusals::default();
    let written = parallel::in_order(mails, Mail::size, edit, |edited| {
        if let Some((entry, edited)) = refusals.sift(edited)
            && refusals.count() == 0
        {
            mbox.rewrite(&entry, edited.as_deref().unwrap_or(entry.bytes()))?;
        }
        Ok(())
    });
    let outcome = refusals.conclude(written.and_then(|()| Ok(mbox.into_inner().flush()?)));
    match outcome {
        Err(Failure::Reported) => Err(Failure::Error(format!(
            "the mbox was not written, since {} of its messages could not be edited; \
             change each first, as with `edit FILE#N -o FILE`",
            refusals.count()
        ))),
        outcome => outcome,
    }
}
