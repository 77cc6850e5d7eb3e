//! A lexer that takes any input, for recovering values that a grammar rejects.

use nom::Parser;
use nom::combinator::recognize;

use super::encoded_word::encoded_word;
use super::lexical::{
    before, comment, fws, is_atext, iso_2022_jp_run, lenient_quoted_string, split_while, trim_start,
};

/// The classes of RFC 5322 §3.2, widened so that every byte belongs to one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LexemeKind {
    Space,
    Comment,
    Quoted,
    /// A run of `atext` and dots. An encoded word or a run of raw ISO-2022-JP is also one word,
    /// even if it holds punctuation.
    Word,
    /// A quote or parenthesis that nothing closes.
    Unclosed,
    Special(u8),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lexeme<'a> {
    pub(crate) kind: LexemeKind,
    pub(crate) raw: &'a [u8],
}

impl Lexeme<'_> {
    pub(crate) fn is(&self, special: u8) -> bool {
        self.kind == LexemeKind::Special(special)
    }

    pub(crate) fn is_cfws(&self) -> bool {
        matches!(self.kind, LexemeKind::Space | LexemeKind::Comment)
    }
}

/// The lexemes of a value. Together they cover every byte of it.
#[derive(Clone, Debug)]
pub(crate) struct Lexer<'a> {
    pub(crate) rest: &'a [u8],
    // Whether a quote or a comment may still find its end. Each flag is cleared at the first that
    // does not: that search reads the rest of the input, so repeating it would be quadratic.
    quotes_close: bool,
    comments_close: bool,
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(input: &'a [u8]) -> Self {
        Self { rest: input, quotes_close: true, comments_close: true }
    }

    /// Takes the quoted string that comes next, if one does.
    #[inline]
    pub(crate) fn quoted_string(&mut self) -> Option<&'a [u8]> {
        if !self.quotes_close || !self.rest.starts_with(b"\"") {
            return None;
        }
        let found = lenient_quoted_string(self.rest).ok();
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
            self.rest = trim_start(self.rest);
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

    /// Moves on to `rest`, a tail of the unread input, and gives the bytes that it passed.
    #[inline]
    pub(crate) fn advance(&mut self, rest: &'a [u8]) -> &'a [u8] {
        before(std::mem::replace(&mut self.rest, rest), rest)
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Lexeme<'a>;

    fn next(&mut self) -> Option<Lexeme<'a>> {
        let (&first, after_first) = self.rest.split_first()?;
        let in_word = |b| is_atext(b) || b == b'.';
        let (kind, raw) = if let Ok((rest, _)) = fws(self.rest) {
            (LexemeKind::Space, self.advance(rest))
        } else if let Some(raw) = self.quoted_string() {
            (LexemeKind::Quoted, raw)
        } else if let Some(raw) = self.comment() {
            (LexemeKind::Comment, raw)
        } else if let Ok((rest, _)) =
            recognize(encoded_word).or(iso_2022_jp_run).parse_complete(self.rest)
        {
            (LexemeKind::Word, self.advance(rest))
        } else if in_word(first) {
            (LexemeKind::Word, self.run(in_word))
        } else if matches!(first, b'"' | b'(') {
            (LexemeKind::Unclosed, self.advance(after_first))
        } else {
            (LexemeKind::Special(first), self.advance(after_first))
        };
        Some(Lexeme { kind, raw })
    }
}
