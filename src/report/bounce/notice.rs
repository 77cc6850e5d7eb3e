//! The prose of a bounce: where the returned message starts, which addresses are recipients, and
//! what is said of each.

use std::collections::{HashMap, HashSet};

use super::cause::{has_clear_reply, reply_in};
use super::key;
use crate::header::address::prose::addresses;
use crate::wire::Header;
use crate::wire::header::phrases::{Meaning, Meanings};
use crate::wire::scan::HeaderBuf;

/// Fields that only a copy of a header has.
const COPIED_FIELDS: [&str; 5] =
    ["Received", "Return-Path", "Delivered-To", "DKIM-Signature", "MIME-Version"];
/// Fields that servers also repeat within their own text, to say which message is meant.
const SUMMARY_FIELDS: [&str; 7] = ["From", "To", "Cc", "Subject", "Date", "Reply-To", "Message-ID"];
/// The local parts of those whom a bounce names for help (RFC 2142).
const HELPERS: [&str; 6] = ["postmaster", "mailer-daemon", "abuse", "support", "help", "helpdesk"];

/// The text of a bounce, parted from the message that it returns.
pub(super) struct Notice<'t> {
    /// The server's own words.
    pub(super) text: String,
    pub(super) said: Meanings,
    pub(super) has_reply: bool,
    /// The fields of the returned message that stood among those words.
    summary: String,
    /// The returned message, from the first line that is a field.
    pub(super) copy: &'t str,
}

impl<'t> Notice<'t> {
    pub(super) fn new(whole: &'t str) -> Self {
        let (mut text, mut summary, mut rest) = (String::new(), String::new(), whole);
        let (mut has_address, mut is_over, mut field_indent) = (false, false, None);
        while let Some(line) = rest.split_inclusive('\n').next() {
            let (name, below) = (field_name(line), &rest[line.len()..]);
            let is_in = |names: &[&str]| names.iter().any(|it| it.eq_ignore_ascii_case(name));
            let is_in_block = || below.lines().next().is_some_and(|it| !field_name(it).is_empty());
            // A transcript may say "Received: 550 …" too.
            if is_in(&COPIED_FIELDS) && reply_in(line).is_none()
                || is_in(&SUMMARY_FIELDS)
                    && (is_over || has_address && margin(line).is_empty() && is_in_block())
            {
                break;
            }
            rest = below;
            let indent = margin(line).len();
            if is_in(&SUMMARY_FIELDS) || name.starts_with("X-") {
                field_indent = Some(indent);
                summary.push_str(&line[indent..]);
            } else if field_indent.is_some_and(|it| indent > it) && !line.trim().is_empty() {
                summary.push_str(line);
            } else {
                field_indent = None;
                // A notice may also begin by saying that a copy follows.
                is_over = is_over || has_address && announces_copy(line);
                has_address |= line.contains('@');
                text.push_str(if is_over { "" } else { line });
            }
        }
        Self {
            said: Meanings::of(&text),
            has_reply: has_clear_reply(&text),
            text,
            summary,
            copy: rest,
        }
    }

    /// The header of the returned message, as far as the text gives it.
    pub(super) fn returned_header(&self) -> Option<HeaderBuf> {
        let margin = margin(self.copy.lines().next().unwrap_or_default());
        let lines = self.copy.split_inclusive('\n').map_while(|it| it.strip_prefix(margin));
        let copied: String = lines.take_while(|it| !it.trim().is_empty()).collect();
        let fields = [copied.trim_end(), &self.summary].join("\n");
        let fields = fields.trim_start();
        (!fields.is_empty()).then(|| HeaderBuf::parse_fields(fields.as_bytes(), false, None))
    }

