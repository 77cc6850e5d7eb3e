//! `mimewright list`: a line for each message, from its header alone.

use std::io::{self, IsTerminal};

use mimewright::thread::Threader;
use mimewright::{Limit, MessageHeader, Parser};
use unicode_width::UnicodeWidthStr;

use crate::failure::{Failure, Outcome, Refusals};
use crate::input::{Inputs, Mail, Origin};
use crate::options::Limits;
use crate::output::{self, Printer};
use crate::terminal::printable;

/// Deeper replies are indented no further, to leave room for the subject.
const DEEPEST_INDENT: usize = 12;

/// List messages: name, date, sender, subject and size
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright list archive.mbox
  mimewright list archive.mbox --threads
  mimewright list Maildir --width 120 | less
  mimewright list archive.mbox | grep kim@example.com | cut -f1 | xargs mimewright show")]
pub struct List {
    #[command(flatten)]
    inputs: Inputs,
    /// Fit the columns into this width [default: the terminal's; elsewhere whole, between tabs]
    #[arg(long, value_name = "N")]
    width: Option<u16>,
    /// List each conversation together, with replies indented below what they answer
    #[arg(long)]
    threads: bool,
    /// Make those threads by ids alone, and do not join the ones that share a subject
    #[arg(long, requires = "threads")]
    ids_only: bool,
}

impl List {
    pub fn run(self, limits: &Limits) -> Outcome {
        let parser = self.inputs.parser(limits).limit(Limit::MessageSize, usize::MAX);
        let is_one_file = matches!(&*self.inputs.files, [path] if !path.is_dir());
        let width = self.width.or_else(terminal_width).map(usize::from);
        let read = |mail: Mail| {
            let origin = mail.origin.clone();
            self.row(mail, &parser, limits).map_err(|it| Failure::of(origin, it))
        };
        let line = |row: &Row| match width {
            Some(width) => row.in_columns(is_one_file, width),
            None => row.between_tabs(),
        };
        let mails = self.inputs.mails(limits)?;
        if !self.threads {
            return output::print_each(mails, |mail| Ok(line(&read(mail)?)));
        }
        let (mut rows, mut refusals) = (Vec::new(), Refusals::default());
        let mut threader = Threader::new().join_by_subject(!self.ids_only);
        output::for_each(mails, read, &mut refusals, |mut row| {
            let raw = std::mem::take(&mut row.header);
            let header = parser.parse_header(&raw).map_err(|it| Failure::of(&row.origin, it))?;
            threader.add(header.header());
            rows.push(row);
            Ok(())
        })?;
        let mut printer = Printer::new();
        let printed = (1..).zip(threader.finish()).try_for_each(|(number, thread)| {
            thread.entries().iter().try_for_each(|entry| {
                let Some(index) = entry.message() else { return Ok(()) };
                // The replies to a missing message are indented too, but for the first.
                let depth = if thread.messages().next() == Some(index) { 0 } else { entry.depth() };
                rows[index].place = Some((number, depth));
                printer.print(line(&rows[index]))
            })
        });
        refusals.conclude(printed.and_then(|()| printer.finish()))
    }

    /// Reads the row of one message. Only strict mode parses more than the header.
    fn row(&self, mail: Mail, parser: &Parser, limits: &Limits) -> io::Result<Row> {
        let origin = mail.origin.clone();
        let row = |message: MessageHeader<'_>, size| Row {
            header: if self.threads { message.header().raw().to_vec() } else { Vec::new() },
            ..Row::of(origin, &message, size)
        };
        if self.inputs.reading.strict || mail.mbox_entry().is_some() {
            let raw = mail.into_bytes(limits)?;
            return Ok(row(parser.parse_header(&raw)?, raw.len() as u64));
        }
        let mut message = mail.open(limits)?;
        let (start, is_all) = message.read_start(limits)?;
        let size = match message.size {
            _ if is_all => start.len() as u64,
            Some(size) => size,
            None => start.len() as u64 + io::copy(&mut message.stream, &mut io::sink())?,
        };
        Ok(row(parser.parse_header(&start)?, size))
    }
}

