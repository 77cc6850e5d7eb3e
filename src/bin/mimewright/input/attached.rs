//! What `show` and `extract` take for an attached message.

use mimewright::Attachment;

/// How many levels of attached messages are opened. The parser's limit on depth is not enough,
/// since each attached .eml file is parsed anew.
pub const MOST_DEPTH: usize = 16;

/// Whether the type or name of `attachment` says that it is a message. No content is read, so this
/// suits a stream.
pub fn is_message(attachment: &Attachment<'_>) -> bool {
    matches!(attachment.content_type().essence(), "message/rfc822" | "message/global")
        || attachment.filename().is_some_and(|name| name.to_ascii_lowercase().ends_with(".eml"))
}

/// Whether the type or name of `attachment` says that it is an Outlook .msg file.
pub fn is_msg(attachment: &Attachment<'_>) -> bool {
    let content_type = attachment.content_type();
    content_type == "application/vnd.ms-outlook"
        || content_type.main_type() != "text"
            && attachment.filename().is_some_and(|name| name.to_ascii_lowercase().ends_with(".msg"))
}
