//! Mail as programs store it: mbox, Maildir, Apple Mail's .emlx and Thunderbird's folders.
//!
//! These types give and take the bytes of messages. For .msg files, see [`outlook`](crate::outlook).
//!
//! ```
//! use std::time::SystemTime;
//! use mimewright::mailbox::{MboxReader, MboxWriter};
//!
//! let message = b"Subject: Plan\n\nFrom now on, Fridays.\n";
//! let mut writer = MboxWriter::new(Vec::new());
//! writer.append("zoe@example.com", SystemTime::now(), message)?;
//!
//! let mbox = writer.into_inner();
//! for entry in MboxReader::new(&mbox[..]) {
//!     assert_eq!(entry?.bytes(), message);
//! }
//! # Ok::<(), std::io::Error>(())
//! ```

mod auxiliary;
mod emlx;
mod lines;
mod maildir;
mod mbox;
#[cfg(feature = "msg")]
pub(crate) mod msg;
mod status;

use std::io;
use std::path::Path;

pub use auxiliary::is_auxiliary;
pub use emlx::{Emlx, is_emlx};
pub use maildir::{Maildir, MaildirEntry, MaildirFlag, MaildirWriter, is_maildir};
pub use mbox::{MboxEntry, MboxReader, MboxWriter, is_mbox, without_from_line};
pub use status::{is_deleted, status_flags};

use crate::error::at_path;

/// Turns an error into one of the same kind that names `path`, and has the first as its source.
pub(super) fn at(path: &Path) -> impl Fn(io::Error) -> io::Error {
    |source| at_path(path, source)
}
