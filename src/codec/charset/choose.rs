//! Chooses the charset of a text: its label if the bytes fit that, and otherwise the best evidence.

use std::borrow::Cow;
use std::ops::Range;

use super::read::{Converted, first_8bit};
use super::{Charset, Scheme, US_ASCII, detect};
use crate::codec::line_ends::to_lf;
use crate::diagnostic::Code;
use crate::simd::text::{into_string, plain_ascii};

type FindCharset = fn(&[u8]) -> Option<Charset>;

/// What is known about a text besides its bytes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hints<'a> {
    /// The charset that the sender named.
    pub label: Option<&'a str>,
    /// Finds a charset that the text itself declares, as HTML does in a `meta` element.
    pub declared_within: Option<FindCharset>,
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

/// Reads text by its label if that fits, and otherwise by the best evidence.
pub(crate) fn decode<'a>(bytes: &'a [u8], hints: Hints<'_>) -> Decoded<'a> {
    decode_as(bytes, hints.label.and_then(Charset::for_label), hints)
}

/// As [`decode`], with `\n` for each CRLF. Owned bytes become the text without a copy.
pub(crate) fn decode_lines<'a>(bytes: Cow<'a, [u8]>, hints: Hints<'_>) -> Decoded<'a> {
    let labelled = hints.label.and_then(Charset::for_label);
    if is_wide(&bytes, labelled) {
        let decoded = decode_as(&bytes, labelled, hints);
        let local = to_lf(decoded.text.as_bytes().into());
        return Decoded { text: String::from_utf8_lossy(&local).into_owned().into(), ..decoded };
    }
    match to_lf(bytes) {
        Cow::Borrowed(bytes) => decode_as(bytes, labelled, hints),
        Cow::Owned(bytes) => {
            let (text, (charset, problem, bad)) = into_string(bytes, |bytes| {
                let Decoded { text, charset, problem, bad } = decode_as(bytes, labelled, hints);
                (text, (charset, problem, bad))
            });
            Decoded { text: text.into(), charset, problem, bad }
        }
    }
}

/// Whether the label or a byte-order mark says UTF-16 or UTF-32, where 0x0A need not be an LF.
pub(crate) fn is_wide(bytes: &[u8], labelled: Option<Charset>) -> bool {
    labelled.is_some_and(Charset::is_wide)
        || detect::byte_order_mark(bytes).is_some_and(Charset::is_wide)
}

/// `labelled` is the charset that the label in `hints` names.
fn decode_as<'a>(bytes: &'a [u8], labelled: Option<Charset>, hints: Hints<'_>) -> Decoded<'a> {
    let (attempt, bad) = by_label(bytes, labelled.unwrap_or(US_ASCII), hints);
    let problem = match labelled {
        Some(_) => bad.is_some().then_some(Code::WrongCharset),
        None if hints.label.is_some_and(|label| !label.trim_ascii().is_empty()) => {
            Some(Code::UnknownCharset)
        }
        None => bad.is_some().then_some(Code::MissingCharset),
    };
    Decoded { text: without_bom(attempt.converted.text), charset: attempt.charset, problem, bad }
}

/// The chosen reading, and the first bytes that contradict the label.
type Verdict<'a> = (Attempt<'a>, Option<Range<usize>>);

#[inline]
fn by_label<'a>(bytes: &'a [u8], charset: Charset, hints: Hints<'_>) -> Verdict<'a> {
    let utf8 =
        || simdutf8::basic::from_utf8(bytes).ok().filter(|_| detect::escapes(bytes).is_none());
    let borrowed = match charset.0.scheme {
        Scheme::Utf8 => plain_ascii(bytes).or_else(utf8),
        _ if charset.extends_ascii() => plain_ascii(bytes),
        _ => None,
    };
    match borrowed {
        Some(text) => (Attempt::valid(text, charset), None),
        None if charset.is_wide() => by_wide_label(bytes, charset, hints),
        None => by_narrow_label(bytes, charset, hints),
    }
}

