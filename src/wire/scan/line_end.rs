//! The kinds of line break that mail and saved files have.

use std::ops::Range;

/// A way to end a line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum LineEnd {
    #[default]
    CrLf,
    Lf,
    Cr,
    /// CRLF written through a Windows text-mode file.
    CrCrLf,
}

impl LineEnd {
    pub(crate) fn bytes(self) -> &'static [u8] {
        match self {
            Self::CrLf => b"\r\n",
            Self::Lf => b"\n",
            Self::Cr => b"\r",
            Self::CrCrLf => b"\r\r\n",
        }
    }

    pub(crate) fn len(self) -> usize {
        self.bytes().len()
    }

    /// The line break at the start of `bytes`.
    pub(crate) fn leading(bytes: &[u8], cr_breaks: bool) -> Option<Self> {
        match bytes {
            [b'\n', ..] => Some(Self::Lf),
            [b'\r', b'\n', ..] => Some(Self::CrLf),
            [b'\r', ..] if cr_breaks => Some(Self::Cr),
            [b'\r', b'\r', b'\n', ..] => Some(Self::CrCrLf),
            _ => None,
        }
    }

    /// The line break at the end of `bytes`.
    pub(crate) fn trailing(bytes: &[u8], cr_breaks: bool) -> Option<Self> {
        match bytes {
            [.., b'\r', b'\r', b'\n'] if !cr_breaks => Some(Self::CrCrLf),
            [.., b'\r', b'\n'] => Some(Self::CrLf),
            [.., b'\n'] => Some(Self::Lf),
            [.., b'\r'] if cr_breaks => Some(Self::Cr),
            _ => None,
        }
    }
}

/// How the lines of the input end.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LineStyle {
    /// The break after the first line.
    pub(crate) first: Option<LineEnd>,
    /// Whether a bare CR ends a line. This turns true when a bare CR is seen to end a field.
    pub(crate) cr_breaks: bool,
}

/// How many lines end within `range` of `bytes`.
pub(crate) fn count_lines(bytes: &[u8], range: Range<usize>, cr_breaks: bool) -> usize {
    let found = |byte: u8| memchr::memchr_iter(byte, &bytes[range.clone()]);
    let is_bare = |index: &usize| bytes.get(range.start + index + 1) != Some(&b'\n');
    found(b'\n').count() + if cr_breaks { found(b'\r').filter(is_bare).count() } else { 0 }
}