fn terminal_width() -> Option<u16> {
    let measured = || terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| width.0);
    io::stdout().is_terminal().then(|| measured().unwrap_or(80))
}

struct Row {
    origin: Origin,
    /// The date, in the form of RFC 3339.
    date: String,
    sender: String,
    subject: String,
    size: u64,
    /// The header, if it is still to be threaded.
    header: Vec<u8>,
    /// The number of its thread, and its depth there.
    place: Option<(usize, usize)>,
}

impl Row {
    fn of(origin: Origin, message: &MessageHeader<'_>, size: u64) -> Self {
        let sender = message.from().next();
        let sender = sender.as_ref().and_then(|it| match it.address() {
            "" => it.name(),
            address => Some(address),
        });
        Self {
            origin,
            date: message.date().map(|date| date.to_string()).unwrap_or_default(),
            sender: cell(sender.unwrap_or_default()),
            subject: cell(&message.subject().unwrap_or_default()),
            size,
            header: Vec::new(),
            place: None,
        }
    }

    fn between_tabs(&self) -> String {
        let Self { origin, date, sender, subject, size, place, .. } = self;
        let place = place.map(|(thread, depth)| format!("\t{thread}\t{depth}")).unwrap_or_default();
        format!("{}\t{date}\t{sender}\t{subject}\t{size}{place}\n", cell(&origin.to_string()))
    }

    /// The widths depend on no message, so that the lines can be printed as they come.
    fn in_columns(&self, is_one_file: bool, width: usize) -> String {
        let origin = &self.origin;
        let name = match origin.number.filter(|_| is_one_file) {
            Some(number) => format!("{:<6}", format!("#{number}")),
            None => fit_end(&cell(&origin.to_string()), (width / 5).min(40)),
        };
        let date_width = if width < 100 { "2024-03-12".len() } else { "2024-03-12 09:15".len() };
        let date: String = self.date.replace('T', " ").chars().take(date_width).collect();
        let sender = fit(&self.sender, (width * 3 / 10).min(40));
        let size = format!(" {:>4}", short_size(self.size));
        let branch = match self.place {
            Some((_, depth @ 1..)) => "  ".repeat(depth.min(DEEPEST_INDENT) - 1) + "└ ",
            _ => String::new(),
        };
        let rest = format!("{name} {date:date_width$}  {sender}  {branch}{}", self.subject);
        fit(&rest, width.saturating_sub(size.len())) + &size + "\n"
    }
}

fn cell(text: &str) -> String {
    printable::line(&text.replace('\t', " ")).to_string()
}

/// At most four characters, in the manner of `ls -h`.
fn short_size(bytes: u64) -> String {
    let mut size = bytes as f64;
    for unit in ["B", "K", "M", "G"] {
        if size < 999.5 {
            let decimals = usize::from(size < 9.95 && unit != "B");
            return format!("{size:.decimals$}{unit}");
        }
        size /= 1024.0;
    }
    format!("{size:.0}T")
}

/// A bound on the characters tried for each terminal cell, as combining marks take no cell.
const MOST_CHARACTERS_PER_CELL: usize = 4;

/// The start of `text`, in exactly `width` cells.
fn fit(text: &str, width: usize) -> String {
    let ends = text.char_indices().map(|(at, _)| at);
    shorten(text, width, ends.map(|end| format!("{}…", &text[..end])))
}

/// The end of `text`, in exactly `width` cells. That is the part of a path that tells most.
fn fit_end(text: &str, width: usize) -> String {
    let starts = text.char_indices().rev().map(|(at, c)| at + c.len_utf8());
    shorten(text, width, starts.map(|start| format!("…{}", &text[start..])))
}

/// Pads `text` to `width` cells. If it is too wide, the longest of `short_forms` that fits is used.
/// They must come shortest first.
fn shorten(text: &str, width: usize, short_forms: impl Iterator<Item = String>) -> String {
    let fitting = if text.width() <= width {
        text.to_owned()
    } else {
        let forms = short_forms.take(width * MOST_CHARACTERS_PER_CELL);
        forms.take_while(|form| form.width() <= width).last().unwrap_or_default()
    };
    format!("{fitting}{}", " ".repeat(width - fitting.width()))
}
