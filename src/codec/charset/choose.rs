//! Choosing the charset in which to read a text.

use std::borrow::Cow;
use std::ops::Range;

use super::read::{Reading, first_8bit};
use super::{Charset, Scheme, detect, labels};
use crate::diagnostic::Code;

/// What is known about a text besides its bytes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hints<'a> {
    /// The charset that the sender named.
    pub label: Option<&'a str>,
    /// Whether a `meta` element may name one.
    pub html: bool,
    /// What to try before detection.
    pub fallback: Option<Charset>,
}

/// A text, and how it was read.
#[derive(Clone, Debug)]
pub(crate) struct Decoded<'a> {
    pub text: Cow<'a, str>,
    pub charset: Charset,
    pub problem: Option<Code>,
    /// The first bytes that show the problem, if it lies in the bytes.
    pub bad: Option<Range<usize>>,
}

/// Reads text by its label if it is valid so, and otherwise by the best evidence.
pub(crate) fn decode<'a>(bytes: &'a [u8], hints: Hints<'_>) -> Decoded<'a> {
    let label = hints.label.filter(|label| !label.trim_ascii().is_empty());
    let (attempt, problem, bad) = match label.and_then(Charset::for_label) {
        Some(charset) => match by_label(bytes, charset, hints) {
            (attempt, None) => (attempt, None, None),
            (attempt, bad) => (attempt, Some(Code::WrongCharset), bad),
        },
        None => {
            let (attempt, bad) = without_label(bytes, hints);
            let missing = bad.is_some().then_some(Code::MissingCharset);
            (attempt, label.map(|_| Code::UnknownCharset).or(missing), bad)
        }
    };
    Decoded { text: without_mark(attempt.reading.text), charset: attempt.charset, problem, bad }
}

/// The outcome of reading a text in one charset.
struct Attempt<'a> {
    charset: Charset,
    reading: Reading<'a>,
}

/// An attempt, and the first bytes that the label does not account for.
type Choice<'a> = (Attempt<'a>, Option<Range<usize>>);

impl<'a> Attempt<'a> {
    fn new(bytes: &'a [u8], charset: Charset) -> Self {
        Self { charset, reading: charset.read(bytes) }
    }

    fn ascii(bytes: &'a [u8], charset: Charset) -> Option<Self> {
        bytes.is_ascii().then(|| Self::utf8(bytes))?.map(|attempt| Self { charset, ..attempt })
    }

    fn utf8(bytes: &'a [u8]) -> Option<Self> {
        // This check stops at the first error, which legacy text has early.
        let text = simdutf8::compat::from_utf8(bytes).ok()?;
        Some(Self { charset: Charset::UTF_8, reading: Reading::valid(text) })
    }

    fn is_valid(&self) -> bool {
        self.reading.bad.is_none()
    }

    /// Whether the errors look like damage rather than like another charset.
    fn is_mostly_right(&self, bytes: &[u8]) -> bool {
        let Some(bad) = &self.reading.bad else {
            return true;
        };
        let (mut good, mut errors) = (0, 0);
        for c in self.reading.text.chars().filter(|c| !c.is_ascii()) {
            match c {
                char::REPLACEMENT_CHARACTER => errors += 1,
                _ => good += 1,
            }
        }
        match self.charset.scheme {
            Scheme::Ascii => false,
            // Other charsets seldom form UTF-8 by chance. A lone last byte is a cut
            // character only if it starts a common one: 0xE9 is `é`.
            Scheme::Utf8 => {
                good >= errors
                    || (bad.end == bytes.len()
                        && matches!(bytes[bad.start..], [0xc2 | 0xc3 | 0xe2] | [_, _, ..]))
            }
            _ => good >= 8 * errors || (errors == 1 && good > 0),
        }
    }
}

fn by_label<'a>(bytes: &'a [u8], charset: Charset, hints: Hints<'_>) -> Choice<'a> {
    if charset.extends_ascii()
        && let Some(attempt) = Attempt::ascii(bytes, charset)
    {
        return (attempt, None);
    }
    if charset.is_wide() {
        return by_wide_label(bytes, charset);
    }
    if charset.scheme == Scheme::Ascii {
        return (by_evidence(bytes, None, hints), first_8bit(bytes));
    }
    if charset != Charset::UTF_8
        && let Some(marked) = by_mark(bytes)
    {
        return (marked, first_8bit(bytes));
    }
    let attempt = Attempt::new(bytes, charset);
    let bad = attempt.reading.bad.clone();
    // A damaged 7-bit text would pass for UTF-8, escapes and all.
    if attempt.is_valid() || bytes.is_ascii() {
        return (attempt, bad);
    }
    (by_evidence(bytes, Some(attempt), hints), bad)
}

