//! The flags that describe a new message, and how they are given to a builder.

use std::collections::HashSet;
use std::path::PathBuf;

use mimewright::header::DateTime;
use mimewright::{Builder, Transport};

use super::body::{BodyFlags, Start};
use crate::failure::{Failure, Outcome, warn};
use crate::input::{self, file};
use crate::options::{self, FieldArgument, Limits};
use crate::output::Destination;

#[derive(clap::Args)]
pub struct NewMessage {
    /// The author, as kim@example.com or 'Kim Roe <kim@example.com>'
    #[arg(long, value_name = "ADDRESS")]
    from: Option<String>,
    /// Add recipients
    #[arg(long, value_name = "ADDRESS")]
    to: Vec<String>,
    /// Add recipients of a copy
    #[arg(long, value_name = "ADDRESS")]
    cc: Vec<String>,
    /// Add hidden recipients, who are written only with --keep-bcc
    #[arg(long, value_name = "ADDRESS")]
    bcc: Vec<String>,
    /// Write the Bcc field, for `sendmail -t` or a copy to keep
    #[arg(long)]
    keep_bcc: bool,
    /// The subject
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    subject: Option<String>,
    /// Add any field, as 'Name: value'
    #[arg(long, value_name = "FIELD")]
    header: Vec<FieldArgument>,
    #[command(flatten)]
    body: BodyFlags,
    /// Attach a file; - is standard input
    #[arg(long, value_name = "FILE")]
    attach: Vec<PathBuf>,
    /// Add a file that the HTML shows by its name, as in cid:logo.png
    #[arg(long, value_name = "FILE")]
    inline: Vec<PathBuf>,
    /// What the path to the recipient can carry
    #[arg(long, value_parser = options::transport(), default_value = "7bit")]
    transport: Transport,
    /// The date, as 2024-03-12T09:15:00+01:00 or as in mail [default: now]
    #[arg(long)]
    date: Option<DateTime>,
    /// Fix the boundaries and the Message-ID; with --date, every run gives the same bytes
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    destination: Destination,
}

impl NewMessage {
    /// Refuses files that cannot be read side by side, or that the output would destroy.
    pub fn check_files(&self, original: Option<&PathBuf>) -> Outcome {
        let whole = || self.attach.iter().chain(&self.inline).chain(original);
        file::check_stdin_is_read_once(whole().chain(self.body.files()))?;
        self.destination.check_is_none_of(whole())
    }

    pub fn write<'a>(&'a self, builder: Builder<'a>, start: Start, limits: &Limits) -> Outcome {
        let builder = self.with_files(self.with_fields(builder), limits)?;
        let builder = self.body.add_to(builder, start, limits)?;
        let omissions = builder.omissions();
        let draft = builder.build()?;
        omissions.iter().for_each(|omission| warn(omission));
        self.destination.write(|out| Ok(draft.write_to(out)?))
    }

    fn with_fields<'a>(&'a self, mut builder: Builder<'a>) -> Builder<'a> {
        builder = self.from.iter().fold(builder, Builder::from);
        // A script gives an empty variable where it has no such recipients.
        let given = |lists: &'a [String]| lists.iter().filter(|list| !list.trim().is_empty());
        builder = given(&self.to).fold(builder, Builder::to);
        builder = given(&self.cc).fold(builder, Builder::cc);
        builder = given(&self.bcc).fold(builder, Builder::bcc);
        builder = self.subject.iter().fold(builder, Builder::subject);
        builder = self.date.into_iter().fold(builder, Builder::date);
        builder = self.seed.into_iter().fold(builder, Builder::seed);
        for FieldArgument { name, value } in &self.header {
            builder = builder.field(name, value);
        }
        builder.transport(self.transport).keep_bcc(self.keep_bcc)
    }

    fn with_files<'a>(&self, mut builder: Builder<'a>, limits: &Limits) -> Outcome<Builder<'a>> {
        let mut ids = HashSet::new();
        for path in &self.inline {
            let id = file::file_name(path).into_owned();
            if !ids.insert(id.clone()) {
                return Err(Failure::Usage(format!(
                    "two inline files are named {id}, so cid:{id} could mean either; rename one"
                )));
            }
            builder = builder.attach(input::attachment(path, limits)?.inline(id));
        }
        for path in &self.attach {
            builder = builder.attach(input::attachment(path, limits)?);
        }
        Ok(builder)
    }
}
