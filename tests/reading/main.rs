//! Reading: the tree, the stream, what entities mean, and what is wrong with them.

mod agreement;
mod conformance;
mod content;
mod conversations;
mod diagnostics;
mod fates;
mod fixtures;
mod grammar;
mod limits;
mod nothing_hidden;
#[cfg(feature = "page")]
mod page;
mod repairs;
#[cfg(feature = "page")]
mod safe_page;
mod saved_files;
mod saving;
mod stream;
mod structure;
mod support;
mod threads;
