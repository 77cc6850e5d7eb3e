//! Collects what a new message is to hold.

use std::borrow::Cow;

use super::addresses::{ADDRESS_FIELDS, BCC, CC, FROM, REPLY_TO, TO};
use super::assemble::Assembler;
use super::layout::BodyItems;
use super::original::Original;
use super::part::{Part, put_field};
use super::recipients::Recipients;
use super::top_fields::TopFields;
use super::type_rules::has_fault;
use crate::codec::Charset;
use crate::compose::draft::{HAS_CLOCK_AND_RANDOMNESS, is_content_field};
use crate::compose::{BuildError, Draft, Transport};
use crate::diagnostic::Code;
use crate::header::DateTime;
use crate::reading::Attachment;
use crate::wire::Message;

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
    header: TopFields<'a>,
    items: BodyItems<'a>,
    pub(super) original: Option<Box<Original<'a>>>,
    transport: Transport,
    seed: Option<u64>,
    strict_filenames: bool,
}

impl Message<'_> {
    /// Starts a new message.
    pub fn builder<'a>() -> Builder<'a> {
        Builder::default()
    }
}

impl<'a> Builder<'a> {
    fn address(mut self, field: usize, recipients: impl Into<Recipients<'a>>) -> Self {
        self.header.addresses.push((field, recipients.into()));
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

    /// Adds any field, encoded as its name requires. One that may occur only once replaces what
    /// was there. `Content-*` fields go on the outermost entity.
    pub fn field(mut self, name: impl Into<Cow<'a, str>>, value: impl Into<Cow<'a, str>>) -> Self {
        let (name, value) = (name.into(), value.into());
        if let Some(field) = ADDRESS_FIELDS.iter().position(|it| it.eq_ignore_ascii_case(&name)) {
            self.header.addresses.retain(|(old, _)| *old != field);
            return self.address(field, value);
        } else if name.eq_ignore_ascii_case("Subject") {
            return self.subject(value);
        }
        put_field(&mut self.header.fields, name, value);
        self
    }

    /// The former name of [`field`](Self::field).
    #[deprecated(
        note = "use `field`; this adds one field, whereas `Message::header` is all of them"
    )]
    pub fn header(self, name: impl Into<Cow<'a, str>>, value: impl Into<Cow<'a, str>>) -> Self {
        self.field(name, value)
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

    /// Sets a body made by hand. Any text or HTML goes before it, and attachments after it.
    pub fn body(mut self, part: impl Into<Part<'a>>) -> Self {
        self.items.body = Some(Box::new(part.into()));
        self
    }

    /// Adds a file. An [inline](Attachment::inline) one goes with the HTML that shows it.
    pub fn attach(mut self, attachment: Attachment<'a>) -> Self {
        self.items.attachments.push(attachment);
        self
    }

    /// Sends the text and HTML in this charset instead of UTF-8.
    pub fn charset(mut self, charset: Charset) -> Self {
        self.items.charset = Some(charset);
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
        self.header.keep_bcc = keep;
        self
    }

    /// Whether to write non-ASCII file names by RFC 2231 alone. By default the `name` parameter
    /// holds encoded words, which RFC 2047 forbids and some mail programs need.
    pub fn strict_filenames(mut self, strict: bool) -> Self {
        self.strict_filenames = strict;
        self
    }

    /// What a reply will lack, in words for its author: a recipient whose address is invalid, an id
    /// that cannot be cited, or the quote of encrypted content. Ask just before building.
    pub fn omissions(&self) -> Vec<String> {
        let Some(original) = &self.original else { return Vec::new() };
        let mut lists = self.header.address_lists().unwrap_or_default();
        original.omissions(&mut lists, self.transport.has_utf8_fields())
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
            // The Message-ID among the fields makes the Content-IDs unique too.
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
            && has_fault(draft.header().raw(), Code::IncompleteResent)
        {
            let problem = "is in an incomplete block; give one Resent-From and one Resent-Date";
            return Err(BuildError::conflict(&name, &value, problem));
        }
        Ok(draft)
    }
}

fn is_resent(name: &str) -> bool {
    name.get(..7).is_some_and(|start| start.eq_ignore_ascii_case("Resent-"))
}
