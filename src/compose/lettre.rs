//! Hands a draft to the transports of lettre, in the form that they send rightly.

use lettre::address::{Address, Envelope};

use super::draft::ROOT;
use super::{BuildError, Draft, Transport};
use crate::header::FieldErrorKind;

/// # Sending through lettre
impl<'a> Draft<'a> {
    /// The two arguments of `send_raw`, which every transport of lettre has, blocking or async.
    /// Needs the `lettre` feature.
    ///
    /// The bytes have CRLF line ends and no Bcc field. lettre cannot send binary bodies, and
    /// asks for `SMTPUTF8` only if an address in the envelope needs it, so such bodies and any
    /// other UTF-8 fields are encoded. Sign these bytes for DKIM, and not the draft.
    ///
    /// ```
    /// use lettre::Transport;
    ///
    /// let transport = lettre::transport::stub::StubTransport::new_ok();
    /// let mail = mimewright::Message::builder().from("zoe@example.com").bcc("kim@example.com");
    /// let (envelope, bytes) = mail.text("Noon?\n").build()?.to_lettre()?;
    /// transport.send_raw(&envelope, &bytes)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no sender or recipient, an attachment cannot be read, or something that must
    /// be encoded cannot be, or is signed.
    pub fn to_lettre(&self) -> Result<(Envelope, Vec<u8>), BuildError> {
        let (envelope, draft) = self.for_lettre()?;
        Ok((envelope, without_last_break(draft.to_vec().map_err(BuildError::Io)?)))
    }

    /// [`to_lettre`](Self::to_lettre), which reads attached files through `tokio::fs`. Needs
    /// the `lettre` and `tokio` features.
    ///
    /// # Errors
    ///
    /// As [`to_lettre`](Self::to_lettre).
    #[cfg(feature = "tokio")]
    pub async fn to_lettre_async(&self) -> Result<(Envelope, Vec<u8>), BuildError> {
        let ((envelope, draft), mut bytes) = (self.for_lettre()?, Vec::new());
        draft.write_to_async(&mut bytes).await.map_err(BuildError::Io)?;
        Ok((envelope, without_last_break(bytes)))
    }

    fn for_lettre(&self) -> Result<(Envelope, Draft<'a>), BuildError> {
        let envelope = envelope_of(self)?;
        let mut addresses = envelope.to().iter().chain(envelope.from());
        let is_ascii = addresses.all(|it| AsRef::<str>::as_ref(it).is_ascii());

        let mut draft = self.working_copy();
        draft.use_crlf(true).root().remove_field("Bcc")?.remove_field("Resent-Bcc")?;
        draft.tree[ROOT].fields_mut().prologue = Default::default();
        let fields = draft.tree[ROOT].fields().bytes.clone();
        let transport = if is_ascii { Transport::EightBit } else { Transport::Utf8 };
        draft.reencode(transport).map_err(with_lettre_remedy)?;
        let is_changed = draft.tree[ROOT].fields().bytes != fields;
        if is_changed
            && self.header().field("DKIM-Signature").is_some()
            && !self.may_break_signatures
        {
            return Err(BuildError::BreaksSignature { path: "1".into() });
        }
        Ok((envelope, draft))
    }
}

fn envelope_of(draft: &Draft<'_>) -> Result<Envelope, BuildError> {
    let address = |command: &str, text: &str| {
        text.parse::<Address>().map_err(|_| {
            let remedy = "write it as name@example.org";
            BuildError::conflict(command, text, "is no address that lettre takes", remedy)
        })
    };
    let envelope = draft.envelope();
    let sender = match envelope.sender().ok_or(BuildError::MissingFrom)? {
        "" => None,
        sender => Some(address("MAIL FROM", sender)?),
    };
    let recipients = envelope.recipients().iter().map(|it| address("RCPT TO", it));
    // An empty list of recipients is all that lettre refuses here.
    Envelope::new(sender, recipients.collect::<Result<_, _>>()?)
        .map_err(|_| BuildError::NoRecipient)
}

/// lettre ends the last line itself, and 0.11.23 does so even if it is ended already.
fn without_last_break(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.truncate(bytes.strip_suffix(b"\r\n").unwrap_or(&bytes).len());
    bytes
}

/// The usual remedy for a field that needs UTF-8, a wider transport, is of no use with lettre.
fn with_lettre_remedy(error: BuildError) -> BuildError {
    match error {
        BuildError::StuckField { error, .. } if error.kind() == FieldErrorKind::NeedsUtf8 => {
            let problem = "needs SMTPUTF8, which lettre asks for only if the envelope does";
            let remedy = "use ASCII there, or an envelope sender that needs UTF-8 too";
            BuildError::conflict(error.field(), error.value(), problem, remedy)
        }
        error => error,
    }
}
