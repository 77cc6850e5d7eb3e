//! What entities mean to a reader.

mod attachment;
mod attachments;
mod bytes;
mod external;
mod flowed;
pub(crate) mod html;
mod readable;
mod report;
mod resource;
pub(crate) mod role;
mod safe_name;
mod save;
pub(crate) mod source;
mod streamed;
mod tnef;
pub(crate) mod uuencoded;
mod winmail;

pub use attachment::Attachment;
pub(crate) use attachment::{GivenType, OCTET_STREAM};
pub(crate) use attachments::{files_in, without};
pub use bytes::IntoBytes;
pub use external::ExternalBody;
pub use report::{DeliveryReport, ReadReceipt, RecipientStatus};
pub(crate) use resource::percent_decoded;
pub use streamed::AttachmentReader;
pub use winmail::Winmail;
pub(crate) use winmail::is_winmail;
