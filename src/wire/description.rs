//! The type, disposition and file name of one entity, each parsed once.

use std::borrow::Cow;

use super::Header;
use super::scan::Shape;
use crate::header::disposition::filename_in;
use crate::header::{ContentType, Disposition, TransferEncoding};

/// The type and disposition of one entity.
pub(crate) struct Description<'a> {
    pub(crate) header: Header<'a>,
    /// With defaults applied, as by [`Header::content_type`].
    pub(crate) media: ContentType<'a>,
    disposition: Option<Disposition<'a>>,
}

impl<'a> Description<'a> {
    #[inline]
    pub(crate) fn of(header: Header<'a>) -> Self {
        Self { header, media: header.content_type(), disposition: header.disposition() }
    }

    pub(crate) fn is_marked_inline(&self) -> bool {
        self.disposition.as_ref().is_some_and(Disposition::is_inline)
    }

    pub(crate) fn is_marked_attachment(&self) -> bool {
        self.disposition.as_ref().is_some_and(Disposition::is_attachment)
    }

    /// The same as [`Header::filename`].
    pub(crate) fn filename(&self) -> Option<Cow<'a, str>> {
        let outline = self.header.outline;
        if outline.encoding == TransferEncoding::Unknown || outline.shape == Shape::Unopened {
            // `media` is a default then, without the sender's parameters.
            return self.header.filename();
        }
        filename_in(self.disposition.as_ref(), || self.media.parameter("name"))
    }

    /// Whether its type or name says that it is `winmail.dat`.
    pub(crate) fn is_tnef(&self) -> bool {
        self.header.outline.is_leaf()
            && (matches!(self.media.essence(), "application/ms-tnef" | "application/vnd.ms-tnef")
                || self.filename().is_some_and(|name| name.eq_ignore_ascii_case("winmail.dat")))
    }

    /// Whether it is an S/MIME entity (RFC 8551 §3.10), as against a signed document such as
    /// `deed.pdf.p7m`, whose signature is the point of the file.
    pub(crate) fn is_smime(&self, is_whole_message: bool) -> bool {
        let has_usual_name = || self.filename().map(|name| name.eq_ignore_ascii_case("smime.p7m"));
        match self.media.essence() {
            "application/pkcs7-mime" | "application/x-pkcs7-mime" => {
                is_whole_message || has_usual_name() != Some(false)
            }
            "application/octet-stream" => has_usual_name() == Some(true),
            _ => false,
        }
    }
}
