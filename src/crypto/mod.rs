//! The MIME side of signing and encryption: PGP/MIME (RFC 3156) and S/MIME (RFC 8551).
//!
//! You bring the cryptography. Nothing here checks a signature.
//!
//! | To | Use |
//! |---|---|
//! | Sign | [`Draft::sign`](crate::Draft::sign), with a function that makes a [`Signature`] |
//! | Encrypt | [`Draft::encrypt`](crate::Draft::encrypt), with one that makes a [`Ciphertext`] |
//! | Verify | [`Message::signed`], which gives the bytes to check |
//! | Decrypt | [`Message::encrypted`], then [`Encrypted::open`] |

mod protect;
mod transport;

use std::borrow::Cow;

pub use protect::{Ciphertext, Digest, Signature};
use transport::push_field;

use crate::codec::line_ends::{to_crlf, to_lf};
use crate::error::ParseError;
use crate::header::content_type::is_message_type;
use crate::header::{Field, is_content_field};
use crate::reading::ProtocolPart;
use crate::wire::scan::HeaderBuf;
use crate::wire::{Entity, Message, Parser};

/// # Signed and encrypted mail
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

    /// The encrypted body of this message, if all of the body is encrypted.
    ///
    /// PGP/MIME that Microsoft Exchange has rewritten as multipart/mixed counts too.
    /// [`Entity::encrypted`] finds ciphertext among other parts. Take care with that: an attacker
    /// can put captured ciphertext there, to have its plaintext quoted in a reply.
    pub fn encrypted(&self) -> Option<Encrypted<'_>> {
        let root = self.root();
        let Some(third) = root.children().nth(2) else { return root.encrypted() };
        // Exchange's form is a blank text, the control part and the ciphertext.
        let rewritten = Encrypted { entity: root, protocol: Protocol::OpenPgp, ciphertext: third };
        (third.protocol_part() == Some(ProtocolPart::Encrypted)).then_some(rewritten)
    }
}

/// # Signed and encrypted parts
impl<'a> Entity<'a> {
    /// The unverified signature that this entity holds, if it is a multipart/signed or S/MIME's
    /// opaque signed-data.
    pub fn signed(&self) -> Option<Signed<'a>> {
        if self.content_type() != "multipart/signed" {
            let opaque = Signed { protocol: Protocol::Smime, content: None, signature: *self };
            return (self.protocol_form() == Some(ProtocolPart::SmimeSigned)).then_some(opaque);
        }
        let mut parts = self.children();
        let (content, signature) = (parts.next()?, parts.next()?);
        let protocol = Protocol::of_multipart(*self, signature);
        Some(Signed { protocol, content: Some(content), signature })
    }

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
            let kind = self.protocol_form();
            (kind == Some(ProtocolPart::SmimeEnveloped)).then_some((Protocol::Smime, *self))?
        };
        Some(Encrypted { entity: *self, protocol, ciphertext })
    }
}

/// An entity that claims to be signed (RFC 1847 §2.1, RFC 8551 §3.5). Anyone can make one: it means
/// nothing until you have verified the [signature](Self::signature) and compared its signer with
/// the author.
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

/// An encrypted entity: a multipart/encrypted (RFC 1847 §2.2), or S/MIME's enveloped-data
/// (RFC 8551 §3.3).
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
        let plaintext = without_wrapper(plaintext);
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

/// `plaintext` without the message/rfc822 wrapper in which a sender protects the header
/// (RFC 8551 §3.1). A forwarded message stays wrapped. It is known by its `forwarded` parameter, by
/// being marked as a file, or by a Subject on the wrapper.
fn without_wrapper(plaintext: &[u8]) -> &[u8] {
    let wrapper = HeaderBuf::parse(plaintext, None);
    let (header, media) = (wrapper.view(), wrapper.view().content_type());
    let is_forward = media.parameter("forwarded").is_some_and(|it| !it.eq_ignore_ascii_case("no"))
        || header.disposition().is_some_and(|it| it.is_attachment())
        || header.filename().is_some()
        || header.field("Subject").is_some();
    let is_wrapper =
        is_message_type(media.essence()) && !wrapper.outline.is_encoded() && !is_forward;
    if is_wrapper { &plaintext[wrapper.outline.body..] } else { plaintext }
}

/// The kind of cryptography that a signature or ciphertext calls for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Protocol {
    /// PGP/MIME (RFC 3156). The bytes are OpenPGP data, usually in ASCII armor.
    OpenPgp,
    /// S/MIME (RFC 8551). The bytes are a CMS object in BER.
    Smime,
    /// Another protocol, which the `protocol` parameter of the entity's type names.
    Other,
}

impl Protocol {
    /// The protocol of a multipart/signed or multipart/encrypted. If the `protocol` parameter is
    /// missing, the type of the `control` part serves, since the two must be equal (RFC 1847 §2).
    fn of_multipart(multipart: Entity<'_>, control: Entity<'_>) -> Self {
        let parameter = multipart.content_type().parameter("protocol");
        let name = parameter.map_or_else(
            || control.content_type().essence().to_owned(),
            |it| it.trim().to_ascii_lowercase(),
        );
        match &*name {
            "application/pgp-signature" | "application/pgp-encrypted" => Self::OpenPgp,
            "application/pkcs7-signature" | "application/x-pkcs7-signature" => Self::Smime,
            _ => Self::Other,
        }
    }
}
