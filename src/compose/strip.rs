//! Removes attachments, also those that are packed inside other parts.

use super::encoding::Kind;
use super::node::Body;
use super::{BuildError, Draft, Part};
use crate::content::role::Role;
use crate::content::source::Source;
use crate::content::{Attachment, files_in, uuencoded, without};
use crate::entity::Entity;

impl<'a> Draft<'a> {
    /// Removes the attachments for which `unwanted` is true, and returns how many.
    ///
    /// A `winmail.dat` that loses a file is replaced by the files that are left. HTML that shows
    /// a removed image keeps its `cid:` link.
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
        self.atomically(|draft| {
            let roles = draft.roles();
            let has_body = roles.iter().any(|&(index, role)| {
                let is_blank = matches!(draft.nodes[index].body, Body::Stored(entity)
                    if entity.raw_body().trim_ascii().is_empty());
                matches!(role, Role::Plain | Role::Html) && !is_blank
            });
            let mut count = 0;
            for (index, role) in roles {
                let node = &draft.nodes[index];
                let is_streamed = matches!(&node.body, Body::Content(content)
                    if !matches!(content.source, Source::Bytes(_)));
                count += match (role, &node.body, node.source) {
                    (Role::Plain, ..) if !is_streamed => draft.strip_text(index, &mut unwanted)?,
                    (Role::Attachment { .. }, Body::Stored(_) | Body::Message, Some(entity)) => {
                        draft.strip_part(index, entity, role, has_body, &mut unwanted)?
                    }
                    (Role::Attachment { inline }, Body::Content(content), _) => {
                        let header = node.header();
                        let source = match &content.source {
                            Source::Bytes(bytes) => Source::Bytes(bytes[..].into()),
                            source => source.clone(),
                        };
                        let file = Attachment::described(header.view(), inline, source);
                        // A ready-made multipart is not opened, and is no file.
                        let goes =
                            file.content_type().main_type() != "multipart" && unwanted(&file);
                        drop(file);
                        if goes {
                            draft.remove(index)?;
                        }
                        usize::from(goes)
                    }
                    _ => 0,
                };
            }
            Ok(count)
        })
    }

    fn strip_text(
        &mut self,
        index: usize,
        unwanted: &mut impl FnMut(&Attachment<'_>) -> bool,
    ) -> Result<usize, BuildError> {
        let (count, kept) = self.read_leaf(index, |entity| {
            let text = entity.decoded();
            let blocks = uuencoded::find(&text);
            let files = blocks.iter().zip(files_in(entity, Role::Plain));
            let cut: Vec<_> =
                files.filter(|(_, file)| unwanted(file)).map(|(block, _)| block).collect();
            (cut.len(), without(&text, cut))
        })?;
        if count > 0 {
            self.set_content(index, Source::Bytes(kept.into()), Kind::Lines, None, None)?;
        }
        Ok(count)
    }

    fn strip_part(
        &mut self,
        index: usize,
        entity: Entity<'a>,
        role: Role,
        has_body: bool,
        unwanted: &mut impl FnMut(&Attachment<'_>) -> bool,
    ) -> Result<usize, BuildError> {
        let (cut, kept): (Vec<_>, Vec<_>) =
            files_in(entity, role).into_iter().partition(|file| unwanted(file));
        if cut.is_empty() {
            return Ok(0);
        }
        let text = entity
            .winmail()
            .filter(|_| !has_body)
            .and_then(|it| Some(Part::text(it.text()?.into_owned())));
        let parts: Vec<_> = text.into_iter().chain(kept.into_iter().map(Part::from)).collect();
        if parts.is_empty() {
            self.remove(index)
        } else {
            self.replace(index, Part::multipart("mixed", parts))
        }?;
        Ok(cut.len())
    }
}
