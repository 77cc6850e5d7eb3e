//! `Window`, the input that has arrived so far, and the kinds of line break. A read that needs
//! bytes beyond the window gives `Pending`.

use std::ops::Range;

use crate::limits::MAX_LINE;

/// A stretch of the input. Offsets count from the start of the input, not of the window.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) start: usize,
    /// Whether the input ends where the window does.
    pub(crate) last: bool,
}

impl<'a> Window<'a> {
    pub(crate) fn whole(bytes: &'a [u8]) -> Self {
        Self { bytes, start: 0, last: true }
    }

    pub(crate) fn end(&self) -> usize {
        self.start + self.bytes.len()
    }

    #[inline]
    pub(crate) fn slice(&self, range: Range<usize>) -> &'a [u8] {
        &self.bytes[range.start - self.start..range.end - self.start]
    }

    #[inline]
    pub(super) fn tail(&self, at: usize) -> &'a [u8] {
        &self.bytes[at - self.start..]
    }

    /// The window cut off at `end`, if it goes on beyond. This bounds a look-ahead.
    pub(super) fn cut(&self, end: usize) -> Option<Self> {
        (self.end() > end).then(|| Self {
            bytes: self.slice(self.start..end),
            start: self.start,
            last: false,
        })
    }

    /// The byte at `at`, or `None` past the end of the input.
    #[inline]
    pub(super) fn byte(&self, at: usize) -> Result<Option<u8>, Pending> {
        match self.bytes.get(at - self.start) {
            None if !self.last => Err(Pending(at)),
            byte => Ok(byte.copied()),
        }
    }

    #[inline]
    pub(super) fn has(&self, at: usize, prefix: &[u8]) -> Result<bool, Pending> {
        let tail = self.tail(at);
        // Most calls end here, and a call of `memcmp` costs more than all the rest.
        match (tail.first(), prefix.first()) {
            (_, None) => return Ok(true),
            (Some(byte), Some(wanted)) if byte != wanted => return Ok(false),
            _ => {}
        }
        if !self.last && tail.len() < prefix.len() && prefix.starts_with(tail) {
            return Err(Pending(at));
        }
        Ok(tail.starts_with(prefix))
    }

    /// Where the run of `wanted` bytes at `at` ends. It is cut off after [`MAX_LINE`] bytes.
    #[inline]
    pub(super) fn skip(&self, at: usize, wanted: impl Fn(u8) -> bool) -> Result<usize, Pending> {
        let tail = self.tail(at);
        let run = tail.iter().take(MAX_LINE).take_while(|&&byte| wanted(byte)).count();
        if run == tail.len() && !self.last { Err(Pending(at)) } else { Ok(at + run) }
    }

    /// The line break that starts at `at`, if one does.
    #[inline]
    pub(super) fn break_at(&self, at: usize, cr_breaks: bool) -> Result<Option<LineEnd>, Pending> {
        Ok(match self.byte(at)? {
            Some(b'\n') => Some(LineEnd::Lf),
            Some(b'\r') => match self.byte(at + 1)? {
                Some(b'\n') => Some(LineEnd::CrLf),
                _ if cr_breaks => Some(LineEnd::Cr),
                Some(b'\r') if self.byte(at + 2)? == Some(b'\n') => Some(LineEnd::CrCrLf),
                _ => None,
            },
            _ => None,
        })
    }

    /// Where the line after the one at `at` starts, or the end of the input.
    pub(super) fn next_line(&self, at: usize, cr_breaks: bool) -> Result<usize, Pending> {
        for index in memchr::memchr2_iter(b'\r', b'\n', self.tail(at)) {
            if let Some(line_end) = self.break_at(at + index, cr_breaks)? {
                return Ok(at + index + line_end.len());
            }
        }
        if self.last { Ok(self.end()) } else { Err(Pending(at)) }
    }
}

/// The result of a read that needs bytes which have not arrived. It holds the offset of the first
/// byte whose meaning is undecided.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pending(pub(super) usize);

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
