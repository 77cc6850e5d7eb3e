//! The header of an entity, as the tree and the stream both show it.

use std::borrow::Cow;
use std::fmt;

use super::fields::FieldSpan;
use super::outline::{Outline, Shape};
use super::window::Window;
use crate::codec::Charset;
use crate::header::{ContentType, DateTime, Disposition, Field, Mailbox, TransferEncoding};

impl FieldSpan {
    #[inline]
    pub(super) fn is(&self, window: Window<'_>, name: &str) -> bool {
        self.name_end - self.start == name.len()
            && window.slice(self.start..self.name_end).eq_ignore_ascii_case(name.as_bytes())
    }

    #[inline]
    pub(super) fn field<'a>(&self, window: Window<'a>, charset: Option<Charset>) -> Field<'a> {
        Field::new(window.slice(self.start..self.end), self.colon - self.start, self.start, charset)
    }
}

/// The fields of a message or part. Values are parsed when they are asked for.
///
/// Names match in any case. Of a repeated field the first counts, but address lists are joined.
///
/// ```
/// let raw = b"To: Team: kim@example.org;\r\nList-Id: Plots <plots.example.com>\r\n\r\n";
/// let message = mimewright::Message::parse(raw)?;
/// let header = message.header();
/// assert_eq!(header.to().next().unwrap().address(), "kim@example.org");
/// assert_eq!(header.field("list-id").unwrap().text(), "Plots <plots.example.com>");
/// # Ok::<(), mimewright::ParseError>(())
/// ```
#[derive(Clone, Copy)]
pub struct Header<'a> {
    pub(crate) window: Window<'a>,
    pub(crate) spans: &'a [FieldSpan],
    pub(crate) outline: &'a Outline,
    /// What raw 8-bit text is taken to be if it is not UTF-8.
    pub(crate) charset: Option<Charset>,
}

impl<'a> Header<'a> {
    /// Every field, in order.
    pub fn fields(
        &self,
    ) -> impl DoubleEndedIterator<Item = Field<'a>> + ExactSizeIterator + Clone + use<'a> {
        let Self { window, spans, charset, .. } = *self;
        spans.iter().map(move |span| span.field(window, charset))
    }

