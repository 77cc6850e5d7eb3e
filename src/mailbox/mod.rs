//! Files and folders that hold many messages: mbox and Maildir.
//!
//! These types deal in the bytes of messages, and parse none of them.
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

mod form;
mod from_line;
mod maildir;
mod reader;
mod window;
mod writer;

pub use from_line::is_mbox;
pub use maildir::{Maildir, MaildirEntry, MaildirFlag, is_maildir};
pub use reader::{MboxEntry, MboxReader};
pub use writer::MboxWriter;
