//! Making a new message: [`Builder`] collects what it is to hold, and writes its header.

mod assemble;
mod attachment;
mod layout;
mod original;
mod part;
mod recipients;

use std::borrow::Cow;

pub(crate) use assemble::Assembler;
use assemble::lint_finds;
use layout::BodyItems;
use original::Original;
pub(super) use original::{Purpose, list_addresses};
pub use part::Part;
use part::put_field;
pub use recipients::Recipients;

use super::draft::{HAS_CLOCK_AND_RANDOMNESS, MIME_VERSION};
use super::{BuildError, Draft, Transport};
use crate::codec::Charset;
use crate::diagnostic::Code;
use crate::header::{Address, DateTime, Mailbox, is_content_field, write};
use crate::reading::Attachment;
use crate::wire::Message;

/// The address fields, in the order in which they are written. The constants below are indices into
/// this list.
const ADDRESS_FIELDS: [&str; 6] = ["From", "Sender", "Reply-To", "To", "Cc", "Bcc"];
const FROM: usize = 0;
const SENDER: usize = 1;
const REPLY_TO: usize = 2;
const TO: usize = 3;
const CC: usize = 4;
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
    header: MessageFields<'a>,
    items: BodyItems<'a>,
    original: Option<Box<Original<'a>>>,
    transport: Transport,
    seed: Option<u64>,
    strict_filenames: bool,
}

impl<'a> Builder<'a> {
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

    /// Whether to write the Bcc field, as a copy for the Sent folder does.
    pub fn keep_bcc(mut self, keep: bool) -> Self {
        self.header.keep_bcc = keep;
        self
    }

    /// Sets the address that bounces go to, as [`Draft::set_envelope_sender`] does.
    pub fn envelope_sender(mut self, address: impl Into<Cow<'a, str>>) -> Self {
        self.header.envelope_sender = Some(address.into());
        self
    }

    /// Adds addresses that replies should go to.
    pub fn reply_to(self, addresses: impl Into<Recipients<'a>>) -> Self {
        self.address(REPLY_TO, addresses)
    }

    /// Sets the Subject.
    pub fn subject(mut self, subject: impl Into<Cow<'a, str>>) -> Self {
        self.header.subject = Some(subject.into());
        self
    }

    /// Sets the Date, which is otherwise the time of building, in UTC.
    pub fn date(mut self, date: DateTime) -> Self {
        self.header.fields.retain(|(name, _)| !name.eq_ignore_ascii_case("Date"));
        self.header.date = Some(date);
        self
    }

    /// Sets the Message-ID, which is otherwise random at the author's domain.
    pub fn message_id(self, id: impl Into<Cow<'a, str>>) -> Self {
        self.field("Message-ID", id)
    }

    /// Adds any field, encoded as its name requires. A field that may occur only once replaces the
    /// earlier one, also the To or Cc that a reply takes from its original. `Content-*` fields go
    /// on the outermost entity.
    pub fn field(mut self, name: impl Into<Cow<'a, str>>, value: impl Into<Cow<'a, str>>) -> Self {
        let (name, value) = (name.into(), value.into());
        if let Some(field) = ADDRESS_FIELDS.iter().position(|it| it.eq_ignore_ascii_case(&name)) {
            self.header.addresses.retain(|(old, _)| *old != field);
            if let Some(original) = &mut self.original {
                original.replaced.push(field);
            }
            return self.address(field, value);
        } else if name.eq_ignore_ascii_case("Subject") {
            return self.subject(value);
        }
        put_field(&mut self.header.fields, name, value);
        self
    }

    /// Sets the plain text body. Line breaks of any kind become CRLF.
    pub fn text(mut self, text: impl Into<Cow<'a, str>>) -> Self {
        self.items.text = Some(text.into());
        self
    }

    /// Sets the HTML body. With text too, the two are alternatives.
    pub fn html(mut self, html: impl Into<Cow<'a, str>>) -> Self {
        self.items.html = Some(html.into());
        self
    }

    /// Whether to make the plain text from the HTML, if no text is given.
    pub fn text_from_html(mut self, derive: bool) -> Self {
        self.items.text_from_html = derive;
        self
    }

    /// Whether to write the plain text as `format=flowed` (RFC 3676): in short lines that a reader
    /// joins again to suit its window. Give each paragraph as one line.
    pub fn flowed(mut self, flowed: bool) -> Self {
        self.items.is_flowed = flowed;
        self
    }

    /// Sends the text and HTML in this charset instead of UTF-8.
    pub fn charset(mut self, charset: Charset) -> Self {
        self.items.charset = Some(charset);
        self
    }

