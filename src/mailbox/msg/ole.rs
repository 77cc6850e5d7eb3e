//! The file inside an OLE object, as rich-text mail embeds pictures and documents ([MS-OLEDS]).

use std::path::Path;

use super::compound::CompoundFile;
use super::error::MsgError;
use crate::package::cursor::{Cursor, Damaged};
use crate::package::mapi::Value;

/// How files start, and their extensions.
const SIGNATURES: [(&[u8], &str); 6] = [
    (b"BM", "bmp"),
    (b"%PDF", "pdf"),
    (b"\x89PNG", "png"),
    (b"\xff\xd8", "jpg"),
    (b"\xd7\xcd\xc6\x9a", "wmf"),
    (b"PK", "zip"),
];

/// The name and bytes of the file that the object wraps, if it wraps one. `label` is what Outlook
/// calls the object.
pub(super) fn file_in(
    file: &mut CompoundFile<'_>,
    object: &Path,
    label: &str,
) -> Result<Option<(String, Vec<u8>)>, MsgError> {
    if let Some(package) = file.stream(&object.join("\u{1}Ole10Native"))? {
        return Ok(unpack(&package)
            .ok()
            .or_else(|| Some(named(label, package.get(4..)?.to_vec()))));
    }
    // Pictures and PDF documents use the first name, and Office documents the second.
    for name in ["CONTENTS", "Package"] {
        if let Some(bytes) = file.stream(&object.join(name))? {
            return Ok(Some(named(label, bytes)));
        }
    }
    Ok(None)
}

fn named(label: &str, bytes: Vec<u8>) -> (String, Vec<u8>) {
    let known = SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature));
    match known.filter(|_| !label.contains('.')) {
        Some((_, extension)) => (format!("{label}.{extension}"), bytes),
        None => (label.to_owned(), bytes),
    }
}

/// Reads what Windows' Object Packager writes around any file.
fn unpack(package: &[u8]) -> Result<(String, Vec<u8>), Damaged> {
    let mut input = Cursor::new(package);
    let (_size, 2) = (input.u32()?, input.u16()?) else {
        return Err(Damaged);
    };
    let (name, _source_path) = (input.terminated::<1>()?, input.terminated::<1>()?);
    let (_kind, temporary_path_size) = (input.u32()?, input.length()?);
    input.take(temporary_path_size)?;
    let size = input.length()?;
    Ok((Value::Narrow(name).text(None).unwrap_or_default(), input.take(size)?.to_vec()))
}
