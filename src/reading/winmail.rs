//! A `winmail.dat` part, seen as a body and attachments.

use std::borrow::Cow;

use super::attachment::source::Source;
use super::attachment::{Attachment, GivenType};
use crate::header::ContentType;
use crate::html;
use crate::package::{mapi, tnef};
use crate::wire::Message;
use crate::wire::scan::Options;

/// What Outlook packed into a `winmail.dat` (TNEF) part.
///
/// [`Message::attachments`](crate::Message::attachments) lists its files, and
/// [`text`](crate::Message::text) and [`html`](crate::Message::html) fall back on its body, so few
/// programs need this.
#[derive(Clone, Debug)]
pub struct Winmail {
    body: mapi::BodyForms,
    attachments: Vec<Attachment<'static>>,
}

impl Winmail {
    /// Unpacks the bytes of a `winmail.dat` file. `None` if they are damaged, or hold
    /// neither a body nor a file.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        match Unpacked::of(bytes, Options::default())? {
            Unpacked::Open(winmail) => Some(winmail),
            Unpacked::Signed(message) => {
                let [text, html] =
                    [message.text(), message.html()].map(|it| it.map(Cow::into_owned));
                let files = message.attachments().filter_map(|it| it.into_owned().ok());
                let body = mapi::BodyForms { text, html, ..Default::default() };
                Some(Self { body, attachments: files.collect() })
            }
        }
    }

    /// The body as plain text, converted from HTML or RTF if need be.
    pub fn text(&self) -> Option<Cow<'_, str>> {
        let converted = || Some(html::to_text(self.html()?).into());
        self.body.text.as_deref().map(Cow::Borrowed).or_else(converted)
    }

    /// The body as HTML, if it was written so.
    pub fn html(&self) -> Option<&str> {
        self.body.html.as_deref()
    }

    /// The body as uncompressed RTF, if it was written so.
    pub fn rtf(&self) -> Option<&[u8]> {
        self.body.rtf.as_deref()
    }

    /// Whether the compressed RTF ends early or fails its checksum. A body that comes from it is
    /// then as much as could be read.
    pub fn has_damaged_rtf(&self) -> bool {
        self.body.has_damaged_rtf
    }

    /// The files.
    pub fn into_attachments(self) -> Vec<Attachment<'static>> {
        self.attachments
    }
}

/// The content of a `winmail.dat`.
pub(super) enum Unpacked {
    Open(Winmail),
    /// Signed or encrypted content, which is read as opaque S/MIME is.
    Signed(Box<Message<'static>>),
}

impl Unpacked {
    pub(super) fn of(bytes: &[u8], options: Options) -> Option<Self> {
        let item = tnef::unpack(bytes, options.fallback).ok()?;
        let (body, files) = match mapi::Converter::new(options.limits).content(&item).ok()? {
            mapi::Content::Secured(entity) => {
                return Message::build(entity.into(), options.inside_package()?)
                    .ok()
                    .map(|it| Self::Signed(it.into()));
            }
            mapi::Content::Open(body, files) => (body, files),
        };
        if body.text.is_none() && body.html.is_none() && body.rtf.is_none() && files.is_empty() {
            return None;
        }
        let attachments = files.into_iter().map(|file| {
            let source = Source::Bytes(file.bytes.into_owned().into());
            let mut attachment = Attachment::named(file.name.map(Cow::Owned), source);
            attachment.content_id = file.content_id.map(Cow::Owned);
            attachment.set_inline(file.inline);
            let declared = file
                .media_type
                .and_then(|it| Some(ContentType::parse(it.as_bytes(), None)?.into_owned()));
            attachment.media =
                GivenType::Read(declared.unwrap_or_else(|| attachment.content_type().into_owned()));
            attachment
        });
        Some(Self::Open(Winmail { body, attachments: attachments.collect() }))
    }
}
