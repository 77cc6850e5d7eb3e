//! Reads a text to which a list or gateway has appended a footer in another charset.

use super::attempt::Attempt;
use super::converted::Converted;
use super::{Charset, detect, mojibake};
use crate::simd::text::plain_ascii;

/// A text that is valid up to some place, and the rest, which is in another charset.
pub(super) struct Split<'a> {
    before: Attempt<'a>,
    pub footer: &'a [u8],
}

impl<'a> Split<'a> {
    /// Splits `bytes`, which stop being valid in `charset` at the offset `first_bad`.
    ///
    /// `None` unless the start bears the charset out and the rest is more than damaged.
    pub fn new(bytes: &'a [u8], charset: Charset, first_bad: usize) -> Option<Self> {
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
                is_foreign_to_utf8(footer)
            } else {
                is_foreign(footer, start, charset)
            };
        is_split.then_some(Self { before, footer })
    }

    /// The same for UTF-8 that no label vouches for, which a first word may be by chance.
    pub fn unlabelled_utf8(bytes: &'a [u8], first_bad: usize) -> Option<Self> {
        Self::new(bytes, Charset::UTF_8, first_bad).filter(|split| {
            let mut others = split.before.converted.text.chars().filter(|c| !c.is_ascii());
            others.clone().nth(2).is_some() || others.any(|c| !matches!(c, '\u{180}'..'\u{800}'))
        })
    }

    /// Splits off the first lines of a text in a single-byte charset, if they are UTF-8.
    pub fn after_utf8(bytes: &'a [u8], first_bad: usize, charset: Charset) -> Option<Self> {
        let (start, footer) = bytes.split_at(memchr::memrchr(b'\n', &bytes[..first_bad])? + 1);
        let before = Attempt::utf8(start).ok().filter(|_| !start.is_ascii())?;
        (mojibake::shows_two_charsets(charset, &before.converted.text, footer)
            && is_foreign_to_utf8(footer))
        .then_some(Self { before, footer })
    }

    /// Splits off the last lines of a text in a single-byte charset, if they are UTF-8.
    pub fn before_utf8(bytes: &'a [u8], charset: Charset) -> Option<Self> {
        // Nearly every such text is ruled out by its last 8-bit byte.
        let ascii_tail = 32 * bytes.rchunks_exact(32).take_while(|it| it.is_ascii()).count();
        let last = bytes[..bytes.len() - ascii_tail].iter().rposition(|it| !it.is_ascii())?;
        let [.., 0x80..=0xff, 0x80..0xc0] = bytes[..=last] else { return None };
        let valid = bytes.utf8_chunks().last().filter(|it| it.invalid().is_empty())?.valid();
        let (_, footer) = valid.split_once('\n')?;
        let start = &bytes[..bytes.len() - footer.len()];
        let before = Attempt::new(start, charset);
        (before.is_valid() && mojibake::shows_two_charsets(charset, footer, start))
            .then_some(Self { before, footer: footer.as_bytes() })
    }

    /// The whole text, in the charset of its start.
    pub fn join(self, footer: &Attempt<'_>) -> Attempt<'a> {
        let text = self.before.converted.text.into_owned() + &footer.converted.text;
        Attempt { charset: self.before.charset, converted: Converted::valid(text) }
    }
}

fn count_8bit(bytes: &[u8]) -> usize {
    bytes.iter().filter(|byte| !byte.is_ascii()).count()
}

fn is_foreign_to_utf8(footer: &[u8]) -> bool {
    let attempt = Attempt::new(footer, Charset::UTF_8);
    let bad = attempt.converted.bad.as_ref().map_or(0, |bad| bad.len());
    let is_one_cut_character = bad > 1 && bad == count_8bit(footer);
    !is_one_cut_character && !attempt.is_mostly_right(footer)
}

fn is_foreign(footer: &[u8], start: &[u8], charset: Charset) -> bool {
    if detect::escapes(footer).is_some() {
        return false;
    }
    // The first lines of a text in one legacy charset are often valid in another.
    let is_borne_out = || {
        start.is_ascii()
            || count_8bit(start) >= count_8bit(footer)
            || detect::guess(start) == charset
    };
    Attempt::utf8(footer).is_ok()
        || !Attempt::new(footer, charset).is_mostly_right(footer) && is_borne_out()
}
