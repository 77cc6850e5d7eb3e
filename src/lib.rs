//! Parse, check, edit and build MIME mail, in memory or as a stream.
//!
//! ```
//! use mimewright::{Attachment, Message};
//!
//! let raw = Message::builder()
//!     .from(("Zoë Lind", "zoe@example.com"))
//!     .to("Kim Roe <kim@example.org>")
//!     .subject("Plan")
//!     .text("See the file.\n")
//!     .attach(Attachment::bytes("plan.pdf", b"%PDF-1.4"))
//!     .build()?
//!     .to_vec()?;
//!
//! let message = Message::parse(&raw)?;
//! assert_eq!(message.text().unwrap(), "See the file.\n");
//! assert_eq!(message.attachments().next().unwrap().filename(), Some("plan.pdf"));
//! assert!(message.diagnostics().is_empty());
//!
//! let mut draft = message.edit();
//! draft.root().set_field("Subject", "Plan B")?;
//! draft.write_to(std::io::sink())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Where to start
//!
//! The [recipes](manual::recipes) show the usual tasks in a few lines each. The [`manual`] has the
//! rest, with pages on [the tool](manual::command_line) and on
//! [coming from another crate](manual::migrating).
//!
//! | To | Use | Read |
//! |---|---|---|
//! | Read a message | [`Message`], then [`Header`], [`Entity`] and [`Attachment`]; [`Parser`] for options | [Reading](manual::reading) |
//! | Cut the history off a reply, read a forward, or sort mail into threads | [`Message::new_text`], [`Message::forwarded`], [`thread`] | [Conversations](manual::conversations) |
//! | Find what is wrong with it | [`Message::diagnostics`] | [Diagnostics](manual::diagnostics) |
//! | Mend that | [`Draft::repair`] | [Repairing](manual::repairing) |
//! | Build one | [`Message::builder`], [`Message::reply`]; [`Part`] for a tree made by hand | [Building](manual::building) |
//! | Send one, or many | [`Draft::warnings`], [`Draft::envelope`], `Draft::to_lettre` | [Sending](manual::sending) |
//! | Test one | [`Draft::snapshot`], [`Message::snapshot`], [`Message::links`] | [Testing](manual::testing) |
//! | Make a fixture of a private one | [`Anonymizer`] | [Anonymizing](manual::anonymizing) |
//! | Change one | [`Message::edit`], which gives the same [`Draft`] as building does | [Editing](manual::editing) |
//! | Read one of any size | [`stream`], [`AttachmentReader`] | [Streaming](manual::streaming) |
//! | Show one in a browser | `Message::page`, which is safe; [`Message::body_html`] and [`html::rewrite_urls`], which do not sanitise | [HTML](manual::html) |
//! | Read or write a mailbox | [`mailbox`] | [Mailboxes](manual::mailboxes) |
//! | Read an Outlook file | [`outlook`] | [Outlook](manual::outlook) |
//! | Sign, encrypt, or find what was | [`crypto`] | [Signing](manual::signing) |
//! | Learn who bounced, and whether to stop writing to them | [`Message::bounce`] | [Bounces](manual::bounces) |
//! | Read or build a delivery report or a receipt | [`report`] | [Reports](manual::reports) |
//! | Answer an IMAP FETCH | [`imap`] | [IMAP](manual::imap) |
//! | Read or write a multipart that travels over HTTP | [`detached`] | [Detached bodies](manual::detached_bodies) |
//! | Encode or decode bytes | [`codec`] | |
//!
//! # Features
//!
//! No feature changes how a message is read, except for
//! [OLE objects on WebAssembly](manual::outlook#what-is-left-out).
//!
//! | Feature | Default | Adds |
//! |---|---|---|
//! | `cli` | yes | The `mimewright` tool. A library user wants `default-features = false` |
//! | `idna` | yes | Writing international domains in their `xn--` form, which is otherwise an error |
//! | `lettre` | no | `Draft::to_lettre`, for the transports of the lettre crate |
//! | `msg` | with `cli` | `outlook::Msg`, which converts .msg and bare `winmail.dat` files |
//! | `page` | with `cli` | `Message::page`: sanitised HTML, and a mail as one safe page |
//! | `serde` | with `cli` | `Serialize` for messages and diagnostics, in the shape of `mimewright json` |
//! | `tokio` | no | `stream::AsyncReader` and `Draft::write_to_async` |

#![cfg_attr(docsrs, feature(doc_cfg))]

// The layers of docs/architecture.md, lowest first. Rustdoc lists methods in this order too.

pub mod diagnostic;
mod error;
mod limits;
#[allow(unsafe_code, reason = "the vector kernels")]
mod simd;

pub mod codec;

pub mod header;

pub mod html;

mod wire;

mod package;

mod reading;

mod lint;

mod compose;

pub mod crypto;
pub mod detached;
mod fixture;
pub mod imap;
pub mod report;
pub mod thread;

pub mod mailbox;
#[cfg(feature = "page")]
mod page;
#[cfg(feature = "serde")]
mod serialize;

/// Outlook's own formats: `winmail.dat` (TNEF) parts and, with the `msg` feature, .msg files.
pub mod outlook {
    #[cfg(feature = "msg")]
    pub use crate::package::msg::{Msg, MsgError, is_msg};
    pub use crate::package::tnef::is_tnef as is_winmail;
    pub use crate::reading::Winmail;
}

pub use compose::{
    BuildError, Builder, Change, Draft, DraftEntity, Envelope, Part, Recipients, Repair, Transport,
    Warning, partial,
};
pub use error::ParseError;
pub use fixture::{Anonymizer, Snapshot};
pub use limits::{Limit, LimitError};
pub use reading::{
    Attachment, AttachmentReader, ExternalBody, Forwarded, IntoBytes, Segment, SegmentKind, Winmail,
};
pub use report::{DeliveryReport, ReadReceipt, RecipientStatus};
#[cfg(fuzzing)]
pub use simd::at_each_level;
pub use wire::{Entity, Header, Message, MessageHeader, Parser, stream};

#[cfg(any(doc, doctest))]
pub mod manual;
