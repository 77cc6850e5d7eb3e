//! The `mimewright` tool, run as a user runs it.

mod codecs;
mod compose;
mod edit;
mod extract;
mod inputs;
mod lint;
mod output;
mod show;
mod support;
mod usage;
