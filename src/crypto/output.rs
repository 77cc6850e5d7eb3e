//! What the caller's cryptography gives back, and the entities that carry it.

use std::io;

use crate::codec::line_ends::to_crlf;
use crate::compose::Part;
use crate::header::TransferEncoding;
use crate::package::smime::SmimeType;

/// The hash function that a signature was made with, which the `micalg` parameter names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Digest {
    /// SHA-224.
    Sha224,
    /// SHA-256.
    Sha256,
    /// SHA-384.
    Sha384,
    /// SHA-512.
    Sha512,
}

impl Digest {
    fn bits(self) -> u16 {
        match self {
            Self::Sha224 => 224,
            Self::Sha256 => 256,
            Self::Sha384 => 384,
            Self::Sha512 => 512,
        }
    }
}

/// A detached signature, which the signer of [`Draft::sign`](crate::Draft::sign) returns.
#[derive(Clone, Debug)]
pub struct Signature(Output, Digest);

/// Encrypted content, which the function given to [`Draft::encrypt`](crate::Draft::encrypt) returns.
#[derive(Clone, Debug)]
pub struct Ciphertext(Output);

#[derive(Clone, Debug)]
enum Output {
    OpenPgp(Vec<u8>),
    Smime(Vec<u8>),
}

impl Signature {
    /// An OpenPGP signature in ASCII armor.
    pub fn open_pgp(armored: impl Into<Vec<u8>>, digest: Digest) -> Self {
        Self(Output::OpenPgp(armored.into()), digest)
    }

    /// CMS signed-data without its content, in DER or BER.
    pub fn smime(cms: impl Into<Vec<u8>>, digest: Digest) -> Self {
        Self(Output::Smime(cms.into()), digest)
    }

    /// The multipart/signed of `content` and this signature.
    pub(super) fn into_part(self, content: Vec<u8>) -> io::Result<Part<'static>> {
        let bits = self.1.bits();
        let (protocol, micalg, signature) = match self.0 {
            Output::OpenPgp(armored) => {
                let protocol = "application/pgp-signature";
                let part = armored_part(protocol, "signature.asc", "attachment", &armored)?;
                (protocol, format!("pgp-sha{bits}"), part)
            }
            Output::Smime(cms) => {
                let protocol = "application/pkcs7-signature";
                if SmimeType::of_cms(&cms) != Some(SmimeType::Signed) {
                    return Err(invalid(
                        "the S/MIME signature is not CMS signed-data; give it in DER",
                    ));
                }
                (protocol, format!("sha-{bits}"), cms_part(protocol, "smime.p7s", cms))
            }
        };
        let signed = Part::multipart("signed", [Part::copied(content), signature]);
        Ok(signed.parameter("protocol", protocol).parameter("micalg", micalg))
    }
}

impl Ciphertext {
    /// An OpenPGP message in ASCII armor.
    pub fn open_pgp(armored: impl Into<Vec<u8>>) -> Self {
        Self(Output::OpenPgp(armored.into()))
    }

    /// CMS enveloped-data or authEnveloped-data, in DER or BER.
    pub fn smime(cms: impl Into<Vec<u8>>) -> Self {
        Self(Output::Smime(cms.into()))
    }

    pub(super) fn into_part(self) -> io::Result<Part<'static>> {
        match self.0 {
            Output::OpenPgp(armored) => {
                let control = "Content-Type: application/pgp-encrypted\r\n\r\nVersion: 1\r\n";
                let data =
                    armored_part("application/octet-stream", "encrypted.asc", "inline", &armored)?;
                let encrypted = Part::multipart("encrypted", [Part::raw(control), data]);
                Ok(encrypted.parameter("protocol", "application/pgp-encrypted"))
            }
            Output::Smime(cms) => {
                let kind = SmimeType::of_cms(&cms)
                    .filter(|&it| it != SmimeType::Signed)
                    .ok_or_else(|| {
                        invalid("the S/MIME ciphertext is not CMS enveloped-data; give it in DER")
                    })?;
                let part = cms_part("application/pkcs7-mime", "smime.p7m", cms);
                Ok(part.parameter("smime-type", kind.name()))
            }
        }
    }
}

/// Armor is lines of text, which readers expect unencoded whatever line ends the draft has.
fn armored_part(
    essence: &str,
    name: &str,
    disposition: &str,
    armored: &[u8],
) -> io::Result<Part<'static>> {
    if !armored.trim_ascii_start().starts_with(b"-----BEGIN PGP ") || !armored.is_ascii() {
        return Err(invalid("the OpenPGP data is not in ASCII armor; have it armored"));
    }
    let header = format!(
        "Content-Type: {essence}; name={name}\r\n\
         Content-Disposition: {disposition}; filename={name}\r\n\r\n"
    );
    Ok(Part::raw([header.as_bytes(), &to_crlf(armored, false)].concat()))
}

fn cms_part(essence: &str, name: &'static str, cms: Vec<u8>) -> Part<'static> {
    Part::new(essence, cms)
        .parameter("name", name)
        .field("Content-Disposition", format!("attachment; filename={name}"))
        .transfer_encoding(TransferEncoding::Base64)
}

fn invalid(problem: &'static str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, problem)
}