fn by_narrow_label<'a>(bytes: &'a [u8], charset: Charset, hints: Hints<'_>) -> Verdict<'a> {
    let first_8bit = first_8bit(bytes);
    if charset.extends_ascii()
        && let Some(verdict) = by_escapes(bytes, hints)
    {
        return verdict;
    }
    if first_8bit.is_some() && charset.0.scheme == Scheme::Ascii {
        return (by_evidence(bytes, None, hints), first_8bit);
    }
    if first_8bit.is_some()
        && charset.0.scheme != Scheme::Utf8
        && let Some(other) = bom_despite_label(bytes).or_else(|| utf8_despite(charset, bytes))
    {
        return (other, first_8bit);
    }
    let attempt = Attempt::new(bytes, charset);
    match attempt.converted.bad.clone() {
        Some(bad) if first_8bit.is_some() => {
            let split =
                FooterSplit::new(bytes, charset, bad.start).map(|it| with_footer(it, hints));
            (split.unwrap_or_else(|| by_evidence(bytes, Some(attempt), hints)), Some(bad))
        }
        // 7-bit text keeps its label even if damaged. It is always valid UTF-8, but reading it so
        // would leave its escape sequences in the text.
        bad => (attempt, bad),
    }
}

fn by_wide_label<'a>(bytes: &'a [u8], charset: Charset, hints: Hints<'_>) -> Verdict<'a> {
    if detect::is_narrow(bytes) {
        let attempt = Attempt::utf8(bytes).unwrap_or_else(|_| by_evidence(bytes, None, hints));
        return (attempt, Some(0..bytes.len()));
    }
    let attempt = Attempt::new(bytes, charset);
    let is_swapped = attempt.converted.text.starts_with('\u{fffe}');
    let bad = if is_swapped { Some(0..2) } else { attempt.converted.bad.clone() };
    let marked = bad.as_ref().and_then(|_| by_bom(bytes));
    (marked.unwrap_or(attempt), bad)
}

/// Reads ISO 2022 text under a label such as `us-ascii`, which would show its escape sequences.
fn by_escapes<'a>(bytes: &'a [u8], hints: Hints<'_>) -> Option<Verdict<'a>> {
    let (charset, at) = detect::escapes(bytes)?;
    let attempt = match first_8bit(bytes) {
        None => Attempt::new(bytes, charset),
        Some(first) => with_footer(FooterSplit::new(bytes, charset, first.start)?, hints),
    };
    Some((attempt, Some(at..at + 3)))
}

/// Reads UTF-8 that is labelled as a legacy charset, in which nearly any bytes are valid.
fn utf8_despite(labelled: Charset, bytes: &[u8]) -> Option<Attempt<'_>> {
    match Attempt::utf8(bytes) {
        Ok(utf8) => detect::is_utf8_rather_than(labelled, &utf8.converted.text).then_some(utf8),
        Err(first_bad) if labelled.is_single_byte() => {
            let (split, charset) = match FooterSplit::after_utf8(bytes, first_bad, labelled) {
                Some(split) => (split, labelled),
                None => (FooterSplit::before_utf8(bytes, labelled)?, Charset::UTF_8),
            };
            let footer = Attempt::new(split.footer, charset);
            Some(split.join(&footer))
        }
        Err(_) => None,
    }
}

fn with_footer<'a>(split: FooterSplit<'a>, hints: Hints<'_>) -> Attempt<'a> {
    let footer = Attempt::utf8(split.footer).unwrap_or_else(|_| by_guess(split.footer, hints));
    split.join(&footer)
}

/// Lets a byte-order mark overrule the label. A UTF-16 mark is also two letters, such as `юя` in
/// windows-1251, so the text must have control bytes too, as UTF-16 has in its spaces and in most
/// alphabets.
fn bom_despite_label(bytes: &[u8]) -> Option<Attempt<'_>> {
    by_bom(bytes).filter(|marked| !marked.charset.is_wide() || detect::has_control_byte(bytes))
}

fn by_bom(bytes: &[u8]) -> Option<Attempt<'_>> {
    let charset = detect::byte_order_mark(bytes)?;
    let is_credible = !charset.is_wide() || bytes.contains(&0) || !bytes.contains(&b'\n');
    Some(Attempt::new(bytes, charset))
        .filter(|attempt| is_credible && attempt.is_mostly_right(bytes))
}

