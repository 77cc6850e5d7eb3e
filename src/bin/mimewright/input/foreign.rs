//! Converts the files of Outlook (.msg) and Apple Mail (.emlx) into MIME messages.

use std::io;

use mimewright::Parser;
use mimewright::mailbox::{Emlx, is_emlx};
use mimewright::outlook::{Msg, is_msg};

use super::file;
use super::origin::Origin;
use crate::failure::warn;

pub struct Converted {
    pub message: Vec<u8>,
    /// The Maildir letters for what was done with the message.
    pub flags: String,
}

/// Whether a file that starts with these bytes has to be converted.
pub fn is_foreign(start: &[u8]) -> bool {
    is_msg(start) || is_emlx(start)
}

/// Warns of each thing that is missing, or that MIME cannot hold.
pub fn convert(bytes: &[u8], origin: &Origin, parser: &Parser) -> io::Result<Converted> {
    let tell = |omissions: &[String]| {
        omissions.iter().for_each(|omission| warn(&format!("{origin}: {omission}")));
    };
    if is_msg(bytes) {
        let msg = Msg::parse_with(bytes, parser)?;
        tell(msg.omissions());
        Ok(Converted { message: msg.into_bytes(), flags: String::new() })
    } else {
        let path = Some(&*origin.path).filter(|path| !file::is_dash(path));
        let emlx = Emlx::parse_with(bytes, path, parser)?;
        tell(emlx.omissions());
        Ok(Converted { flags: emlx.flags().to_owned(), message: emlx.into_bytes() })
    }
}
