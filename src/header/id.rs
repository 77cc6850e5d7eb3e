//! Message and content ids (RFC 5322 §3.6.4).

use std::borrow::Cow;

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::take_while;
use nom::combinator::recognize;
use nom::multi::many1;
use nom::sequence::delimited;

use super::address::grammar::addr_spec;
use super::encoded_word::encoded_word;
use super::lexical::{
    Kind, Parsed, Tokens, before, byte, cfws, dot_atom_text, is_atext, is_dtext, is_space,
    skip_cfws, split_while, trim, trim_start, unfold, whole,
};
use super::text;
use crate::codec::charset::Charset;
use crate::diagnostic::{Code, Findings};

/// `msg-id = "<" id-left "@" id-right ">"`, giving what the brackets hold
fn msg_id(input: &[u8]) -> Parsed<'_> {
    delimited(byte(b'<'), id, byte(b'>')).parse_complete(input)
}

/// `dot-atom-text "@" (dot-atom-text / no-fold-literal)`
pub(super) fn id(input: &[u8]) -> Parsed<'_> {
    let no_fold_literal = recognize((byte(b'['), take_while(is_dtext), byte(b']')));
    let id_right = alt((dot_atom_text, no_fold_literal));
    recognize((dot_atom_text, byte(b'@'), id_right)).parse_complete(input)
}

/// `obs-id-left "@" obs-id-right`, which are the halves of an address (§4.5.4)
fn obs_id(input: &[u8]) -> Parsed<'_> {
    delimited(cfws, addr_spec, cfws).parse_complete(input)
}

#[derive(Clone, Debug)]
pub(super) struct Reader<'a> {
    value: &'a [u8],
    tokens: Tokens<'a>,
    fallback: Option<Charset>,
    /// Whether the field is a list, in which obsolete syntax allows words between the ids.
    is_list: bool,
    /// Whether the value has an angle bracket. If not, its ids are bare.
    has_brackets: Option<bool>,
    /// Further ids that encoded words held, last first.
    decoded: Vec<Vec<u8>>,
    /// Set once encoded words have held no id, because each try costs a pass over them.
    has_phrases: bool,
}

impl<'a> Reader<'a> {
    pub(super) fn new(value: &'a [u8], is_list: bool, fallback: Option<Charset>) -> Self {
        let value = trim(value);
        Self {
            value,
            tokens: Tokens::new(value),
            fallback,
            is_list,
            has_brackets: None,
            decoded: Vec::new(),
            has_phrases: false,
        }
    }

