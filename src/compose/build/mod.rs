//! Making a new message: what the caller gives, and how it becomes the nodes of a draft.

mod addresses;
mod assemble;
mod attachment;
mod builder;
mod content_id;
mod layout;
mod original;
mod part;
mod part_header;
mod raw;
mod recipients;
mod reply;
mod top_fields;
mod type_rules;

pub(crate) use assemble::Assembler;
pub use builder::Builder;
pub use part::Part;
pub use recipients::Recipients;