    /// Every field with this name, in order.
    pub fn fields_named<'n>(
        &self,
        name: &'n str,
    ) -> impl Iterator<Item = Field<'a>> + Clone + use<'a, 'n> {
        let Self { window, spans, charset, .. } = *self;
        let named = spans.iter().filter(move |span| span.is(window, name));
        named.map(move |span| span.field(window, charset))
    }

    /// The first field with this name.
    #[inline]
    pub fn field(&self, name: &str) -> Option<Field<'a>> {
        self.fields_named(name).next()
    }

    /// The decoded Subject.
    pub fn subject(&self) -> Option<Cow<'a, str>> {
        Some(self.field("Subject")?.text())
    }

    /// The Date, if there is one that can be read.
    pub fn date(&self) -> Option<DateTime> {
        self.field("Date")?.date()
    }

    /// The authors.
    pub fn from(&self) -> impl Iterator<Item = Mailbox<'a>> + Clone + use<'a> {
        self.mailboxes("From")
    }

    /// The To recipients, with groups flattened. [`Field::addresses`] keeps the groups.
    pub fn to(&self) -> impl Iterator<Item = Mailbox<'a>> + Clone + use<'a> {
        self.mailboxes("To")
    }

    /// The Cc recipients.
    pub fn cc(&self) -> impl Iterator<Item = Mailbox<'a>> + Clone + use<'a> {
        self.mailboxes("Cc")
    }

    /// The Bcc recipients.
    pub fn bcc(&self) -> impl Iterator<Item = Mailbox<'a>> + Clone + use<'a> {
        self.mailboxes("Bcc")
    }

    /// Where the author wants replies.
    pub fn reply_to(&self) -> impl Iterator<Item = Mailbox<'a>> + Clone + use<'a> {
        self.mailboxes("Reply-To")
    }

    fn mailboxes(&self, name: &'static str) -> impl Iterator<Item = Mailbox<'a>> + Clone + use<'a> {
        self.fields_named(name).flat_map(|field| field.mailboxes())
    }

    /// The Message-ID, without angle brackets.
    pub fn message_id(&self) -> Option<Cow<'a, str>> {
        self.field("Message-ID")?.ids().next()
    }

    /// The ids of the messages that this one answers.
    pub fn in_reply_to(&self) -> impl Iterator<Item = Cow<'a, str>> + use<'a> {
        self.fields_named("In-Reply-To").flat_map(|field| field.ids())
    }

    /// The ids of the thread, oldest first.
    pub fn references(&self) -> impl Iterator<Item = Cow<'a, str>> + use<'a> {
        self.fields_named("References").flat_map(|field| field.ids())
    }

    /// The media type, with defaults applied.
    ///
    /// It is `application/octet-stream` under an unknown transfer encoding (RFC 2045 §6.4), and
    /// `text/plain` for a multipart that has no delimiters.
    pub fn content_type(&self) -> ContentType<'a> {
        match self.outline.shape {
            _ if self.outline.encoding == TransferEncoding::Unknown => {
                ContentType::of("application/octet-stream")
            }
            Shape::Unopened => ContentType::of("text/plain"),
            Shape::Message => self.declared_type().unwrap_or(ContentType::of("message/rfc822")),
            _ => self.declared_type().unwrap_or(ContentType::TEXT_PLAIN_ASCII),
        }
    }

    /// The transfer encoding as labelled; 7bit by default.
    pub fn transfer_encoding(&self) -> TransferEncoding {
        self.outline.label
    }

    /// The Content-Disposition.
    pub fn disposition(&self) -> Option<Disposition<'a>> {
        Some(self.field("Content-Disposition")?.disposition())
    }

    /// The Content-ID, without angle brackets.
    pub fn content_id(&self) -> Option<Cow<'a, str>> {
        self.field("Content-ID")?.ids().next()
    }

    /// The `filename` of the disposition, or else the `name` of the type.
    ///
    /// The sender chose it, so it is not safe as a path:
    /// see [`Attachment::safe_filename`](crate::Attachment::safe_filename).
    pub fn filename(&self) -> Option<Cow<'a, str>> {
        let given = |name: &Cow<'_, str>| !name.is_empty();
        let filename = self.disposition().and_then(|it| it.parameter("filename")).filter(given);
        filename.or_else(|| self.declared_type()?.parameter("name").filter(given))
    }

    pub(crate) fn type_field(&self) -> Option<Field<'a>> {
        Some(self.spans[self.outline.content_type?].field(self.window, self.charset))
    }

    pub(crate) fn declared_type(&self) -> Option<ContentType<'a>> {
        self.type_field()?.content_type()
    }

    pub(crate) fn declared_charset(&self) -> Option<Charset> {
        Charset::for_label(&self.declared_type()?.parameter("charset")?)
    }

    /// Whether the body travelled as unencoded lines, whose breaks stand for CRLF.
    pub(crate) fn has_lines(&self) -> bool {
        matches!(self.outline.encoding, TransferEncoding::SevenBit | TransferEncoding::EightBit)
            && self.outline.shape != Shape::Data
            && !self.declared_charset().is_some_and(Charset::is_wide)
    }

    /// Whether the body is text whose line breaks a transport may have rewritten.
    pub(crate) fn is_text_in_lines(&self) -> bool {
        use TransferEncoding::{EightBit, QuotedPrintable, SevenBit};
        self.outline.is_text()
            && matches!(self.outline.encoding, SevenBit | EightBit | QuotedPrintable)
            && !self.declared_charset().is_some_and(Charset::is_wide)
    }

    /// The bytes of the fields.
    pub(crate) fn raw(&self) -> &'a [u8] {
        self.window.slice(self.outline.header.clone())
    }

    /// The charset of the body, if it can explain 8-bit bytes in a field.
    pub(crate) fn charset_for_fields(&self) -> Option<Charset> {
        self.declared_charset().filter(|charset| !charset.is_wide())
    }
}

impl fmt::Debug for Header<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.fields().map(|field| (field.name(), field.text()))).finish()
    }
}
