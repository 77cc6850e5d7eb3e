//! Tells which kind of cryptography an entity holds.

use crate::wire::Entity;

/// The kind of cryptography that a signature or ciphertext calls for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Protocol {
    /// PGP/MIME (RFC 3156). The bytes are OpenPGP data, usually in ASCII armor.
    OpenPgp,
    /// S/MIME (RFC 8551). The bytes are a CMS object in BER.
    Smime,
    /// Any other, which the `protocol` parameter of the entity's type names.
    Other,
}

impl Protocol {
    /// That of a multipart/signed or multipart/encrypted. Its `control` part has the same type as
    /// the parameter (RFC 1847 §2), and so serves where that is missing.
    pub(super) fn of_multipart(multipart: Entity<'_>, control: Entity<'_>) -> Self {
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
