//! A view of one field.

use std::borrow::Cow;
use std::ops::Range;
use std::{fmt, iter};

use super::charset::as_utf8;
use super::lexer::{LexemeKind, Lexer};
use super::lexical::{inside, is_line_break, number, whole};
use super::{
    Address, ContentType, DateTime, Disposition, ListId, Mailbox, Received, TransferEncoding,
    address, date, id, list, rfc2045, text,
};
use crate::codec::charset::Charset;

/// A header field, as it was stored.
///
/// Any field can be read in any form, whatever its name: [`Field::mailboxes`] serves
/// `X-Original-To` as well as `To`. Nothing is parsed until a form is asked for.
///
/// ```
/// let raw = b"Subject: Plan\r\nX-Owner: =?utf-8?q?Zo=C3=AB?= <zoe@example.com>\r\n\r\n";
/// let message = mimewright::Message::parse(raw)?;
/// let field = message.root().header().field("x-owner").unwrap();
/// assert_eq!(field.text(), "Zoë <zoe@example.com>");
/// assert_eq!(field.mailboxes().next().unwrap().name(), Some("Zoë"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
pub struct Field<'a> {
    raw: &'a [u8],
    colon: usize,
    offset: usize,
    fallback: Option<Charset>,
}

impl<'a> Field<'a> {
    /// A view of `raw`, which has its colon at the index `colon` and starts at `offset` in the
    /// message. `charset` decodes 8-bit text that is not UTF-8.
    #[inline]
    pub(crate) fn new(
        raw: &'a [u8],
        colon: usize,
        offset: usize,
        charset: Option<Charset>,
    ) -> Self {
        Self { raw, colon, offset, fallback: charset }
    }

    pub(crate) fn fallback(&self) -> Option<Charset> {
        self.fallback
    }

    #[inline]
    pub(super) fn raw_name(&self) -> &'a [u8] {
        self.raw.get(..self.colon).unwrap_or_default().trim_ascii_end()
    }

    /// Whether the field has this name, in any case.
    #[inline]
    pub(crate) fn is(&self, name: &str) -> bool {
        self.raw_name().eq_ignore_ascii_case(name.as_bytes())
    }

    /// The name, in the case that the sender wrote it.
    pub fn name(&self) -> &'a str {
        as_utf8(self.raw_name()).unwrap_or_default()
    }

    /// The whole field, from its name to its last line break.
    pub fn raw(&self) -> &'a [u8] {
        self.raw
    }

    /// All that follows the colon, still folded and encoded, without the last line break.
    #[inline]
    pub fn raw_value(&self) -> &'a [u8] {
        let mut value = self.raw.get(self.colon + 1..).unwrap_or_default();
        while let [start @ .., last] = value
            && is_line_break(*last)
        {
            value = start;
        }
        value
    }

    /// The position of [`Field::raw`] in the message.
    pub fn span(&self) -> Range<usize> {
        self.offset..self.offset + self.raw.len()
    }

    /// The value as text: unfolded, trimmed, and with encoded words and 8-bit bytes decoded.
    #[inline]
    pub fn text(&self) -> Cow<'a, str> {
        if self.is("Content-Description") {
            text::description(self.raw_value(), self.fallback)
        } else {
            text::unstructured(self.raw_value(), self.fallback)
        }
    }

    /// The value as a list of mailboxes and groups.
    #[inline]
    pub fn addresses(&self) -> impl Iterator<Item = Address<'a>> + Clone + use<'a> {
        let mut reader = address::Reader::new(self.raw_value(), self.fallback);
        iter::from_fn(move || reader.next_address())
    }

    /// The value as a list of mailboxes, with the members of a group in its place.
    #[inline]
    pub fn mailboxes(&self) -> impl Iterator<Item = Mailbox<'a>> + Clone + use<'a> {
        let mut reader = address::Reader::new(self.raw_value(), self.fallback);
        iter::from_fn(move || reader.next_mailbox())
    }

    /// The value as a date. `None` if it is not one, or is ambiguous, as `3/4/2024` is.
    #[inline]
    pub fn date(&self) -> Option<DateTime> {
        date::parse(self.raw_value())
    }

    /// The value as message or content ids, without their angle brackets.
    #[inline]
    pub fn ids(&self) -> impl Iterator<Item = Cow<'a, str>> + Clone + use<'a> {
        let kind = if self.is("Message-ID") {
            id::Kind::Single
        } else if self.is("Content-ID") {
            id::Kind::ContentId
        } else {
            id::Kind::List
        };
        let mut reader = id::Reader::new(self.raw_value(), kind, self.fallback);
        iter::from_fn(move || reader.next_id())
    }

    /// The value as a media type. `None` if it gives neither a type nor a parameter.
    #[inline]
    pub fn content_type(&self) -> Option<ContentType<'a>> {
        ContentType::parse(self.raw_value(), self.fallback)
    }

    /// The value as that of Content-Disposition.
    #[inline]
    pub fn disposition(&self) -> Disposition<'a> {
        Disposition::parse(self.raw_value(), self.fallback)
    }

    /// The value as the name of a transfer encoding. An empty one is `7bit`.
    pub fn transfer_encoding(&self) -> TransferEncoding {
        TransferEncoding::parse(self.raw_value())
    }

    /// The value as that of MIME-Version: the major and the minor number.
    pub fn mime_version(&self) -> Option<(u32, u32)> {
        // Text after the version, as in `1.0; Windows-1252`, is ignored.
        let (_, (major, minor)) = rfc2045::version(self.raw_value()).ok()?;
        Some((whole(number(1, 9), major)?, whole(number(1, 9), minor)?))
    }

    /// The value as that of Received.
    #[inline]
    pub fn received(&self) -> Received<'a> {
        Received::parse(self.raw_value(), self.fallback)
    }

    /// The value as that of List-Id.
    pub fn list_id(&self) -> Option<ListId<'a>> {
        ListId::parse(self.raw_value(), self.fallback)
    }

    /// The value as a list of URLs, such as that of List-Unsubscribe.
    pub fn urls(&self) -> impl Iterator<Item = Cow<'a, str>> + use<'a> {
        list::urls(self.raw_value(), self.fallback)
    }

    /// The value as language tags, such as those of Content-Language.
    pub fn languages(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        language_tags(self.raw_value())
    }
}

impl fmt::Debug for Field<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Field")
            .field("name", &self.name())
            .field("text", &self.text())
            .field("span", &self.span())
            .finish()
    }
}

/// The tags of `Language-List = Language-Tag *("," [CFWS] Language-Tag)` (RFC 3282).
fn language_tags(value: &[u8]) -> impl Iterator<Item = &str> {
    Lexer::new(value)
        .filter_map(|lexeme| match lexeme.kind {
            LexemeKind::Word => Some(lexeme.raw),
            LexemeKind::Quoted => Some(inside(lexeme.raw)),
            _ => None,
        })
        .filter(|tag| is_language_tag(tag))
        .filter_map(|tag| str::from_utf8(tag).ok())
}

/// `1*8ALPHA *("-" 1*8(ALPHA / DIGIT))`, or a locale name with `_` for `-`.
fn is_language_tag(tag: &[u8]) -> bool {
    let is_subtag =
        |part: &[u8]| matches!(part.len(), 1..=8) && part.iter().all(u8::is_ascii_alphanumeric);
    tag.first().is_some_and(u8::is_ascii_alphabetic)
        && tag.split(|b| b"-_".contains(b)).all(is_subtag)
}
