//! Finds what a verifier needs in a signed entity (RFC 1847 §2.1, RFC 8551 §3.5).

use std::borrow::Cow;

use super::protocol::Protocol;
use crate::package::smime::SmimeType;
use crate::reading::ProtocolPart;
use crate::wire::{Entity, Message};

/// An entity that claims to be signed. Anyone can make one: it means nothing until you have
/// verified the [signature](Self::signature) and compared its signer with the author.
///
/// ```
/// let raw = std::fs::read("fixtures/signed.eml")?;
/// let message = mimewright::Message::parse(&raw)?;
/// let signed = message.signed().unwrap();
/// assert_eq!(signed.protocol(), mimewright::crypto::Protocol::Smime);
/// assert!(signed.content().unwrap().starts_with(b"Content-Type: text/plain; charset=utf-8\r\n"));
/// assert!(signed.covers(message.entity("1.1").unwrap()));
/// assert!(!signed.covers(message.root()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signed<'a> {
    protocol: Protocol,
    /// The first part of a multipart/signed.
    content: Option<Entity<'a>>,
    signature: Entity<'a>,
}

impl Message<'_> {
    /// The unverified signature over the whole body of this message.
    ///
    /// It is `None` if anything that a reader would see lies outside the signature, as a list's
    /// footer or a file in the place of the signature does, or if only an attached message is
    /// signed. [`Entity::signed`] finds those.
    pub fn signed(&self) -> Option<Signed<'_>> {
        // A verifier skips text around OpenPGP armor, which the reader of a file would see.
        let mut others = self.root().children().skip(1);
        self.root()
            .signed()
            .filter(|_| others.all(|part| part.protocol_part() == Some(ProtocolPart::Signature)))
    }
}

impl<'a> Entity<'a> {
    /// The unverified signature that this entity holds, if it is a multipart/signed or S/MIME's
    /// opaque signed-data.
    pub fn signed(&self) -> Option<Signed<'a>> {
        if self.content_type() != "multipart/signed" {
            let opaque = Signed { protocol: Protocol::Smime, content: None, signature: *self };
            let is_opaque = SmimeType::is_claimed_by(self.header())
                && SmimeType::of(self.header(), &self.decoded()) == Some(SmimeType::Signed);
            return is_opaque.then_some(opaque);
        }
        let mut parts = self.children();
        let (content, signature) = (parts.next()?, parts.next()?);
        let protocol = Protocol::of_multipart(*self, signature);
        Some(Signed { protocol, content: Some(content), signature })
    }
}

impl<'a> Signed<'a> {
    /// The kind of verifier that it needs.
    pub fn protocol(&self) -> Protocol {
        self.protocol
    }

    /// The bytes that were signed: the header and body of the first part, with CRLF line ends
    /// however the file was saved. `None` for opaque signed-data, whose signature holds them.
    pub fn content(&self) -> Option<Cow<'a, [u8]>> {
        self.content.map(|part| part.before_delimiter(part.canonical()))
    }

    /// The signature, with its transfer encoding undone.
    pub fn signature(&self) -> Cow<'a, [u8]> {
        self.signature.decoded()
    }

    /// Whether `entity` lies within the signed bytes, so that a valid signature would vouch for
    /// it. The fields of the message itself, such as From and Subject, never do. Nor does any
    /// entity of opaque signed-data: parse the content that your verifier gives you.
    pub fn covers(&self, entity: Entity<'_>) -> bool {
        self.content.is_some_and(|content| {
            std::ptr::eq(content.message, entity.message)
                && (content.index..content.node().after()).contains(&entity.index)
        })
    }
}
