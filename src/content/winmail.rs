//! A `winmail.dat` part, seen as a body and attachments.

use std::borrow::Cow;

use super::attachment::{Attachment, GivenType};
use super::role::Role;
use super::source::Source;
use super::{html, tnef};
use crate::entity::{Entity, Message};
use crate::header::ContentType;
use crate::scan::Header;

/// What Outlook packed into a `winmail.dat` (TNEF) part.
///
/// [`Message::attachments`] lists its files, and [`Message::text`] and [`Message::html`] fall back
/// on its body, so few programs need this.
#[derive(Clone, Debug)]
pub struct Winmail {
    text: Option<String>,
    html: Option<String>,
    rtf: Option<Vec<u8>>,
    attachments: Vec<Attachment<'static>>,
}

impl Winmail {
    /// Unpacks the bytes of a `winmail.dat` file. `None` if they are damaged, or hold
    /// neither a body nor a file.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let tnef::Tnef { text, html, rtf, files } = tnef::unpack(bytes).ok()?;
        if text.is_none() && html.is_none() && rtf.is_none() && files.is_empty() {
            return None;
        }
        let attachments = files.into_iter().map(|file| {
            let source = Source::Bytes(file.data.into_owned().into());
            let mut attachment = Attachment::named(file.name.map(Cow::Owned), source);
            attachment.content_id = file.content_id.map(Cow::Owned);
            attachment.inline = file.inline;
            let declared = file
                .media_type
                .and_then(|it| Some(ContentType::parse(it.as_bytes(), None)?.into_owned()));
            attachment.media =
                GivenType::Read(declared.unwrap_or_else(|| attachment.content_type().into_owned()));
            attachment
        });
        Some(Self { text, html, rtf, attachments: attachments.collect() })
    }

    /// The body as plain text, converted from HTML or RTF if need be.
    pub fn text(&self) -> Option<Cow<'_, str>> {
        let converted = || Some(html::to_text(self.html()?).into());
        self.text.as_deref().map(Cow::Borrowed).or_else(converted)
    }

    /// The body as HTML, if it was written so.
    pub fn html(&self) -> Option<&str> {
        self.html.as_deref()
    }

    /// The body as uncompressed RTF, if it was written so.
    pub fn rtf(&self) -> Option<&[u8]> {
        self.rtf.as_deref()
    }

    /// The files.
    pub fn into_attachments(self) -> Vec<Attachment<'static>> {
        self.attachments
    }
}

pub(crate) fn is_winmail(header: Header<'_>) -> bool {
    header.outline.is_leaf()
        && (matches!(
            header.content_type().essence(),
            "application/ms-tnef" | "application/vnd.ms-tnef"
        ) || header.filename().is_some_and(|name| name.eq_ignore_ascii_case("winmail.dat")))
}

impl Entity<'_> {
    pub(crate) fn winmail(&self) -> Option<Winmail> {
        is_winmail(self.header()).then(|| Winmail::parse(&self.decoded()))?
    }
}

impl Message<'_> {
    pub(super) fn winmails(&self) -> impl Iterator<Item = Winmail> {
        let attached = self.roles().filter(|(_, role)| matches!(role, Role::Attachment { .. }));
        attached.filter_map(|(entity, _)| entity.winmail())
    }
}
