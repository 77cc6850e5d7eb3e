//! `mimewright edit`: changes one message, or each message of an mbox.

use std::collections::BTreeSet;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use clap::ArgMatches;
use mimewright::diagnostic::{Code, Diagnostic, Severity};
use mimewright::mailbox::{MboxEntry, MboxReader, MboxWriter, is_mbox};
use mimewright::{Attachment, BuildError, Draft, Message, Parser, Transport};

use crate::failure::{Failure, Outcome, Refusals, warn};
use crate::input::{AttachFlags, Mail, OneFile, Origin, file, hold_if_pipe, text_file};
use crate::options::{self, FieldArgument, Limits};
use crate::output::{Destination, Original};
use crate::parallel;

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
            // `edit box#3` gives that message alone, but with `-o box` the whole mbox is rewritten.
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
                None => !is_deleted || self.input.reading.deleted.are_kept,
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

/// Whether a file that was read as one message, as an .eml file always is, looks like an mbox.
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
        if let Some((entry, edited)) = refusals.ok_or_report(edited)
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

#[derive(clap::Args)]
struct Changes {
    /// Put 'Name: value' in place of all fields with that name, or add it
    #[arg(long, value_name = "FIELD")]
    set: Vec<FieldArgument>,
    /// Add 'Name: value' above all other fields
    #[arg(long, value_name = "FIELD")]
    prepend: Vec<FieldArgument>,
    /// Remove all fields with this name
    #[arg(long, value_name = "NAME")]
    remove: Vec<String>,
    /// Remove the part that has this path in the input, as `tree` lists it (not an IMAP section)
    #[arg(long, value_name = "PATH")]
    drop: Vec<String>,
    /// Remove all attachments of the input, inline images included
    #[arg(long)]
    strip_attachments: bool,
    /// Keep attached messages, and remove the attachments inside them
    #[arg(short, long, requires = "strip_attachments")]
    recursive: bool,
    /// Append the text in this file to the plain text and the HTML
    #[arg(long, value_name = "FILE")]
    footer: Option<PathBuf>,
    /// Append the HTML in this file to the HTML. Without --footer, the plain text gets its words
    #[arg(long, value_name = "FILE")]
    footer_html: Option<PathBuf>,
    #[command(flatten)]
    new_files: AttachFlags,
    /// Encode whatever this transport cannot carry
    #[arg(long, value_parser = options::transport())]
    transport: Option<Transport>,
    /// End every line in CRLF, as SMTP needs
    #[arg(long)]
    crlf: bool,
    /// Allow edits that break a signature, an encrypted message or a report
    #[arg(long)]
    break_signatures: bool,
}

impl Changes {
    /// The files that the flags name.
    fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.footer.iter().chain(&self.footer_html).chain(&self.new_files.attach)
    }

    /// Whether the edit may remove content. Re-encoding may: it drops an epilogue that the
    /// transport cannot carry.
    fn may_remove_content(&self) -> bool {
        self.strip_attachments || !self.drop.is_empty() || self.transport.is_some()
    }

    /// The three kinds of field edit, in the order of the command line.
    fn field_edits(&self, matches: &ArgMatches) -> Vec<FieldEdit<'_>> {
        let places = |flag| matches.indices_of(flag).into_iter().flatten();
        let mut edits: Vec<_> = (places("set").zip(self.set.iter().map(FieldEdit::Set)))
            .chain(places("prepend").zip(self.prepend.iter().map(FieldEdit::Prepend)))
            .chain(places("remove").zip(self.remove.iter().map(FieldEdit::Remove)))
            .collect();
        edits.sort_by_key(|&(place, _)| place);
        edits.into_iter().map(|(_, edit)| edit).collect()
    }
}

