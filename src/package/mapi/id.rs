//! The ids of the properties that TNEF and .msg files share. Each is named after its `PidTag`.

pub const BODY: u16 = 0x1000;
pub const RTF_COMPRESSED: u16 = 0x1009;
pub const HTML: u16 = 0x1013;
pub const DISPLAY_NAME: u16 = 0x3001;
pub const ATTACH_DATA: u16 = 0x3701;
pub const ATTACH_FILENAME: u16 = 0x3704;
pub const ATTACH_LONG_FILENAME: u16 = 0x3707;
pub const ATTACH_MIME_TAG: u16 = 0x370e;
pub const ATTACH_CONTENT_ID: u16 = 0x3712;
pub const ATTACH_FLAGS: u16 = 0x3714;
pub const INTERNET_CODEPAGE: u16 = 0x3fde;
pub const ATTACHMENT_HIDDEN: u16 = 0x7ffe;
