//! `mimewright edit`

use std::path::PathBuf;

use clap::ArgMatches;
use mimewright::{BuildError, Draft, Transport};

use crate::failure::Outcome;
use crate::input::{self, OneMessage};
use crate::options::{self, Field, Limits};
use crate::output::Destination;
use crate::text_file;

/// Change a message, and copy all the rest byte for byte
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright edit mail.eml --set 'Subject: Plan B' --remove X-Mailer -o mail.eml
  mimewright edit mail.eml --drop 1.2 --attach plan.pdf
  mimewright edit mail.eml --strip-attachments --footer footer.txt
  mimewright edit mail.eml --transport 7bit --crlf")]
pub struct Edit {
    #[command(flatten)]
    input: OneMessage,
    /// Put 'Name: value' in place of all fields with that name, or add it
    #[arg(long, value_name = "FIELD")]
    set: Vec<Field>,
    /// Add 'Name: value' above all other fields
    #[arg(long, value_name = "FIELD")]
    prepend: Vec<Field>,
    /// Remove all fields with this name
    #[arg(long, value_name = "NAME")]
    remove: Vec<String>,
    /// Remove the part that has this path in the input, as `tree` lists it
    #[arg(long, value_name = "PATH")]
    drop: Vec<String>,
    /// Remove all attachments of the input, inline images included
    #[arg(long)]
    strip_attachments: bool,
    /// Append the text in this file to the plain text and the HTML
    #[arg(long, value_name = "FILE")]
    footer: Option<PathBuf>,
    /// Attach a file; - is standard input
    #[arg(long, value_name = "FILE")]
    attach: Vec<PathBuf>,
    /// Encode whatever this transport cannot carry
    #[arg(long, value_parser = options::transport())]
    transport: Option<Transport>,
    /// End every line in CRLF, as SMTP needs
    #[arg(long)]
    crlf: bool,
    /// Allow edits inside a multipart/signed entity
    #[arg(long)]
    break_signatures: bool,
    #[command(flatten)]
    destination: Destination,
}

enum FieldEdit<'a> {
    Set(&'a Field),
    Prepend(&'a Field),
    Remove(&'a String),
}

impl Edit {
    pub fn run(self, limits: &Limits, matches: &ArgMatches) -> Outcome {
        let files = self.footer.iter().chain(&self.attach);
        input::check_stdin_is_read_once(files.chain([&self.input.file]))?;
        let message = self.input.read(limits)?;
        let mut draft = message.edit();
        draft.allow_breaking_signatures(self.break_signatures).use_crlf(self.crlf);
        self.remove_parts(&mut draft)?;
        // New fields follow the transport, so it comes first. If it fails, they may be the cure.
        let postponed = self.transport.filter(|&it| draft.reencode(it).is_err());
        self.edit_fields(&mut draft, matches)?;
        if let Some(transport) = postponed {
            draft.reencode(transport)?;
        }
        if let Some(path) = &self.footer {
            draft.append_footer(&text_file::read(path, limits.message_size())?, None)?;
        }
        for path in &self.attach {
            draft.attach(input::attachment(path))?;
        }
        self.destination.write(|out| draft.write_to(out))
    }

    fn remove_parts(&self, draft: &mut Draft<'_>) -> Result<(), BuildError> {
        let mut paths: Vec<_> = self.drop.iter().collect();
        // Backwards, a part goes before its container, while it can still be found.
        paths.sort_by(|a, b| b.cmp(a));
        paths.dedup();
        for path in paths {
            draft.entity(path)?.remove()?;
        }
        if self.strip_attachments {
            draft.remove_attachments(|_| true)?;
        }
        Ok(())
    }

    /// Applies the three kinds of field edit in the order of the command line.
    fn edit_fields(&self, draft: &mut Draft<'_>, matches: &ArgMatches) -> Result<(), BuildError> {
        let places = |flag| matches.indices_of(flag).into_iter().flatten();
        let mut edits: Vec<_> = (places("set").zip(self.set.iter().map(FieldEdit::Set)))
            .chain(places("prepend").zip(self.prepend.iter().map(FieldEdit::Prepend)))
            .chain(places("remove").zip(self.remove.iter().map(FieldEdit::Remove)))
            .collect();
        edits.sort_by_key(|&(place, _)| place);
        let mut root = draft.root();
        for (_, edit) in edits {
            match edit {
                FieldEdit::Set(field) => root.set_field(&field.name, &field.value)?,
                FieldEdit::Prepend(field) => root.prepend_field(&field.name, &field.value)?,
                FieldEdit::Remove(name) => root.remove_field(name)?,
            };
        }
        Ok(())
    }
}
