//! Outlook's own formats: `winmail.dat` (TNEF) parts and, with the `msg` feature, .msg files.

mod cursor;
mod mapi;
#[cfg(feature = "msg")]
mod msg;
mod rtf;
mod tnef;
mod winmail;

#[cfg(feature = "msg")]
pub use msg::{Msg, MsgError, is_msg};
pub use winmail::Winmail;
