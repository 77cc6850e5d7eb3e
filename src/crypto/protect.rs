//! Replaces the content of a draft with its signed or encrypted form.

use std::io;

use super::transport::{content_of, make_safe};
use crate::codec::line_ends::to_crlf;
use crate::compose::{Draft, Part};
use crate::header::TransferEncoding;
use crate::package::smime::SmimeType;

/// # Signing and encrypting
impl Draft<'_> {
    /// Makes the content safe for transport, gives its exact bytes to `signer`, and wraps both in
    /// a multipart/signed. Fields other than `Content-*` stay outside, unsigned.
    ///
    /// ```
    /// use mimewright::Message;
    /// use mimewright::crypto::{Digest, Signature};
    ///
    /// # fn gpg_sign(_: &[u8]) -> std::io::Result<&'static str> { Ok("-----BEGIN PGP SIGNATURE-----\n") }
    /// let mut draft = Message::builder().from("zoe@example.com").text("From me \n").build()?;
    /// draft.sign(|content| Ok(Signature::open_pgp(gpg_sign(content)?, Digest::Sha256)))?;
    ///
    /// let message = Message::parse_owned(draft.to_vec()?)?;
    /// assert!(message.signed().unwrap().content().unwrap().ends_with(b"=46rom me=20\r\n"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The error of `signer` or of reading an attachment; a [`BuildError`](crate::BuildError)
    /// inside an [`io::Error`] if the content has no 7bit form; or a signature in the wrong format.
    /// The draft is then as it was, but an attachment from a reader has been used up.
    pub fn sign(
        &mut self,
        signer: impl FnOnce(&[u8]) -> io::Result<Signature>,
    ) -> io::Result<&mut Self> {
        let content = make_safe(&content_of(self)?, self.may_break_signatures)?;
        let signed = signer(&content)?.into_part(content)?;
        self.replace_content(signed)?;
        Ok(self)
    }

    /// Gives the content to `encrypter`, and puts the ciphertext in its place. Fields other than
    /// `Content-*` stay outside, readable by anyone. To sign as well, sign first.
    ///
    /// The content is made safe for transport as for [`sign`](Self::sign), so that `encrypter`
    /// may also sign it. Content that has no 7bit form is encrypted as it is.
    ///
    /// # Errors
    ///
    /// The error of `encrypter` or of reading an attachment, or ciphertext in the wrong format.
    pub fn encrypt(
        &mut self,
        encrypter: impl FnOnce(&[u8]) -> io::Result<Ciphertext>,
    ) -> io::Result<&mut Self> {
        let content = content_of(self)?;
        let encrypted = encrypter(&make_safe(&content, false).unwrap_or(content))?.into_part()?;
        self.replace_content(encrypted)?;
        Ok(self)
    }
}

/// A detached signature, which the signer of [`Draft::sign`] returns.
#[derive(Clone, Debug)]
pub struct Signature(Output, Digest);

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
    fn into_part(self, content: Vec<u8>) -> io::Result<Part<'static>> {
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

/// Encrypted content, which the function given to [`Draft::encrypt`] returns.
#[derive(Clone, Debug)]
pub struct Ciphertext(Output);

impl Ciphertext {
    /// An OpenPGP message in ASCII armor.
    pub fn open_pgp(armored: impl Into<Vec<u8>>) -> Self {
        Self(Output::OpenPgp(armored.into()))
    }

    /// CMS enveloped-data or authEnveloped-data, in DER or BER.
    pub fn smime(cms: impl Into<Vec<u8>>) -> Self {
        Self(Output::Smime(cms.into()))
    }

    fn into_part(self) -> io::Result<Part<'static>> {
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

#[derive(Clone, Debug)]
enum Output {
    OpenPgp(Vec<u8>),
    Smime(Vec<u8>),
}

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

/// A part that holds OpenPGP armor. It is ready-made, since readers expect armor unencoded,
/// whatever line ends the draft has.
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
