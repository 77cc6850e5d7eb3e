//! `mimewright convert`: copies messages from one kind of store into another.

use std::fs::File;
use std::io::{self, BufWriter, Cursor, Read, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use mimewright::header::DateTime;
use mimewright::mailbox::{MaildirWriter, MboxWriter, is_maildir, without_from_line};
use mimewright::{Attachment, Limit};

use crate::failure::{Failure, Outcome, Refusals, naming, warn};
use crate::input::{self, Mail, Opened, Origin, file};
use crate::interrupt::{self, Interruptible};
use crate::options::{Deleted, Limits};
use crate::output;
use crate::terminal::progress;

/// Copy messages into .eml files, an mbox or a Maildir, byte for byte and overwriting nothing
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright convert archive.mbox --to maildir -o Maildir
  mimewright convert Maildir old/*.eml --to mbox -o archive.mbox
  mimewright convert archive.mbox --to eml -o messages
  mimewright convert outlook.msg --to eml -o outlook.eml")]
pub struct Convert {
    /// Messages, mboxes, Maildirs or folders of them; FILE#N is message N; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The kind of store to write
    #[arg(long, value_name = "KIND")]
    to: StoreKind,
    /// The folder to add to, or the new file; - is standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    deleted: Deleted,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum StoreKind {
    /// A folder with a file for each message, or one file if OUT ends in .eml
    Eml,
    /// One file in the mboxrd format
    Mbox,
    /// A folder with cur, new and tmp
    Maildir,
}

impl Convert {
    pub fn run(self, limits: &Limits) -> Outcome {
        let out = &*self.output;
        if out.is_dir() && self.files.iter().any(|it| is_same_folder(it, out)) {
            let text = "this folder is also the output; write to another folder";
            return Err(Failure::of(out.display(), text));
        }
        let names_a_file = file::is_dash(out) || (file::has_extension(out, "eml") && !out.is_dir());
        match self.to {
            StoreKind::Mbox => self.write_mbox(limits),
            StoreKind::Eml if names_a_file => self.write_one_file(limits),
            StoreKind::Eml if is_maildir(out) => {
                let text = "this is a Maildir, where mail programs see no loose files; \
                            use --to maildir, or another folder";
                Err(Failure::of(out.display(), text))
            }
            StoreKind::Eml => self.write_files(limits),
            StoreKind::Maildir if file::is_dash(out) => {
                Err(Failure::Usage("a Maildir is a folder; give -o its name".into()))
            }
            StoreKind::Maildir => self.write_maildir(limits),
        }
    }

    fn write_mbox(&self, limits: &Limits) -> Outcome {
        let mut refusals = Refusals::default();
        let written = output::write_new(&self.output, |out| {
            let mut mbox = MboxWriter::new(BufWriter::with_capacity(64 << 10, out));
            self.for_each(limits, &mut refusals, |mail| {
                if let Some(entry) = mail.mbox_entry() {
                    return Ok(mbox.append_entry(entry, entry.bytes())?);
                }
                let raw = read_whole(mail, limits).map_err(CopyError::Input)?;
                Ok(mbox.append_message(&raw)?)
            })?;
            Ok(mbox.into_inner().flush()?)
        });
        refusals.conclude(written)
    }

    fn write_one_file(&self, limits: &Limits) -> Outcome {
        let mail = input::only_mail_or(
            ", or give -o a folder to take them all",
            &self.files,
            limits,
            self.deleted,
        )?;
        let origin = mail.origin.clone();
        let (mut message, _) =
            open(mail, limits, StoreKind::Eml).map_err(|it| Failure::of(origin, it))?;
        output::write_new(&self.output, |out| Ok(io::copy(&mut message.stream, out).map(drop)?))
    }

    fn write_files(&self, limits: &Limits) -> Outcome {
        output::create_folder(&self.output)?;
        let mut refusals = Refusals::default();
        let written = self.for_each(limits, &mut refusals, |mail| {
            let name = eml_name(&mail.origin);
            let (message, _) = open(mail, limits, StoreKind::Eml).map_err(CopyError::Input)?;
            Ok(output::save_in(&self.output, &Attachment::reader(name, message.stream))
                .map(drop)?)
        });
        refusals.conclude(written)
    }

    fn write_maildir(&self, limits: &Limits) -> Outcome {
        let failed = |error| naming(self.output.display(), error);
        // The source remains, so a crash loses nothing, and syncing each file would be slow.
        let mut maildir = MaildirWriter::create(&self.output).map_err(failed)?.sync(false);
        let mut refusals = Refusals::default();
        let written = self.for_each(limits, &mut refusals, |mail| {
            let (Opened { stream, flags, .. }, date) =
                open(mail, limits, StoreKind::Maildir).map_err(CopyError::Input)?;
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

    /// Gives `copy` one message at a time, so that memory stays at the size of the largest.
    fn for_each(
        &self,
        limits: &Limits,
        refusals: &mut Refusals,
        mut copy: impl FnMut(Mail) -> Result<(), CopyError>,
    ) -> Outcome {
        let mut has_copied = false;
        for mail in input::mails(&self.files, limits, self.deleted, Some(&self.output))? {
            let origin = mail.origin.clone();
            match copy(mail) {
                Ok(()) => has_copied = true,
                Err(CopyError::Input(error)) => refusals.add(&Failure::of(origin, error)),
                Err(CopyError::Output(error)) => return Err(error.into()),
            }
            progress::add_message();
        }
        if !has_copied {
            // Failing here discards the output, so that no empty mbox blocks a second try.
            refusals.conclude(Ok(()))?;
            warn("there are no messages to convert");
        }
        Ok(())
    }
}

/// Why a message was not copied.
enum CopyError {
    /// This message is unreadable, but the others can still be copied.
    Input(io::Error),
    Output(io::Error),
}

impl From<io::Error> for CopyError {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

/// The message as `store` should hold it, and its date. A file that is no mail is refused.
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
