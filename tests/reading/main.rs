//! Reading: the tree, the stream, what entities mean, and what is wrong with them.

mod agreement;
mod content;
mod diagnostics;
mod fixtures;
mod limits;
mod repairs;
mod saved_files;
mod saving;
mod stream;
mod structure;
mod support;
