//! Splitting a list of parameters, however it is punctuated.

use std::borrow::Cow;

use nom::Parser;
use nom::combinator::opt;

use super::rfc2231::{ParameterName, name};
use crate::codec::charset::Charset;
use crate::diagnostic::{Code, Findings};
use crate::header::encoded_word::{self, encoded_word};
use crate::header::lexer::Lexer;
use crate::header::lexical::{
    ESC, before, byte, fws, inside, is_space, number, quoted_string, skip_cfws, spanning,
    split_while, trim, trim_start, unescape, unfold, whole,
};
use crate::header::rfc2045::{self, is_token};
use crate::header::{charset, text};

pub(crate) struct Reader<'a> {
    lexer: Lexer<'a>,
    /// Whether the grammar has failed. Recovery then reads the rest: a failure may scan to the end
    /// of the field, so repeated failures would take quadratic time.
    damaged: bool,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(raw: &'a [u8]) -> Self {
        Self { lexer: Lexer::new(raw), damaged: false }
    }

    #[inline]
    pub(crate) fn next(&mut self, findings: &mut Findings) -> Option<RawParameter<'a>> {
        loop {
            self.lexer.skip_cfws();
            let semicolon = self.lexer.eat(b';');
            self.lexer.skip_cfws();
            if let [] | [b';', ..] = self.lexer.rest {
                findings.mark(Code::EmptyParameter, semicolon?);
                continue;
            }
            if !self.damaged
                && semicolon.is_some()
                && let Some((rest, parameter)) = conforming(self.lexer.rest)
            {
                if !parameter.is_quoted && parameter.value.ends_with(b")") {
                    findings.mark(Code::UnquotedParentheses, parameter.value);
                }
                self.lexer.rest = rest;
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
        let first = self.lexer.rest;
        self.lexer.run(|b| matches!(b, b',' | b':') || is_space(b));
        let start = self.lexer.rest;
        let named = name(start).ok().filter(|&(rest, _)| {
            self.lexer.rest = rest;
            self.lexer.skip_cfws();
            self.lexer.eat(b'=').is_some()
        });
        let Some((_, name)) = named else {
            if !starts_parameter(self.lexer.rest) {
                self.lexer.quoted_string();
                self.up_to_next_parameter();
            }
            let skipped = trim(before(first, self.lexer.rest));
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

        self.lexer.run(is_space);
        let is_quoted = self.lexer.rest.starts_with(b"\"");
        let (value, written) = if is_quoted {
            self.quoted_value(findings)
        } else {
            self.bare_value(name.attribute, findings)
        };
        Some(RawParameter::new(trim(spanning(start, start, written)), name, value, is_quoted))
    }

    /// Takes a value that starts with a quote. Gives it without its quotes, and as written.
    fn quoted_value(&mut self, findings: &mut Findings) -> (&'a [u8], &'a [u8]) {
        let start = self.lexer.rest;
        let Some(quoted) = self.lexer.quoted_string() else {
            self.lexer.run(|b| b != b';');
            while let [b';', rest @ ..] = self.lexer.rest
                && !matches!(trim_start(rest), [] | [b';', ..])
                && !starts_parameter(trim_start(rest))
            {
                self.lexer.rest = split_while(rest, |b| b != b';').1;
            }
            let written = trim(before(start, self.lexer.rest));
            findings.mark(Code::UnclosedQuote, written);
            // The closing quote of `"C:\files\"` looks escaped.
            return (written[1..].strip_suffix(b"\"").unwrap_or(&written[1..]), written);
        };
        if !self.at_end_of_value() {
            // `"the "best" plan.pdf"` has quotes inside that were not escaped.
            let resume = self.lexer.rest;
            self.up_to_next_parameter();
            let written = trim(before(start, self.lexer.rest));
            if written.ends_with(b"\"") {
                findings.mark(Code::UnquotedParameter, written);
                // `""plan.pdf""` was quoted twice.
                let value = inside(written);
                return (whole(quoted_string, value).map_or(value, inside), written);
            }
            self.lexer.rest = resume;
        }
        (inside(quoted), quoted)
    }

    /// Takes a value that has no quotes, whether or not it needs them.
    fn bare_value(&mut self, name: &[u8], findings: &mut Findings) -> (&'a [u8], &'a [u8]) {
        let start = self.lexer.rest;
        self.lexer.skip_cfws();
        let token = self.lexer.run(is_token);
        let is_glued = self.lexer.rest.starts_with(b"(") && is_human_readable(name);
        if !token.is_empty() && !is_glued && self.at_end_of_value() {
            return (token, token);
        }
        self.up_to_next_parameter();
        let value = trim(before(start, self.lexer.rest));
        findings.mark(Code::UnquotedParameter, value);
        (without_stray_quotes(value), value)
    }

    /// Passes white space and comments, and tells whether the value ended before them.
    fn at_end_of_value(&mut self) -> bool {
        self.lexer.skip_cfws();
        match self.lexer.rest {
            [] | [b';', ..] => true,
            [b',', rest @ ..] => trim_start(rest).is_empty() || starts_parameter(trim_start(rest)),
            rest => starts_parameter(rest),
        }
    }

    /// Moves to the next semicolon outside an encoded word, or to white space that `name=` follows.
    fn up_to_next_parameter(&mut self) {
        loop {
            if let Ok((rest, _)) = encoded_word(self.lexer.rest) {
                self.lexer.rest = rest;
            }
            self.lexer.run(|b| b != b';' && !is_space(b));
            let (space, rest) = split_while(self.lexer.rest, is_space);
            if space.is_empty() || starts_parameter(rest) {
                return;
            }
            self.lexer.rest = rest;
        }
    }
}

/// One `name=value`, as it is written in the field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RawParameter<'a> {
    pub(super) raw: &'a [u8],
    pub(crate) name: &'a [u8],
    /// The digits of its section number.
    pub(crate) section: Option<&'a [u8]>,
    pub(crate) is_extended: bool,
    /// The value, less any quotes around it.
    pub(crate) value: &'a [u8],
    pub(super) is_quoted: bool,
}

