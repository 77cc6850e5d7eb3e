//! `mimewright show`: a message as a person reads it.

use clap::builder::styling::Style;
use indicatif::HumanBytes;
use mimewright::{Attachment, Bounce, DeliveryReport, ExternalBody, Message, ReadReceipt};
use unicode_width::UnicodeWidthStr;

use crate::failure::Outcome;
use crate::input::{Inputs, attached};
use crate::options::Limits;
use crate::output;
use crate::terminal::{self, printable};

const ADDRESS_FIELDS: [&str; 5] = ["From", "Reply-To", "To", "Cc", "Bcc"];
const EXTERNAL_PLACES: [&str; 6] = ["url", "site", "directory", "name", "server", "expiration"];
/// One long cell must not pad every row.
const WIDEST_COLUMN: usize = 48;

/// Show the main fields, the readable body and the attachments of a message
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright show mail.eml
  mimewright show archive.mbox#3 --all-fields | less
  mimewright show reply.eml --new-text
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
    /// Leave out the quoted history and any forwarded mail below what the author wrote
    #[arg(long, conflicts_with_all = ["fields", "html"])]
    new_text: bool,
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
        let (strong, has_all_fields, has_history) =
            (terminal::strong(), self.all_fields, !self.new_text);
        output::print_pages(&self.inputs, limits, |message| {
            let mut page = TextPage { text: String::new(), strong, has_all_fields, has_history };
            page.message(message, Some("1"), 0);
            page.text
        })
    }

    fn field_values(&self, message: &Message<'_>) -> String {
        let fields = self.fields.iter().flat_map(|name| message.header().fields_named(name));
        fields.map(|field| format!("{}\n", printable::line(&field.text()))).collect()
    }
}

/// A message laid out as text: its fields, body, reports and attachments.
struct TextPage {
    text: String,
    /// The style of labels.
    strong: Style,
    has_all_fields: bool,
    has_history: bool,
}

impl TextPage {
    /// Adds a message that is nested in `depth` others. `path` is its place in the outermost tree,
    /// or `None` if it was parsed from an attached file.
    fn message(&mut self, message: &Message<'_>, path: Option<&str>, depth: usize) {
        if self.has_all_fields {
            message.header().fields().for_each(|it| self.field(it.name(), &it.text()));
        } else {
            self.main_fields(message);
        }
        let text = if self.has_history { message.text() } else { message.new_text() };
        self.body(&text.unwrap_or_default());
        if let Some(report) = message.delivery_report() {
            self.table("Delivery report", || report_rows(&report));
        }
        if let Some(bounce) = message.bounce() {
            self.table("Bounce", || bounce_rows(&bounce));
        }
        if let Some(receipt) = message.read_receipt() {
            self.table("Read receipt", || receipt_rows(&receipt));
        }
        for external in message.entities().filter_map(|it| it.external_body()) {
            self.table("External body (not fetched)", || external_rows(&external));
        }
        let rows = || message.attachments().map(|it| attachment_row(&it, path));
        self.table("Attachments", rows);
        for attachment in message.attachments() {
            if depth < attached::MOST_DEPTH
                && let Some(inner) = attachment.to_message()
            {
                let [path, name] = &place_and_name(&attachment, path);
                let is_in_tree =
                    !path.is_empty() && attachment.entity().is_some_and(|it| !it.is_leaf());
                self.heading(&format!(
                    "Attached message {}",
                    printable::line(if is_in_tree { path } else { name })
                ));
                self.attached_message(
                    &inner,
                    is_in_tree.then(|| format!("{path}.1")).as_deref(),
                    depth + 1,
                );
            }
        }
    }

    /// Adds a message behind a margin, so that its fields cannot pass for those of the outer one.
    fn attached_message(&mut self, message: &Message<'_>, path: Option<&str>, depth: usize) {
        let mut inner = TextPage { text: String::new(), ..*self };
        inner.message(message, path, depth);
        for line in inner.text.lines() {
            self.text.extend([if line.is_empty() { "|" } else { "| " }, line, "\n"]);
        }
    }

    fn main_fields(&mut self, message: &Message<'_>) {
        let header = message.header();
        for name in ADDRESS_FIELDS {
            let addresses = header.fields_named(name).flat_map(|it| it.addresses());
            let addresses: Vec<_> = addresses.map(|it| it.to_string()).collect();
            self.field(name, &addresses.join(", "));
        }
        let date = message.date().map(|date| date.to_string().into());
        let date = date.or_else(|| Some(header.field("Date")?.text()));
        self.field("Date", &date.unwrap_or_default());
        self.field("Subject", &message.subject().unwrap_or_default());
    }

