//! Lists the attachments of a message, with the files that are packed inside parts.

use super::attachment::Attachment;
use super::role::Role;
use super::source::Source;
use super::uuencoded::{self, Block};
use crate::codec::charset::{self, Hints};
use crate::codec::uuencode;
use crate::entity::{Entity, Message};
use crate::scan::Header;

impl Message<'_> {
    /// What is not the readable body, in order: files, inline images, invitations, and each
    /// attached message as one item.
    ///
    /// Files inside `winmail.dat` are listed in its place, and so are files uuencoded in the text.
    pub fn attachments(&self) -> impl Iterator<Item = Attachment<'_>> {
        self.roles().flat_map(|(entity, role)| files_in(entity, role))
    }
}

/// The attachments that one entity stands for.
pub(crate) fn files_in(entity: Entity<'_>, role: Role) -> Vec<Attachment<'_>> {
    let mut files = match role {
        Role::Attachment { inline } => match entity.winmail() {
            Some(winmail) => winmail.into_attachments(),
            None => vec![Attachment::described(entity.header(), inline, Source::Entity(entity))],
        },
        Role::Plain => {
            let text = entity.decoded();
            uuencoded_files(entity.header(), &text, &uuencoded::find(&text))
        }
        _ => Vec::new(),
    };
    for file in &mut files {
        file.entity = Some(entity);
    }
    files
}

pub(super) fn uuencoded_files(
    header: Header<'_>,
    text: &[u8],
    blocks: &[Block],
) -> Vec<Attachment<'static>> {
    if blocks.is_empty() {
        return Vec::new();
    }
    let fallback = header.declared_charset();
    let file = |block: &Block| {
        let name =
            charset::decode(&text[block.name.clone()], Hints { fallback, ..Hints::default() });
        Attachment::bytes(name.text.into_owned(), uuencode::decode(&text[block.range.clone()]))
    };
    blocks.iter().map(file).collect()
}

/// `text` with these of its uuencoded blocks cut out.
pub(crate) fn without<'b>(text: &[u8], blocks: impl IntoIterator<Item = &'b Block>) -> Vec<u8> {
    let (mut kept, mut from) = (Vec::new(), 0);
    for block in blocks {
        kept.extend_from_slice(&text[from..block.range.start]);
        from = block.range.end;
    }
    kept.extend_from_slice(&text[from..]);
    kept
}