impl<'a> RawParameter<'a> {
    /// `value` has no quotes around it, whether or not it `is_quoted` in the field.
    #[inline]
    fn new(raw: &'a [u8], name: ParameterName<'a>, value: &'a [u8], is_quoted: bool) -> Self {
        let ParameterName { attribute, section, is_extended } = name;
        Self { raw, name: attribute, section, is_extended, value, is_quoted }
    }

    /// The section number. One of more than nine digits is `u32::MAX`, and so sorts last.
    pub(super) fn section_number(&self) -> Option<u32> {
        self.section.map(|digits| whole(number(1, 9), digits).unwrap_or(u32::MAX))
    }

    #[inline]
    pub(super) fn bytes(&self) -> Cow<'a, [u8]> {
        if self.is_quoted && !self.is_windows_path() {
            unescape(self.value)
        } else {
            unfold(self.value)
        }
    }

    #[inline]
    pub(super) fn text(&self, fallback: Option<Charset>) -> Cow<'a, str> {
        charset::decode_with(self.bytes(), |bytes| decode(self.name, bytes, fallback))
    }

    /// Whether the value is a path such as `C:\plans\a.pdf`, whose backslashes were not escaped.
    fn is_windows_path(&self) -> bool {
        let has_lone_backslash = |path: &[u8]| {
            path.windows(3).any(|w| w[0] != b'\\' && w[1] == b'\\' && !matches!(w[2], b'\\' | b'"'))
        };
        matches!(
            self.value,
            [_, b':', b'\\', ..] | [b'\\', b'\\', ..] | [b'.', b'\\', ..] | [b'.', b'.', b'\\', ..]
        ) && is_human_readable(self.name)
            && has_lone_backslash(self.value)
    }

    pub(super) fn check(&self, fallback: Option<Charset>, findings: &mut Findings) {
        if self.is_quoted && self.is_windows_path() {
            findings.mark(Code::UnescapedBackslash, self.value);
        }
        if is_human_readable(self.name) && encoded_word::find_in_text(self.value).is_some() {
            let is_legacy_name = self.name.eq_ignore_ascii_case(b"name");
            let code = if is_legacy_name {
                Code::EncodedNameParameter
            } else {
                Code::MisplacedEncodedWord
            };
            findings.mark(code, self.value);
            encoded_word::decode(self.value, fallback, findings);
        }
    }
}

/// Whether a parameter holds text for people, as `filename` and `title` do. Senders put encoded
/// words in these, though RFC 2047 §5 forbids it.
pub(crate) fn is_human_readable(name: &[u8]) -> bool {
    [&b"name"[..], b"title", b"description"].iter().any(|suffix| {
        let start = name.len().checked_sub(suffix.len());
        start.is_some_and(|start| name[start..].eq_ignore_ascii_case(suffix))
    })
}

/// The text of a value that names no charset.
#[inline]
pub(super) fn decode<'a>(name: &[u8], value: &'a [u8], fallback: Option<Charset>) -> Cow<'a, str> {
    if is_human_readable(name) {
        text::decoded(value, fallback)
    } else {
        charset::unlabelled(value, fallback)
    }
}

/// Reads a conforming parameter, up to the semicolon after it or the end.
#[inline]
fn conforming(input: &[u8]) -> Option<(&[u8], RawParameter<'_>)> {
    let (rest, (attribute, written)) = rfc2045::parameter(input).ok()?;
    let is_quoted = written.starts_with(b"\"");
    let value = if is_quoted { inside(written) } else { written };
    let mut found =
        RawParameter::new(before(input, rest), whole(name, attribute)?, value, is_quoted);
    let is_glued = !is_quoted && rest.starts_with(b"(") && is_human_readable(found.name);
    let rest = skip_cfws(rest);
    if is_glued {
        // The grammar takes `(draft)` in `filename=Minutes(draft)` for a comment, but the sender
        // meant it as part of the name.
        found.raw = trim(before(input, rest));
        found.value = spanning(input, value, found.raw);
    }
    // The grammar would take half of a character in raw ISO-2022-JP for the closing quote.
    (matches!(rest, [] | [b';', ..]) && !value.contains(&ESC)).then_some((rest, found))
}

/// Whether `input` starts with `name=`.
pub(crate) fn starts_parameter(input: &[u8]) -> bool {
    // In `a =?utf-8?…` the `=` starts an encoded word, so `a` is no parameter name.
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
