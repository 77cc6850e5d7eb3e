//! The flags of `edit`, and how they are applied to one message.

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::ArgMatches;
use mimewright::diagnostic::{Code, Diagnostic, Severity};
use mimewright::{Attachment, BuildError, Draft, Message, Transport};

use crate::failure::{Failure, Outcome, warn};
use crate::input::{self, Origin, file, text_file};
use crate::options::{self, FieldArgument, Limits};

#[derive(clap::Args)]
pub struct Changes {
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
    /// Attach a file; - is standard input
    #[arg(long, value_name = "FILE")]
    attach: Vec<PathBuf>,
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
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.footer.iter().chain(&self.footer_html).chain(&self.attach)
    }

    /// Re-encoding counts, since it drops an epilogue that does not fit.
    pub fn may_remove_content(&self) -> bool {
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
pub struct Editor<'c> {
    changes: &'c Changes,
    field_edits: Vec<FieldEdit<'c>>,
    footer: Option<String>,
    footer_html: Option<String>,
    attachments: Vec<Attachment<'static>>,
}

impl<'c> Editor<'c> {
    pub fn new(changes: &'c Changes, matches: &ArgMatches, limits: &Limits) -> Outcome<Self> {
        let read = |path: &PathBuf| text_file::read(path, limits.message_size());
        let attachments = changes.attach.iter().map(|path| input::attachment(path, limits));
        Ok(Self {
            changes,
            field_edits: changes.field_edits(matches),
            footer: changes.footer.as_ref().map(read).transpose()?,
            footer_html: changes.footer_html.as_ref().map(read).transpose()?,
            attachments: attachments.collect::<Outcome<_>>()?,
        })
    }

    /// Reads attached pipes into memory, so that more than one message can have their content.
    pub fn hold_pipes(&mut self, limits: &Limits) -> Outcome {
        for (path, attachment) in self.changes.attach.iter().zip(&mut self.attachments) {
            if file::is_dash(path) || (path.exists() && !path.is_file()) {
                let most = limits.message_size();
                let content = attachment.open().and_then(|it| file::read_stream(it, None, most));
                let content = content.map_err(|error| Failure::of(file::name(path), error))?;
                *attachment = Attachment::bytes(file::file_name(path).into_owned(), content);
            }
        }
        Ok(())
    }

    pub fn apply<'m>(&self, origin: &Origin, message: &'m Message<'_>) -> Outcome<Draft<'m>> {
        let mut draft = message.edit();
        self.change(&mut draft).map_err(|error| Failure::of(origin, error))?;
        // The library keeps the other edits conforming. These may be one step of several.
        if !self.field_edits.is_empty() || !self.changes.drop.is_empty() {
            warn_of_new_errors(origin, message, &draft);
        }
        Ok(draft)
    }

    fn change(&self, draft: &mut Draft<'_>) -> Result<(), BuildError> {
        let changes = self.changes;
        draft.allow_breaking_signatures(changes.break_signatures).use_crlf(changes.crlf);
        self.remove_parts(draft)?;
        // New fields follow the transport, so it comes first. If it fails, they may be the cure.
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
        // Backwards, a part goes before its container, while it can still be found.
        paths.sort_by(|a, b| b.cmp(a));
        paths.dedup();
        for path in paths {
            draft.entity(path)?.remove()?;
        }
        if self.changes.recursive {
            // A message that is attached as a mere file is not entered, so it goes whole.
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
