//! Splitting a list of parameters, however it is punctuated.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::take_while1;
use nom::character::complete::digit1;
use nom::combinator::{eof, opt, peek, value};
use nom::sequence::{preceded, terminated};

use crate::diagnostic::{Code, Findings};
use crate::header::encoded_word::encoded_word;
use crate::header::lexical::{
    Parsed, Tokens, before, byte, cfws, fws, inside, is_space, is_token, quoted_string, spanning,
    split_while, token, trim, trim_start, whole,
};

/// One `name=value`, as it stands in the field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct RawParameter<'a> {
    pub(super) raw: &'a [u8],
    pub(super) name: &'a [u8],
    /// The digits of its section number.
    pub(super) section: Option<&'a [u8]>,
    pub(super) is_extended: bool,
    /// The value, less any quotes around it.
    pub(super) value: &'a [u8],
    pub(super) is_quoted: bool,
}

/// `attribute [section] ["*"]` (RFC 2231 §7), as a parameter that has no value yet
#[inline]
fn name(input: &[u8]) -> Parsed<'_, RawParameter<'_>> {
    let attribute = take_while1(|b| is_token(b) && b != b'*');
    let section = opt(preceded(byte(b'*'), digit1));
    let (rest, (name, section, star)) =
        (attribute, section, opt(byte(b'*'))).parse_complete(input)?;
    let parameter = RawParameter {
        raw: before(input, rest),
        name,
        section,
        is_extended: star.is_some(),
        value: &rest[..0],
        is_quoted: false,
    };
    Ok((rest, parameter))
}

/// `parameter := attribute "=" value`, where `value := token / quoted-string` (RFC 2045 §5.1)
#[inline]
fn parameter(input: &[u8]) -> Parsed<'_, RawParameter<'_>> {
    let (rest, mut parameter) = terminated(name, (cfws, byte(b'='), cfws)).parse_complete(input)?;
    parameter.is_quoted = rest.starts_with(b"\"");
    let (rest, text) = alt((token, quoted_string.map(inside))).parse_complete(rest)?;
    parameter.value = text;
    parameter.raw = before(input, rest);
    let (rest, _) = (cfws, peek(alt((value((), eof), byte(b';'))))).parse_complete(rest)?;
    Ok((rest, parameter))
}

/// Whether `input` starts with `name=`.
pub(crate) fn starts_parameter(input: &[u8]) -> bool {
    // `a =?utf-8?…` is a word and an encoded word.
    matches!((name, opt(fws), byte(b'=')).parse_complete(input), Ok((rest, _)) if !rest.starts_with(b"?"))
}

/// A bare value less the apostrophes around it, or a closing quote that nothing opened.
fn without_stray_quotes(value: &[u8]) -> &[u8] {
    match value {
        [b'\'', inner @ .., b'\''] if !inner.contains(&b'\'') => inner,
        [inner @ .., b'"'] if !inner.contains(&b'"') => inner,
        _ => value,
    }
}

pub(super) struct Reader<'a> {
    tokens: Tokens<'a>,
    /// Set once the grammar has failed, because each failure might cost a pass over the rest.
    damaged: bool,
}

impl<'a> Reader<'a> {
    pub(super) fn new(raw: &'a [u8]) -> Self {
        Self { tokens: Tokens::new(raw), damaged: false }
    }

