//! Collects what a new message is to hold.

use std::borrow::Cow;

use super::assemble::Assembler;
use super::fields::{MIME_VERSION, is_content_field};
use super::part::put_field;
use super::recipients::mailboxes;
use super::reply::Original;
use super::{BuildError, Draft, Part, Recipients, Transport};
use crate::codec::Charset;
use crate::content::Attachment;
use crate::entity::Message;
use crate::header::{Address, DateTime, write};

/// The address fields, in the order in which they are written.
pub(super) const ADDRESS_FIELDS: [&str; 6] = ["From", "Sender", "Reply-To", "To", "Cc", "Bcc"];
pub(super) const FROM: usize = 0;
const SENDER: usize = 1;
const REPLY_TO: usize = 2;
pub(super) const TO: usize = 3;
pub(super) const CC: usize = 4;
const BCC: usize = 5;

/// Builds a message. Only an author is required, and every check happens in [`build`](Self::build).
///
/// ```
/// use mimewright::{Attachment, Message};
///
/// let draft = Message::builder()
///     .from(("Zoë Lind", "zoe@example.com"))
///     .to("Kim Roe <kim@example.org>")
///     .bcc("lee@example.com")
///     .subject("Plan")
///     .text("See the file.\n")
///     .attach(Attachment::bytes("plan.pdf", b"%PDF-1.4"))
///     .build()?;
/// assert_eq!(draft.envelope().recipients(), ["kim@example.org", "lee@example.com"]);
/// draft.write_to(std::io::sink())?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Builder<'a> {
    addresses: Vec<(usize, Recipients<'a>)>,
    pub(super) subject: Option<Cow<'a, str>>,
    date: Option<DateTime>,
    pub(super) fields: Vec<(Cow<'a, str>, Cow<'a, str>)>,
    pub(super) content: Content<'a>,
    pub(super) original: Option<Original<'a>>,
    transport: Transport,
    seed: Option<u64>,
    keep_bcc: bool,
    strict_filenames: bool,
}

/// What goes into the body.
#[derive(Clone, Debug, Default)]
pub(super) struct Content<'a> {
    pub(super) text: Option<Cow<'a, str>>,
    pub(super) html: Option<Cow<'a, str>>,
    pub(super) invitation: Option<Cow<'a, str>>,
    pub(super) charset: Option<Charset>,
    pub(super) body: Option<Box<Part<'a>>>,
    pub(super) attachments: Vec<Attachment<'a>>,
}

impl Message<'_> {
    /// Starts a new message.
    pub fn builder<'a>() -> Builder<'a> {
        Builder::default()
    }
}

impl<'a> Builder<'a> {
    fn address(mut self, field: usize, recipients: impl Into<Recipients<'a>>) -> Self {
        self.addresses.push((field, recipients.into()));
        self
    }

    /// Adds authors. Of several, the first is the Sender unless that field is set.
    pub fn from(self, authors: impl Into<Recipients<'a>>) -> Self {
        self.address(FROM, authors)
    }

    /// Adds To recipients.
    pub fn to(self, recipients: impl Into<Recipients<'a>>) -> Self {
        self.address(TO, recipients)
    }

    /// Adds Cc recipients.
    pub fn cc(self, recipients: impl Into<Recipients<'a>>) -> Self {
        self.address(CC, recipients)
    }

    /// Adds recipients who are in the [envelope](Draft::envelope) and not in the bytes.
    pub fn bcc(self, recipients: impl Into<Recipients<'a>>) -> Self {
        self.address(BCC, recipients)
    }

    /// Adds addresses that replies should go to.
    pub fn reply_to(self, addresses: impl Into<Recipients<'a>>) -> Self {
        self.address(REPLY_TO, addresses)
    }

    /// Sets the Subject.
    pub fn subject(mut self, subject: impl Into<Cow<'a, str>>) -> Self {
        self.subject = Some(subject.into());
        self
    }

    /// Sets the Date, which is otherwise the time of building, in UTC.
    pub fn date(mut self, date: DateTime) -> Self {
        self.fields.retain(|(name, _)| !name.eq_ignore_ascii_case("Date"));
        self.date = Some(date);
        self
    }

    /// Sets the Message-ID, which is otherwise random at the author's domain.
    pub fn message_id(self, id: impl Into<Cow<'a, str>>) -> Self {
        self.header("Message-ID", id)
    }

    /// Adds any field, encoded as its name requires. One that may occur only once replaces what
    /// was there. `Content-*` fields go on the outermost entity.
    pub fn header(mut self, name: impl Into<Cow<'a, str>>, value: impl Into<Cow<'a, str>>) -> Self {
        let (name, value) = (name.into(), value.into());
        if let Some(field) = ADDRESS_FIELDS.iter().position(|it| it.eq_ignore_ascii_case(&name)) {
            self.addresses.retain(|(old, _)| *old != field);
            return self.address(field, value);
        } else if name.eq_ignore_ascii_case("Subject") {
            return self.subject(value);
        }
        put_field(&mut self.fields, name, value);
        self
    }

