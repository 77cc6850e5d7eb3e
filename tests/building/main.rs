//! Building messages. Each test reads back what was built.

mod bodies;
mod conformance;
mod errors;
mod fields;
mod options;
mod properties;
mod replies;
mod sending;
mod snapshots;
mod streaming;
mod trees;

use mimewright::diagnostic::Severity;
use mimewright::{BuildError, Builder, Message};

/// A builder that has all it needs, and gives the same bytes on every run.
fn mail<'a>() -> Builder<'a> {
    let date = "2024-03-12T09:15:00+01:00".parse().unwrap();
    Message::builder().from("zoe@example.com").date(date).seed(1)
}

/// Builds, writes and parses a message, which must have no error or warning.
#[track_caller]
fn sent(builder: Builder<'_>) -> Message<'static> {
    let message = Message::parse_owned(builder.build().unwrap().to_vec().unwrap()).unwrap();
    let mut faults = message.diagnostics();
    faults.retain(|it| it.severity() > Severity::Note);
    assert!(faults.is_empty(), "{faults:?}\n{}", wire(&message));
    message
}

#[track_caller]
fn refusal(builder: Builder<'_>) -> BuildError {
    builder.build().unwrap_err()
}

fn wire(message: &Message<'_>) -> String {
    String::from_utf8_lossy(message.raw()).into_owned()
}

/// The value of a field as it was written, folds included.
#[track_caller]
fn written(message: &Message<'_>, name: &str) -> String {
    let value = message.header().field(name).unwrap().raw_value();
    str::from_utf8(&value[1..]).unwrap().to_owned()
}

/// The type and transfer encoding of each entity, after its path.
fn shape(message: &Message<'_>) -> Vec<String> {
    let line = |it: mimewright::Entity<'_>| {
        let (content_type, encoding) = (it.content_type(), it.header().transfer_encoding());
        format!("{} {} {encoding}", it.path(), content_type.essence())
    };
    message.entities().map(line).collect()
}