    #[inline]
    pub(super) fn next(&mut self, findings: &mut Findings) -> Option<RawParameter<'a>> {
        loop {
            self.tokens.skip_cfws();
            let semicolon = self.tokens.eat(b';');
            self.tokens.skip_cfws();
            if let [] | [b';', ..] = self.tokens.rest {
                findings.mark(Code::EmptyParameter, semicolon?);
                continue;
            }
            if !self.damaged
                && semicolon.is_some()
                && let Ok((rest, parameter)) = parameter(self.tokens.rest)
            {
                self.tokens.rest = rest;
                return Some(parameter);
            }
            self.damaged = true;
            if let Some(parameter) = self.recover(semicolon.is_some(), findings) {
                if semicolon.is_none() {
                    findings.mark(Code::MissingSemicolon, parameter.raw);
                }
                return Some(parameter);
            }
        }
    }

    #[cold]
    fn recover(
        &mut self,
        after_semicolon: bool,
        findings: &mut Findings,
    ) -> Option<RawParameter<'a>> {
        let first = self.tokens.rest;
        self.tokens.run(|b| matches!(b, b',' | b':') || is_space(b));
        let start = self.tokens.rest;
        let named = name(start).ok().filter(|&(rest, _)| {
            self.tokens.rest = rest;
            self.tokens.skip_cfws();
            self.tokens.eat(b'=').is_some()
        });
        let Some((_, mut parameter)) = named else {
            if !starts_parameter(self.tokens.rest) {
                self.tokens.quoted_string();
                self.up_to_next_parameter();
            }
            let skipped = trim(before(first, self.tokens.rest));
            let code = if skipped.starts_with(b"(") {
                Code::UnclosedQuote
            } else {
                Code::InvalidParameter
            };
            findings.mark(code, skipped);
            return None;
        };
        if after_semicolon && start.len() < first.len() {
            findings.mark(Code::InvalidParameter, trim(before(first, start)));
        }

        self.tokens.run(is_space);
        parameter.is_quoted = self.tokens.rest.starts_with(b"\"");
        let written;
        (parameter.value, written) = if parameter.is_quoted {
            self.quoted_value(findings)
        } else {
            self.bare_value(findings)
        };
        parameter.raw = trim(spanning(start, start, written));
        Some(parameter)
    }

    /// Takes a value that starts with a quote. Gives it without its quotes, and as written.
    fn quoted_value(&mut self, findings: &mut Findings) -> (&'a [u8], &'a [u8]) {
        let start = self.tokens.rest;
        let Some(quoted) = self.tokens.quoted_string() else {
            self.tokens.run(|b| b != b';');
            while let [b';', rest @ ..] = self.tokens.rest
                && !matches!(trim_start(rest), [] | [b';', ..])
                && !starts_parameter(trim_start(rest))
            {
                self.tokens.rest = split_while(rest, |b| b != b';').1;
            }
            let written = trim(before(start, self.tokens.rest));
            findings.mark(Code::UnclosedQuote, written);
            // The closing quote of `"C:\files\"` looks escaped.
            return (written[1..].strip_suffix(b"\"").unwrap_or(&written[1..]), written);
        };
        if !self.at_end_of_value() {
            // `"the "best" plan.pdf"` has quotes inside that were not escaped.
            let resume = self.tokens.rest;
            self.up_to_next_parameter();
            let written = trim(before(start, self.tokens.rest));
            if written.ends_with(b"\"") {
                findings.mark(Code::UnquotedParameter, written);
                // `""plan.pdf""` was quoted twice.
                let value = inside(written);
                return (whole(quoted_string, value).map_or(value, inside), written);
            }
            self.tokens.rest = resume;
        }
        (inside(quoted), quoted)
    }

    /// Takes a value that has no quotes, whether or not it needs them.
    fn bare_value(&mut self, findings: &mut Findings) -> (&'a [u8], &'a [u8]) {
        let start = self.tokens.rest;
        self.tokens.skip_cfws();
        let token = self.tokens.run(is_token);
        if !token.is_empty() && self.at_end_of_value() {
            return (token, token);
        }
        self.up_to_next_parameter();
        let value = trim(before(start, self.tokens.rest));
        findings.mark(Code::UnquotedParameter, value);
        (without_stray_quotes(value), value)
    }

    /// Passes white space and comments, and tells whether the value ended before them.
    fn at_end_of_value(&mut self) -> bool {
        self.tokens.skip_cfws();
        match self.tokens.rest {
            [] | [b';', ..] => true,
            [b',', rest @ ..] => trim_start(rest).is_empty() || starts_parameter(trim_start(rest)),
            rest => starts_parameter(rest),
        }
    }

    /// Moves to the next semicolon outside an encoded word, or to white space that `name=` follows.
    fn up_to_next_parameter(&mut self) {
        loop {
            if let Ok((rest, _)) = encoded_word(self.tokens.rest) {
                self.tokens.rest = rest;
            }
            self.tokens.run(|b| b != b';' && !is_space(b));
            let (space, rest) = split_while(self.tokens.rest, is_space);
            if space.is_empty() || starts_parameter(rest) {
                return;
            }
            self.tokens.rest = rest;
        }
    }
}
