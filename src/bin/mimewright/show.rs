//! `mimewright show`

use clap::builder::styling::Style;
use indicatif::HumanBytes;
use mimewright::{DeliveryReport, ExternalBody, Message, ReadReceipt};
use unicode_width::UnicodeWidthStr;

use crate::failure::Outcome;
use crate::input::OneMessage;
use crate::options::Limits;
use crate::{output, printable};

const ADDRESS_FIELDS: [&str; 5] = ["From", "Reply-To", "To", "Cc", "Bcc"];
const EXTERNAL_PLACES: [&str; 6] = ["url", "site", "directory", "name", "server", "expiration"];
/// One long cell must not pad every row.
const WIDEST_COLUMN: usize = 48;

/// Show the main fields, the readable body and the attachments of a message
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright show mail.eml
  mimewright show --fallback-charset koi8-r old.eml | less")]
pub struct Show {
    #[command(flatten)]
    input: OneMessage,
}

impl Show {
    pub fn run(self, limits: &Limits) -> Outcome {
        let message = self.input.read(limits)?;
        let mut page = Page::default();
        if output::has_colour() {
            page.strong = Style::new().bold();
        }
        page.fields(&message);
        page.body(&message.text().unwrap_or_default());
        if let Some(report) = message.delivery_report() {
            page.table("Delivery report", &report_rows(&report));
        }
        if let Some(receipt) = message.read_receipt() {
            page.table("Read receipt", &receipt_rows(&receipt));
        }
        for external in message.entities().filter_map(|it| it.external_body()) {
            page.table("External body (not fetched)", &external_rows(&external));
        }
        page.table("Attachments", &attachment_rows(&message)?);
        output::print(page.text)
    }
}

#[derive(Default)]
struct Page {
    text: String,
    strong: Style,
}

impl Page {
    fn fields(&mut self, message: &Message<'_>) {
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
        if !value.is_empty() {
            let (strong, value) = (self.strong, printable::line(value));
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

    fn table<const N: usize>(&mut self, title: &str, rows: &[[String; N]]) {
        if rows.is_empty() {
            return;
        }
        self.gap();
        let strong = self.strong;
        self.text += &format!("{strong}{title}:{strong:#}\n");
        let shown = |cell: &String| printable::line(cell).to_string();
        let rows: Vec<_> = rows.iter().map(|row| row.each_ref().map(shown)).collect();
        let widths: [usize; N] = std::array::from_fn(|column| {
            let widths = rows.iter().map(|row| row[column].width());
            widths.max().unwrap_or(0).min(WIDEST_COLUMN)
        });
        for row in rows {
            let mut line = String::new();
            for (cell, width) in row.iter().zip(widths) {
                let padding = width.saturating_sub(cell.width());
                line += &format!("  {cell}{:padding$}", "");
            }
            self.text.extend([line.trim_end(), "\n"]);
        }
    }

    fn gap(&mut self) {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
    }
}

fn attachment_rows(message: &Message<'_>) -> Outcome<Vec<[String; 5]>> {
    let rows = message.attachments().map(|it| {
        Ok([
            it.entity().map(|entity| entity.path()).unwrap_or_default(),
            it.filename().unwrap_or("(no name)").to_owned(),
            it.content_type().essence().to_owned(),
            HumanBytes(it.content()?.len() as u64).to_string(),
            if it.is_inline() { "inline" } else { "" }.to_owned(),
        ])
    });
    rows.collect()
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
