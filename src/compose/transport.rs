//! What the path to the recipient can carry.

use std::fmt;

use crate::wire::check::Domain;

/// What the path to the recipient can carry. The choice of encodings follows it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Transport {
    /// Short lines of ASCII, which every server takes.
    #[default]
    SevenBit,
    /// 8-bit bodies (SMTP's `8BITMIME`).
    EightBit,
    /// 8-bit bodies, and UTF-8 in fields and addresses (`SMTPUTF8`).
    Utf8,
    /// Any bytes in bodies (`BINARYMIME`). Fields stay ASCII.
    Binary,
}

impl Transport {
    pub(crate) fn domain(self) -> Domain {
        match self {
            Self::SevenBit => Domain::SevenBit,
            Self::EightBit | Self::Utf8 => Domain::EightBit,
            Self::Binary => Domain::Binary,
        }
    }

    pub(crate) fn has_utf8_fields(self) -> bool {
        self == Self::Utf8
    }
}

impl fmt::Display for Transport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::SevenBit => "7bit",
            Self::EightBit => "8bit",
            Self::Utf8 => "utf8",
            Self::Binary => "binary",
        })
    }
}
