//! Finds the ciphertext in an encrypted entity, and reads what it decrypts to (RFC 1847 §2.2,
//! RFC 8551 §3.3).

use std::borrow::Cow;

use super::protocol::Protocol;
use super::transport::push_field;
use crate::codec::line_ends::{to_crlf, to_lf};
use crate::compose::is_content_field;
use crate::error::ParseError;
use crate::header::Field;
use crate::reading::ProtocolPart;
use crate::wire::scan::HeaderBuf;
use crate::wire::{Entity, Message, Parser};

/// An encrypted entity: a multipart/encrypted, or S/MIME's enveloped-data.
///
/// ```
/// let raw = b"Subject: Plan\n\
///             Content-Type: application/pkcs7-mime; smime-type=enveloped-data\n\n...";
/// let message = mimewright::Message::parse(raw)?;
/// let encrypted = message.encrypted().unwrap();
/// # let decrypt = |_: &[u8]| b"Content-Type: text/plain\r\n\r\nAt noon.";
/// let opened = encrypted.open(decrypt(&encrypted.ciphertext()))?;
/// assert_eq!(opened.subject().unwrap(), "Plan");
/// assert_eq!(opened.text().unwrap(), "At noon.");
/// # Ok::<(), mimewright::ParseError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encrypted<'a> {
    entity: Entity<'a>,
    protocol: Protocol,
    ciphertext: Entity<'a>,
}

impl Message<'_> {
    /// The encrypted body of this message, if all of the body is encrypted.
    ///
    /// PGP/MIME that Microsoft Exchange has rewritten as multipart/mixed counts too.
    /// [`Entity::encrypted`] finds ciphertext among other parts. Anyone can put a captured one
    /// there, to have its plaintext quoted back to them.
    pub fn encrypted(&self) -> Option<Encrypted<'_>> {
        let root = self.root();
        let Some(third) = root.children().nth(2) else { return root.encrypted() };
        // Only in Exchange's form is a third part ciphertext.
        let rewritten = Encrypted { entity: root, protocol: Protocol::OpenPgp, ciphertext: third };
        (third.protocol_part() == Some(ProtocolPart::Encrypted)).then_some(rewritten)
    }
}

impl<'a> Entity<'a> {
    /// The ciphertext that this entity holds, if it is encrypted.
    pub fn encrypted(&self) -> Option<Encrypted<'a>> {
        let (protocol, ciphertext) = if self.content_type() == "multipart/encrypted" {
            let mut parts = self.children();
            let protocol = Protocol::of_multipart(*self, parts.next()?);
            (
                protocol,
                parts.next().filter(|it| it.protocol_part() == Some(ProtocolPart::Encrypted))?,
            )
        } else {
            let kind = self.message.reading().protocol_part_anywhere(self.index);
            (kind == Some(ProtocolPart::SmimeEnveloped)).then_some((Protocol::Smime, *self))?
        };
        Some(Encrypted { entity: *self, protocol, ciphertext })
    }
}

impl<'a> Encrypted<'a> {
    /// The kind of decryption that it needs.
    pub fn protocol(&self) -> Protocol {
        self.protocol
    }

    /// The bytes to decrypt, with their transfer encoding undone.
    pub fn ciphertext(&self) -> Cow<'a, [u8]> {
        self.ciphertext.decoded()
    }

    /// Reads the decrypted entity as a message under the outer fields, with the options that the
    /// outer message was parsed with. The result may in turn be [signed](Message::signed).
    ///
    /// Of the fields in `plaintext`, only `Content-*` and Subject are taken: mail programs hide
    /// the real subject there. Anyone can encrypt, so an inner From does not replace the one that
    /// the receiving server saw. Plaintext that is one wrapped message is read as that message.
    ///
    /// # Errors
    ///
    /// As [`Message::parse`].
    pub fn open(&self, plaintext: &[u8]) -> Result<Message<'static>, ParseError> {
        let plaintext = unwrapped(plaintext);
        let inner = HeaderBuf::parse(plaintext, None);
        let body = &plaintext[inner.outline.body..];
        let has_subject = inner.view().field("Subject").is_some();
        let is_inner = |field: &Field<'_>| {
            is_content_field(field.name()) || has_subject && field.is("Subject")
        };

        let mut header = Vec::new();
        for field in self.entity.header().fields().filter(|it| !is_inner(it)) {
            push_field(&mut header, &self.entity.with_crlf(field.raw()));
        }
        for field in inner.view().fields().filter(is_inner) {
            push_field(&mut header, &to_crlf(field.raw(), inner.outline.lines.cr_breaks));
        }
        header.extend_from_slice(b"\r\n");
        // The header takes the line ends of the body, which may be signed and so must stay.
        let has_lf =
            memchr::memchr(b'\n', plaintext).is_some_and(|at| !plaintext[..at].ends_with(b"\r"));
        let header = if has_lf { to_lf(header.into()) } else { header.into() };
        Parser { options: self.entity.message.options }.parse_owned([&header, body].concat())
    }
}

/// A sender protects the fields of a message by wrapping all of it (RFC 8551 §3.1). A message that
/// is forwarded instead is marked so, or as a file, or has the real subject above it.
fn unwrapped(plaintext: &[u8]) -> &[u8] {
    let wrapper = HeaderBuf::parse(plaintext, None);
    let (header, media) = (wrapper.view(), wrapper.view().content_type());
    let is_forward = media.parameter("forwarded").is_some_and(|it| !it.eq_ignore_ascii_case("no"))
        || header.disposition().is_some_and(|it| it.is_attachment())
        || header.filename().is_some()
        || header.field("Subject").is_some();
    let is_wrapper = matches!(media.essence(), "message/rfc822" | "message/global")
        && !wrapper.outline.is_encoded()
        && !is_forward;
    if is_wrapper { &plaintext[wrapper.outline.body..] } else { plaintext }
}
