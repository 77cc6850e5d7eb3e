//! Copies messages into a store: .eml files, an mbox or a Maildir.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufWriter, Cursor, Read, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use mimewright::header::DateTime;
use mimewright::mailbox::{MaildirWriter, MboxWriter, is_maildir, without_from_line};
use mimewright::{Attachment, Limit, Parser};

use super::{create_folder, save_in, write_new};
use crate::failure::{Failure, Outcome, Refusals, naming, warn};
use crate::input::{self, Mail, Opened, Origin, file};
use crate::interrupt::{self, Interruptible};
use crate::options::{Deleted, Limits};
use crate::rewrite::Change;
use crate::terminal::progress;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum StoreKind {
    /// A folder with a file for each message, or one file if OUT ends in .eml
    Eml,
    /// One file in the mboxrd format
    Mbox,
    /// A folder with cur, new and tmp
    Maildir,
}

pub struct Copier<'a> {
    pub files: &'a [PathBuf],
    pub output: &'a Path,
    pub deleted: Deleted,
    pub limits: &'a Limits,
    /// What to do to each message on its way, and how to read it for that.
    pub change: Option<(&'a dyn Change, Parser)>,
}

impl Copier<'_> {
    pub fn copy(&self, to: StoreKind) -> Outcome {
        let out = self.output;
        if out.is_dir() && self.files.iter().any(|it| is_same_folder(it, out)) {
            let text = "this folder is also the output; write to another folder";
            return Err(Failure::of(out.display(), text));
        }
        let names_a_file = file::is_dash(out) || (file::has_extension(out, "eml") && !out.is_dir());
        match to {
            StoreKind::Mbox => self.write_mbox(),
            StoreKind::Eml if names_a_file => self.write_one_file(),
            StoreKind::Eml if is_maildir(out) => {
                let text = "this is a Maildir, where mail programs see no loose files; \
                            use --to maildir, or another folder";
                Err(Failure::of(out.display(), text))
            }
            StoreKind::Eml => self.write_files(),
            StoreKind::Maildir if file::is_dash(out) => {
                Err(Failure::Usage("a Maildir is a folder; give -o its name".into()))
            }
            StoreKind::Maildir => self.write_maildir(),
        }
    }

    fn write_mbox(&self) -> Outcome {
        let mut refusals = Refusals::default();
        let written = write_new(self.output, |out| {
            let mut mbox = MboxWriter::new(BufWriter::with_capacity(64 << 10, out));
            self.for_each(&mut refusals, |mail| {
                let origin = mail.origin.clone();
                if let Some(entry) = mail.mbox_entry().filter(|_| !self.hides_input()) {
                    return Ok(mbox.append_entry(entry, &self.changed(&origin, entry.bytes())?)?);
                }
                let raw = read_whole(mail, self.limits).map_err(refusal_of(&origin))?;
                Ok(mbox.append_message(&self.changed(&origin, &raw)?)?)
            })?;
            Ok(mbox.into_inner().flush()?)
        });
        refusals.conclude(written)
    }

    fn write_one_file(&self) -> Outcome {
        let mail = input::only_mail_or(
            ", or give -o a folder to take them all",
            self.files,
            self.limits,
            self.deleted,
        )?;
        let (mut message, _) = self.open(mail, StoreKind::Eml)?;
        write_new(self.output, |out| Ok(io::copy(&mut message.stream, out).map(drop)?))
    }

    fn write_files(&self) -> Outcome {
        create_folder(self.output)?;
        let (mut refusals, mut count) = (Refusals::default(), 0);
        let written = self.for_each(&mut refusals, |mail| {
            count += 1;
            let numbered = Origin { path: "mail".into(), number: Some(count) };
            let name = eml_name(if self.hides_input() { &numbered } else { &mail.origin });
            let (message, _) = self.open(mail, StoreKind::Eml)?;
            Ok(save_in(self.output, &Attachment::reader(name, message.stream)).map(drop)?)
        });
        refusals.conclude(written)
    }

    fn write_maildir(&self) -> Outcome {
        let failed = |error| naming(self.output.display(), error);
        // The source remains, so a crash loses nothing, and syncing each file would be slow.
        let mut maildir = MaildirWriter::create(self.output).map_err(failed)?.sync(false);
        let mut refusals = Refusals::default();
        let written = self.for_each(&mut refusals, |mail| {
            let (Opened { stream, flags, .. }, date) = self.open(mail, StoreKind::Maildir)?;
            let added = interrupt::postpone(|| match &flags {
                Some(flags) => maildir.add_with_flags(stream, flags),
                None => maildir.add(stream),
            });
            let path = added.map_err(failed)?;
            if let Some(date) = date {
                // The message is safe by now, and a file system need not keep times.
                let _ = backdate(&path, date);
            }
            Ok(())
        });
        refusals.conclude(written)
    }

    fn hides_input(&self) -> bool {
        self.change.as_ref().is_some_and(|(change, _)| change.hides_input())
    }

    fn changed<'r>(&self, origin: &Origin, raw: &'r [u8]) -> Outcome<Cow<'r, [u8]>> {
        match &self.change {
            Some((change, parser)) => change.bytes(origin, raw, parser).map(Cow::Owned),
            None => Ok(raw.into()),
        }
    }

    /// The message as `store` should hold it, and its date.
    fn open(&self, mail: Mail, store: StoreKind) -> Outcome<(Opened, Option<DateTime>)> {
        let origin = mail.origin.clone();
        let (mut message, date) = open(mail, self.limits, store).map_err(refusal_of(&origin))?;
        if self.change.is_some() {
            let raw = file::read_stream(message.stream, None, self.limits.message_size());
            let changed = self.changed(&origin, &raw.map_err(refusal_of(&origin))?)?.into_owned();
            message.stream = Box::new(Cursor::new(changed));
        }
        Ok((message, date))
    }

    /// Gives `copy` one message at a time, so that memory stays at the size of the largest.
    fn for_each(
        &self,
        refusals: &mut Refusals,
        mut copy: impl FnMut(Mail) -> Result<(), CopyError>,
    ) -> Outcome {
        let mut has_copied = false;
        for mail in input::mails(self.files, self.limits, self.deleted, Some(self.output))? {
            match copy(mail) {
                Ok(()) => has_copied = true,
                Err(CopyError::Input(failure)) => refusals.add(&failure),
                Err(CopyError::Output(error)) => return Err(error.into()),
            }
            progress::add_message();
        }
        if !has_copied {
            // Failing here discards the output, so that no empty mbox blocks a second try.
            refusals.conclude(Ok(()))?;
            warn("there are no messages");
        }
        Ok(())
    }
}

