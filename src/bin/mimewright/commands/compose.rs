//! `mimewright compose`, `reply` and `forward`, which differ only in the builder they start from.

use std::collections::HashSet;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use clap::ArgMatches;
use mimewright::header::DateTime;
use mimewright::{Attachment, Builder, Message, Part, Transport};

use crate::failure::{Failure, Outcome, warn};
use crate::input::text_file::{self, TextFile};
use crate::input::{AttachFlags, OneFile, Origin, file};
use crate::options::{self, FieldArgument, Limits};
use crate::output::Destination;

/// The longest text body to hold in memory. A longer one is streamed if possible, and is then
/// always encoded, since it cannot be checked first.
const LONGEST_HELD_TEXT: usize = 4 << 20;

/// Build a message
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright compose --from 'Zoe Lind <zoe@example.com>' --to kim@example.com \\
      --subject Plan --text note.txt --attach plan.pdf -o mail.eml
  mimewright compose --from zoe@example.com --to kim@example.com \\
      --html page.html --inline logo.png
  tar cz logs | mimewright compose --from zoe@example.com --to kim@example.com \\
      --attach - --attach-name logs.tar.gz")]
pub struct Compose {
    #[command(flatten)]
    new: NewMessage,
}

impl Compose {
    pub fn run(self, limits: &Limits, matches: &ArgMatches) -> Outcome {
        self.new.check_files(None)?;
        self.new.write(Message::builder(), Start::Blank, matches, limits)
    }
}

/// Build a reply, in the same thread and with the original quoted
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  echo 'Yes, noon.' | mimewright reply mail.eml --from zoe@example.com --text -
  mimewright reply archive.mbox#3 --all --from zoe@example.com --text note.txt -o reply.eml")]
pub struct Reply {
    #[command(flatten)]
    original: OneFile,
    /// Reply to the other recipients too
    #[arg(long)]
    all: bool,
    /// Reply to the mailing list alone, at the address in List-Post
    #[arg(long, conflicts_with = "all")]
    list: bool,
    /// Add addresses of your own besides --from, which get no reply
    #[arg(long = "alias", value_name = "ADDRESS")]
    aliases: Vec<String>,
    /// Leave the original out
    #[arg(long)]
    no_quote: bool,
    /// The line above the quote [default: On DATE, AUTHOR wrote:]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, conflicts_with = "no_quote")]
    attribution: Option<String>,
    #[command(flatten)]
    new: NewMessage,
}

impl Reply {
    pub fn run(self, limits: &Limits, matches: &ArgMatches) -> Outcome {
        let (origin, original) = read_original(&self.original, &self.new, limits)?;
        let builder = if self.list {
            let text = "no List-Post field gives the address of a list; use --all, or --to";
            original.reply_to_list().ok_or_else(|| Failure::of(origin, text))?
        } else if self.all {
            original.reply_all()
        } else {
            original.reply()
        };
        let builder = self.attribution.iter().fold(builder, Builder::attribution);
        let builder = builder.aliases(&self.aliases).quote(!self.no_quote);
        self.new.write(builder, Start::Original, matches, limits)
    }
}

/// Build a forward, with the main fields, body and attachments of the original
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright forward mail.eml --from zoe@example.com --to lee@example.com --text note.txt
  mimewright forward spam.eml --from zoe@example.com --to abuse@example.com --as-attachment")]
pub struct Forward {
    #[command(flatten)]
    original: OneFile,
    /// Attach the original whole, with all its fields
    #[arg(long, conflicts_with = "attribution")]
    as_attachment: bool,
    /// The text above the original [default: its main fields]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    attribution: Option<String>,
    #[command(flatten)]
    new: NewMessage,
}

impl Forward {
    pub fn run(self, limits: &Limits, matches: &ArgMatches) -> Outcome {
        let (_, original) = read_original(&self.original, &self.new, limits)?;
        let builder =
            if self.as_attachment { original.forward_as_attachment() } else { original.forward() };
        let builder = self.attribution.iter().fold(builder, Builder::attribution);
        self.new.write(builder, Start::Original, matches, limits)
    }
}

fn read_original(
    original: &OneFile,
    new: &NewMessage,
    limits: &Limits,
) -> Outcome<(Origin, Message<'static>)> {
    new.check_files(Some(&original.file))?;
    original.read(limits)
}

#[derive(clap::Args)]
struct NewMessage {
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
    #[command(flatten)]
    files: AttachFlags,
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
    /// Refuses to read standard input twice, or to write over an attachment or the original.
    /// Warns of a body that is piped in and not read.
    fn check_files(&self, original: Option<&PathBuf>) -> Outcome {
        let whole = || self.files.attach.iter().chain(&self.inline).chain(original);
        file::check_stdin_is_read_once(whole().chain(self.body.files()))?;
        self.destination.check_is_none_of(whole())?;
        // With a body, standard input is more likely the list that a shell loop is reading.
        let is_unused = self.body.files().next().is_none()
            && !whole().any(|it| file::is_stdin(&Origin::from_argument(it).path));
        if is_unused && file::stdin_has_bytes() {
            warn("standard input is not read; to make it the body, add `--text -`");
        }
        Ok(())
    }

