//! Replaces the content of a draft with its signed or encrypted form.

use std::io;

use super::output::{Ciphertext, Signature};
use super::transport::{content_of, make_safe};
use crate::compose::Draft;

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
