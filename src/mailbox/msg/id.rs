//! The ids of the properties that are read from .msg files. Each is named after its `PidTag`.
//!
//! Those that describe a person are in `header/addresses.rs`.

pub(super) use crate::package::mapi::id::*;

pub const IMPORTANCE: u16 = 0x0017;
pub const MESSAGE_CLASS: u16 = 0x001a;
pub const READ_RECEIPT_REQUESTED: u16 = 0x0029;
pub const SENSITIVITY: u16 = 0x0036;
pub const SUBJECT: u16 = 0x0037;
pub const CLIENT_SUBMIT_TIME: u16 = 0x0039;
pub const SUBJECT_PREFIX: u16 = 0x003d;
pub const REPLY_RECIPIENT_ENTRIES: u16 = 0x004f;
pub const REPLY_RECIPIENT_NAMES: u16 = 0x0050;
pub const CONVERSATION_TOPIC: u16 = 0x0070;
pub const CONVERSATION_INDEX: u16 = 0x0071;
pub const TRANSPORT_MESSAGE_HEADERS: u16 = 0x007d;
pub const RECIPIENT_TYPE: u16 = 0x0c15;
pub const DISPLAY_BCC: u16 = 0x0e02;
pub const DISPLAY_CC: u16 = 0x0e03;
pub const DISPLAY_TO: u16 = 0x0e04;
pub const MESSAGE_DELIVERY_TIME: u16 = 0x0e06;
pub const NORMALIZED_SUBJECT: u16 = 0x0e1d;
pub const REPORT_TEXT: u16 = 0x1001;
pub const INTERNET_MESSAGE_ID: u16 = 0x1035;
pub const INTERNET_REFERENCES: u16 = 0x1039;
pub const IN_REPLY_TO_ID: u16 = 0x1042;
pub const LIST_HELP: u16 = 0x1043;
pub const LIST_SUBSCRIBE: u16 = 0x1044;
pub const LIST_UNSUBSCRIBE: u16 = 0x1045;
pub const CREATION_TIME: u16 = 0x3007;
pub const LAST_MODIFICATION_TIME: u16 = 0x3008;
pub const ATTACH_METHOD: u16 = 0x3705;
pub const ATTACH_PATHNAME: u16 = 0x3708;
pub const ATTACH_LONG_PATHNAME: u16 = 0x370d;
pub const ATTACH_CONTENT_LOCATION: u16 = 0x3713;
pub const MESSAGE_LOCALE_ID: u16 = 0x3ff1;
pub const MESSAGE_CODEPAGE: u16 = 0x3ffd;
