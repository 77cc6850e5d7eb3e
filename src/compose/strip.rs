//! Removes attachments, also those that are packed inside other parts.

use super::encoding::Kind;
use super::node::Body;
use super::{BuildError, Draft, Part};
use crate::content::role::Role;
use crate::content::source::Source;
use crate::content::{Attachment, files_in, uuencoded, without};
use crate::entity::Entity;

impl<'a> Draft<'a> {
    /// Removes the attachments of the parsed message for which `unwanted` is true, and returns
    /// how many. Files that were added to the draft are not offered.
    ///
    /// A `winmail.dat` that loses a file is replaced by the files that are left.
    ///
    /// # Errors
    ///
    /// If an unwanted attachment is inside a signed part.
    pub fn remove_attachments(
        &mut self,
        mut unwanted: impl FnMut(&Attachment<'_>) -> bool,
    ) -> Result<usize, BuildError> {
        let Some(message) = self.source else {
            return Ok(0);
        };
        self.atomically(|draft| {
            let mut live = vec![None; message.nodes.len()];
            for (index, _) in draft.walk(0, |_| true) {
                let node = &draft.nodes[index];
                if let Some(entity) = node.source {
                    live[entity.index] = Some(index);
                }
            }
            let has_body = message.roles().any(|(it, role)| {
                matches!(role, Role::Plain | Role::Html) && !it.raw_body().trim_ascii().is_empty()
            });
            let mut count = 0;
            for (entity, role) in message.roles() {
                let Some(index) = live[entity.index] else {
                    continue;
                };
                count += match (role, &draft.nodes[index].body) {
                    (Role::Plain, _) => draft.strip_text(index, &mut unwanted)?,
                    (Role::Attachment { .. }, Body::Stored(_) | Body::Message) => {
                        draft.strip_part(index, entity, role, has_body, &mut unwanted)?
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
