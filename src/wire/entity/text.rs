//! The local form of a text body: Unicode with `\n` line ends.

use std::borrow::Cow;
use std::ops::Range;

use crate::codec::charset::{self, Charset, Decoded, Hints};
use crate::codec::line_ends::to_crlf;
use crate::codec::quoted_printable;
use crate::diagnostic::Code;
use crate::header::TransferEncoding;
use crate::html::meta_charset;
use crate::wire::{Entity, Header};

impl<'a> Entity<'a> {
    /// The body as Unicode with `\n` line ends, or `None` unless the type is `text/*`.
    pub fn text(&self) -> Option<Cow<'a, str>> {
        self.node().outline.is_text().then(|| self.read_text().text)
    }

    /// The charset that [`text`](Self::text) reads the body in: the one declared, or the one
    /// found if the label is absent or does not fit.
    pub fn charset(&self) -> Option<Charset> {
        self.node().outline.is_text().then(|| self.read_text().charset)
    }

    /// The body as text by its declared type and charset, even under an unknown transfer encoding.
    pub(crate) fn read_text(&self) -> Decoded<'a> {
        let outline = &self.node().outline;
        let unencoded = !outline.is_encoded() && !outline.lines.cr_breaks;
        self.with_hints(|hints| {
            let bytes = match outline.encoding {
                _ if unencoded => self.raw_body().into(),
                TransferEncoding::Unknown => to_crlf(self.raw_body(), true),
                TransferEncoding::QuotedPrintable if !outline.lines.cr_breaks => {
                    let bytes = quoted_printable::Decoder::new().whole_with_lf(self.raw_body());
                    let is_wide =
                        charset::is_wide(&bytes, hints.label.and_then(Charset::for_label));
                    if is_wide { self.decoded() } else { bytes.into() }
                }
                _ => self.decoded(),
            };
            charset::decode_lines(bytes, hints)
        })
    }

    /// What is wrong with the charset of a text, with the first bytes that show it. They count
    /// in the decoded body if that is encoded, and otherwise in the raw one.
    pub(crate) fn charset_problem(&self) -> Option<(Code, Option<Range<usize>>)> {
        let outline = &self.node().outline;
        let bytes = outline
            .is_text()
            .then(|| if outline.is_encoded() { self.decoded() } else { self.raw_body().into() })?;
        let Decoded { problem, bad, .. } = self.with_hints(|hints| charset::decode(&bytes, hints));
        problem.map(|code| (code, bad.filter(|_| code != Code::UnknownCharset)))
    }

    /// Reads bytes of this entity by its charset.
    pub(crate) fn read_as_text(&self, bytes: Cow<'a, [u8]>) -> Decoded<'a> {
        self.with_hints(|hints| charset::decode_lines(bytes, hints))
    }

    fn with_hints<T>(&self, read: impl FnOnce(Hints<'_>) -> T) -> T {
        // An editor that saved the file as UTF-16 has converted unencoded text already.
        let converted = self.message.utf16.is_some()
            && self.node().buffer() == self.message.root().node().buffer()
            && !self.node().outline.is_encoded()
            && !self.raw_body().is_ascii();
        self.header().with_hints(self.message.options.fallback, |hints| {
            read(if converted { Hints { label: Some("utf-8"), ..hints } } else { hints })
        })
    }
}

impl Header<'_> {
    /// Reads the decoded body of this header as [`Entity::text`] would, for a stream.
    pub(crate) fn read_text<'b>(
        &self,
        body: Cow<'b, [u8]>,
        fallback: Option<Charset>,
    ) -> Cow<'b, str> {
        self.with_hints(fallback, |hints| charset::decode_lines(body, hints).text)
    }

    /// Gives `read` what the Content-Type says about the charset of the body.
    fn with_hints<T>(&self, fallback: Option<Charset>, read: impl FnOnce(Hints<'_>) -> T) -> T {
        let content_type = self.declared_type();
        let label = content_type.as_ref().and_then(|it| it.parameter("charset"));
        let is_html = content_type.is_some_and(|it| it == "text/html");
        read(Hints {
            label: label.as_deref(),
            declared_within: is_html.then_some(meta_charset),
            fallback,
        })
    }
}
