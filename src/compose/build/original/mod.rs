//! What a reply or forward takes from the original message.

mod files;
mod quote;
mod recipients;
mod thread;

use std::borrow::Cow;

pub(super) use recipients::list_addresses;

use super::layout::BodyItems;
use crate::compose::draft::Random;
use crate::header::{Address, FieldError, write};
use crate::html;
use crate::reading::attachment::OCTET_STREAM;
use crate::reading::{Attachment, Fate, ProtocolPart};
use crate::wire::Message;

/// The message that a new one answers or passes on.
#[derive(Clone, Debug)]
pub(super) struct Original<'a> {
    message: &'a Message<'a>,
    purpose: Purpose,
    /// Whether a reply quotes it.
    pub(super) is_quoted: bool,
    /// The caller's own words above the quote.
    pub(super) attribution: Option<Cow<'a, str>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    Reply,
    ReplyAll,
    ReplyToList,
    Forward,
}

impl<'a> Original<'a> {
    pub(super) fn new(message: &'a Message<'a>, purpose: Purpose) -> Self {
        Self { message, purpose, is_quoted: true, attribution: None }
    }

    fn is_forwarded(&self) -> bool {
        self.purpose == Purpose::Forward
    }

    pub(super) fn subject(&self) -> String {
        let old = one_line(&self.message.subject().unwrap_or_default());
        thread::subject(&old, self.is_forwarded())
    }

    /// Writes In-Reply-To and References, each if `is_wanted` says so of its name.
    pub(super) fn write_thread(
        &self,
        out: &mut Vec<u8>,
        is_wanted: impl Fn(&str) -> bool,
        utf8: bool,
    ) -> Result<(), FieldError> {
        let is_wanted =
            |name: &str| is_wanted(name) && (name == "References" || !self.is_forwarded());
        thread::write_ids(out, self.message.header(), is_wanted, utf8)
    }

    /// Puts the recipients that the original calls for before those that the caller gave.
    pub(super) fn add_recipients(&self, lists: &mut [Vec<Address<'_>>]) {
        recipients::add(self.message.header(), self.purpose, lists);
    }

    /// Adds the original below the caller's text and HTML, with the files that go with it.
    pub(super) fn add_content(&self, items: &mut BodyItems<'a>, random: &mut Random) {
        let is_forwarded = self.is_forwarded();
        if !is_forwarded && !self.is_quoted {
            return;
        }
        let heading = match &self.attribution {
            Some(given) if given.is_empty() || given.ends_with('\n') => given.to_string(),
            Some(given) => format!("{given}\n"),
            None if is_forwarded => quote::summary(self.message.header()),
            None => quote::attribution(self.message.header()),
        };
        let (old_text, old_page) = (self.message.text().unwrap_or_default(), self.message.html());
        if is_forwarded && old_page.is_some() && items.html.is_none() {
            items.html = Some(html::from_text(items.text.get_or_insert_default()).into());
        }
        let whole = is_forwarded.then(|| self.as_one_file()).flatten();
        let takes_all = is_forwarded && whole.is_none();
        let mut files =
            files::OriginalFiles::of(self.message.reading(), &items.attachments, takes_all);
        if let Some(own) = &mut items.html {
            let old = match old_page {
                Some(page) => files.quotable(&page, random),
                None => html::from_text(&old_text),
            };
            let page = quote::in_html(own, &heading, &old, is_forwarded);
            let charset = items.charset.map_or("utf-8", |it| it.name());
            *own = html::with_charset(&page, charset).into_owned().into();
        }
        if items.text.is_some() || items.html.is_none() {
            let own = items.text.get_or_insert_default().to_mut();
            quote::in_text(own, &heading, &old_text, is_forwarded);
        }
        items.attachments.splice(..0, whole);
        files.add_to(items, takes_all);
    }

    /// What a reply cannot take over. `lists` holds the addresses that the caller gave.
    pub(super) fn omissions(&self, lists: &mut [Vec<Address<'_>>], utf8: bool) -> Vec<String> {
        if self.is_forwarded() {
            return Vec::new();
        }
        let header = self.message.header();
        let unusable = recipients::add(header, self.purpose, lists).into_iter();
        let mut omissions: Vec<_> =
            unusable.map(|it| format!("{it:?} is no valid address, so it gets no reply")).collect();
        if let Some(id) = thread::received_id(header).filter(|id| !write::can_cite(id, utf8)) {
            let why =
                if write::can_cite(&id, true) { "without the utf8 transport" } else { "at all" };
            omissions.push(format!(
                "the Message-ID {id:?} cannot be cited {why}, so the reply may start a new thread"
            ));
        }
        if self.is_quoted && self.has_ciphertext() {
            omissions.push("encrypted content cannot be quoted; decrypt the message first".into());
        }
        omissions
    }

    /// The whole message, if a forward cannot carry its files one by one.
    fn as_one_file(&self) -> Option<Attachment<'a>> {
        let (whole, size) = (Attachment::message(self.message), self.message.raw().len());
        // A header for each of countless tiny files, or even parsing them again, would dwarf it.
        if self.message.attachments().nth((size / 64).max(1000)).is_some() {
            return Some(whole.with_content_type(OCTET_STREAM));
        }
        // Mail programs decrypt only a whole message, and not its parts as files.
        self.has_ciphertext().then_some(whole)
    }

    fn has_ciphertext(&self) -> bool {
        let reading = self.message.reading();
        let mut own = reading.fates().filter(|&(_, fate)| fate != Fate::Enclosed);
        own.any(|(index, _)| reading.protocol_part(index).is_some_and(ProtocolPart::hides_content))
    }
}

/// A sender's text, made fit for a field.
fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ").trim().to_owned()
}
