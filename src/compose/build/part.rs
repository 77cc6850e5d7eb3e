//! A tree of entities made by hand.

use std::borrow::Cow;

use super::assemble::write_alone;
use crate::codec::Charset;
use crate::compose::{BuildError, Transport};
use crate::header::TransferEncoding;
use crate::limits::Limit;
use crate::reading::{Attachment, IntoBytes};
use crate::wire::check::is_single_use;

/// An entity to be built, for trees that [`Builder`](crate::Builder) does not lay out itself.
///
/// Nothing is checked until it is built into a [`Draft`](crate::Draft).
///
/// ```
/// use mimewright::{Message, Part};
///
/// let status = "Reporting-MTA: dns; mx.example.com\n\n\
///               Final-Recipient: rfc822; kim@example.org\nAction: failed\nStatus: 5.1.1\n";
/// let report = Part::multipart("report", [
///     Part::text("One address could not be reached.\n"),
///     Part::new("message/delivery-status", status),
/// ])
/// .parameter("report-type", "delivery-status");
/// let raw = Message::builder().from("postmaster@example.com").body(report).build()?.to_vec()?;
///
/// let report = Message::parse(&raw)?.delivery_report().unwrap();
/// assert_eq!(report.recipients()[0].address(), "kim@example.org");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Part<'a> {
    /// The Content-Type value. An attachment or a ready-made part needs none, as it has its own.
    pub(super) content_type: Option<Cow<'a, str>>,
    pub(super) parameters: Vec<(Cow<'a, str>, Cow<'a, str>)>,
    pub(super) fields: Vec<(Cow<'a, str>, Cow<'a, str>)>,
    pub(super) encoding: Option<TransferEncoding>,
    pub(super) body: PartBody<'a>,
    /// How deep the tree is: 1 for a leaf.
    pub(super) levels: usize,
}

