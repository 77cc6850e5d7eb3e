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
use super::lexer::{LexemeKind, Lexer};
use super::lexical::{
    Parsed, before, byte, cfws, dot_atom_text, is_dtext, is_space, skip_cfws, split_before, trim,
    trim_start, unfold, whole,
};
use super::{charset, rfc2045, text};
use crate::codec::charset::Charset;
use crate::diagnostic::{Code, Findings};

#[derive(Clone, Debug)]
pub(crate) struct Reader<'a> {
    value: &'a [u8],
    lexer: Lexer<'a>,
    fallback: Option<Charset>,
    kind: Kind,
    /// Whether the value has an angle bracket. If not, its ids are bare.
    has_brackets: Option<bool>,
    /// Further ids that encoded words held, last first.
    decoded: Vec<Vec<u8>>,
    /// Whether some encoded words decoded to text that is no id. No more are tried after that,
    /// since each try is a pass over them.
    has_phrases: bool,
    /// Whether the obsolete grammar has failed. A failure may scan to the end of the field, so the
    /// grammar then gets one id at a time, which avoids quadratic time.
    damaged: bool,
}

/// How many ids a field holds, and which grammar reads them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// One id.
    Single,
    /// One id, for which [`rfc2045::id`] is tried first.
    ContentId,
    /// Any number of ids, between which obsolete syntax allows words.
    List,
}

impl<'a> Reader<'a> {
    #[inline]
    pub(crate) fn new(value: &'a [u8], kind: Kind, fallback: Option<Charset>) -> Self {
        let value = trim(value);
        Self {
            value,
            lexer: Lexer::new(value),
            fallback,
            kind,
            has_brackets: None,
            decoded: Vec::new(),
            has_phrases: false,
            damaged: false,
        }
    }

