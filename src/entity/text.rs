//! The local form of a text body: Unicode with `\n` line ends.

use std::borrow::Cow;
use std::ops::Range;

use super::Entity;
use crate::codec::charset::{self, Charset, Decoded, Hints};
use crate::codec::line_ends::to_lf;
use crate::diagnostic::Code;
use crate::scan::starts_wide;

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

    pub(crate) fn read_text(&self) -> Decoded<'a> {
        let outline = &self.node().outline;
        let unencoded = !outline.is_encoded() && !outline.lines.cr_breaks;
        self.read_as_text(if unencoded { self.raw_body().into() } else { self.decoded() })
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
        self.with_hints(|hints| {
            if starts_wide(&bytes)
                || hints.label.and_then(Charset::for_label).is_some_and(Charset::is_wide)
            {
                let decoded = charset::decode(&bytes, hints);
                let local = to_lf(decoded.text.as_bytes().into());
                let text = String::from_utf8_lossy(&local).into_owned().into();
                return Decoded { text, ..decoded };
            }
            match to_lf(bytes) {
                Cow::Borrowed(bytes) => charset::decode(bytes, hints),
                Cow::Owned(bytes) => {
                    let decoded = charset::decode(&bytes, hints);
                    Decoded { text: decoded.text.into_owned().into(), ..decoded }
                }
            }
        })
    }

    fn with_hints<T>(&self, read: impl FnOnce(Hints<'_>) -> T) -> T {
        let content_type = self.header().declared_type();
        let label = content_type.as_ref().and_then(|it| it.parameter("charset"));
        // An editor that saved the file as UTF-16 has converted unencoded text already.
        let converted = self.message.utf16.is_some()
            && self.node().buffer == self.message.root().node().buffer
            && !self.node().outline.is_encoded()
            && !self.raw_body().is_ascii();
        read(Hints {
            label: if converted { Some("utf-8") } else { label.as_deref() },
            html: content_type.is_some_and(|it| it == "text/html"),
            fallback: self.message.options.fallback,
        })
    }
}
