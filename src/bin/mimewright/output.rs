//! Where results go: standard output, or a file that appears only once it is whole.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::failure::{Outcome, naming};
use crate::{input, progress};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// The `-o` flag of the subcommands that write one message.
#[derive(clap::Args)]
pub struct Destination {
    /// Write to this file, which is replaced only once the output is whole
    #[arg(short, long, value_name = "FILE", display_order = 80)]
    output: Option<PathBuf>,
}

impl Destination {
    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
        match &self.output {
            Some(path) if !input::is_dash(path) => Ok(write_file(path, write)?),
            _ => stream(write),
        }
    }
}

/// Lets `write` stream bytes to standard output.
pub fn stream(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
    let mut out = Sink {
        out: io::stdout(),
        name: "standard output",
        // Progress would garble what is printed on the same terminal.
        counts: !io::stdout().is_terminal(),
    };
    write(&mut out)?;
    Ok(out.flush()?)
}

/// Prints all that a subcommand has to say.
pub fn print(text: impl AsRef<[u8]>) -> Outcome {
    let mut printer = Printer::new();
    printer.print(text)?;
    printer.finish()
}

/// Whether standard output takes colour, going by `NO_COLOR` and its kin too.
pub fn has_colour() -> bool {
    // Asking a stream, not the environment alone, turns escapes on in a Windows console.
    anstream::stdout().current_choice() != anstream::ColorChoice::Never
}

/// Prints whole lines on standard output: at once to a terminal, and else in large writes.
pub struct Printer {
    out: BufWriter<Sink<'static, io::Stdout>>,
    is_terminal: bool,
}

impl Printer {
    pub fn new() -> Self {
        let sink = Sink { out: io::stdout(), name: "standard output", counts: false };
        Self {
            out: BufWriter::with_capacity(64 << 10, sink),
            is_terminal: io::stdout().is_terminal(),
        }
    }

    pub fn print(&mut self, lines: impl AsRef<[u8]>) -> Outcome {
        let lines = lines.as_ref();
        if self.is_terminal && !lines.is_empty() {
            progress::suspend(|| self.out.write_all(lines).and_then(|()| self.out.flush()))?;
        } else {
            self.out.write_all(lines)?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Outcome {
        Ok(self.out.flush()?)
    }
}

/// A writer whose errors name it, so that they can be told from those of an input.
struct Sink<'a, W> {
    out: W,
    name: &'a str,
    /// Whether its bytes count as progress.
    counts: bool,
}

impl<W: Write> Write for Sink<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = (self.out.write(bytes)).map_err(|error| unwritable(self.name, error))?;
        if self.counts {
            progress::add_bytes(count);
        }
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        (self.out.flush()).map_err(|error| unwritable(self.name, error))
    }
}

fn unwritable(name: &str, error: io::Error) -> io::Error {
    naming(format_args!("cannot write to {name}"), error)
}

fn write_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let name = &*path.to_string_lossy();
    let failed = |error| unwritable(name, error);
    let fill = |out: &File| {
        let counts = !out.is_terminal();
        write(&mut Sink { out, name, counts })
    };
    let old = match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        found => Some(found.map_err(failed)?),
    };
    let target = follow_links(path).filter(|_| old.as_ref().is_none_or(Metadata::is_file));
    let Some(target) = target else {
        return fill(&File::options().append(true).open(path).map_err(failed)?);
    };
    let new = create_beside(&target, old.as_ref()).map_err(failed)?;
    fill(new.as_file())?;
    if old.is_some() {
        // Or a crash could lose both the old content and the new.
        new.as_file().sync_all().map_err(failed)?;
    }
    new.persist(&target).map_err(|error| failed(error.error))?;
    Ok(())
}

/// Where a path leads, even if no file is there yet. `None` for an open descriptor such as
/// `/dev/stdout`, whose holder would not see a replacement.
fn follow_links(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if path.starts_with("/dev/fd") || path.starts_with("/proc/self/fd") {
            return None;
        }
        let Ok(link) = fs::read_link(&path) else {
            return Some(path);
        };
        path.pop();
        path.push(link);
    }
    None
}

/// A temporary file that can be renamed to `target`, with the owner and permissions of `old`.
fn create_beside(target: &Path, old: Option<&Metadata>) -> io::Result<NamedTempFile> {
    let mut options = File::options();
    options.write(true).create_new(true);
    #[cfg(unix)]
    if old.is_some() {
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    let new = tempfile::Builder::new()
        .prefix(".mimewright-")
        .make_in(target.parent().unwrap_or(target), |path| options.open(path))?;
    if let Some(old) = old {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only the superuser may give a file away.
            let _ = fchown(new.as_file(), Some(old.uid()), Some(old.gid()));
        }
        new.as_file().set_permissions(old.permissions())?;
    }
    Ok(new)
}

/// Makes the folder that `-o` names.
pub fn create_folder(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder).map_err(|error| {
        let name = format!("cannot create the folder {}", folder.display());
        naming(name, error)
    })
}