    /// Adds a further rendering of the body, such as `text/x-amp-html`. It goes between the text
    /// and the HTML, since some mail programs show the last alternative whatever it is.
    pub fn alternative(mut self, part: impl Into<Part<'a>>) -> Self {
        self.items.alternatives.push(part.into());
        self
    }

    /// Sets an iCalendar invitation, which becomes the last alternative of the body.
    pub fn invitation(mut self, calendar: impl Into<Cow<'a, str>>) -> Self {
        self.items.invitation = Some(calendar.into());
        self
    }

    /// Sets a body that is given as a tree of [`Part`]s. Any text or HTML goes before it, and
    /// attachments after it.
    pub fn body(mut self, part: impl Into<Part<'a>>) -> Self {
        self.items.body = Some(Box::new(part.into()));
        self
    }

    /// Adds a file. An [inline](Attachment::inline) file goes into a multipart/related with the
    /// HTML.
    pub fn attach(mut self, attachment: Attachment<'a>) -> Self {
        self.items.attachments.push(attachment);
        self
    }

    /// Whether to write non-ASCII file names by RFC 2231 alone. By default the `name` parameter
    /// holds encoded words, which RFC 2047 forbids and some mail programs need.
    pub fn strict_filenames(mut self, strict: bool) -> Self {
        self.strict_filenames = strict;
        self
    }

    /// Whether a reply quotes the original, as it does by default. A forward always holds it.
    pub fn quote(mut self, quote: bool) -> Self {
        if let Some(original) = &mut self.original {
            original.is_quoted = quote;
        }
        self
    }

    /// Sets the plain text above the original in a reply or forward, in place of
    /// `On …, … wrote:` or the original's main fields.
    pub fn attribution(mut self, text: impl Into<Cow<'a, str>>) -> Self {
        if let Some(original) = &mut self.original {
            original.attribution = Some(text.into());
        }
        self
    }

    /// Adds your addresses other than From. A reply leaves them out, as it does From.
    pub fn aliases(mut self, addresses: impl Into<Recipients<'a>>) -> Self {
        if let Some(original) = &mut self.original {
            original.aliases.push(addresses.into());
        }
        self
    }

    /// What a reply will lack, in words for its author: a recipient whose address is invalid, an id
    /// that cannot be cited, or the quote of encrypted content. Ask just before building.
    pub fn omissions(&self) -> Vec<String> {
        let Some(original) = &self.original else { return Vec::new() };
        let mut lists = self.header.address_lists().unwrap_or_default();
        original.omissions(&mut lists, self.transport.has_utf8_fields())
    }

    /// Says what the path to the recipient can carry; 7bit by default.
    pub fn transport(mut self, transport: Transport) -> Self {
        self.transport = transport;
        self
    }

    /// Fixes the boundaries and the Message-ID. With a fixed [`date`](Self::date) too, the bytes
    /// are the same on every run. A later release changes them only to correct a fault. Real mail
    /// needs an id of its own.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = Some(seed);
        self
    }

    /// Checks everything, and fixes the date, the id and the boundaries.
    ///
    /// # Errors
    ///
    /// If a conforming message cannot be made of what was given. On `wasm32-unknown-unknown`, which
    /// has no clock or randomness, also if no date is given, or neither an id nor a seed.
    pub fn build(mut self) -> Result<Draft<'a>, BuildError> {
        let mut draft = Draft::empty(self.transport, self.seed);
        draft.legacy_names = !self.strict_filenames;
        let fields =
            self.header.write(&mut draft, self.original.as_deref(), self.seed.is_some())?;
        if !HAS_CLOCK_AND_RANDOMNESS {
            // With no randomness, Content-IDs are derived from the fields, whose Message-ID is
            // unique.
            draft.random.absorb(&fields);
        }
        self.items.complete(&mut draft.random);
        if let Some(original) = &self.original {
            original.add_content(&mut self.items, &mut draft.random);
        }
        let mut root = self.items.lay_out();
        for (name, value) in self.header.fields.extract_if(.., |(name, _)| is_content_field(name)) {
            root = root.field(name, value);
        }
        let resent =
            self.header.fields.iter().chain(&root.fields).find(|(name, _)| is_resent(name));
        let resent = resent.cloned();
        Assembler::new(&mut draft).add(&mut root, None, fields)?;
        if let Some((name, value)) = resent
            && lint_finds(draft.header().raw(), Code::IncompleteResent)
        {
            let problem = "is in an incomplete block";
            let remedy = "give one Resent-From and one Resent-Date";
            return Err(BuildError::conflict(&name, &value, problem, remedy));
        }
        Ok(draft)
    }

    /// The same as [`field`](Self::field).
    #[deprecated(
        note = "use `field`; this adds one field, whereas `Message::header` is all of them"
    )]
    pub fn header(self, name: impl Into<Cow<'a, str>>, value: impl Into<Cow<'a, str>>) -> Self {
        self.field(name, value)
    }

    /// Starts a reply to `message`, or a forward of it.
    pub(super) fn following(message: &'a Message<'a>, purpose: Purpose) -> Self {
        let original = Original::new(message, purpose);
        let builder = Self::default().subject(original.subject());
        Self { original: Some(Box::new(original)), ..builder }
    }

    fn address(mut self, field: usize, recipients: impl Into<Recipients<'a>>) -> Self {
        self.header.addresses.push((field, recipients.into()));
        self
    }
}