    #[inline]
    pub(crate) fn next_id(&mut self) -> Option<Cow<'a, str>> {
        if self.kind == Kind::ContentId
            && let Some(id) = self.content_id()
        {
            return Some(id);
        }
        #[cfg(test)]
        super::tests::note_recovery();
        if let Some(id) = self.plain_id() {
            return Some(Cow::Borrowed(id));
        }
        if self.lexer.rest.is_empty() && self.decoded.is_empty() {
            return None;
        }
        let id = self.step(&mut Findings::default())?;
        Some(charset::into_text(id, self.fallback))
    }

    /// Takes the whole value if it is a conforming Content-ID. Any other is left to be recovered.
    fn content_id(&mut self) -> Option<Cow<'a, str>> {
        self.kind = Kind::Single;
        // The grammar takes the encoded word in `<=?utf-8?q?a@b?=>` for two atoms.
        let id = whole(rfc2045::id, self.value).filter(|id| !id.starts_with(b"=?"))?;
        self.lexer.rest = &[];
        Some(charset::into_text(id, self.fallback))
    }

    /// The fast path: takes an id in brackets that holds no space, quote, comment or domain
    /// literal. The grammar and recovery both give such an id as it stands, so it needs no check.
    #[inline]
    fn plain_id(&mut self) -> Option<&'a str> {
        let content =
            trim_start(self.lexer.rest).strip_prefix(b"<").filter(|_| self.decoded.is_empty())?;
        let (id, rest) = split_before(content, b'#', *b"(<>[");
        let rest = rest.strip_prefix(b">").filter(|_| !id.is_empty() && !id.starts_with(b"=?"))?;
        let id = charset::as_utf8(id)?;
        self.lexer.rest = rest;
        Some(id)
    }

    pub(crate) fn check(mut self, findings: &mut Findings) {
        if skip_cfws(self.value).is_empty() {
            let code =
                if self.kind == Kind::List { Code::ObsoleteSyntax } else { self.malformed() };
            findings.mark(code, self.value);
        }
        self.step(findings);
        let rest = self.lexer.rest;
        if self.kind == Kind::List {
            while self.step(findings).is_some() {}
        } else if !skip_cfws(rest).is_empty() {
            findings.mark(self.malformed(), trim(rest));
        }
    }

    pub(crate) fn step(&mut self, findings: &mut Findings) -> Option<Cow<'a, [u8]>> {
        loop {
            if let Some(id) = self.decoded.pop() {
                return Some(Cow::Owned(id));
            }
            self.lexer.skip_cfws();
            if let Some(id) = self.encoded_in_brackets(findings) {
                return Some(Cow::Owned(id));
            }
            if let Ok((rest, id)) = msg_id(self.lexer.rest) {
                self.lexer.rest = rest;
                return Some(Cow::Borrowed(id));
            }
            let id = match self.lexer.rest {
                [] => return None,
                [b'<', ..] => self.bracketed(findings),
                [b'"', b'<', ..] if self.kind != Kind::List => {
                    findings.mark(self.malformed(), self.lexer.eat(b'"')?);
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

    /// The code for a malformed id. In a list it is a lesser fault, because a reply must cite an id
    /// as it was received.
    fn malformed(&self) -> Code {
        if self.kind == Kind::List { Code::InvalidCitedId } else { Code::InvalidId }
    }

    /// Takes an id that runs to its `>`, or else to the next `<`.
    fn bracketed(&mut self, findings: &mut Findings) -> Cow<'a, [u8]> {
        let start = self.lexer.rest;
        if !self.damaged
            && let Ok((rest, id)) = obs_msg_id(start)
        {
            findings.mark(Code::ObsoleteSyntax, self.lexer.advance(rest));
            return text::without_cfws(id);
        }
        self.damaged = true;
        self.lexer.eat(b'<');
        self.lexer.quoted_string();
        self.lexer.run(|b| b != b'>' && b != b'<');
        let content = &before(start, self.lexer.rest)[1..];
        let closed = self.lexer.eat(b'>').is_some();
        let raw = trim(before(start, self.lexer.rest));
        match whole(obs_id, content) {
            Some(id) => {
                findings.mark(if closed { Code::ObsoleteSyntax } else { self.malformed() }, raw);
                text::without_cfws(id)
            }
            None => {
                findings.mark(self.malformed(), raw);
                // A fold that a relay forced into the middle of an id is no part of it.
                let joined: Vec<u8> = content.iter().copied().filter(|&b| !is_space(b)).collect();
                if whole(bare_id, &joined).is_some() {
                    Cow::Owned(joined)
                } else {
                    unfold(trim(content))
                }
            }
        }
    }

    /// Takes the encoded words that come next, if they decode to ids. Some mailers encode an id
    /// that is too long for a line, since an id cannot be folded.
    fn take_encoded_ids(&mut self, findings: &mut Findings) {
        let rest = after_encoded_words(self.lexer.rest);
        let words = before(self.lexer.rest, rest);
        let text = text::unstructured(words, self.fallback);
        let ids = whole(many1(delimited(cfws, msg_id, cfws)), text.as_bytes());
        self.has_phrases = ids.is_none();
        if let Some(ids) = ids {
            self.decoded = ids.into_iter().rev().map(Vec::from).collect();
            findings.mark(self.malformed(), self.lexer.advance(rest));
        }
    }

    /// Takes an id that was too long to fold, and has encoded words inside its brackets.
    fn encoded_in_brackets(&mut self, findings: &mut Findings) -> Option<Vec<u8>> {
        let inside = self.lexer.rest.strip_prefix(b"<")?;
        if self.has_phrases || !inside.starts_with(b"=?") {
            return None;
        }
        let words = before(inside, after_encoded_words(inside));
        let id = text::unstructured(words, self.fallback).into_owned().into_bytes();
        let is_id = whole(bare_id.or(dot_atom_text), &id).is_some();
        let rest = inside[words.len()..].strip_prefix(b">").filter(|_| is_id);
        self.has_phrases = rest.is_none();
        findings.mark(self.malformed(), self.lexer.advance(rest?));
        Some(id)
    }

    /// Passes over the words between ids, such as `Your message of "Monday"`.
    fn skip_words(&mut self, findings: &mut Findings) {
        let start = self.lexer.rest;
        let mut is_phrase = self.kind == Kind::List;
        while !self.lexer.rest.starts_with(b"<")
            && let Some(lexeme) = self.lexer.next()
        {
            is_phrase &= !matches!(lexeme.kind, LexemeKind::Special(_) | LexemeKind::Unclosed);
        }
        let code = if is_phrase { Code::ObsoleteSyntax } else { self.malformed() };
        findings.mark(code, trim(before(start, self.lexer.rest)));
    }

    /// Takes an id that has no brackets. In a list, a word among others needs an `@` to be one.
    fn bare(&mut self, findings: &mut Findings) -> Cow<'a, [u8]> {
        let start = self.lexer.rest;
        let mut word = self.lexer.run(|b| !is_space(b) && b != b',');
        self.lexer.eat(b',');
        let is_id = word.contains(&b'@') || word.len() == self.value.len();
        if !is_id && self.kind != Kind::List {
            self.lexer.run(|_| true);
            word = trim(start);
        } else if !is_id {
            findings.mark(Code::ObsoleteSyntax, trim(before(start, self.lexer.rest)));
            return Cow::Borrowed(&[]);
        }
        findings.mark(self.malformed(), word);
        unfold(word.strip_suffix(b">").unwrap_or(word))
    }
}

/// `msg-id = "<" id-left "@" id-right ">"`, giving what the brackets hold
pub(super) fn msg_id(input: &[u8]) -> Parsed<'_> {
    delimited(byte(b'<'), bare_id, byte(b'>')).parse_complete(input)
}

/// `dot-atom-text "@" (dot-atom-text / no-fold-literal)`
pub(crate) fn bare_id(input: &[u8]) -> Parsed<'_> {
    let no_fold_literal = recognize((byte(b'['), take_while(is_dtext), byte(b']')));
    let id_right = alt((dot_atom_text, no_fold_literal));
    recognize((dot_atom_text, byte(b'@'), id_right)).parse_complete(input)
}

/// `msg-id` by the obsolete rules, which allow quoted strings, comments and white space in it
pub(super) fn obs_msg_id(input: &[u8]) -> Parsed<'_> {
    delimited(byte(b'<'), obs_id, byte(b'>')).parse_complete(input)
}

/// `obs-id-left "@" obs-id-right`, which are the halves of an address (§4.5.4)
fn obs_id(input: &[u8]) -> Parsed<'_> {
    delimited(cfws, addr_spec, cfws).parse_complete(input)
}

/// Whether `value` is an id in brackets that lacks only its `@` and domain.
pub(crate) fn lacks_only_domain(value: &[u8]) -> bool {
    let id = delimited((cfws, byte(b'<')), dot_atom_text, (byte(b'>'), cfws));
    whole(id, value).is_some_and(|id| !id.starts_with(b"=?"))
}

fn after_encoded_words(mut input: &[u8]) -> &[u8] {
    while let Ok((rest, _)) = encoded_word(trim_start(input)) {
        input = rest;
    }
    input
}