/// Why a message was not copied.
enum CopyError {
    /// This message is unreadable, but the others can still be copied.
    Input(Failure),
    Output(io::Error),
}

impl From<Failure> for CopyError {
    fn from(failure: Failure) -> Self {
        Self::Input(failure)
    }
}

fn refusal_of(origin: &Origin) -> impl Fn(io::Error) -> Failure {
    move |error| Failure::of(origin, error)
}

impl From<io::Error> for CopyError {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

/// Opens a message for `store`, and reads its date. A file that is no mail is refused.
fn open(mail: Mail, limits: &Limits, store: StoreKind) -> io::Result<(Opened, Option<DateTime>)> {
    let parser = limits.parser().limit(Limit::MessageSize, usize::MAX);
    if let Some(entry) = mail.mbox_entry() {
        let date = parser.parse_header(entry.bytes()).ok().and_then(|header| header.date());
        return Ok((mail.open(limits)?, date));
    }
    let mut message = mail.open(limits)?;
    let (start, is_all) = message.read_start(limits)?;
    let date = parser.parse_header(&start)?.date();
    // A `From ` line is no part of the message, and the readers of a Maildir do not expect one.
    let skipped = match store {
        StoreKind::Maildir => start.len() - without_from_line(&start).len(),
        _ => 0,
    };
    let mut start = Cursor::new(start);
    start.set_position(skipped as u64);
    message.stream = if is_all {
        Box::new(start)
    } else {
        Box::new(start.chain(Interruptible::new(message.stream)?))
    };
    Ok((message, date))
}

/// Sets the time of a file to `date`. IMAP servers show that as the time of arrival, by which mail
/// programs sort.
fn backdate(path: &Path, date: DateTime) -> io::Result<()> {
    let time = SystemTime::from(date).max(SystemTime::UNIX_EPOCH).min(SystemTime::now());
    File::options().write(true).open(path)?.set_modified(time)
}

fn read_whole(mail: Mail, limits: &Limits) -> io::Result<Vec<u8>> {
    let raw = mail.into_bytes(limits)?;
    limits.parser().parse_header(&raw)?;
    Ok(raw)
}

/// A name such as `archive-000003.eml`. The zeros make the files sort in the order of the mbox.
fn eml_name(origin: &Origin) -> String {
    let stem = file::safe_stem(&origin.path);
    match origin.number {
        Some(number) => format!("{stem}-{number:06}.eml"),
        None => format!("{stem}.eml"),
    }
}

fn is_same_folder(one: &Path, other: &Path) -> bool {
    one.is_dir() && same_file::is_same_file(one, other).unwrap_or(false)
}
