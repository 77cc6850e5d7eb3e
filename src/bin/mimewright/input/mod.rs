//! From the names on the command line to messages: folders are walked, mboxes split, and other
//! formats converted.

mod arguments;
pub mod attached;
pub mod file;
pub mod foreign;
mod mail;
mod messages_in_file;
mod origin;
mod replay;
pub mod text_file;
mod walk;

pub use arguments::{Inputs, OneFile, attachment, mails, only_mail_or};
pub use mail::{Mail, Opened};
pub use origin::Origin;
pub use replay::measure;
