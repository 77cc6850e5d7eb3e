//! The properties in the storage of a message, a recipient or an attachment ([MS-OXMSG] §2.1).

use std::path::{Path, PathBuf};

use super::CompoundFile;
use crate::codec::Charset;
use crate::mailbox::msg::error::MsgError;
use crate::package::mapi::{Properties, Value};

const FIXED_VALUES: &str = "__properties_version1.0";
const VALUE_PREFIX: &str = "__substg1.0_";
const RECIPIENT_PREFIX: &str = "__recip_version1.0_";
const ATTACHMENT_PREFIX: &str = "__attach_version1.0_";

/// The property types.
mod kind {
    pub const SHORT: u16 = 0x02;
    pub const LONG: u16 = 0x03;
    pub const BOOLEAN: u16 = 0x0b;
    pub const OBJECT: u16 = 0x0d;
    pub const NARROW: u16 = 0x1e;
    pub const WIDE: u16 = 0x1f;
    pub const TIME: u16 = 0x40;
    pub const BINARY: u16 = 0x102;
    /// The bit that makes a type a list.
    pub const MULTIPLE: u16 = 0x1000;
}

/// What a storage holds. Each is numbered with the size of the header before its fixed values.
#[derive(Clone, Copy)]
pub(crate) enum StorageKind {
    TopMessage = 32,
    EmbeddedMessage = 24,
    RecipientOrAttachment = 8,
}

#[derive(Default)]
pub(crate) struct Storage {
    /// Sixteen bytes for each property: its type, its id, flags and a value.
    fixed: Vec<u8>,
    /// The id, type and bytes of each string and binary value. A list has an entry for each item.
    streams: Vec<(u16, u16, Vec<u8>)>,
    pub recipients: Vec<PathBuf>,
    pub attachments: Vec<PathBuf>,
    /// The storage of an embedded message or OLE object.
    pub object: Option<PathBuf>,
}

impl Storage {
    pub(in crate::mailbox::msg) fn read(
        file: &mut CompoundFile<'_>,
        path: &Path,
        kind: StorageKind,
    ) -> Result<Self, MsgError> {
        let mut storage = Self::default();
        for entry in file.entries(path)? {
            let name = entry.name().to_ascii_lowercase();
            // A name with a slash would be read as the path of another entry.
            if name.contains(['/', '\\']) {
                continue;
            }
            let path = entry.path().to_owned();
            if entry.is_storage() {
                match tag(&name) {
                    Some((_, kind::OBJECT)) => storage.object = Some(path),
                    _ if name.starts_with(RECIPIENT_PREFIX) => storage.recipients.push(path),
                    _ if name.starts_with(ATTACHMENT_PREFIX) => storage.attachments.push(path),
                    _ => {}
                }
            } else if name == FIXED_VALUES {
                let bytes = file.stream(&path)?.unwrap_or_default();
                storage.fixed = bytes.get(kind as usize..).unwrap_or_default().to_vec();
            } else if let Some((id, kind)) = tag(&name) {
                storage.streams.extend(file.stream(&path)?.map(|bytes| (id, kind, bytes)));
            }
        }
        Ok(storage)
    }

    pub fn is_empty(&self) -> bool {
        self.fixed.is_empty() && self.streams.is_empty()
    }

    /// The id and value of each string and binary property. A list gives each of its items.
    pub(in crate::mailbox::msg) fn values(&self) -> impl Iterator<Item = (u16, Value<'_>)> {
        self.streams.iter().filter_map(|(id, kind, bytes)| match *kind {
            kind::NARROW => Some((*id, Value::Narrow(bytes))),
            kind::WIDE => Some((*id, Value::Wide(bytes))),
            kind::BINARY | kind::OBJECT => Some((*id, Value::Binary(bytes))),
            _ => None,
        })
    }

    pub(in crate::mailbox::msg) fn properties(&self, charset: Option<Charset>) -> Properties<'_> {
        let mut properties = Properties::default();
        properties.charset = charset;
        // A string may be there in both forms, and only the wide one has all its characters.
        let (wide, others): (Vec<_>, Vec<_>) =
            self.values().partition(|it| matches!(it.1, Value::Wide(_)));
        wide.into_iter().chain(others).for_each(|(id, value)| properties.push(id, value));
        for entry in self.fixed.as_chunks::<16>().0 {
            let [kind, id] = [0, 2].map(|at| u16::from_le_bytes([entry[at], entry[at + 1]]));
            if matches!(kind, kind::SHORT | kind::LONG | kind::BOOLEAN | kind::TIME) {
                properties.push(id, Value::Fixed(&entry[8..]));
            }
        }
        properties
    }
}

/// The id and type in a name such as `__substg1.0_0037001f`. An item of a list has its number
/// after that, and is given the type of a single value.
fn tag(name: &str) -> Option<(u16, u16)> {
    let (tag, item) = name.strip_prefix(VALUE_PREFIX)?.split_at_checked(8)?;
    let [id, kind] = [tag.get(..4)?, tag.get(4..)?].map(|hex| u16::from_str_radix(hex, 16).ok());
    Some((id?, if item.is_empty() { kind? } else { kind? & !kind::MULTIPLE }))
}
