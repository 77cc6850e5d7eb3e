//! What the RFCs require of each media type. The checks and the builder share these facts.

use crate::header::TransferEncoding;
use crate::wire::scan::Outline;

/// The three domains of RFC 2045 §2.7–2.9, narrowest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Domain {
    SevenBit,
    EightBit,
    Binary,
}

impl Domain {
    /// The domain that a Content-Transfer-Encoding declares. Encoded data is 7bit.
    pub(crate) fn of_label(encoding: TransferEncoding) -> Self {
        match encoding {
            TransferEncoding::EightBit => Self::EightBit,
            TransferEncoding::Binary => Self::Binary,
            _ => Self::SevenBit,
        }
    }

    /// The widest domain that the children of `container` may hold, where `self` is the widest that
    /// `container` may hold. The top message may hold `Binary`.
    pub(crate) fn inside(self, container: &Outline) -> Self {
        match container.label {
            _ if container.is_encoded() => Self::Binary,
            label @ (TransferEncoding::SevenBit | TransferEncoding::EightBit) => {
                self.min(Self::of_label(label))
            }
            _ => self,
        }
    }

    pub(crate) fn label(self) -> TransferEncoding {
        match self {
            Self::SevenBit => TransferEncoding::SevenBit,
            Self::EightBit => TransferEncoding::EightBit,
            Self::Binary => TransferEncoding::Binary,
        }
    }
}

/// Whether RFC 2045 §6.4 forbids encoding a type. RFC 6532 §3.5 and RFC 6533 exempt the
/// `message/global` family.
pub(crate) fn forbids_encoding(essence: &str) -> bool {
    essence.starts_with("multipart/")
        || essence.starts_with("message/") && !essence.starts_with("message/global")
}

/// Whether RFC 2046 §5.2.2–5.2.3 confines a type to 7bit.
pub(crate) fn must_be_7bit(essence: &str) -> bool {
    matches!(essence, "message/partial" | "message/external-body")
}

/// Whether a type is a report that must be 7bit (RFC 3464 §2.1, RFC 8098 §3.1).
pub(crate) fn is_7bit_report(essence: &str) -> bool {
    matches!(essence, "message/delivery-status" | "message/disposition-notification")
}

/// The parameters that a type needs besides a boundary (RFC 2046 §5.2, RFC 1847, RFC 6522).
pub(crate) fn required_parameters(essence: &str) -> &'static [&'static str] {
    match essence {
        "message/partial" => &["id", "number"],
        "message/external-body" => &["access-type"],
        "multipart/signed" => &["protocol", "micalg"],
        "multipart/encrypted" => &["protocol"],
        "multipart/report" => &["report-type"],
        _ => &[],
    }
}
