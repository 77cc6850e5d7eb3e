//! `mimewright extract`: saves attachments in a folder, or prints their content.

mod folders;
mod selection;

use std::env;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use mimewright::Attachment;

use crate::failure::{self, Outcome, Refusals};
use crate::input::{self, Inputs, Mail, file};
use crate::options::Limits;
use crate::output::{self, Printer};
use crate::parallel;
use crate::terminal::printable;
use folders::{FolderNames, create_new_folder};
use selection::{Finder, Selection};

/// Save attachments under safe names, overwriting nothing, and print their paths
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright extract mail.eml -o files
  mimewright extract archive.mbox Maildir --name '*.pdf' --recursive -o files
  mimewright extract mail.eml --type text/csv -o - | head
  gzip -dc huge.eml.gz | mimewright extract - -o files")]
pub struct Extract {
    #[command(flatten)]
    inputs: Inputs,
    /// Where to save. Of several messages, each gets a folder in it; - prints the content instead
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    selection: Selection,
}

impl Extract {
    pub fn run(self, limits: &Limits) -> Outcome {
        let to_stdout = file::is_dash(&self.output);
        let finder = Finder {
            selection: &self.selection,
            parser: self.inputs.parser(limits),
            limits,
            scratch: if to_stdout { env::temp_dir() } else { self.output.clone() },
            has_found: AtomicBool::new(false),
        };
        if to_stdout { self.print_all(&finder) } else { self.save_all(&finder) }?;
        if !finder.has_found.load(Ordering::Relaxed) {
            failure::warn(self.selection.why_nothing_was_found());
        }
        Ok(())
    }

    fn save_all(&self, finder: &Finder<'_>) -> Outcome {
        output::create_folder(&self.output)?;
        let mut mails = input::mails(
            &self.inputs.files,
            finder.limits,
            self.inputs.deleted(),
            Some(&self.output),
        )?
        .peekable();
        let first = mails.next();
        let is_many = mails.peek().is_some();
        let mut names = FolderNames::default();
        let jobs = first.into_iter().chain(mails).map(|mail| {
            let subfolder = is_many.then(|| names.next(&mail.origin));
            (mail, subfolder)
        });
        let work = |(mail, subfolder)| self.save(finder, mail, subfolder);
        let (mut printer, mut refusals) = (Printer::new(), Refusals::default());
        // The paths are only a report, so the saving goes on when they cannot be printed.
        let mut printed = Ok(());
        let emit = |(paths, outcome)| {
            refusals.sift(outcome);
            if printed.is_ok() {
                printed = printer.print(paths);
            }
            Ok(())
        };
        parallel::in_order(jobs, |(mail, _)| mail.size(), work, emit)?;
        refusals.conclude(printed.and_then(|()| printer.finish()))
    }

    /// Gives a line for each file that was saved, even if a later one failed.
    fn save(
        &self,
        finder: &Finder<'_>,
        mail: Mail,
        mut subfolder: Option<String>,
    ) -> (String, Outcome) {
        let (mut folder, mut paths) = (self.output.clone(), String::new());
        let outcome = finder.for_each(mail, &mut |attachment| {
            if let Some(name) = subfolder.take() {
                folder = create_new_folder(&self.output, &name)?;
            }
            let path = output::save_in(&folder, attachment)?;
            paths += &format!("{}\n", printable::line(&path.to_string_lossy()));
            Ok(())
        });
        (paths, outcome)
    }

    /// Prints one content after another, as `tar -O` does.
    fn print_all(&self, finder: &Finder<'_>) -> Outcome {
        let (mut mails, is_terminal) =
            (self.inputs.mails(finder.limits)?, io::stdout().is_terminal());
        output::stream(|out| {
            let (mut refusals, mut is_closed) = (Refusals::default(), false);
            while let Some(mail) = mails.next().filter(|_| !is_closed) {
                let mut print = |attachment: &Attachment<'_>| {
                    let printed = if is_terminal {
                        out.write_all(printable::bytes(&attachment.content()?)?.as_bytes())
                    } else {
                        io::copy(&mut attachment.open()?, out).map(drop)
                    };
                    printed.inspect_err(|it| is_closed = it.kind() == io::ErrorKind::BrokenPipe)
                };
                refusals.sift(finder.for_each(mail, &mut print));
            }
            refusals.conclude(Ok(()))
        })
    }
}
