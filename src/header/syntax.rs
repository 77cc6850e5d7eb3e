//! Which grammar a field follows, by its name.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    /// One address or more.
    Addresses,
    /// Exactly one address.
    Address,
    /// Any number of addresses.
    BlindAddresses,
    Date,
    Id,
    Ids,
    Received,
    ContentType,
    Disposition,
    TransferEncoding,
    MimeVersion,
    ListId,
    Urls,
    /// A signature such as DKIM's. It may sign its own white space, so it must not be refolded.
    Signature,
    /// Read by programs, so that an encoded word would break it.
    Structured,
    Unstructured,
}

/// The fields that also come with `Resent-` before their names (RFC 5322 §3.6.6, §4.5.6).
const RESENT: [&str; 8] = ["date", "from", "sender", "to", "cc", "bcc", "message-id", "reply-to"];

impl Syntax {
    pub(crate) fn of(name: &[u8]) -> Self {
        let mut buffer = [0; 32];
        let Some(lower) = buffer.get_mut(..name.len()) else {
            return Self::Unstructured;
        };
        lower.copy_from_slice(name);
        lower.make_ascii_lowercase();
        let is_resent = |rest: &&[u8]| RESENT.iter().any(|name| name.as_bytes() == *rest);
        match lower.strip_prefix(b"resent-").filter(is_resent).unwrap_or(lower) {
            b"from" | b"to" | b"cc" | b"reply-to" => Self::Addresses,
            b"disposition-notification-to" | b"mail-followup-to" | b"mail-reply-to" => {
                Self::Addresses
            }
            b"sender" => Self::Address,
            b"bcc" => Self::BlindAddresses,
            b"date" => Self::Date,
            b"message-id" | b"content-id" => Self::Id,
            b"in-reply-to" | b"references" => Self::Ids,
            b"received" => Self::Received,
            b"content-type" => Self::ContentType,
            b"content-disposition" => Self::Disposition,
            b"content-transfer-encoding" => Self::TransferEncoding,
            b"mime-version" => Self::MimeVersion,
            b"list-id" => Self::ListId,
            b"list-help" | b"list-subscribe" | b"list-unsubscribe" => Self::Urls,
            b"list-post" | b"list-owner" | b"list-archive" => Self::Urls,
            b"return-path" | b"delivered-to" | b"original-recipient" | b"final-recipient" => {
                Self::Structured
            }
            b"dkim-signature" | b"domainkey-signature" => Self::Signature,
            b"arc-seal" | b"arc-message-signature" => Self::Signature,
            b"arc-authentication-results" | b"received-spf" | b"autocrypt" => Self::Structured,
            b"authentication-results" | b"auto-submitted" | b"list-unsubscribe-post" => {
                Self::Structured
            }
            b"content-language" | b"content-location" | b"content-base" | b"content-md5" => {
                Self::Structured
            }
            b"archived-at" | b"original-message-id" | b"accept-language" => Self::Structured,
            _ => Self::Unstructured,
        }
    }
}
