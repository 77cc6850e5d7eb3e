//! `mimewright compose`

use std::collections::HashSet;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use mimewright::header::DateTime;
use mimewright::{Attachment, Builder, Message, Part, Transport};

use crate::failure::{Failure, Outcome};
use crate::input;
use crate::options::{self, Field, Limits};
use crate::output::Destination;
use crate::text_file::{self, TextFile};

/// A longer text is streamed, at the price of always being encoded.
const LONGEST_HELD_TEXT: usize = 4 << 20;

/// Build a message
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright compose --from 'Zoe Lind <zoe@example.com>' --to kim@example.com \\
      --subject Plan --text note.txt --attach plan.pdf -o mail.eml
  mimewright compose --from zoe@example.com --html page.html --inline logo.png
  tar cz logs | mimewright compose --from zoe@example.com --attach -")]
pub struct Compose {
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
    header: Vec<Field>,
    /// The plain text body, in UTF-8 or UTF-16; - is standard input
    #[arg(long, value_name = "FILE")]
    text: Option<PathBuf>,
    /// The HTML body, read as --text is
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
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

impl Compose {
    pub fn run(self, limits: &Limits) -> Outcome {
        let bodies = self.text.iter().chain(&self.html);
        input::check_stdin_is_read_once(bodies.chain(&self.attach).chain(&self.inline))?;
        let builder = self.with_files(self.with_fields(Message::builder()))?;
        let draft = self.with_body(builder, limits)?.build()?;
        self.destination.write(|out| draft.write_to(out))
    }

    fn with_fields<'a>(&'a self, mut builder: Builder<'a>) -> Builder<'a> {
        builder = self.from.iter().fold(builder, Builder::from);
        builder = self.to.iter().fold(builder, Builder::to);
        builder = self.cc.iter().fold(builder, Builder::cc);
        builder = self.bcc.iter().fold(builder, Builder::bcc);
        builder = self.subject.iter().fold(builder, Builder::subject);
        builder = self.date.into_iter().fold(builder, Builder::date);
        builder = self.seed.into_iter().fold(builder, Builder::seed);
        for Field { name, value } in &self.header {
            builder = builder.header(name, value);
        }
        builder.transport(self.transport).keep_bcc(self.keep_bcc)
    }

    fn with_files<'a>(&self, mut builder: Builder<'a>) -> Outcome<Builder<'a>> {
        let mut ids = HashSet::new();
        for path in &self.inline {
            let id = input::file_name(path).into_owned();
            if !ids.insert(id.clone()) {
                return Err(Failure::Usage(format!(
                    "two inline files are named {id}, so cid:{id} could mean either; rename one"
                )));
            }
            builder = builder.attach(input::attachment(path).inline(id));
        }
        let files = self.attach.iter().map(|path| input::attachment(path));
        Ok(files.fold(builder, Builder::attach))
    }

    fn with_body<'a>(&self, builder: Builder<'a>, limits: &Limits) -> io::Result<Builder<'a>> {
        let read = |path| text_file::read(path, limits.message_size());
        // The builder makes alternatives only of texts that it holds.
        Ok(match (&self.text, &self.html) {
            (Some(text), Some(html)) => builder.text(read(text)?).html(read(html)?),
            (Some(text), None) => with_text_of_any_size(builder, text)?,
            (None, Some(html)) => builder.html(read(html)?),
            (None, None) => builder,
        })
    }
}

fn with_text_of_any_size<'a>(builder: Builder<'a>, path: &Path) -> io::Result<Builder<'a>> {
    let mut file = TextFile::open(path)?;
    let start = file.start(LONGEST_HELD_TEXT)?;
    if start.len() <= LONGEST_HELD_TEXT {
        return Ok(builder.text(String::from_utf8(start).map_err(io::Error::other)?));
    }
    let text = Attachment::reader("", Cursor::new(start).chain(file))
        .with_content_type("text/plain; charset=utf-8");
    Ok(builder.body(Part::from(text).header("Content-Disposition", "inline")))
}
