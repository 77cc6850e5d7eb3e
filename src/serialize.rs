//! `Serialize` in the shape of the tool's JSON.

use std::fmt::Write;

use serde::ser::{Error, Serialize, SerializeMap, Serializer};
use sha2::{Digest, Sha256};

use crate::diagnostic::Diagnostic;
use crate::header::{Field, Mailbox};
use crate::reading::{Attachment, Forwarded};
use crate::report::{Bounce, BouncedRecipient, DeliveryReport, RecipientStatus, Source, Sources};
use crate::wire::{Entity, Message};

/// The version of the JSON. It would rise if a key changed its meaning, which we promise not to do.
const SCHEMA: u32 = 1;

macro_rules! object {
    ($serializer:ident, { $($key:literal: $value:expr),* $(,)? }) => {{
        let mut map = $serializer.serialize_map(Some([$($key),*].len()))?;
        $(map.serialize_entry($key, &$value)?;)*
        map.end()
    }};
}

/// Needs the `serde` feature.
impl Serialize for Message<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        object!(serializer, {
            "schema": SCHEMA,
            "subject": self.subject(),
            "date": self.date().map(|date| date.to_string()),
            "from": List(|| self.from()),
            "to": List(|| self.to()),
            "cc": List(|| self.cc()),
            "bcc": List(|| self.bcc()),
            "reply_to": List(|| self.reply_to()),
            "message_id": self.message_id(),
            "in_reply_to": List(|| self.in_reply_to()),
            "references": List(|| self.references()),
            "text": self.text(),
            "new_text": self.new_text(),
            "html": self.html(),
            "attachments": List(|| self.attachments()),
            "delivery_report": self.delivery_report(),
            "bounce": self.bounce(),
            "forwarded": self.forwarded(),
            "entities": List(|| self.entities()),
        })
    }
}

/// Needs the `serde` feature.
impl Serialize for Entity<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let header = self.header();
        let decoded = self.is_leaf().then(|| self.decoded());
        object!(serializer, {
            "path": self.path(),
            "leaf": self.is_leaf(),
            "type": self.content_type().essence(),
            "parameters": Parameters(*self),
            "transfer_encoding": header.transfer_encoding().name(),
            "filename": self.filename(),
            "content_id": header.content_id(),
            "headers": List(|| header.fields()),
            "size": decoded.as_deref().map(<[u8]>::len),
            "sha256": decoded.as_deref().map(sha256),
            "text": self.text(),
        })
    }
}

/// Needs the `serde` feature.
impl Serialize for Attachment<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let content = self.content().map_err(S::Error::custom)?;
        object!(serializer, {
            "path": self.entity().map(|entity| entity.path()),
            "filename": self.filename(),
            "type": self.content_type().essence(),
            "inline": self.is_inline(),
            "size": content.len(),
            "sha256": sha256(&content),
        })
    }
}

/// Needs the `serde` feature.
impl Serialize for Forwarded {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        object!(serializer, {
            "from": List(|| self.from()),
            "to": List(|| self.to()),
            "cc": List(|| self.cc()),
            "date": self.date().map(|date| date.to_string()),
            "subject": self.subject(),
            "text": self.text(),
        })
    }
}

/// Needs the `serde` feature.
impl Serialize for DeliveryReport {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        object!(serializer, {
            "reporting_mta": self.reporting_mta(),
            "arrival_date": self.arrival_date().map(|date| date.to_string()),
            "original_message_id": self.original_message_id(),
            "recipients": self.recipients(),
        })
    }
}

/// Needs the `serde` feature.
impl Serialize for RecipientStatus {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        object!(serializer, {
            "address": self.address(),
            "original_address": self.original_address(),
            "action": self.action(),
            "failed": self.has_failed(),
            "status": self.status(),
            "diagnostic_code": self.diagnostic_code(),
        })
    }
}

/// Needs the `serde` feature.
impl Serialize for Bounce {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        object!(serializer, {
            "original_message_id": self.original_message_id(),
            "original_subject": self.original_subject(),
            "recipients": self.recipients(),
        })
    }
}

/// Needs the `serde` feature.
impl Serialize for BouncedRecipient {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        object!(serializer, {
            "address": self.address(),
            "original_address": self.original_address(),
            "hard": self.is_hard(),
            "delayed": self.is_delayed(),
            "reason": self.reason().name(),
            "status": self.status(),
            "diagnostic": self.diagnostic(),
            "sources": self.sources(),
        })
    }
}

/// Needs the `serde` feature.
impl Serialize for Sources {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let name = |source| match source {
            Source::StatusPart => "status-part",
            Source::Header => "header",
            Source::Prose => "prose",
        };
        object!(serializer, {
            "address": name(self.address),
            "reason": self.reason.map(name),
            "status": self.status.map(name),
            "diagnostic": self.diagnostic.map(name),
        })
    }
}

/// Needs the `serde` feature.
impl Serialize for Field<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        object!(serializer, { "name": self.name(), "value": self.text() })
    }
}

/// Needs the `serde` feature.
impl Serialize for Mailbox<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        object!(serializer, { "name": self.name(), "address": self.address() })
    }
}

/// Needs the `serde` feature.
impl Serialize for Diagnostic {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let code = self.code();
        object!(serializer, {
            "code": code.name(),
            "severity": code.severity().to_string(),
            "ambiguous": code.is_ambiguous(),
            "path": self.path(),
            "offset": self.span().start,
            "length": self.span().len(),
            "line": self.line(),
            "message": code.problem(),
            "repair": code.repair(),
            "rfc": code.rfc(),
        })
    }
}

/// A list that is made as it is written.
struct List<F>(F);

impl<I: Iterator<Item: Serialize>, F: Fn() -> I> Serialize for List<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

struct Parameters<'a>(Entity<'a>);

impl Serialize for Parameters<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.content_type().parameters())
    }
}

fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().fold(String::with_capacity(64), |mut hex, byte| {
        let _ = write!(hex, "{byte:02x}");
        hex
    })
}
