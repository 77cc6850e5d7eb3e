//! Property ids. Each is named after its `PidTag`, so `SUBJECT` is `PidTagSubject`.
//!
//! The ids that describe a person come in sets, which `mailbox::msg::addresses` lists.

#![cfg_attr(not(feature = "msg"), allow(dead_code))]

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
pub const BODY: u16 = 0x1000;
pub const REPORT_TEXT: u16 = 0x1001;
pub const RTF_COMPRESSED: u16 = 0x1009;
pub const HTML: u16 = 0x1013;
pub const INTERNET_MESSAGE_ID: u16 = 0x1035;
pub const INTERNET_REFERENCES: u16 = 0x1039;
pub const IN_REPLY_TO_ID: u16 = 0x1042;
pub const LIST_HELP: u16 = 0x1043;
pub const LIST_SUBSCRIBE: u16 = 0x1044;
pub const LIST_UNSUBSCRIBE: u16 = 0x1045;
pub const DISPLAY_NAME: u16 = 0x3001;
pub const CREATION_TIME: u16 = 0x3007;
pub const LAST_MODIFICATION_TIME: u16 = 0x3008;
pub const ATTACH_DATA: u16 = 0x3701;
pub const ATTACH_FILENAME: u16 = 0x3704;
pub const ATTACH_METHOD: u16 = 0x3705;
pub const ATTACH_LONG_FILENAME: u16 = 0x3707;
pub const ATTACH_PATHNAME: u16 = 0x3708;
pub const ATTACH_LONG_PATHNAME: u16 = 0x370d;
pub const ATTACH_MIME_TAG: u16 = 0x370e;
pub const ATTACH_CONTENT_ID: u16 = 0x3712;
pub const ATTACH_CONTENT_LOCATION: u16 = 0x3713;
pub const ATTACH_FLAGS: u16 = 0x3714;
pub const INTERNET_CODEPAGE: u16 = 0x3fde;
pub const MESSAGE_LOCALE_ID: u16 = 0x3ff1;
pub const MESSAGE_CODEPAGE: u16 = 0x3ffd;
pub const ATTACHMENT_HIDDEN: u16 = 0x7ffe;

/// The first id of the named properties, whose ids each file chooses for itself.
pub const FIRST_NAMED: u16 = 0x8000;
