//! `mimewright show`: a message as a person reads it.

mod page;

use mimewright::Message;

use crate::failure::Outcome;
use crate::input::Inputs;
use crate::options::Limits;
use crate::output;
use crate::terminal::{self, printable};
use page::TextPage;

/// Show the main fields, the readable body and the attachments of a message
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright show mail.eml
  mimewright show archive.mbox#3 --all-fields | less
  mimewright show mail.eml --field Received
  mimewright show --html mail.eml > mail.html
  mimewright show --fallback-charset koi8-r old.eml")]
pub struct Show {
    #[command(flatten)]
    inputs: Inputs,
    /// Show every field, and not only the main ones
    #[arg(long)]
    all_fields: bool,
    /// Print only the decoded value of each field with this name, one to a line
    #[arg(long = "field", value_name = "NAME", conflicts_with = "all_fields")]
    fields: Vec<String>,
    /// Print one message as a web page, which runs no script and makes no request
    #[arg(long, conflicts_with_all = ["all_fields", "fields"])]
    html: bool,
    /// Let that page load images from the web, which tells the sender that the mail was read
    #[arg(long, requires = "html")]
    remote_images: bool,
}

impl Show {
    pub fn run(self, limits: &Limits) -> Outcome {
        if self.html {
            let (message, size) = self.inputs.read_one(limits)?;
            return output::print(
                message.page().stored_size(size).remote_images(self.remote_images).to_html(),
            );
        }
        if !self.fields.is_empty() {
            let parser = &self.inputs.parser(limits);
            return output::print_each(self.inputs.mails(limits)?, |mail| {
                Ok(self.field_values(&mail.parse(parser, limits)?.1))
            });
        }
        let (strong, has_all_fields) = (terminal::strong(), self.all_fields);
        output::print_pages(&self.inputs, limits, |message| {
            let mut page = TextPage { text: String::new(), strong, has_all_fields };
            page.message(message, Some("1"), 0);
            page.text
        })
    }

    fn field_values(&self, message: &Message<'_>) -> String {
        let fields = self.fields.iter().flat_map(|name| message.header().fields_named(name));
        fields.map(|field| format!("{}\n", printable::line(&field.text()))).collect()
    }
}
