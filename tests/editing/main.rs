//! Editing, answering and forwarding parsed messages.

mod answering;
mod fields;
mod filters;
mod footers;
mod laws;
mod parts;
mod properties;
mod reencoding;
mod samples;
mod scale;
mod stripping;

use mimewright::{BuildError, Draft, Message};

/// Two parts, with a preamble, padding after a delimiter, and an epilogue.
const MIXED: &str = "MIME-Version: 1.0\nContent-Type: multipart/mixed; boundary=b\n\nBefore\n\
                     --b \n\nOne\n--b\nContent-Type: image/png\n\nTwo\n--b--\nAfter\n";

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// What `change` makes of `raw`. If it fails, it must have changed nothing.
#[track_caller]
fn try_edit(
    raw: impl AsRef<[u8]>,
    change: impl FnOnce(&mut Draft<'_>) -> Result<(), BuildError>,
) -> Result<Message<'static>, BuildError> {
    let message = Message::parse(raw.as_ref()).unwrap();
    let mut draft = message.edit();
    let result = change(&mut draft);
    let written = draft.to_vec().unwrap();
    assert!(result.is_ok() || written == raw.as_ref(), "{result:?}");
    result.map(|()| Message::parse_owned(written).unwrap())
}

#[track_caller]
fn edit(
    raw: impl AsRef<[u8]>,
    change: impl FnOnce(&mut Draft<'_>) -> Result<(), BuildError>,
) -> Message<'static> {
    try_edit(raw, change).unwrap()
}

fn wire(message: &Message<'_>) -> String {
    String::from_utf8_lossy(message.raw()).into_owned()
}

fn leaves(message: &Message<'_>) -> Vec<Vec<u8>> {
    let leaves = message.entities().filter(|it| it.is_leaf());
    leaves.map(|it| it.decoded().into_owned()).collect()
}

fn filenames(message: &Message<'_>) -> Vec<String> {
    message.attachments().map(|it| it.safe_filename()).collect()
}
