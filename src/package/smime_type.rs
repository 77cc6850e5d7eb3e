//! Tells whether S/MIME content is signed or encrypted.

use crate::wire::Header;

/// The values of S/MIME's `smime-type` parameter that concern us (RFC 8551 §3.2.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SmimeType {
    Signed,
    Enveloped,
    AuthEnveloped,
}

impl SmimeType {
    pub(crate) const ALL: [Self; 3] = [Self::Signed, Self::Enveloped, Self::AuthEnveloped];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Signed => "signed-data",
            Self::Enveloped => "enveloped-data",
            Self::AuthEnveloped => "authEnveloped-data",
        }
    }

    /// The object identifier, without its tag and length (RFC 5652 §5.1, §6.1; RFC 5083 §1.1).
    pub(crate) fn identifier(self) -> &'static [u8] {
        match self {
            Self::Signed => b"\x2A\x86\x48\x86\xF7\x0D\x01\x07\x02",
            Self::Enveloped => b"\x2A\x86\x48\x86\xF7\x0D\x01\x07\x03",
            Self::AuthEnveloped => b"\x2A\x86\x48\x86\xF7\x0D\x01\x09\x10\x01\x17",
        }
    }

    /// What a CMS object says it is, in the first member of its outermost sequence.
    pub(crate) fn of_cms(cms: &[u8]) -> Option<Self> {
        let [0x30, length, rest @ ..] = cms else { return None };
        let first = rest.get(usize::from(length.saturating_sub(0x80))..)?;
        let [0x06, length, rest @ ..] = first else { return None };
        let identifier = rest.get(..usize::from(*length))?;
        Self::ALL.into_iter().find(|it| it.identifier() == identifier)
    }

    /// Whether the type, or else the name, says that a leaf is S/MIME (RFC 8551 §3.10).
    ///
    /// A document such as `deed.pdf.p7m` counts here, so that it can be verified or decrypted. The
    /// reading's rule is narrower: it asks whether the content should stand for the leaf.
    pub(crate) fn is_claimed_by(header: Header<'_>) -> bool {
        match header.content_type().essence() {
            "application/pkcs7-mime" | "application/x-pkcs7-mime" => true,
            "application/octet-stream" => {
                header.filename().is_some_and(|it| it.to_ascii_lowercase().ends_with(".p7m"))
            }
            _ => false,
        }
    }

    /// What such a leaf holds. Its parameter is optional, and often wrong.
    pub(crate) fn of(header: Header<'_>, content: &[u8]) -> Option<Self> {
        let label = header.content_type().parameter("smime-type").unwrap_or_default();
        // A bundle of certificates is signed-data with no content and no signer.
        if label.eq_ignore_ascii_case("certs-only") {
            return None;
        }
        Self::of_cms(content)
            .or_else(|| Self::ALL.into_iter().find(|it| it.name().eq_ignore_ascii_case(&label)))
    }
}
