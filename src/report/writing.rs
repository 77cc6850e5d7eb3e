//! What building a delivery report and building a read receipt share.

use crate::compose::{BuildError, Builder};
use crate::header::write;
use crate::wire::Message;

/// The length past which a line of free text is folded.
const LINE: usize = 76;
/// The longest value or word, which leaves room for a name in a line of 998 bytes.
const LONGEST: usize = 900;

/// The body of a status part, which must be 7bit (RFC 3464 §2.1).
#[derive(Default)]
pub(super) struct StatusWriter(pub(super) String);

impl StatusWriter {
    /// Writes a value that programs read, exactly or not at all.
    pub(super) fn field(&mut self, name: &str, value: &str) -> Result<(), BuildError> {
        let is_name_byte = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'-';
        if !name.starts_with(|it: char| it.is_ascii_alphabetic())
            || name.len() > LINE
            || !name.bytes().all(is_name_byte)
        {
            return Err(BuildError::conflict(
                name,
                name,
                "is no field name; use letters, digits and hyphens",
            ));
        }
        if value.len() > LONGEST || !value.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
            let problem = "does not fit a report; use at most 900 printable ASCII characters";
            return Err(BuildError::conflict(name, value, problem));
        }
        self.0.extend([name, ": ", value.trim(), "\r\n"]);
        Ok(())
    }

    /// Writes text for people. It may come from a remote server, so nothing in it is an error:
    /// it is folded anew, and a character that is not ASCII becomes `?`.
    pub(super) fn free_text(&mut self, name: &str, text: &str) {
        self.0.extend([name, ":"]);
        let mut column = name.len() + 1;
        for word in one_line(text).split(' ') {
            let word: Vec<_> =
                word.chars().map(|it| if it.is_ascii() { it } else { '?' }).collect();
            for piece in word.chunks(LONGEST) {
                if column + 1 + piece.len() > LINE && column > name.len() + 1 {
                    self.0.push_str("\r\n");
                    column = 0;
                }
                self.0.push(' ');
                self.0.extend(piece);
                column += 1 + piece.len();
            }
        }
        self.0.push_str("\r\n");
    }

    /// Starts the next group of fields.
    pub(super) fn blank_line(&mut self) {
        self.0.push_str("\r\n");
    }
}

/// `text` with one space for each run of white space and control characters.
pub(super) fn one_line(text: &str) -> String {
    let words = text.split(|it: char| it.is_whitespace() || it.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// The Message-ID of `original` in angle brackets, if it has one that may be written.
pub(super) fn citable_id(original: &Message<'_>) -> Option<String> {
    let id = original.message_id().filter(|id| id.len() + 2 <= LONGEST)?;
    Some(format!("<{}>", write::wire_id("References", &id, false).ok()?))
}

/// A message in the thread of `original`, whose subject starts with `topic`.
pub(super) fn answer<'a>(original: &Message<'_>, topic: &str) -> Builder<'a> {
    let subject = match one_line(&original.subject().unwrap_or_default()) {
        subject if subject.is_empty() => topic.to_owned(),
        subject => format!("{topic}: {subject}"),
    };
    let builder = Message::builder().subject(subject);
    match citable_id(original) {
        Some(id) => builder.field("In-Reply-To", id.clone()).field("References", id),
        None => builder,
    }
}