    fn write<'a>(
        &'a self,
        builder: Builder<'a>,
        start: Start,
        matches: &ArgMatches,
        limits: &Limits,
    ) -> Outcome {
        let builder = self.with_files(self.with_fields(builder), matches, limits)?;
        let builder = self.body.add_to(builder, start, limits)?;
        let omissions = builder.omissions();
        let draft = builder.build()?;
        omissions.iter().for_each(|omission| warn(omission));
        draft.warnings().iter().for_each(|warning| warn(&warning.to_string()));
        if self.loses_bcc() {
            warn(
                "the Bcc recipients are in no output; \
                 name them to the program that sends it, or add --keep-bcc for `sendmail -t`",
            );
        }
        self.destination.write(|out| Ok(draft.write_to(out)?))
    }

    fn with_fields<'a>(&'a self, mut builder: Builder<'a>) -> Builder<'a> {
        builder = self.from.iter().fold(builder, Builder::from);
        // An empty value is skipped, so that a script can write `--cc "$CC"`.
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

    fn with_files<'a>(
        &self,
        mut builder: Builder<'a>,
        matches: &ArgMatches,
        limits: &Limits,
    ) -> Outcome<Builder<'a>> {
        let mut files = self.files.attachments(&self.inline, matches, limits)?.into_iter();
        let mut ids = HashSet::new();
        for file in files.by_ref().take(self.inline.len()) {
            let id = file.filename().unwrap_or_default().to_owned();
            if !ids.insert(id.clone()) {
                return Err(Failure::Usage(format!(
                    "two inline files are named {id}, so cid:{id} could mean either; rename one"
                )));
            }
            builder = builder.attach(file.inline(id));
        }
        Ok(files.fold(builder, Builder::attach))
    }

    /// Whether there are Bcc recipients, who without `--keep-bcc` are in no output.
    fn loses_bcc(&self) -> bool {
        let fields = self.header.iter().filter(|it| it.name.eq_ignore_ascii_case("Bcc"));
        let mut lists = self.bcc.iter().chain(fields.map(|it| &it.value));
        !self.keep_bcc && lists.any(|list| !list.trim().is_empty())
    }
}

#[derive(clap::Args)]
struct BodyFlags {
    /// The plain text body, in UTF-8 or UTF-16; - is standard input
    #[arg(long, value_name = "FILE")]
    text: Option<PathBuf>,
    /// The HTML body, read as --text is
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Make the plain text from the HTML
    #[arg(long, requires = "html", conflicts_with = "text")]
    text_from_html: bool,
    /// Wrap the plain text as format=flowed. Give each paragraph as one line
    #[arg(long)]
    flowed: bool,
    /// Add a further form of the body, read as --text is, such as text/x-amp-html=amp.html
    #[arg(long = "alternative", value_name = "TYPE=FILE", value_parser = alternative)]
    alternatives: Vec<Alternative>,
}

impl BodyFlags {
    /// The files that the flags name.
    fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.text.iter().chain(&self.html).chain(self.alternatives.iter().map(|it| &it.path))
    }

    fn add_to<'a>(
        &self,
        mut builder: Builder<'a>,
        start: Start,
        limits: &Limits,
    ) -> io::Result<Builder<'a>> {
        let read = |path| text_file::read(path, limits.message_size());
        if let Some(path) = &self.text {
            // The builder must hold a text to wrap it, quote below it or give it alternatives.
            let may_stream = start == Start::Blank && !self.flowed && self.files().count() == 1;
            builder = match may_stream {
                true => with_text_of_any_size(builder, path)?,
                false => builder.text(read(path)?),
            };
        }
        if let Some(path) = &self.html {
            builder = builder.html(read(path)?);
        }
        for Alternative { media_type, path } in &self.alternatives {
            let part = Part::new(media_type, read(path)?.into_bytes());
            builder = builder.alternative(part.parameter("charset", "utf-8"));
        }
        Ok(builder.text_from_html(self.text_from_html).flowed(self.flowed))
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
    Ok(builder.body(Part::from(text).field("Content-Disposition", "inline")))
}

/// What the builder holds before the flags add to it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Start {
    Blank,
    /// A message that is answered or forwarded.
    Original,
}

#[derive(Clone)]
struct Alternative {
    media_type: String,
    path: PathBuf,
}

fn alternative(text: &str) -> Result<Alternative, &'static str> {
    let is_text = |it: &str| it.to_ascii_lowercase().starts_with("text/") && !it.contains(';');
    match text.split_once('=') {
        Some((media_type, path)) if is_text(media_type) => {
            Ok(Alternative { media_type: media_type.into(), path: path.into() })
        }
        _ => Err("write a text type without parameters, `=` and a file, as in text/markdown=a.md"),
    }
}