enum FieldEdit<'a> {
    Set(&'a FieldArgument),
    Prepend(&'a FieldArgument),
    Remove(&'a String),
}

/// The changes with their files read, ready for any number of messages.
struct Editor<'c> {
    changes: &'c Changes,
    field_edits: Vec<FieldEdit<'c>>,
    footer: Option<String>,
    footer_html: Option<String>,
    attachments: Vec<Attachment<'static>>,
}

impl<'c> Editor<'c> {
    fn new(changes: &'c Changes, matches: &ArgMatches, limits: &Limits) -> Outcome<Self> {
        let read = |path: &PathBuf| text_file::read(path, limits.message_size());
        Ok(Self {
            changes,
            field_edits: changes.field_edits(matches),
            footer: changes.footer.as_ref().map(read).transpose()?,
            footer_html: changes.footer_html.as_ref().map(read).transpose()?,
            attachments: changes.new_files.attachments(&[], matches, limits)?,
        })
    }

    /// Reads attached pipes into memory, so that more than one message can have their content.
    fn hold_pipes(&mut self, limits: &Limits) -> Outcome {
        for (path, attachment) in self.changes.new_files.attach.iter().zip(&mut self.attachments) {
            hold_if_pipe(attachment, path, limits)?;
        }
        Ok(())
    }

    fn apply<'m>(&self, origin: &Origin, message: &'m Message<'_>) -> Outcome<Draft<'m>> {
        let mut draft = message.edit();
        self.change(&mut draft).map_err(|error| Failure::of(origin, error))?;
        // Only field edits and `--drop` can leave an error, which a later edit may mend.
        if !self.field_edits.is_empty() || !self.changes.drop.is_empty() {
            warn_of_new_errors(origin, message, &draft);
        }
        Ok(draft)
    }

    fn change(&self, draft: &mut Draft<'_>) -> Result<(), BuildError> {
        let changes = self.changes;
        draft.allow_breaking_signatures(changes.break_signatures).use_crlf(changes.crlf);
        self.remove_parts(draft)?;
        // Re-encoding comes first, so that new fields are written for the transport. If it fails,
        // it is tried again after the field edits, which may replace the field at fault.
        let postponed = changes.transport.filter(|&it| draft.reencode(it).is_err());
        self.edit_fields(draft)?;
        if let Some(transport) = postponed {
            draft.reencode(transport)?;
        }
        if self.footer.is_some() || self.footer_html.is_some() {
            let text = self.footer.as_deref().unwrap_or_default();
            draft.append_footer(text, self.footer_html.as_deref())?;
        }
        for attachment in &self.attachments {
            draft.attach(attachment.clone())?;
        }
        Ok(())
    }

    fn remove_parts(&self, draft: &mut Draft<'_>) -> Result<(), BuildError> {
        let mut paths: Vec<_> = self.changes.drop.iter().collect();
        // Reverse order removes a part before its container, while its path is still valid.
        paths.sort_by(|a, b| b.cmp(a));
        paths.dedup();
        for path in paths {
            draft.entity(path)?.remove()?;
        }
        if self.changes.recursive {
            // Parsed attached messages stay. A message sent as a plain file is a leaf, so it goes.
            draft.remove_attachments_recursively(|it| it.entity().is_none_or(|it| it.is_leaf()))?;
        } else if self.changes.strip_attachments {
            draft.remove_attachments(|_| true)?;
        }
        Ok(())
    }

    fn edit_fields(&self, draft: &mut Draft<'_>) -> Result<(), BuildError> {
        let mut root = draft.root();
        for edit in &self.field_edits {
            match edit {
                FieldEdit::Set(field) => root.set_field(&field.name, &field.value)?,
                FieldEdit::Prepend(field) => root.prepend_field(&field.name, &field.value)?,
                FieldEdit::Remove(name) => root.remove_field(name)?,
            };
        }
        Ok(())
    }
}

/// Names each kind of error that the draft has and the original lacks.
fn warn_of_new_errors(origin: &Origin, original: &Message<'_>, draft: &Draft<'_>) {
    let errors = |all: Vec<Diagnostic>| -> BTreeSet<Code> {
        all.iter().map(Diagnostic::code).filter(|it| it.severity() == Severity::Error).collect()
    };
    // A draft that has outgrown the limits on reading cannot be checked, but can be written.
    let now = draft.diagnostics().map(errors).unwrap_or_default();
    if !now.is_empty() {
        for code in now.difference(&errors(original.diagnostics())) {
            warn(&format!("{origin}: the edit leaves an error: {} [{code}]", code.problem()));
        }
    }
}