    #[inline]
    pub(super) fn next_id(&mut self) -> Option<Cow<'a, str>> {
        let id = match self.plain_id() {
            Some(id) => Cow::Borrowed(id),
            None => self.step(&mut Findings::default())?,
        };
        Some(text::then(id, |bytes| text::unlabelled(bytes, self.fallback)))
    }

    /// A shortcut: with no space, quote or comment in it, an id reads the same, valid or not.
    #[inline]
    fn plain_id(&mut self) -> Option<&'a [u8]> {
        let content =
            trim_start(self.tokens.rest).strip_prefix(b"<").filter(|_| self.decoded.is_empty())?;
        let (id, rest) = split_while(content, |b| is_atext(b) | (b == b'.') | (b == b'@'));
        self.tokens.rest = rest.strip_prefix(b">").filter(|_| !id.is_empty())?;
        Some(id)
    }

    pub(super) fn check(mut self, findings: &mut Findings) {
        if skip_cfws(self.value).is_empty() {
            let code = if self.is_list { Code::ObsoleteSyntax } else { Code::InvalidId };
            findings.mark(code, self.value);
        }
        self.step(findings);
        let rest = self.tokens.rest;
        if self.is_list {
            while self.step(findings).is_some() {}
        } else if !skip_cfws(rest).is_empty() {
            findings.mark(Code::InvalidId, trim(rest));
        }
    }

    pub(super) fn step(&mut self, findings: &mut Findings) -> Option<Cow<'a, [u8]>> {
        loop {
            if let Some(id) = self.decoded.pop() {
                return Some(Cow::Owned(id));
            }
            self.tokens.skip_cfws();
            if let Ok((rest, id)) = msg_id(self.tokens.rest) {
                self.tokens.rest = rest;
                return Some(Cow::Borrowed(id));
            }
            let id = match self.tokens.rest {
                [] => return None,
                [b'<', ..] => self.bracketed(findings),
                [b'"', b'<', ..] if !self.is_list => {
                    findings.mark(Code::InvalidId, self.tokens.eat(b'"')?);
                    continue;
                }
                [b'=', b'?', ..] if !self.has_phrases => {
                    self.take_encoded_ids(findings);
                    continue;
                }
                _ if *self.has_brackets.get_or_insert_with(|| self.value.contains(&b'<')) => {
                    self.skip_words(findings);
                    continue;
                }
                _ => self.bare(findings),
            };
            if !id.is_empty() {
                return Some(id);
            }
        }
    }

    /// Takes an id that runs to its `>`, or else to the next `<`.
    fn bracketed(&mut self, findings: &mut Findings) -> Cow<'a, [u8]> {
        let start = self.tokens.rest;
        self.tokens.eat(b'<');
        self.tokens.quoted_string();
        self.tokens.run(|b| b != b'>' && b != b'<');
        let content = &before(start, self.tokens.rest)[1..];
        let closed = self.tokens.eat(b'>').is_some();
        let raw = trim(before(start, self.tokens.rest));
        match whole(obs_id, content) {
            Some(id) => {
                findings.mark(if closed { Code::ObsoleteSyntax } else { Code::InvalidId }, raw);
                text::without_cfws(id)
            }
            None => {
                findings.mark(Code::InvalidId, raw);
                // A fold that a relay forced into the middle of an id is no part of it.
                let joined: Vec<u8> = content.iter().copied().filter(|&b| !is_space(b)).collect();
                if whole(id, &joined).is_some() {
                    Cow::Owned(joined)
                } else {
                    unfold(trim(content))
                }
            }
        }
    }

    /// Takes the encoded words that come next, if they are ids that were too long to fold.
    fn take_encoded_ids(&mut self, findings: &mut Findings) {
        let mut rest = self.tokens.rest;
        while let Ok((after, _)) = encoded_word(trim_start(rest)) {
            rest = after;
        }
        let words = before(self.tokens.rest, rest);
        let text = text::unstructured(words, self.fallback);
        let ids = whole(many1(delimited(cfws, msg_id, cfws)), text.as_bytes());
        self.has_phrases = ids.is_none();
        if let Some(ids) = ids {
            self.decoded = ids.into_iter().rev().map(Vec::from).collect();
            findings.mark(Code::InvalidId, self.tokens.advance(rest));
        }
    }

    /// Passes over what stands between ids, such as `Your message of "Monday"`.
    fn skip_words(&mut self, findings: &mut Findings) {
        let start = self.tokens.rest;
        let mut is_phrase = self.is_list;
        while !self.tokens.rest.starts_with(b"<")
            && let Some(token) = self.tokens.next()
        {
            is_phrase &= !matches!(token.kind, Kind::Special(_) | Kind::Unclosed);
        }
        let code = if is_phrase { Code::ObsoleteSyntax } else { Code::InvalidId };
        findings.mark(code, trim(before(start, self.tokens.rest)));
    }

    /// Takes an id that has no brackets. In a list, a word among others needs an `@` to be one.
    fn bare(&mut self, findings: &mut Findings) -> Cow<'a, [u8]> {
        let start = self.tokens.rest;
        let mut word = self.tokens.run(|b| !is_space(b) && b != b',');
        self.tokens.eat(b',');
        let is_id = word.contains(&b'@') || word.len() == self.value.len();
        if !is_id && !self.is_list {
            self.tokens.run(|_| true);
            word = trim(start);
        } else if !is_id {
            findings.mark(Code::ObsoleteSyntax, trim(before(start, self.tokens.rest)));
            return Cow::Borrowed(&[]);
        }
        findings.mark(Code::InvalidId, word);
        unfold(word.strip_suffix(b">").unwrap_or(word))
    }
}