/// What the caller has given for the header of the message.
#[derive(Clone, Debug, Default)]
struct MessageFields<'a> {
    /// The given addresses, each with the index of its field in [`ADDRESS_FIELDS`].
    addresses: Vec<(usize, Recipients<'a>)>,
    subject: Option<Cow<'a, str>>,
    date: Option<DateTime>,
    /// All other fields, by name and value.
    fields: Vec<(Cow<'a, str>, Cow<'a, str>)>,
    keep_bcc: bool,
    envelope_sender: Option<Cow<'a, str>>,
}

impl MessageFields<'_> {
    /// The addresses that the caller gave for each of [`ADDRESS_FIELDS`].
    fn address_lists(&self) -> Result<[Vec<Address<'_>>; ADDRESS_FIELDS.len()], BuildError> {
        let mut lists: [Vec<_>; ADDRESS_FIELDS.len()] = Default::default();
        for (field, recipients) in &self.addresses {
            recipients.append_to(&mut lists[*field], ADDRESS_FIELDS[*field])?;
        }
        Ok(lists)
    }

    /// Writes all but the `Content-*` fields, and gives `draft` the addresses that are only in its
    /// envelope.
    fn write(
        &self,
        draft: &mut Draft<'_>,
        original: Option<&Original<'_>>,
        is_seeded: bool,
    ) -> Result<Vec<u8>, BuildError> {
        let utf8 = draft.transport.has_utf8_fields();
        let mut lists = self.address_lists()?;
        let author = mailboxes(&lists[FROM]).next().ok_or(BuildError::MissingFrom)?.clone();
        if lists[SENDER].is_empty() && mailboxes(&lists[FROM]).nth(1).is_some() {
            lists[SENDER].push(Address::Mailbox(author.clone()));
        }
        if let Some(original) = original {
            original.add_recipients(&mut lists)?;
        }
        if !self.keep_bcc {
            for mailbox in mailboxes(&std::mem::take(&mut lists[BCC])) {
                draft
                    .hidden_recipients
                    .push(write::checked_address("Bcc", mailbox.address(), utf8)?.into_owned());
            }
        }
        if let Some(sender) = &self.envelope_sender {
            draft.set_envelope_sender(sender)?;
        }

        let mut out = Vec::with_capacity(512);
        let given = |name: &str| self.fields.iter().find(|(it, _)| it.eq_ignore_ascii_case(name));
        if given("Date").is_none() {
            let date = self.date.or_else(|| HAS_CLOCK_AND_RANDOMNESS.then(DateTime::now));
            write::date(&mut out, "Date", date.ok_or(BuildError::NoClock)?);
        }
        for (name, list) in ADDRESS_FIELDS.iter().zip(&lists).filter(|(_, list)| !list.is_empty()) {
            write::addresses(&mut out, name, list, utf8)?;
        }
        if let Some(subject) = &self.subject {
            write::unstructured(&mut out, "Subject", subject, utf8)?;
        }
        if given("Message-ID").is_none() {
            if !HAS_CLOCK_AND_RANDOMNESS && !is_seeded {
                return Err(BuildError::NoRandomness);
            }
            let address = match author.address() {
                ascii if ascii.is_ascii() => ascii.into(),
                address => write::checked_address("From", address, utf8)?,
            };
            write::generated_message_id(&mut out, &draft.random.digits(), &address)?;
            draft.has_random_id = !is_seeded;
        }
        if let Some(original) = original {
            original.write_thread(&mut out, |name| given(name).is_none(), utf8)?;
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

/// The mailboxes of a list, with groups flattened.
fn mailboxes<'l, 'a>(list: &'l [Address<'a>]) -> impl Iterator<Item = &'l Mailbox<'a>> {
    list.iter().flat_map(Address::mailboxes)
}

fn is_resent(name: &str) -> bool {
    name.get(..7).is_some_and(|start| start.eq_ignore_ascii_case("Resent-"))
}
