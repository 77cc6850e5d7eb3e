//! Changing a draft. The edits of the whole message are here, and those of one entity in `entity`.

mod entity;
mod footer;
mod guard;
mod ops;
mod reencode;
mod repair;
mod strip;
mod view;

pub use entity::DraftEntity;
pub use repair::{Change, Repair};
pub(super) use view::with_reading;

use super::draft::{ROOT, atomically};
use super::{BuildError, Draft, Part, Transport};
use crate::reading::Attachment;

/// # Editing
impl<'a> Draft<'a> {
    /// The message itself, to be edited.
    pub fn root(&mut self) -> DraftEntity<'_, 'a> {
        DraftEntity { draft: self, index: ROOT }
    }

    /// The entity with this [path](crate::Entity::path), to be edited.
    ///
    /// Paths are those of the message as it was read or built: edits renumber nothing.
    ///
    /// # Errors
    ///
    /// If there is no such entity, or it has been removed.
    pub fn entity(&mut self, path: &str) -> Result<DraftEntity<'_, 'a>, BuildError> {
        match self.tree.find(path) {
            Some(index) => Ok(DraftEntity { draft: self, index }),
            None => Err(BuildError::NoSuchEntity { path: path.to_owned() }),
        }
    }

    /// Adds a file at the end. A message that is not multipart/mixed is wrapped in one, which
    /// keeps a signature whole.
    ///
    /// An [inline](Attachment::inline) file goes there too. No HTML is rewritten, so its id must
    /// have a domain.
    ///
    /// # Errors
    ///
    /// If the message is encrypted, opaque S/MIME or a fragment, and as
    /// [`Builder::build`](super::Builder::build).
    pub fn attach(&mut self, attachment: Attachment<'a>) -> Result<&mut Self, BuildError> {
        guard::check_may_append(self)?;
        ops::append_to_root(self, attachment.into())?;
        Ok(self.unshare_id())
    }

    /// Appends a footer to the plain text and to the HTML, at the end of each.
    ///
    /// Without `html`, the HTML gets `text`, escaped. With an empty `text`, the plain text gets
    /// `html`, converted. The parts that change become UTF-8. If the body is signed or there is
    /// none, the footer is a part of its own, added as [`attach`](Self::attach) adds one.
    ///
    /// ```
    /// let message = mimewright::Message::parse(b"Subject: Plan\n\nSee you.\n")?;
    /// let edited = message.edit().append_footer("Sent through the list.\n", None)?.to_vec()?;
    /// assert!(edited.ends_with(b"See you.\nSent through the list.\n"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the message is encrypted, opaque S/MIME or a fragment.
    pub fn append_footer(
        &mut self,
        text: &str,
        html: Option<&str>,
    ) -> Result<&mut Self, BuildError> {
        atomically(self, |draft| footer::append(draft, text, html))?;
        Ok(self.unshare_id())
    }

    /// Removes the attachments for which `unwanted` is true, and returns how many.
    ///
    /// What the message needs stays, and `unwanted` is not asked about it: a signature, encrypted
    /// content, the parts that a report requires, a fragment, and an invitation that is not marked
    /// as an attachment. Each must have the right place, media type and content, so a false
    /// Content-Type does not keep a file. A `winmail.dat` that loses a file is replaced by its body
    /// and the files that are left. HTML that shows a removed image keeps its `cid:` link.
    ///
    /// ```
    /// let raw = std::fs::read("fixtures/welcome.eml")?;
    /// let message = mimewright::Message::parse(&raw)?;
    /// let mut draft = message.edit();
    /// assert_eq!(draft.remove_attachments(|file| file.content_type() == "application/pdf")?, 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an unwanted attachment is inside a signed part.
    pub fn remove_attachments(
        &mut self,
        mut unwanted: impl FnMut(&Attachment<'_>) -> bool,
    ) -> Result<usize, BuildError> {
        atomically(self, |draft| strip::strip(draft, &mut unwanted, false))
    }

    /// [`remove_attachments`](Self::remove_attachments), also from the attached messages that stay.
    ///
    /// # Errors
    ///
    /// If an unwanted attachment is inside a signed part.
    pub fn remove_attachments_recursively(
        &mut self,
        mut unwanted: impl FnMut(&Attachment<'_>) -> bool,
    ) -> Result<usize, BuildError> {
        atomically(self, |draft| strip::strip(draft, &mut unwanted, true))
    }

    /// Encodes the bodies and fields that `transport` cannot carry, and leaves the rest as it is.
    /// Later edits follow this transport too.
    ///
    /// A preamble or epilogue that does not fit is dropped, since it cannot be encoded.
    /// A file that was saved as UTF-16 is not written back as UTF-16 after this call.
    ///
    /// # Errors
    ///
    /// If something that does not fit is signed, or has no encoded form: an address with a
    /// non-ASCII local part, say, or an 8-bit delivery status.
    pub fn reencode(&mut self, transport: Transport) -> Result<&mut Self, BuildError> {
        atomically(self, |draft| reencode::reencode(draft, transport))?;
        Ok(self)
    }

    /// Mends the errors that [`Message::diagnostics`](crate::Message::diagnostics) finds, so that
    /// other programs read the message as this crate does.
    ///
    /// Only what has an error changes, and no word, address or file is lost. Signed content stays
    /// unless signatures [may break](Self::allow_breaking_signatures). After a repair, paths are
    /// those of the repaired message. [Repairing](crate::manual::repairing) has the rules.
    ///
    /// ```
    /// let raw = b"From: kim@example.org\nSubject: One\nSubject: Two\n\nNoon?\n";
    /// let message = mimewright::Message::parse(raw)?;
    /// let mut draft = message.edit();
    /// let repair = draft.repair()?;
    /// assert_eq!(repair.changes()[0].code().name(), "repeated-field");
    /// assert_eq!(repair.remaining()[0].code().name(), "missing-date");
    /// assert_eq!(draft.header().field("X-Original-Subject").unwrap().text(), "Two");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the message outgrows the limits under which it was parsed, or an attachment cannot be
    /// read. An error that cannot be mended is no failure: see [`Repair::remaining`].
    pub fn repair(&mut self) -> Result<Repair, BuildError> {
        repair::repair(self)
    }

    /// Whether to allow edits that break a signature, an encrypted message, a report or a
    /// fragment, which are otherwise refused.
    pub fn allow_breaking_signatures(&mut self, allow: bool) -> &mut Self {
        self.may_break_signatures = allow;
        self
    }

    /// Replaces all the content by `part`. [`DraftEntity::replace`] on the root replaces only the
    /// original content, and keeps parts that edits have added, such as attachments.
    pub(crate) fn replace_content(&mut self, part: Part<'a>) -> Result<(), BuildError> {
        ops::replace(self, ROOT, part)?;
        self.tree.wrapped_root = None;
        Ok(())
    }
}