    /// Sets the plain text body. Line breaks of any kind become CRLF.
    pub fn text(mut self, text: impl Into<Cow<'a, str>>) -> Self {
        self.content.text = Some(text.into());
        self
    }

    /// Sets the HTML body. With text too, the two are alternatives.
    pub fn html(mut self, html: impl Into<Cow<'a, str>>) -> Self {
        self.content.html = Some(html.into());
        self
    }

    /// Sets an iCalendar invitation, which becomes the last alternative of the body.
    pub fn invitation(mut self, calendar: impl Into<Cow<'a, str>>) -> Self {
        self.content.invitation = Some(calendar.into());
        self
    }

    /// Sets a body made by hand. Any text or HTML goes before it, and attachments after it.
    pub fn body(mut self, part: impl Into<Part<'a>>) -> Self {
        self.content.body = Some(Box::new(part.into()));
        self
    }

    /// Adds a file. An [inline](Attachment::inline) one goes with the HTML that shows it.
    pub fn attach(mut self, attachment: Attachment<'a>) -> Self {
        self.content.attachments.push(attachment);
        self
    }

    /// Sends the text and HTML in this charset instead of UTF-8.
    pub fn charset(mut self, charset: Charset) -> Self {
        self.content.charset = Some(charset);
        self
    }

    /// Says what the path to the recipient can carry; 7bit by default.
    pub fn transport(mut self, transport: Transport) -> Self {
        self.transport = transport;
        self
    }

    /// Fixes the boundaries and the Message-ID. With a fixed [`date`](Self::date) too, the bytes
    /// are the same on every run, for snapshot tests. A later release changes them only to correct
    /// a fault. Real mail needs an id of its own.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = Some(seed);
        self
    }

    /// Whether to write the Bcc field, as a copy for the Sent folder does.
    pub fn keep_bcc(mut self, keep: bool) -> Self {
        self.keep_bcc = keep;
        self
    }

    /// Whether to write non-ASCII file names by RFC 2231 alone. By default the `name` parameter
    /// holds encoded words, which RFC 2047 forbids and some mail programs need.
    pub fn strict_filenames(mut self, strict: bool) -> Self {
        self.strict_filenames = strict;
        self
    }

    /// Checks everything, and fixes the date, the id and the boundaries.
    ///
    /// # Errors
    ///
    /// If a conforming message cannot be made of what was given.
    pub fn build(mut self) -> Result<Draft<'a>, BuildError> {
        let mut draft = Draft::empty(self.transport, self.seed);
        draft.legacy_names = !self.strict_filenames;
        let fields = self.write_fields(&mut draft)?;
        if let Some(original) = &self.original {
            original.quote_in(&mut self.content);
        }
        let mut root = self.content.lay_out();
        for (name, value) in self.fields.into_iter().filter(|(name, _)| is_content_field(name)) {
            root = root.header(name, value);
        }
        Assembler::new(&mut draft).add(&mut root, None, fields)?;
        Ok(draft)
    }

    fn write_fields(&self, draft: &mut Draft<'_>) -> Result<Vec<u8>, BuildError> {
        let utf8 = self.transport.has_utf8_fields();
        let mut lists: [Vec<Address<'_>>; ADDRESS_FIELDS.len()] = Default::default();
        for (field, recipients) in &self.addresses {
            recipients.append_to(&mut lists[*field], ADDRESS_FIELDS[*field])?;
        }
        let author = mailboxes(&lists[FROM]).next().ok_or(BuildError::MissingFrom)?.clone();
        if lists[SENDER].is_empty() && mailboxes(&lists[FROM]).nth(1).is_some() {
            lists[SENDER].push(Address::Mailbox(author.clone()));
        }
        if let Some(original) = &self.original {
            original.add_recipients(&mut lists);
        }
        if !self.keep_bcc {
            for mailbox in mailboxes(&std::mem::take(&mut lists[BCC])) {
                draft
                    .hidden_recipients
                    .push(write::wire_address("Bcc", mailbox.address(), utf8)?.into_owned());
            }
        }

        let mut out = Vec::with_capacity(512);
        let given = |name: &str| self.fields.iter().find(|(it, _)| it.eq_ignore_ascii_case(name));
        if given("Date").is_none() {
            write::date(&mut out, "Date", self.date.unwrap_or_else(DateTime::now));
        }
        for (name, list) in ADDRESS_FIELDS.iter().zip(&lists).filter(|(_, list)| !list.is_empty()) {
            write::addresses(&mut out, name, list, utf8)?;
        }
        if let Some(subject) = &self.subject {
            write::unstructured(&mut out, "Subject", subject, utf8)?;
        }
        if given("Message-ID").is_none() {
            let address = match author.address() {
                ascii if ascii.is_ascii() => ascii.into(),
                address => write::wire_address("From", address, utf8)?,
            };
            write::own_message_id(&mut out, &draft.random.digits(), &address)?;
        }
        for (name, value) in self.fields.iter().filter(|(name, _)| !is_content_field(name)) {
            write::field(&mut out, name, value, utf8)?;
        }
        if given("MIME-Version").is_none() {
            out.extend_from_slice(MIME_VERSION);
        }
        Ok(out)
    }
}
