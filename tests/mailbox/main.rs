//! Mail as programs store it.

mod emlx;
mod folders;
mod laws;
mod maildir;
mod mbox;
#[cfg(feature = "msg")]
mod msg;
