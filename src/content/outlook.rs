//! Outlook's own formats: `winmail.dat` (TNEF) parts and, with the `msg` feature, .msg files.


#[cfg(feature = "msg")]
pub use crate::mailbox::msg::{Msg, MsgError, is_msg};
pub use crate::reading::winmail::Winmail;
