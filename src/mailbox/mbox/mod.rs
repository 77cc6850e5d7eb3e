//! The mbox format: messages in one file, each under a `From ` line.

mod buffer;
mod bytes;
mod entry;
mod length;
mod quoting;
mod reader;
mod separator;
mod text_format;
mod writer;

pub use entry::MboxEntry;
pub use reader::MboxReader;
pub use separator::{is_mbox, without_from_line};
pub use writer::MboxWriter;