/// Reads 8-bit text that has no label, or that has errors in `labelled`, its reading by the label.
fn by_evidence<'a>(
    bytes: &'a [u8],
    labelled: Option<Attempt<'a>>,
    hints: Hints<'_>,
) -> Attempt<'a> {
    if let Some(marked) = by_bom(bytes) {
        return marked;
    }
    let utf8 = Attempt::utf8(bytes);
    // A mostly valid reading by the label beats a guess, since a single-byte guess fits any bytes.
    if let Some(labelled) = labelled
        && (utf8.is_err() || !labelled.charset.extends_ascii())
        && labelled.is_mostly_right(bytes)
    {
        return labelled;
    }
    let meta = hints.declared_within.and_then(|find| find(bytes));
    let by_meta = || meta.map(|charset| Attempt::new(bytes, charset));
    match utf8 {
        Ok(utf8) if meta.is_none_or(|it| detect::is_utf8_rather_than(it, &utf8.converted.text)) => {
            utf8
        }
        Ok(utf8) => by_meta().filter(Attempt::is_valid).unwrap_or(utf8),
        Err(first_bad) => (FooterSplit::unlabelled_utf8(bytes, first_bad))
            .map(|split| with_footer(split, hints))
            .or_else(|| by_meta().filter(|attempt| attempt.is_mostly_right(bytes)))
            .unwrap_or_else(|| by_guess(bytes, hints)),
    }
}

/// Reads 8-bit text that is not valid UTF-8, and of which nothing else is known.
fn by_guess<'a>(bytes: &'a [u8], hints: Hints<'_>) -> Attempt<'a> {
    let attempt = |charset| Attempt::new(bytes, charset);
    let credible = |attempt: &Attempt<'_>| attempt.is_mostly_right(bytes);
    (detect::is_damaged_utf8(bytes).then(|| attempt(Charset::UTF_8)))
        .or_else(|| hints.fallback.map(attempt).filter(credible))
        .or_else(|| detect::escapes(bytes).map(|(charset, _)| attempt(charset)).filter(credible))
        .unwrap_or_else(|| attempt(detect::guess(bytes)))
}

fn without_bom(text: Cow<'_, str>) -> Cow<'_, str> {
    const BOM: char = '\u{feff}';
    match text {
        Cow::Borrowed(text) => text.strip_prefix(BOM).unwrap_or(text).into(),
        Cow::Owned(mut text) => {
            if text.starts_with(BOM) {
                text.remove(0);
            }
            text.into()
        }
    }
}

/// The outcome of reading a text in one charset.
struct Attempt<'a> {
    charset: Charset,
    converted: Converted<'a>,
}

impl<'a> Attempt<'a> {
    fn new(bytes: &'a [u8], charset: Charset) -> Self {
        Self { charset, converted: charset.read(bytes) }
    }

    fn valid(text: &'a str, charset: Charset) -> Self {
        Self { charset, converted: Converted::valid(text) }
    }

    /// `bytes` as UTF-8, or else the offset of the first byte that is not valid.
    fn utf8(bytes: &'a [u8]) -> Result<Self, usize> {
        // This check stops at the first error, which legacy text has early.
        let text = simdutf8::compat::from_utf8(bytes).map_err(|error| error.valid_up_to())?;
        Ok(Self::valid(text, Charset::UTF_8))
    }

    fn is_valid(&self) -> bool {
        self.converted.bad.is_none()
    }

    /// Whether the errors look like damage rather than like another charset.
    fn is_mostly_right(&self, bytes: &[u8]) -> bool {
        let Some(bad) = &self.converted.bad else {
            return true;
        };
        let (mut good, mut errors) = (0_usize, 0_usize);
        for c in self.converted.text.chars().filter(|c| !c.is_ascii()) {
            match c {
                char::REPLACEMENT_CHARACTER => errors += 1,
                _ => good += 1,
            }
        }
        match self.charset.0.scheme {
            Scheme::Ascii => false,
            // Other charsets seldom form UTF-8 by chance. A truncated last character is damage too,
            // but a lone lead byte must be a common one: 0xE9 is more likely a Latin-1 `é`.
            Scheme::Utf8 => {
                good >= errors
                    || (bad.end == bytes.len()
                        && matches!(bytes[bad.start..], [0xc2 | 0xc3 | 0xe2] | [_, _, ..]))
            }
            _ => good / 8 >= errors || (errors == 1 && good > 0),
        }
    }
}

/// A text to which a list or gateway has appended a footer in another charset, cut in two there.
struct FooterSplit<'a> {
    before: Attempt<'a>,
    footer: &'a [u8],
}

