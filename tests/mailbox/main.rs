//! Mail as programs store it.

mod emlx;
mod folders;
mod maildir;
mod mbox;
#[cfg(feature = "msg")]
mod msg;
