//! `mimewright compose`, `reply` and `forward`, which differ only in the builder they start from.

mod body;
mod new_message;

use mimewright::{Builder, Message};

use crate::failure::{Failure, Outcome};
use crate::input::{OneFile, Origin};
use crate::options::Limits;
use body::Start;
use new_message::NewMessage;

/// Build a message
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright compose --from 'Zoe Lind <zoe@example.com>' --to kim@example.com \\
      --subject Plan --text note.txt --attach plan.pdf -o mail.eml
  mimewright compose --from zoe@example.com --html page.html --inline logo.png
  tar cz logs | mimewright compose --from zoe@example.com --attach -")]
pub struct Compose {
    #[command(flatten)]
    new: NewMessage,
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
    /// Leave the original out
    #[arg(long)]
    no_quote: bool,
    /// The line above the quote [default: On DATE, AUTHOR wrote:]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, conflicts_with = "no_quote")]
    attribution: Option<String>,
    #[command(flatten)]
    new: NewMessage,
}

/// Build a forward, with the main fields, body and attachments of the original
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright forward mail.eml --from zoe@example.com --to lee@example.com --text note.txt")]
pub struct Forward {
    #[command(flatten)]
    original: OneFile,
    /// The text above the original [default: its main fields]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    attribution: Option<String>,
    #[command(flatten)]
    new: NewMessage,
}

impl Compose {
    pub fn run(self, limits: &Limits) -> Outcome {
        self.new.check_files(None)?;
        self.new.write(Message::builder(), Start::Blank, limits)
    }
}

impl Reply {
    pub fn run(self, limits: &Limits) -> Outcome {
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
        self.new.write(builder.quote(!self.no_quote), Start::Original, limits)
    }
}

impl Forward {
    pub fn run(self, limits: &Limits) -> Outcome {
        let (_, original) = read_original(&self.original, &self.new, limits)?;
        let builder = self.attribution.iter().fold(original.forward(), Builder::attribution);
        self.new.write(builder, Start::Original, limits)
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