    /// The addresses that the text gives as failed, and whether that is only a guess. Only those
    /// with the best evidence count, since the reply for one recipient may name other addresses.
    pub(super) fn recipients(&self, parties: &Parties) -> (Vec<&str>, bool) {
        let mut found: Vec<(Evidence, &str)> = Vec::new();
        let mut last = None;
        for mention in mentions(&self.text) {
            let evidence = mention.evidence(parties, last);
            last = Some((evidence, mention.indent()));
            found.extend(evidence.map(|it| (it, mention.address)));
        }
        let best = found.iter().map(|it| it.0).max();
        found.retain(|it| Some(it.0) == best);
        let is_guess = best == Some(Evidence::Mentioned);
        if is_guess && found.iter().any(|it| it.1 != found[0].1) {
            found.clear();
        }
        (found.into_iter().map(|it| it.1).collect(), is_guess)
    }

    /// Divides the text among the `recipients`: each has the lines from its address to the next one.
    pub(super) fn passages(&self, recipients: &HashSet<String>) -> Passages<'_> {
        let text = &*self.text;
        let (mut starts, mut end, mut is_one_list) = (Vec::new(), 0, true);
        for address in addresses(text).filter(|it| recipients.contains(&key(&text[it.clone()]))) {
            let between = &text[end..address.start];
            is_one_list &= starts.is_empty() || is_list_separator(between);
            // In a transcript, the command and its reply come before the address that they refuse.
            let line =
                between.rfind("\n>>>").or_else(|| between.rfind('\n')).map(|it| end + it + 1);
            let start = line.unwrap_or(if starts.is_empty() { 0 } else { address.start });
            end = address.end;
            starts.push((start, key(&text[address])));
        }
        let mut own = HashMap::<String, String>::new();
        let ends = starts.iter().skip(1).map(|it| it.0).chain([text.len()]);
        let mut last = None;
        for ((start, address), end) in starts.iter().zip(ends) {
            let gap = if last.replace(address) == Some(address) { "" } else { "\n" };
            own.entry(address.clone()).or_default().extend([gap, &text[*start..end]]);
        }
        // What follows a bare list of addresses is said of them all.
        let common = match starts.first() {
            Some((start, _)) if !is_one_list || own.len() < recipients.len() => &text[..*start],
            _ => text,
        };
        Passages { own, common }
    }
}

/// The text of a notice, by whom it is about.
pub(super) struct Passages<'n> {
    own: HashMap<String, String>,
    /// What is said of every recipient.
    pub(super) common: &'n str,
}

impl Passages<'_> {
    pub(super) fn of(&self, address: &str) -> &str {
        self.own.get(&key(address)).map_or("", |it| it)
    }
}

/// The addresses in the headers of a bounce and of the message that it returns.
pub(super) struct Parties {
    /// The sender of either, and the ids of the returned message, which look like addresses.
    senders: HashSet<String>,
    /// The author of the returned message, whose own copy from a list may fail.
    authors: HashSet<String>,
    addressees: HashMap<String, String>,
    /// Whether the returned message came from the one to whom the bounce goes.
    pub(super) is_returned_to_sender: bool,
}

impl Parties {
    pub(super) fn new(bounce: Header<'_>, returned: Option<Header<'_>>) -> Self {
        let named = |header: Option<Header<'_>>, names: &[&str]| -> Vec<String> {
            let fields = names.iter().flat_map(|name| header.map(|it| it.fields_named(name)));
            fields.flatten().flat_map(|it| it.mailboxes()).map(|it| it.address().into()).collect()
        };
        let keys = |header, names| named(header, names).into_iter().map(|it| key(&it));
        let authors: HashSet<_> = keys(returned, &["From", "Sender", "Reply-To"]).collect();
        let mut senders: HashSet<_> = keys(returned, &["Return-Path", "Message-ID"]).collect();
        let is_returned_to_sender =
            keys(Some(bounce), &["To"]).any(|it| authors.contains(&it) || senders.contains(&it));
        senders.extend(keys(Some(bounce), &["From", "To"]));
        let addressees = named(returned, &["To", "Cc", "Bcc"]).into_iter().map(|it| (key(&it), it));
        Self { senders, authors, addressees: addressees.collect(), is_returned_to_sender }
    }

    pub(super) fn is_sender(&self, address: &str) -> bool {
        self.senders.contains(&key(address))
    }

    /// The one address to which the returned message was written, if it has no other.
    pub(super) fn only_addressee(&self) -> Option<&str> {
        let only = self.addressees.values().next().filter(|_| self.addressees.len() == 1)?;
        as_address(only).filter(|it| !self.is_sender(it))
    }
}