#[derive(Clone, Debug)]
pub(super) enum PartBody<'a> {
    Leaf(LeafBody<'a>),
    Parts(Vec<Part<'a>>),
    /// A ready-made entity, header and body. If it `was_received`, its defects are no error.
    Raw {
        bytes: Cow<'a, [u8]>,
        was_received: bool,
    },
}

#[derive(Clone, Debug)]
pub(super) enum LeafBody<'a> {
    Text(Cow<'a, str>),
    Bytes(Cow<'a, [u8]>),
    File(Box<Attachment<'a>>),
}

impl<'a> Part<'a> {
    /// A `text/plain` part. Line breaks of any kind become CRLF.
    pub fn text(text: impl Into<Cow<'a, str>>) -> Self {
        Self::of_text("text/plain", text.into())
    }

    /// A `text/html` part.
    pub fn html(html: impl Into<Cow<'a, str>>) -> Self {
        Self::of_text("text/html", html.into())
    }

    /// A leaf or an attached message, with its type as text or as a [`mime::Mime`].
    ///
    /// In `text/*` and `message/*` content, line breaks become CRLF. Other content is kept exactly.
    pub fn new(content_type: impl AsRef<str>, content: impl IntoBytes<'a>) -> Self {
        Self::of(
            Some(content_type.as_ref().to_owned().into()),
            PartBody::Leaf(LeafBody::Bytes(content.into_cow())),
        )
    }

    /// A multipart of this subtype, such as `mixed`, `digest` or `signed`. Its boundary is
    /// always chosen for it.
    pub fn multipart(subtype: &str, parts: impl IntoIterator<Item = Part<'a>>) -> Self {
        let content_type = ["multipart/", subtype].concat();
        Self::of(Some(content_type.into()), PartBody::Parts(parts.into_iter().collect()))
    }

    /// A ready-made entity, header and body, that is copied as it is, such as a part that has been
    /// signed.
    pub fn raw(entity: impl IntoBytes<'a>) -> Self {
        Self::of(None, PartBody::Raw { bytes: entity.into_cow(), was_received: false })
    }

    /// Sets a parameter of the Content-Type.
    pub fn parameter(
        mut self,
        name: impl Into<Cow<'a, str>>,
        value: impl Into<Cow<'a, str>>,
    ) -> Self {
        self.parameters.push((name.into(), value.into()));
        self
    }

    /// Sends text in this charset instead of UTF-8, or says which one given bytes are in.
    pub fn charset(self, charset: Charset) -> Self {
        self.parameter("charset", charset.name())
    }

    /// Forces a transfer encoding. Building fails if the type or the body does not allow it.
    pub fn transfer_encoding(mut self, encoding: TransferEncoding) -> Self {
        self.encoding = Some(encoding);
        self
    }

    /// Adds a field. A field that may occur only once replaces the earlier one.
    pub fn field(mut self, name: impl Into<Cow<'a, str>>, value: impl Into<Cow<'a, str>>) -> Self {
        let (name, value) = (name.into(), value.into());
        if name.eq_ignore_ascii_case("Content-Type") {
            self.content_type = Some(value);
        } else if name.eq_ignore_ascii_case("Content-Transfer-Encoding") {
            self.encoding = Some(TransferEncoding::parse(value.as_bytes()));
        } else {
            put_field(&mut self.fields, name, value);
        }
        self
    }

    /// The part alone, as 7bit: the bytes to sign, and then to give to [`Part::raw`].
    /// Each call chooses new boundaries.
    ///
    /// # Errors
    ///
    /// As [`Builder::build`](crate::Builder::build).
    pub fn to_vec(&self) -> Result<Vec<u8>, BuildError> {
        write_alone(self, Transport::SevenBit, false)
    }

    /// The same as [`field`](Self::field).
    #[deprecated(
        note = "use `field`; this adds one field, whereas `Entity::header` is all of them"
    )]
    pub fn header(self, name: impl Into<Cow<'a, str>>, value: impl Into<Cow<'a, str>>) -> Self {
        self.field(name, value)
    }

    /// The part alone with the bytes of each leaf as they were given, as an HTTP body has them.
    pub(crate) fn to_exact_vec(&self) -> Result<Vec<u8>, BuildError> {
        write_alone(self, Transport::Binary, true)
    }

    /// [`raw`](Self::raw) for the content of a message, whose own defects are no reason to refuse
    /// it.
    pub(crate) fn copied(entity: impl IntoBytes<'a>) -> Self {
        Self::of(None, PartBody::Raw { bytes: entity.into_cow(), was_received: true })
    }

    pub(super) fn of(content_type: Option<Cow<'a, str>>, mut body: PartBody<'a>) -> Self {
        let mut levels = 1;
        if let PartBody::Parts(parts) = &mut body {
            levels += parts.iter().map(|part| part.levels).max().unwrap_or(0);
            // Building will refuse a tree this deep. The parts are discarded now, since the
            // recursive drop of an ever deeper tree would overflow the stack.
            if levels > Limit::Depth.default_value() {
                parts.clear();
            }
        }
        Self {
            content_type,
            parameters: Vec::new(),
            fields: Vec::new(),
            encoding: None,
            body,
            levels,
        }
    }

    pub(super) fn of_text(essence: &'static str, text: Cow<'a, str>) -> Self {
        Self::of(Some(essence.into()), PartBody::Leaf(LeafBody::Text(text)))
    }
}

impl<'a> From<Attachment<'a>> for Part<'a> {
    fn from(attachment: Attachment<'a>) -> Self {
        Self::of(None, PartBody::Leaf(LeafBody::File(Box::new(attachment))))
    }
}

/// Adds a field. If it may occur only once, any earlier field with its name is removed.
pub(super) fn put_field<'a>(
    fields: &mut Vec<(Cow<'a, str>, Cow<'a, str>)>,
    name: Cow<'a, str>,
    value: Cow<'a, str>,
) {
    if is_single_use(&name) {
        fields.retain(|(old, _)| !old.eq_ignore_ascii_case(&name));
    }
    fields.push((name, value));
}
