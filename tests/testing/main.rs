//! What a test of outgoing mail uses: snapshots and links.

mod links;
mod snapshot;
