//! What entities mean to a reader.

pub(crate) mod attachment;
mod description;
mod external;
pub(crate) mod flowed;
pub mod html;
pub mod outlook;
pub(crate) mod package;
pub(crate) mod reading;
pub mod report;

pub use attachment::{Attachment, AttachmentReader, IntoBytes};
pub(crate) use attachment::{GivenType, OCTET_STREAM};
pub(crate) use description::Description;
pub use external::ExternalBody;
pub use outlook::Winmail;
pub use report::{DeliveryReport, ReadReceipt, RecipientStatus};