impl<'a> FooterSplit<'a> {
    /// Splits `bytes`, which stop being valid in `charset` at the offset `first_bad`.
    ///
    /// `None` unless the start is valid, non-ASCII text in `charset`, and the rest has too many
    /// errors to be mere damage.
    fn new(bytes: &'a [u8], charset: Charset, first_bad: usize) -> Option<Self> {
        // In UTF-8 the footer may share a line with the text, as it does in HTML.
        let is_utf8 = charset == Charset::UTF_8;
        let divides = |&byte: &u8| byte == b'\n' || is_utf8 && (byte <= b' ' || byte == b'>');
        let (start, footer) = bytes.split_at(bytes[..first_bad].iter().rposition(divides)? + 1);
        if charset.extends_ascii() && plain_ascii(start).is_some() || footer.is_ascii() {
            return None;
        }
        let before = Attempt::new(start, charset);
        let is_split = before.is_valid()
            && !before.converted.text.is_ascii()
            && if is_utf8 {
                is_other_than_utf8(footer)
            } else {
                is_other_charset(footer, start, charset)
            };
        is_split.then_some(Self { before, footer })
    }

    /// As [`new`](Self::new) for UTF-8 without a label. The start needs more evidence then, since a
    /// word of legacy text may be valid UTF-8 by chance.
    fn unlabelled_utf8(bytes: &'a [u8], first_bad: usize) -> Option<Self> {
        Self::new(bytes, Charset::UTF_8, first_bad).filter(|split| {
            let mut others = split.before.converted.text.chars().filter(|c| !c.is_ascii());
            others.clone().nth(2).is_some() || others.any(|c| !matches!(c, '\u{180}'..'\u{800}'))
        })
    }

    /// Splits off the first lines of a text in a single-byte charset, if they are UTF-8.
    fn after_utf8(bytes: &'a [u8], first_bad: usize, charset: Charset) -> Option<Self> {
        let (start, footer) = bytes.split_at(memchr::memrchr(b'\n', &bytes[..first_bad])? + 1);
        let before = Attempt::utf8(start).ok().filter(|_| !start.is_ascii())?;
        (detect::shows_two_charsets(charset, &before.converted.text, footer)
            && is_other_than_utf8(footer))
        .then_some(Self { before, footer })
    }

    /// Splits off the last lines of a text in a single-byte charset, if they are UTF-8.
    fn before_utf8(bytes: &'a [u8], charset: Charset) -> Option<Self> {
        // A quick test rules out nearly all legacy text: its last 8-bit byte must be a continuation
        // byte that follows another 8-bit byte.
        let ascii_tail = 32 * bytes.rchunks_exact(32).take_while(|it| it.is_ascii()).count();
        let last = bytes[..bytes.len() - ascii_tail].iter().rposition(|it| !it.is_ascii())?;
        let [.., 0x80..=0xff, 0x80..0xc0] = bytes[..=last] else { return None };
        let valid = bytes.utf8_chunks().last().filter(|it| it.invalid().is_empty())?.valid();
        let (_, footer) = valid.split_once('\n')?;
        let start = &bytes[..bytes.len() - footer.len()];
        let before = Attempt::new(start, charset);
        (before.is_valid() && detect::shows_two_charsets(charset, footer, start))
            .then_some(Self { before, footer: footer.as_bytes() })
    }

    /// The whole text, in the charset of its start.
    fn join(self, footer: &Attempt<'_>) -> Attempt<'a> {
        let text = self.before.converted.text.into_owned() + &footer.converted.text;
        Attempt { charset: self.before.charset, converted: Converted::valid(text) }
    }
}

fn count_8bit(bytes: &[u8]) -> usize {
    bytes.iter().filter(|byte| !byte.is_ascii()).count()
}

fn is_other_than_utf8(footer: &[u8]) -> bool {
    let attempt = Attempt::new(footer, Charset::UTF_8);
    let bad = attempt.converted.bad.as_ref().map_or(0, |bad| bad.len());
    let is_one_cut_character = bad > 1 && bad == count_8bit(footer);
    !is_one_cut_character && !attempt.is_mostly_right(footer)
}

fn is_other_charset(footer: &[u8], start: &[u8], charset: Charset) -> bool {
    if detect::escapes(footer).is_some() {
        return false;
    }
    // Text in one legacy charset is often valid in another, so a valid `start` does not prove that
    // it is in `charset`.
    let start_confirms_charset = || {
        start.is_ascii()
            || count_8bit(start) >= count_8bit(footer)
            || detect::guess(start) == charset
    };
    Attempt::utf8(footer).is_ok()
        || !Attempt::new(footer, charset).is_mostly_right(footer) && start_confirms_charset()
}
