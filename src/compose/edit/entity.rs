//! One entity of a draft, and the edits to its body and parts.

use std::borrow::Cow;

use super::leaf_ops::{self, leaf_of};
use super::{structure, tree_ops};
use crate::compose::body::{Fidelity, MediaType, correct_charset};
use crate::compose::{BuildError, Draft, Part};
use crate::reading::IntoBytes;
use crate::wire::check::forbids_encoding;

/// One entity of a [`Draft`], to be edited.
///
/// ```
/// let raw = std::fs::read("fixtures/welcome.eml")?;
/// let message = mimewright::Message::parse(&raw)?;
/// let mut draft = message.edit();
/// draft.root().set_field("Subject", "Welcome back")?.remove_field("Cc")?;
/// draft.entity("1.2")?.remove()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Every method fails with [`BuildError::BreaksSignature`] inside a `multipart/signed` entity,
/// with [`BuildError::BreaksStructure`] if it would break an encrypted message or a report, and
/// otherwise if the new field or part would not conform. The draft is then as it was.
#[derive(Debug)]
pub struct DraftEntity<'d, 'a> {
    pub(super) draft: &'d mut Draft<'a>,
    pub(super) index: usize,
}

impl<'d, 'a> DraftEntity<'d, 'a> {
    pub(super) fn new(draft: &'d mut Draft<'a>, index: usize) -> Self {
        Self { draft, index }
    }

    /// Replaces the body of a `text/*` leaf. Its charset and encoding change to suit.
    ///
    /// It stays `format=flowed` only if `text` still has some of the soft line breaks that
    /// [`Entity::text`](crate::Entity::text) gives. Setting a text to itself changes no reading.
    pub fn set_text(&mut self, text: impl Into<Cow<'a, str>>) -> Result<&mut Self, BuildError> {
        let index = self.content();
        if !self.draft.tree[index].header().outline.is_text() {
            return Err(self.wrong("is not text; choose a text part, or replace this one"));
        }
        leaf_ops::replace_text(self.draft, index, text.into())?;
        Ok(self)
    }

    /// Replaces the body of a leaf. Its type stays, and its encoding changes. The bytes are kept
    /// exactly, except that the line breaks of a `message/*` type become CRLF. The charset of a
    /// `text/*` type changes only if the bytes are not in it.
    pub fn set_body(&mut self, content: impl IntoBytes<'a>) -> Result<&mut Self, BuildError> {
        let index = self.content();
        if self.draft.tree[index].is_container() {
            return Err(self.wrong("is a container; choose a leaf inside it, or replace it"));
        }
        let header = self.draft.tree[index].header();
        let fidelity = if forbids_encoding(header.content_type().essence()) {
            Fidelity::Lines
        } else {
            Fidelity::File
        };
        let leaf = leaf_of(content.into_cow(), fidelity);
        let old = MediaType::read(&header.content_type());
        let mut media = old.clone();
        correct_charset(&mut media, leaf.source.held());
        leaf.check(&mut media)?;
        leaf_ops::set_content(self.draft, index, leaf, (media != old).then_some(&media), None)?;
        Ok(self)
    }

    /// Adds a last part to a multipart.
    pub fn add(&mut self, part: impl Into<Part<'a>>) -> Result<&mut Self, BuildError> {
        let index = self.content();
        if !self.draft.tree[index].is_multipart() {
            return Err(self.wrong("is not a multipart; choose one, or attach to the draft"));
        }
        structure::preserving(self.draft, [index], |it| tree_ops::append(it, index, part.into()))?;
        Ok(self)
    }

    /// Puts a new part in its place. A message keeps the fields that are not about its content.
    pub fn replace(&mut self, part: impl Into<Part<'a>>) -> Result<&mut Self, BuildError> {
        let index = self.content();
        let parent = self.draft.tree[index].parent;
        structure::preserving(self.draft, parent, |it| tree_ops::replace(it, index, part.into()))?;
        Ok(self)
    }

    /// Removes a part. The last part of a multipart is replaced by an empty text.
    pub fn remove(self) -> Result<(), BuildError> {
        if self.draft.tree.is_message(self.index) {
            return Err(self
                .wrong("is a whole message; remove the part that holds it, or a part inside it"));
        }
        let parent = self.draft.tree[self.index].parent;
        structure::preserving(self.draft, parent, |it| tree_ops::remove(it, self.index))
    }

    /// The node that holds the content which this entity had when it was read or built.
    fn content(&self) -> usize {
        self.draft.tree.content_of(self.index)
    }

    pub(super) fn wrong(&self, problem: &str) -> BuildError {
        BuildError::WrongEntity {
            path: self.draft.tree.path(self.index),
            problem: problem.to_owned(),
        }
    }
}