    fn field(&mut self, name: &str, value: &str) {
        if self.has_all_fields || !value.is_empty() {
            let (strong, name, value) =
                (self.strong, printable::line(name), printable::line(value));
            self.text += &format!("{strong}{name}:{strong:#} {value}\n");
        }
    }

    fn body(&mut self, text: &str) {
        let text = text.trim_end();
        if !text.is_empty() {
            self.gap();
            self.text += &format!("{}\n", printable::text(text));
        }
    }

    /// The rows are made twice, since those of countless tiny parts would not fit in memory.
    fn table<const N: usize, I>(&mut self, title: &str, rows: impl Fn() -> I)
    where
        I: IntoIterator<Item = [String; N]>,
    {
        let shown = || rows().into_iter().map(|row| row.map(|it| printable::line(&it).to_string()));
        let widths = shown().map(|row| row.map(|cell| cell.width().min(WIDEST_COLUMN)));
        let widest = |a: [usize; N], b: [usize; N]| std::array::from_fn(|at| a[at].max(b[at]));
        let Some(widths) = widths.reduce(widest) else { return };
        self.heading(title);
        for row in shown() {
            let mut line = String::new();
            for (cell, width) in row.iter().zip(widths) {
                let padding = width.saturating_sub(cell.width());
                line += &format!("  {cell}{:padding$}", "");
            }
            self.text.extend([line.trim_end(), "\n"]);
        }
    }

    fn heading(&mut self, title: &str) {
        self.gap();
        let strong = self.strong;
        self.text += &format!("{strong}{title}:{strong:#}\n");
    }

    fn gap(&mut self) {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
    }
}

/// The entity path and the name of an attachment. `root` is the path of the message that has it.
fn place_and_name(file: &Attachment<'_>, root: Option<&str>) -> [String; 2] {
    let path = file.entity().zip(root).map(|(entity, root)| entity.path().replacen('1', root, 1));
    let name = match file.filename() {
        None if attached::is_message(file) => file.safe_filename(),
        name => name.unwrap_or("(no name)").to_owned(),
    };
    [path.unwrap_or_default(), name]
}

fn attachment_row(file: &Attachment<'_>, root: Option<&str>) -> [String; 5] {
    let [path, name] = place_and_name(file, root);
    [
        path,
        name,
        file.content_type().essence().to_owned(),
        file.size().map(|size| HumanBytes(size as u64).to_string()).unwrap_or_default(),
        if file.is_inline() { "inline" } else { "" }.to_owned(),
    ]
}

fn report_rows(report: &DeliveryReport) -> Vec<[String; 4]> {
    let rows = report.recipients().iter().map(|it| {
        [
            it.address().to_owned(),
            it.action().unwrap_or_default().to_owned(),
            it.status().unwrap_or_default().to_owned(),
            it.diagnostic_code().unwrap_or_default().to_owned(),
        ]
    });
    rows.collect()
}

fn bounce_rows(bounce: &Bounce) -> Vec<[String; 2]> {
    let recipients = bounce.recipients().iter().flat_map(|it| {
        let outcome = match (it.is_hard(), it.is_delayed()) {
            (true, _) => "hard: stop writing to it",
            (_, true) => "delayed: the server will try again",
            _ => "soft: the address may be alive",
        };
        [
            ("recipient", Some(it.address().to_owned())),
            ("  forwarded from", it.original_address().map(Into::into)),
            ("  reason", Some(format!("{} ({outcome})", it.reason().name()))),
            ("  status", it.status().map(Into::into)),
            ("  diagnostic", it.diagnostic().map(Into::into)),
        ]
    });
    let returned = [
        ("message", bounce.original_message_id().map(Into::into)),
        ("subject", bounce.original_subject().map(Into::into)),
    ];
    labelled(returned.into_iter().chain(recipients))
}

fn receipt_rows(receipt: &ReadReceipt) -> Vec<[String; 2]> {
    let manner = if receipt.is_automatic() { " (automatically)" } else { "" };
    labelled([
        ("recipient", receipt.recipient().map(Into::into)),
        ("message", receipt.original_message_id().map(Into::into)),
        ("disposition", receipt.disposition().map(|it| it.to_owned() + manner)),
    ])
}

fn external_rows(external: &ExternalBody<'_>) -> Vec<[String; 2]> {
    let kind = [
        ("type", Some(external.content_type().essence().to_owned())),
        ("access", external.access_type().map(Into::into)),
    ];
    let places = EXTERNAL_PLACES.map(|name| (name, external.parameter(name).map(Into::into)));
    labelled(kind.into_iter().chain(places))
}

/// A row for each value that is there.
fn labelled(values: impl IntoIterator<Item = (&'static str, Option<String>)>) -> Vec<[String; 2]> {
    let row = |(label, value): (&str, _)| Some([label.to_owned(), value?]);
    values.into_iter().filter_map(row).collect()
}
