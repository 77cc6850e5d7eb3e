//! The header of a part that is being built.

use std::borrow::Cow;

use crate::compose::BuildError;
use crate::compose::body::MediaType;
use crate::compose::draft::write_label;
use crate::header::{TransferEncoding, write};

/// What the caller gave for the header of a part. Preparing the content completes it.
pub(super) struct PartHeader<'a> {
    pub(super) media: MediaType<'a>,
    pub(super) forced: Option<TransferEncoding>,
    /// The Content-Disposition and Content-ID of an attachment, already written.
    pub(super) file_fields: Vec<u8>,
    /// The caller's own fields.
    pub(super) given: Vec<(Cow<'a, str>, Cow<'a, str>)>,
}

impl PartHeader<'_> {
    pub(super) fn is_given(&self, name: &str) -> bool {
        self.given.iter().any(|(it, _)| it.eq_ignore_ascii_case(name))
    }

    pub(super) fn write(
        &self,
        out: &mut Vec<u8>,
        label: TransferEncoding,
        utf8: bool,
        legacy_names: bool,
    ) -> Result<(), BuildError> {
        self.media.write(out, legacy_names)?;
        if label != TransferEncoding::SevenBit || !self.media.is("multipart") {
            write_label(out, label);
        }
        out.extend_from_slice(&self.file_fields);
        for (name, value) in &self.given {
            write::field(out, name, value, utf8)?;
        }
        Ok(())
    }
}
