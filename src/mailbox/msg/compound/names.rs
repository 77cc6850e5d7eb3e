//! Named properties, whose ids each file chooses for itself ([MS-OXMSG] §2.2.3).

use std::collections::HashMap;
use std::path::Path;

use super::CompoundFile;
use crate::mailbox::msg::error::MsgError;
use crate::package::cursor::Cursor;
use crate::package::mapi::Value;

const FIRST_ID: u16 = 0x8000;
/// In bytes. Many entries may share one name, so a long one could cost much.
const LONGEST_NAME: usize = 256;

/// The number that stands for the property set `PS_PUBLIC_STRINGS`.
const PUBLIC_STRINGS: u16 = 2;
/// From this number on, a property set is listed by its GUID.
const FIRST_LISTED: u16 = 3;
const INTERNET_HEADERS: &[u8; 16] = b"\x86\x03\x02\0\0\0\0\0\xc0\0\0\0\0\0\0\x46";
const COMMON: &[u8; 16] = b"\x08\x20\x06\0\0\0\0\0\xc0\0\0\0\0\0\0\x46";
const VERB_STREAM: usize = 0x8520;

/// The named properties that matter to the conversion.
pub(crate) enum Name {
    /// A header field that has no property of its own.
    Field(String),
    /// Outlook's categories.
    Keywords,
    VotingButtons,
}

/// The name of each id.
pub(crate) struct Names(HashMap<u16, Name>);

impl Names {
    pub(in crate::mailbox::msg) fn read(file: &mut CompoundFile<'_>) -> Result<Self, MsgError> {
        let mut stream = |number: u8| {
            let path = format!("/__nameid_version1.0/__substg1.0_000{number}0102");
            file.stream(Path::new(&path)).map(Option::unwrap_or_default)
        };
        let (guids, entries, strings) = (stream(2)?, stream(3)?, stream(4)?);
        let named = entries.as_chunks::<8>().0.iter();
        Ok(Self(named.filter_map(|entry| read_entry(entry, &guids, &strings)).collect()))
    }

    pub fn get(&self, id: u16) -> Option<&Name> {
        self.0.get(&id)
    }
}

fn read_entry(entry: &[u8], guids: &[u8], strings: &[u8]) -> Option<(u16, Name)> {
    let mut entry = Cursor::new(entry);
    let (number_or_offset, set_and_kind, index) =
        (entry.length().ok()?, entry.u16().ok()?, entry.u16().ok()?);
    let (set, is_string) = (set_and_kind >> 1, set_and_kind & 1 == 1);
    let guid =
        set.checked_sub(FIRST_LISTED).and_then(|it| guids.as_chunks().0.get(usize::from(it)));
    let string = || {
        let mut input = Cursor::new(strings.get(number_or_offset..)?);
        let size = input.length().ok().filter(|&size| size <= LONGEST_NAME)?;
        Value::Wide(input.take(size).ok()?).text(None)
    };
    let name = match (is_string, guid) {
        (true, Some(INTERNET_HEADERS)) => Name::Field(string()?),
        (true, None) if set == PUBLIC_STRINGS && string()? == "Keywords" => Name::Keywords,
        (false, Some(COMMON)) if number_or_offset == VERB_STREAM => Name::VotingButtons,
        _ => return None,
    };
    Some((FIRST_ID.checked_add(index)?, name))
}
