//! Reading a message of any size in bounded memory.
//!
//! [`PushParser`] does no I/O: feed it bytes and take [`Event`]s. [`Reader`] drives it from a
//! [`Read`](std::io::Read), and with the `tokio` feature `AsyncReader` from an `AsyncRead`.
//! They run the same scanner and decoders as [`Message`](crate::Message).

#[cfg(feature = "tokio")]
mod async_reader;
mod diagnostics;
mod event;
mod input;
mod layer;
mod open_entity;
mod pull;
mod push;
mod reader;
mod walk;

#[cfg(feature = "tokio")]
pub use async_reader::{AsyncBody, AsyncReader};
pub use event::{Chunk, Event, Head};
pub use push::PushParser;
pub use reader::{Body, Reader};
