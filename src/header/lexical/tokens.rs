//! A lexer that takes any input, for values that the grammar rejects.

use nom::Parser;
use nom::bytes::complete::{tag, take, take_till};
use nom::combinator::recognize;

use super::{Parsed, before, comment, fws, is_atext, quoted_string, split_while};
use crate::header::encoded_word::encoded_word;
use crate::header::text::ESC;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Space,
    Comment,
    Quoted,
    /// A run of `atext` and dots, or else an encoded word or raw ISO-2022-JP, whatever it holds.
    Word,
    /// A quote or parenthesis that nothing closes.
    Unclosed,
    Special(u8),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub(crate) kind: Kind,
    pub(crate) raw: &'a [u8],
}

impl Token<'_> {
    pub(crate) fn is(&self, special: u8) -> bool {
        self.kind == Kind::Special(special)
    }

    pub(crate) fn is_cfws(&self) -> bool {
        matches!(self.kind, Kind::Space | Kind::Comment)
    }
}

/// The tokens of a value. Together they cover every byte of it.
#[derive(Clone, Debug)]
pub(crate) struct Tokens<'a> {
    pub(crate) rest: &'a [u8],
    // Finding that an opener is unclosed takes a pass over the rest, so it is done only once.
    quotes_close: bool,
    comments_close: bool,
}

impl<'a> Tokens<'a> {
    pub(crate) fn new(input: &'a [u8]) -> Self {
        Self { rest: input, quotes_close: true, comments_close: true }
    }

    /// Takes the quoted string that comes next, if one does.
    #[inline]
    pub(crate) fn quoted_string(&mut self) -> Option<&'a [u8]> {
        if !self.quotes_close || !self.rest.starts_with(b"\"") {
            return None;
        }
        let found = quoted_string(self.rest).ok();
        self.quotes_close = found.is_some();
        found.map(|(rest, _)| self.advance(rest))
    }

    #[inline]
    fn comment(&mut self) -> Option<&'a [u8]> {
        if !self.comments_close || !self.rest.starts_with(b"(") {
            return None;
        }
        let found = comment(self.rest).ok();
        self.comments_close = found.is_some();
        found.map(|(rest, _)| self.advance(rest))
    }

    /// Takes any white space and closed comments.
    #[inline]
    pub(crate) fn skip_cfws(&mut self) {
        loop {
            self.rest = super::trim_start(self.rest);
            if self.comment().is_none() {
                return;
            }
        }
    }

    /// Takes `byte`, if it comes next.
    #[inline]
    pub(crate) fn eat(&mut self, byte: u8) -> Option<&'a [u8]> {
        let rest = self.rest.strip_prefix(&[byte])?;
        Some(self.advance(rest))
    }

    /// Takes the run of bytes that `keep` accepts.
    #[inline]
    pub(crate) fn run(&mut self, keep: impl Fn(u8) -> bool) -> &'a [u8] {
        self.advance(split_while(self.rest, keep).1)
    }

    /// Takes all that stands before the tail `rest`.
    #[inline]
    pub(crate) fn advance(&mut self, rest: &'a [u8]) -> &'a [u8] {
        before(std::mem::replace(&mut self.rest, rest), rest)
    }
}

/// ISO-2022-JP from one shift to the next. Its byte pairs look like ASCII punctuation.
pub(super) fn kanji(input: &[u8]) -> Parsed<'_> {
    recognize((tag("\x1B$"), take_till(|b| b == ESC), tag("\x1B("), take(1_usize)))
        .parse_complete(input)
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let (&first, after_first) = self.rest.split_first()?;
        let in_word = |b| is_atext(b) || b == b'.';
        let (kind, raw) = if let Ok((rest, _)) = fws(self.rest) {
            (Kind::Space, self.advance(rest))
        } else if let Some(raw) = self.quoted_string() {
            (Kind::Quoted, raw)
        } else if let Some(raw) = self.comment() {
            (Kind::Comment, raw)
        } else if let Ok((rest, _)) = recognize(encoded_word).or(kanji).parse_complete(self.rest) {
            (Kind::Word, self.advance(rest))
        } else if in_word(first) {
            (Kind::Word, self.run(in_word))
        } else if matches!(first, b'"' | b'(') {
            (Kind::Unclosed, self.advance(after_first))
        } else {
            (Kind::Special(first), self.advance(after_first))
        };
        Some(Token { kind, raw })
    }
}
