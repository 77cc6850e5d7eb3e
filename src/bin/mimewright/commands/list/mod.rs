//! `mimewright list`: a line for each message that passes its filters.

mod filter;
mod row;

use std::io::{self, IsTerminal};

use mimewright::header::DateTime;
use mimewright::mailbox::arrival;
use mimewright::thread::Threader;
use mimewright::{Limit, MessageHeader, Parser};

use filter::Filter;
use row::Row;

use crate::failure::{Failure, Outcome, Refusals};
use crate::input::{Inputs, Mail};
use crate::matching::folded;
use crate::options::Limits;
use crate::output::{self, Printer};

/// List messages: name, date, sender, subject and size
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright list archive.mbox
  mimewright list archive.mbox --threads
  mimewright list Maildir --names --sort date --reverse --width 120 | less
  mimewright list archive.mbox --since 2024-03 --attachment '*.pdf'
  mimewright list archive.mbox --from kim@example.com | cut -f1 | xargs mimewright show")]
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
    /// Show the sender's name before the address
    #[arg(long)]
    names: bool,
    /// Sort the list; dates go by the true instant, whatever their zones
    #[arg(long, value_name = "KEY", conflicts_with = "threads")]
    sort: Option<Key>,
    /// Sort the other way, as for the newest first
    #[arg(long, requires = "sort")]
    reverse: bool,
    #[command(flatten)]
    filter: Filter,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Key {
    Date,
    Sender,
    Subject,
    Size,
}

/// Finds when a message arrived, which only one without a date needs.
type Arrival<'a> = dyn Fn() -> Option<DateTime> + 'a;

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
        if !self.threads && self.sort.is_none() {
            return output::print_each(mails, |mail| {
                Ok(read(mail)?.as_ref().map(line).unwrap_or_default())
            });
        }
        let (mut rows, mut refusals) = (Vec::new(), Refusals::default());
        let mut threader = Threader::new().join_by_subject(!self.ids_only);
        output::for_each(mails, read, &mut refusals, |row| {
            let Some(mut row) = row else { return Ok(()) };
            if self.threads {
                let raw = std::mem::take(&mut row.header);
                let header =
                    parser.parse_header(&raw).map_err(|it| Failure::of(&row.origin, it))?;
                threader.add(header.header());
            }
            rows.push(row);
            Ok(())
        })?;
        let mut printer = Printer::new();
        let printed = match self.sort {
            Some(key) => {
                self.sort(&mut rows, key);
                rows.iter().try_for_each(|row| printer.print(line(row)))
            }
            None => (1..).zip(threader.finish()).try_for_each(|(number, thread)| {
                thread.entries().iter().try_for_each(|entry| {
                    let Some(index) = entry.message() else { return Ok(()) };
                    // The replies to a missing message are indented too, but for the first.
                    let is_first = thread.messages().next() == Some(index);
                    rows[index].place = Some((number, if is_first { 0 } else { entry.depth() }));
                    printer.print(line(&rows[index]))
                })
            }),
        };
        refusals.conclude(printed.and_then(|()| printer.finish()))
    }

    /// Equal rows keep their order. A message without a date counts as the oldest.
    fn sort(&self, rows: &mut [Row], key: Key) {
        match key {
            Key::Date => rows.sort_by_key(|row| row.date.map(|date| date.timestamp())),
            Key::Sender => rows.sort_by_cached_key(|row| folded(&row.sender)),
            Key::Subject => rows.sort_by_cached_key(|row| folded(&row.subject)),
            Key::Size => rows.sort_by_key(|row| row.size),
        }
        if self.reverse {
            rows.reverse();
        }
    }

    /// Reads the row of one message, if it passes the filters. Only strict mode and the filters by
    /// attachment parse more than the header.
    fn row(&self, mail: Mail, parser: &Parser, limits: &Limits) -> io::Result<Option<Row>> {
        let origin = mail.origin.clone();
        let row = |message: MessageHeader<'_>, raw: &[u8], size: u64, arrival: &Arrival<'_>| {
            let header = message.header();
            let received = || header.fields_named("Received").find_map(|it| it.received().date());
            let date = header.date().or_else(received).or_else(arrival);
            let is_taken = self.filter.takes_header(header, date)
                && (!self.filter.needs_body() || self.filter.takes_body(&parser.parse(raw)?));
            Ok(is_taken.then(|| Row {
                header: if self.threads { header.raw().to_vec() } else { Vec::new() },
                ..Row::of(origin, header, date, size, self.names)
            }))
        };
        if let Some(entry) = mail.mbox_entry() {
            let raw = entry.bytes();
            return row(parser.parse_header(raw)?, raw, raw.len() as u64, &|| entry.arrival());
        }
        if self.inputs.reading.strict || self.filter.needs_body() {
            let raw = mail.into_bytes(limits)?;
            return row(parser.parse_header(&raw)?, &raw, raw.len() as u64, &|| arrival(&raw));
        }
        if let Some((header, start, size)) = mail.known_header(parser) {
            return row(header, start, size, &|| arrival(start));
        }
        let mut message = mail.open(limits)?;
        let (start, is_all) = message.read_start(limits)?;
        let size = match message.size {
            _ if is_all => start.len() as u64,
            Some(size) => size,
            None => start.len() as u64 + io::copy(&mut message.stream, &mut io::sink())?,
        };
        row(parser.parse_header(&start)?, &start, size, &|| arrival(&start))
    }
}

fn terminal_width() -> Option<u16> {
    let measured = || terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| width.0);
    io::stdout().is_terminal().then(|| measured().unwrap_or(80))
}
