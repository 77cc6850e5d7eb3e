//! `mimewright extract`

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use mimewright::{AttachmentReader, Parser};

use crate::batch::{self, Inputs, Mail, Origin, Refusals};
use crate::failure::{Failure, Outcome, naming};
use crate::options::Limits;
use crate::output::{self, Printer};
use crate::{input, printable};

/// Save attachments under safe names, overwriting nothing, and print their paths
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright extract mail.eml -o files
  mimewright extract archive.mbox Maildir -o files
  gzip -dc huge.eml.gz | mimewright extract - -o files")]
pub struct Extract {
    #[command(flatten)]
    inputs: Inputs,
    /// Where to save. Of several messages, each gets a folder in it
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
}

impl Extract {
    pub fn run(self, limits: &Limits) -> Outcome {
        output::create_folder(&self.output)?;
        let parser = self.inputs.parser(limits);
        let mut mails = self.inputs.mails(limits, Some(&self.output))?.peekable();
        let first = mails.next();
        let is_many = mails.peek().is_some();
        let mut names = FolderNames::default();
        let jobs = first.into_iter().chain(mails).map(|mail| {
            let subfolder = is_many.then(|| names.next(&mail.origin));
            (mail, subfolder)
        });
        let work = |(mail, subfolder): (Mail, Option<String>)| {
            let (origin, mut saved) = (mail.origin.clone(), String::new());
            let result = self.save(mail, &parser, subfolder, &mut saved);
            (saved, result.map_err(|error| Failure::of(origin, error)))
        };
        let (mut printer, mut refusals) = (Printer::new(), Refusals::default());
        let emit = |(saved, outcome)| {
            refusals.sift(outcome);
            printer.print(saved)
        };
        batch::in_order(jobs, |(mail, _)| mail.held(), work, emit)?;
        printer.finish()?;
        refusals.outcome()
    }

    /// Adds a line to `saved` for each file, so that those before a failure are told too.
    fn save(
        &self,
        mail: Mail,
        parser: &Parser,
        mut subfolder: Option<String>,
        saved: &mut String,
    ) -> io::Result<()> {
        let mut attachments = AttachmentReader::with_parser(mail.open()?, parser.stream());
        let mut folder = self.output.clone();
        while let Some(attachment) = attachments.next_attachment()? {
            if let Some(name) = subfolder.take() {
                folder = create_new_folder(&self.output, &name)?;
            }
            let path = attachment.save_in(&folder)?;
            *saved += &format!("{}\n", printable::line(&path.to_string_lossy()));
        }
        Ok(())
    }
}

/// Names the folders in input order, so that the threads do not decide who gets which.
#[derive(Default)]
struct FolderNames {
    /// How many files had each stem, in lower case since file systems may ignore case.
    uses: HashMap<String, usize>,
    of_file: String,
}

impl FolderNames {
    fn next(&mut self, origin: &Origin) -> String {
        if origin.number.is_none_or(|number| number == 1) {
            let stem = input::safe_stem(&origin.path);
            let uses = self.uses.entry(stem.to_lowercase()).or_default();
            *uses += 1;
            self.of_file = numbered(&stem, *uses);
        }
        match origin.number {
            Some(number) => format!("{}-{number}", self.of_file),
            None => self.of_file.clone(),
        }
    }
}

/// What is there already is never entered: it may be a link that leads out of `parent`.
fn create_new_folder(parent: &Path, name: &str) -> io::Result<PathBuf> {
    let mut number = 1;
    loop {
        let folder = parent.join(numbered(name, number));
        match fs::create_dir(&folder) {
            Ok(()) => return Ok(folder),
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => number += 1,
            Err(error) => return Err(naming(folder.display(), error)),
        }
    }
}

fn numbered(name: &str, number: usize) -> String {
    match number {
        1 => name.to_owned(),
        _ => format!("{name} ({number})"),
    }
}