/// How well the text shows that an address is a recipient.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    /// Nothing speaks against it, which is enough if the text has no other address.
    Mentioned,
    /// It was forwarded to something that failed.
    Alias,
    /// It stands beside a reply or words of failure, or the returned header names it.
    Explained,
    /// It also starts a line, as in a list of recipients.
    Listed,
}

/// An address in a text, and what stands between it and its neighbours.
struct Mention<'t> {
    address: &'t str,
    before: &'t str,
    after: &'t str,
    /// The end of `before`, from the start of the line if that is in it.
    line_start: &'t str,
    is_first_in_line: bool,
}

fn mentions(text: &str) -> impl Iterator<Item = Mention<'_>> {
    let (mut addresses, mut end) = (addresses(text).peekable(), 0);
    std::iter::from_fn(move || {
        let address = addresses.next()?;
        let before = &text[end..address.start];
        let is_first_in_line = end == 0 || before.contains('\n');
        end = address.end;
        let after = &text[end..addresses.peek().map_or(text.len(), |it| it.start)];
        let line_start = before.rsplit('\n').next().unwrap_or_default();
        Some(Mention { address: &text[address], before, after, line_start, is_first_in_line })
    })
}

impl Mention<'_> {
    /// `last` has the evidence for the address before this one, and the indent of its line.
    fn evidence(
        &self,
        parties: &Parties,
        last: Option<(Option<Evidence>, usize)>,
    ) -> Option<Evidence> {
        let (address, (sentence, said)) = (key(self.address), self.lead_in());
        let is_addressee = parties.addressees.contains_key(&address);
        let is_helper = HELPERS.iter().any(|it| address.split('@').next() == Some(it));
        let leads = self.is_first_in_line && is_wordless(self.line_start);
        // qmail's form, which many others have taken over.
        let is_heading = leads && self.after.starts_with(">:");
        if parties.is_sender(&address) {
            // People also write to themselves.
            let is_own_mail = is_heading && self.indent() == 0 && !said.has(Meaning::Sender);
            return is_own_mail.then_some(Evidence::Mentioned);
        }
        if is_helper && !is_heading && !is_addressee {
            return None;
        }
        if said.has(Meaning::Alias) {
            return Some(Evidence::Alias);
        }
        let is_for_help = said.has(Meaning::Contact) && !is_addressee;
        if !is_heading && (said.has(Meaning::Sender) || is_for_help) {
            return None;
        }
        if let Some((evidence, indent)) = last {
            let is_deeper = self.indent() > indent && self.is_first_in_line;
            if evidence == Some(Evidence::Listed) && is_deeper && !self.before.contains("\n\n") {
                return Some(Evidence::Explained);
            }
            if is_list_separator(self.before) {
                return evidence.max(is_addressee.then_some(Evidence::Explained));
            }
        }
        let next_lines: String = self.after.split_inclusive('\n').take(2).collect();
        let beside = format!("{sentence} @{next_lines}");
        let said = Meanings::of(&beside);
        let is_explained = said.has_reason() || said.is_bad_news() || reply_in(&beside).is_some();
        let has_details =
            self.after.lines().nth(1).is_some_and(|it| margin(it).len() > self.indent());
        let above = &self.before[..self.before.len() - self.line_start.len()];
        let is_item =
            is_explained || is_addressee || has_details || above.trim_end().ends_with(':');
        if is_heading || (leads || self.is_named_line()) && is_item {
            Some(Evidence::Listed)
        } else if parties.authors.contains(&address) || is_accepted(&next_lines) {
            None
        } else if is_explained || is_addressee {
            Some(Evidence::Explained)
        } else {
            Some(Evidence::Mentioned)
        }
    }

    /// Whether its line is only a name and the address, as in "Kim Roe (kim@example.org)".
    fn is_named_line(&self) -> bool {
        let name = self.line_start.trim_end_matches("mailto:").strip_suffix(['<', '(']);
        self.is_first_in_line
            && name.is_some_and(|it| !it.contains(|it: char| it == ':' || it.is_ascii_digit()))
            && self.after.split_once('\n').is_some_and(|it| is_wordless(it.0))
    }

    fn indent(&self) -> usize {
        margin(self.line_start).len()
    }

    /// The sentence that leads up to the address, of two lines at most, and what it says.
    fn lead_in(&self) -> (&str, Meanings) {
        let before =
            self.before.trim_end_matches(|it: char| !it.is_alphanumeric() && !".:".contains(it));
        let start = before.rmatch_indices('\n').nth(1).map_or(0, |it| it.0);
        let ends = ["\n\n", ". ", ".\n", "。"];
        let sentence =
            ends.iter().fold(&before[start..], |it, end| it.rsplit(end).next().unwrap_or(it));
        let sentence = if sentence.ends_with('.') { "" } else { sentence };
        (sentence, Meanings::of(&format!("{sentence} @")))
    }
}