fn by_wide_label(bytes: &[u8], charset: Charset) -> Choice<'_> {
    // A wide line break has a zero byte, so these are narrow lines.
    let is_narrow = bytes.ends_with(b"\n") && bytes.len() > 8 && !bytes.contains(&0);
    if is_narrow && let Some(attempt) = Attempt::utf8(bytes) {
        return (attempt, Some(0..bytes.len()));
    }
    let attempt = Attempt::new(bytes, charset);
    let is_swapped = attempt.reading.text.starts_with('\u{fffe}');
    let bad = if is_swapped { Some(0..2) } else { attempt.reading.bad.clone() };
    let marked = bad.as_ref().and_then(|_| by_mark(bytes));
    (marked.unwrap_or(attempt), bad)
}

fn without_label<'a>(bytes: &'a [u8], hints: Hints<'_>) -> Choice<'a> {
    let Some(ascii) = Attempt::ascii(bytes, labels::US_ASCII) else {
        return (by_evidence(bytes, None, hints), first_8bit(bytes));
    };
    match detect::escapes(bytes) {
        Some((charset, at)) => (Attempt::new(bytes, charset), Some(at..at + 3)),
        None => (ascii, None),
    }
}

fn by_mark(bytes: &[u8]) -> Option<Attempt<'_>> {
    // In KOI8-R and windows-1251 the UTF-16 marks are pairs of letters.
    let charset = detect::byte_order_mark(bytes)?;
    let is_credible = !charset.is_wide() || bytes.contains(&0) || !bytes.contains(&b'\n');
    Some(Attempt::new(bytes, charset))
        .filter(|attempt| is_credible && attempt.is_mostly_right(bytes))
}

/// Reads 8-bit text that has no label, or failed under it as `labelled`.
fn by_evidence<'a>(
    bytes: &'a [u8],
    labelled: Option<Attempt<'a>>,
    hints: Hints<'_>,
) -> Attempt<'a> {
    let attempt = |charset| Attempt::new(bytes, charset);
    let credible = |attempt: &Attempt<'_>| attempt.is_mostly_right(bytes);
    if let Some(marked) = by_mark(bytes) {
        return marked;
    }
    let meta = hints.html.then(|| detect::html_meta(bytes)).flatten();
    let utf8 = Attempt::utf8(bytes);
    // Damage under the label comes first, for a single-byte charset would accept anything.
    labelled
        .filter(|labelled| utf8.is_none() && credible(labelled))
        .or_else(|| {
            meta.map(attempt).filter(|meta| meta.is_valid() || (utf8.is_none() && credible(meta)))
        })
        .or(utf8)
        .or_else(|| is_damaged_utf8(bytes).then(|| attempt(Charset::UTF_8)))
        .or_else(|| hints.fallback.map(attempt).filter(credible))
        .or_else(|| detect::escapes(bytes).map(|(charset, _)| attempt(charset)).filter(credible))
        .unwrap_or_else(|| attempt(detect::guess(bytes)))
}

/// Whether UTF-8 characters far outnumber the errors, where the 8-bit text starts.
fn is_damaged_utf8(bytes: &[u8]) -> bool {
    let start = first_8bit(bytes).map_or(0, |first| first.start);
    let window = &bytes[start..bytes.len().min(start + 512)];
    let (mut good, mut errors) = (0, 0);
    for chunk in window.utf8_chunks() {
        good += chunk.valid().bytes().filter(|&byte| byte >= 0xc0).count();
        errors += usize::from(!chunk.invalid().is_empty());
    }
    good > 3 * errors
}

fn without_mark(text: Cow<'_, str>) -> Cow<'_, str> {
    const MARK: char = '\u{feff}';
    match text {
        Cow::Borrowed(text) => text.strip_prefix(MARK).unwrap_or(text).into(),
        Cow::Owned(mut text) => {
            if text.starts_with(MARK) {
                text.remove(0);
            }
            text.into()
        }
    }
}
