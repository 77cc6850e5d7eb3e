//! What `show` and `extract` take for an attached message.

use mimewright::Attachment;

/// A message that is nested deeper is treated as a file. One that is attached as a file is parsed
/// anew, so the parser's limit on depth does not end a chain of them.
pub const MOST_LEVELS: usize = 16;

/// Whether it claims to be a message. This reads none of its content, so it suits a stream.
pub fn is_message(attachment: &Attachment<'_>) -> bool {
    matches!(attachment.content_type().essence(), "message/rfc822" | "message/global")
        || attachment.filename().is_some_and(|name| name.to_ascii_lowercase().ends_with(".eml"))
}

/// Whether it claims to be an Outlook .msg file.
pub fn is_msg(attachment: &Attachment<'_>) -> bool {
    let content_type = attachment.content_type();
    content_type == "application/vnd.ms-outlook"
        || content_type.main_type() != "text"
            && attachment.filename().is_some_and(|name| name.to_ascii_lowercase().ends_with(".msg"))
}
