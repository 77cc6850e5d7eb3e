//! Reads one leaf of a draft as a recipient would, by writing and parsing it.

use super::flatten::body_bytes;
use crate::compose::BuildError;
use crate::compose::draft::DraftTree;
use crate::wire::{Entity, Header, Message};

/// Calls `read` with a leaf as it is now, edits included.
pub(crate) fn read_leaf<T>(
    tree: &DraftTree<'_>,
    index: usize,
    read: impl FnOnce(Entity<'_>) -> T,
) -> Result<T, BuildError> {
    let (newline, header) = (tree[index].newline().bytes(), tree[index].header());
    let type_of = |header: Header<'_>| header.type_field().map(|it| it.raw_value().to_vec());
    if let Some(entity) = tree.stored(index).filter(|it| type_of(it.header()) == type_of(header)) {
        return Ok(read(entity));
    }
    // A first field keeps the blank line and the body from being taken for anything else.
    let mut bytes = [b"MIME-Version: 1.0", newline].concat();
    for field in
        header.fields().filter(|it| it.is("Content-Type") || it.is("Content-Transfer-Encoding"))
    {
        bytes.extend([field.raw().trim_ascii_end(), newline].concat());
    }
    bytes.extend([newline, &body_bytes(tree, index).map_err(BuildError::Io)?].concat());
    let message = Message::build(bytes.into(), tree.options()).map_err(BuildError::NotAMessage)?;
    Ok(read(message.root()))
}