/// Whether the line after a `RCPT TO` in a transcript is a reply of success.
fn is_accepted(next_lines: &str) -> bool {
    next_lines.lines().nth(1).is_some_and(|it| it.split(' ').any(|word| word == "250"))
}

/// The address that a passage gives as forwarded to its recipient.
pub(super) fn alias_in(passage: &str) -> Option<&str> {
    mentions(passage).filter(|it| it.lead_in().1.has(Meaning::Alias)).last().map(|it| it.address)
}

/// What follows the address that heads a passage, and the marks around that.
pub(super) fn without_address(passage: &str) -> Option<&str> {
    let first = addresses(passage).next().filter(|it| is_wordless(&passage[..it.start]))?;
    let is_mark = |it: char| !it.is_alphanumeric() && it != '(' && it != '[';
    Some(passage[first.end..].trim_start_matches(is_mark))
}

/// Whether `text` is all that stands between two addresses of one list.
fn is_list_separator(text: &str) -> bool {
    (is_wordless(text) || text.trim_matches([' ', ',', '\n']) == "and") && !text.contains("\n\n")
}

fn is_wordless(text: &str) -> bool {
    !text.contains(char::is_alphanumeric)
}

/// `value` without a source route, if it is an address and not the name of a file or a program.
pub(super) fn as_address(value: &str) -> Option<&str> {
    let value = value.strip_prefix('@').map_or(Some(value), |it| Some(it.split_once(':')?.1))?;
    let is_program = value.trim_start_matches('"').starts_with('|');
    let is_file = value.starts_with('/') && !value.contains('=');
    (value.contains('@') && !is_program && !is_file).then_some(value)
}

/// The indent of a line, with any marks that quote it.
fn margin(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t', '>', '|']).len()]
}

fn field_name(line: &str) -> &str {
    let name = line[margin(line).len()..].split_once(':').map(|it| it.0);
    name.filter(|it| !it.contains([' ', '@'])).unwrap_or_default()
}

/// Whether `line` says that the returned message follows.
fn announces_copy(line: &str) -> bool {
    let said = Meanings::of(line);
    said.has(Meaning::CopyFollows) || is_rule(line) && said.has(Meaning::Copy)
}

fn is_rule(line: &str) -> bool {
    ["--", "==", "__", "**"].iter().any(|it| line[margin(line).len()..].starts_with(it))
}

/// The runs of lines between blank lines and rules.
pub(super) fn paragraphs(mut text: &str) -> impl Iterator<Item = &str> {
    let is_break = |line: &str| line.trim().is_empty() || is_rule(line) && !line.contains('@');
    let length = move |text: &str, of_breaks: bool| -> usize {
        text.split_inclusive('\n').take_while(|it| is_break(it) == of_breaks).map(str::len).sum()
    };
    std::iter::from_fn(move || {
        let rest = &text[length(text, true)..];
        let paragraph;
        (paragraph, text) = rest.split_at(length(rest, false));
        (!paragraph.is_empty()).then_some(paragraph)
    })
}
