//! The mail that a message forwards, inline or as an attachment.

use super::Introduction;
use super::attribution::{mailbox_in, name_in};
use super::line::{Line, after_mark};
use super::words::{self, Meaning, is_blank, is_decoration};
use crate::header::{DateTime, Mailbox, date};
use crate::wire::Message;

/// A mail that was passed on, from [`Message::forwarded`].
///
/// All of it is the forwarder's claim: they can write what they like there, and nothing signs it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Forwarded {
    from: Vec<Mailbox<'static>>,
    to: Vec<Mailbox<'static>>,
    cc: Vec<Mailbox<'static>>,
    date: Option<DateTime>,
    subject: Option<String>,
    text: Option<String>,
}

impl Forwarded {
    /// The author, and then any sender who wrote on their behalf. Some mail programs give only a
    /// name, and the address is then empty.
    pub fn from(&self) -> impl Iterator<Item = Mailbox<'static>> + Clone {
        self.from.iter().cloned()
    }

    /// The To recipients.
    pub fn to(&self) -> impl Iterator<Item = Mailbox<'static>> + Clone {
        self.to.iter().cloned()
    }

    /// The Cc recipients.
    pub fn cc(&self) -> impl Iterator<Item = Mailbox<'static>> + Clone {
        self.cc.iter().cloned()
    }

    /// The date, unless its day and month could be swapped. An inline forward seldom names a zone,
    /// and its time then has the offset 0.
    pub fn date(&self) -> Option<DateTime> {
        self.date
    }

    /// The subject.
    pub fn subject(&self) -> Option<&str> {
        self.subject.as_deref()
    }

    /// The body as plain text, with any history of its own.
    pub fn text(&self) -> Option<&str> {
        self.text.as_deref()
    }

    pub(super) fn attached(message: &Message<'_>) -> Self {
        Self {
            from: message.from().map(Mailbox::into_owned).collect(),
            to: message.to().map(Mailbox::into_owned).collect(),
            cc: message.cc().map(Mailbox::into_owned).collect(),
            date: message.date(),
            subject: message.subject().map(Into::into),
            text: message.text().map(Into::into),
        }
    }

    pub(super) fn inline(introduction: &Introduction<'_>, text: &str) -> Self {
        let field = |meaning| introduction.field(meaning).map(unwrapped);
        let list = |meaning| mailboxes(&field(meaning).unwrap_or_default());
        let closing = Line::ending_at(text, text.len()).filter(Line::ends_forward);
        let text = closing.map_or(text, |it| &text[..it.start]);
        let mut forwarded = Self {
            from: list(Meaning::From),
            to: list(Meaning::To),
            cc: list(Meaning::Cc),
            date: field(Meaning::Sent)
                .or(field(Meaning::Date))
                .and_then(|it| date::parse(it.as_bytes())),
            subject: field(Meaning::Subject),
            text: Some(without_marks(text)).filter(|it| !it.is_empty()),
        };
        if introduction.fields.is_empty() {
            forwarded.read_attribution(&unwrapped(introduction.first.through(introduction.last)));
        }
        forwarded
    }

    fn read_attribution(&mut self, line: &str) {
        let address = mailbox_in(line).map_or("", |it| &line[it]);
        let verb = words::find(Meaning::Wrote, line);
        if address.is_empty() && verb.is_none() {
            return;
        }
        let name = name_in(line, verb);
        self.from.extend(mailbox(name, address));
        // "Marta" and "dec@example.com" would be read as months, and German "Am" as the morning.
        let rest = [address, name]
            .iter()
            .filter(|it| !it.is_empty())
            .fold(line.to_owned(), |rest, it| rest.replace(it, " "));
        self.date = date::parse(rest.trim_start_matches("Am ").as_bytes());
    }
}

/// The lines of a value as one, without their quote marks.
fn unwrapped(value: &str) -> String {
    let lines = value.lines().map(|it| it.strip_prefix("> ").unwrap_or(it));
    let words =
        lines.flat_map(|it| it.split(char::is_whitespace)).map(|it| it.replace(is_blank, ""));
    words.filter(|it| !it.is_empty()).collect::<Vec<_>>().join(" ")
}

/// The people in a field as it is displayed, which follows no grammar: `Roe, Kim; Lee Park
/// [mailto:lee@example.com]`.
fn mailboxes(value: &str) -> Vec<Mailbox<'static>> {
    let parts = match words::find(Meaning::OnBehalfOf, value) {
        Some(phrase) => [&value[phrase.end..], &value[..phrase.start]],
        None => [value, ""],
    };
    let mut found: Vec<Mailbox<'static>> = Vec::new();
    for mut item in parts.into_iter().flat_map(|it| it.split(';')) {
        while let Some(place) = mailbox_in(item) {
            let (name, address) = (&item[..place.start], &item[place.clone()]);
            // A link repeats the address, and so may the name.
            let is_link = name.ends_with("<mailto:") && !name.contains(char::is_uppercase);
            let is_repeated =
                |last: &Mailbox<'_>| is_link || last.address().eq_ignore_ascii_case(address);
            if !found.last().is_some_and(is_repeated) {
                found.extend(mailbox(name, address));
            }
            item = &item[place.end..];
        }
        // "Kim Roe, Lee Park" are two people, and "Roe, Kim" is one.
        let is_list = item.split(',').all(|it| it.trim().contains([' ', '/']));
        found.extend(item.split(|it| it == ',' && is_list).filter_map(|it| mailbox(it, "")));
    }
    found
}

fn mailbox(name: &str, address: &str) -> Option<Mailbox<'static>> {
    let name = name.trim_end().trim_end_matches("mailto:").trim_end_matches("SMTP:");
    let name = name.trim_start_matches(|it| is_decoration(it) || ">])\"',".contains(it));
    let name = name.trim_end_matches(|it| is_decoration(it) || "<[(\"',".contains(it));
    let name = if name.contains(char::is_alphanumeric) { name } else { "" };
    let mailbox = Mailbox::new(address).with_name(name);
    (!name.is_empty() || !address.is_empty()).then(|| mailbox.into_owned())
}

/// The text of a forward, less the `>` or the indent that all its lines have.
fn without_marks(text: &str) -> String {
    let lines = || Line::at(text, 0).into_iter().flat_map(Line::and_below);
    let is_marked = lines().all(|it| it.depth > 0 || it.is_empty());
    let spaces = |it: Line<'_>| it.raw().bytes().take_while(|&it| it == b' ').count();
    let indent = lines().filter(Line::has_text).map(spaces).min().unwrap_or(0);
    let mut unmarked = String::new();
    for line in lines().skip_while(|it| !it.has_text()) {
        let rest = match after_mark(line.raw()).filter(|_| is_marked) {
            Some(rest) => rest.strip_prefix(' ').unwrap_or(rest),
            None => &line.raw()[indent.min(spaces(line))..],
        };
        unmarked.extend([rest, "\n"]);
    }
    unmarked.truncate(unmarked.trim_end().len());
    if unmarked.is_empty() { unmarked } else { unmarked + "\n" }
}
