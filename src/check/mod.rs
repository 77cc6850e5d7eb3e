//! The rules that one header or one body can break, for the tree and the stream alike.

mod body;
mod header;

pub(crate) use body::BodyCheck;
pub(crate) use header::{check_header, is_single_use};

use crate::diagnostic::Code;
use crate::header::TransferEncoding;
use crate::limits::{Limit, Limits};

/// The three domains of RFC 2045 §2.7–2.9, narrowest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Domain {
    SevenBit,
    EightBit,
    Binary,
}

impl Domain {
    /// The domain of the bytes that a label promises.
    pub(crate) fn of_label(encoding: TransferEncoding) -> Self {
        match encoding {
            TransferEncoding::EightBit => Self::EightBit,
            TransferEncoding::Binary => Self::Binary,
            _ => Self::SevenBit,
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

/// The parameters that RFC 2046 §5.2.2–5.2.3 requires of a type.
pub(crate) fn required_parameters(essence: &str) -> &'static [&'static str] {
    match essence {
        "message/partial" => &["id", "number"],
        "message/external-body" => &["access-type"],
        _ => &[],
    }
}

/// Counts diagnostics by code, so that a flood of one kind cannot hide another.
#[derive(Clone, Debug)]
pub(crate) struct Quota {
    counts: Vec<usize>,
    limit: usize,
}

impl Quota {
    pub(crate) fn new(limits: &Limits) -> Self {
        Self { counts: vec![0; Code::ALL.len()], limit: limits.get(Limit::Diagnostics).max(1) }
    }

    /// The code to report, if any. The first one past the limit says that there are more.
    pub(crate) fn admit(&mut self, code: Code) -> Option<Code> {
        let count = &mut self.counts[code as usize];
        *count += 1;
        match (*count - 1).cmp(&self.limit) {
            std::cmp::Ordering::Less => Some(code),
            std::cmp::Ordering::Equal => Some(Code::TooManyDiagnostics),
            std::cmp::Ordering::Greater => None,
        }
    }
}
