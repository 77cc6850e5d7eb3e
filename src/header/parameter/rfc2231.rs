//! The value of a parameter, from its plain, extended and sectioned forms (RFC 2231 §3, §4), and
//! what RFC 2231 §7 adds to the grammar.

use std::borrow::Cow;

use nom::Parser;
use nom::bytes::complete::{take_while, take_while1};
use nom::character::complete::digit1;
use nom::combinator::{not, opt};
use nom::sequence::{preceded, terminated};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode, utf8_percent_encode};

use super::reader::{RawParameter, decode, is_human_readable};
use crate::codec::charset::Charset;
use crate::diagnostic::{Code, Findings};
use crate::header::lexical::{Parsed, byte, hex_pair, unfold};
use crate::header::rfc2045::{is_token, token};
use crate::header::{charset, encoded_word};

/// The plain value and the sections that a field gives under one name.
#[derive(Debug, Default)]
pub(super) struct Occurrences<'a> {
    plain: Option<RawParameter<'a>>,
    /// The RFC 2231 sections with their numbers. An extended value in one piece has no number.
    sections: Vec<(Option<u32>, RawParameter<'a>)>,
}

impl<'a> Occurrences<'a> {
    #[inline]
    pub(super) fn add(&mut self, parameter: RawParameter<'a>, findings: &mut Findings) {
        if parameter.section.is_some() || parameter.is_extended {
            self.sections.push((parameter.section_number(), parameter));
        } else if self.plain.is_none() {
            self.plain = Some(parameter);
        } else {
            findings.mark(Code::RepeatedParameter, parameter.raw);
        }
    }

    #[inline]
    pub(super) fn bytes(mut self) -> Option<Cow<'a, [u8]>> {
        match self.preferred_sections() {
            Some(joined) => Some(Cow::Owned(joined.bytes)),
            None => Some(self.plain?.bytes()),
        }
    }

    #[inline]
    pub(super) fn text(mut self, fallback: Option<Charset>) -> Option<Cow<'a, str>> {
        match self.preferred_sections() {
            Some(joined) => Some(Cow::Owned(joined.text(fallback).0.into_owned())),
            None => Some(self.plain?.text(fallback)),
        }
    }

    pub(super) fn check(mut self, fallback: Option<Charset>, findings: &mut Findings) {
        if let Some(plain) = self.plain {
            plain.check(fallback, findings);
        }
        let Some(joined) = self.join(findings) else {
            return;
        };
        let first = joined.first;
        let (text, problem) = joined.text(fallback);
        if let Some(code) = problem {
            findings.mark(code, first.raw);
        }
        if let Some(plain) = self.plain.filter(|plain| plain.text(fallback) != text) {
            let is = |name: &str| first.name.eq_ignore_ascii_case(name.as_bytes());
            let names_a_file = is("filename") || is("name");
            let code =
                if names_a_file { Code::ConflictingFilenames } else { Code::RepeatedParameter };
            findings.mark(code, plain.raw);
        }
    }

    /// The sections, unless they are empty and there is a plain value.
    #[inline]
    fn preferred_sections(&mut self) -> Option<Joined<'a>> {
        self.join(&mut Findings::default())
            .filter(|joined| !joined.bytes.is_empty() || self.plain.is_none())
    }

    #[inline]
    fn join(&mut self, findings: &mut Findings) -> Option<Joined<'a>> {
        if self.sections.is_empty() {
            return None;
        }
        self.sections.sort_by_key(|&(number, _)| number);
        Joined::new(&self.sections, findings)
    }
}

/// The sections of a value, joined.
struct Joined<'a> {
    bytes: Vec<u8>,
    /// The charset, which may be empty. `None` if the value does not start with one.
    label: Option<&'a [u8]>,
    first: RawParameter<'a>,
    /// The length of an unfinished escape, `%` or `%C`, at the end of `bytes`. The next section may
    /// complete it.
    cut: usize,
}

impl<'a> Joined<'a> {
    fn new(sorted: &[(Option<u32>, RawParameter<'a>)], findings: &mut Findings) -> Option<Self> {
        let &(first_number, first) = sorted.first()?;
        let mut joined = Self { bytes: Vec::new(), label: None, first, cut: 0 };
        let mut previous: Option<u32> = None;
        for (index, &(number, section)) in sorted.iter().enumerate() {
            if index > 0 && (number == previous || first_number.is_none()) {
                findings.mark(Code::RepeatedParameter, section.raw);
                continue;
            }
            let expected = previous.map_or(0, |previous| previous.saturating_add(1));
            let has_leading_zero = matches!(section.section, Some([b'0', _, ..]));
            if has_leading_zero || number.is_some_and(|number| number != expected) {
                findings.mark(Code::InvalidParameterSections, section.raw);
            }
            previous = number;
            if section.is_extended {
                joined.append_extended(section, index == 0, findings);
            } else {
                joined.bytes.extend_from_slice(&section.bytes());
                joined.cut = 0;
            }
        }
        Some(joined)
    }

    fn append_extended(
        &mut self,
        section: RawParameter<'a>,
        is_first: bool,
        findings: &mut Findings,
    ) {
        let mut conforms = !section.is_quoted;
        let mut value = section.value;
        match charset_and_language(value) {
            Ok((rest, label)) if is_first => (value, self.label) = (rest, Some(label)),
            // Some senders repeat the charset in every section.
            Ok((rest, label)) if self.label == Some(label) => {
                (value, conforms) = (rest, false);
            }
            _ if is_first => {
                conforms = false;
                if let Some((rest, label)) = charset_alone(value) {
                    (value, self.label) = (rest, Some(label));
                }
            }
            _ => {}
        }
        let mut unfolded = unfold(value);
        if self.cut > 0 {
            unfolded.to_mut().splice(..0, self.bytes.drain(self.bytes.len() - self.cut..));
        }
        self.cut = unfolded.iter().rev().take(2).position(|&b| b == b'%').map_or(0, |at| at + 1);
        self.bytes.extend(percent_decode(&unfolded));
        conforms &= unfolded.iter().enumerate().all(|(at, &byte)| match byte {
            b'%' => hex_pair(&unfolded[at + 1..]).is_some(),
            // Parentheses that end the value are already reported as `UnquotedParentheses`.
            b'(' | b')' => unfolded.ends_with(b")"),
            _ => is_attribute_char(byte),
        });
        if !conforms {
            findings.mark(Code::InvalidExtendedParameter, section.raw);
        }
    }

    fn text(&self, fallback: Option<Charset>) -> (Cow<'_, str>, Option<Code>) {
        if let Some(label) = self.label {
            return charset::in_charset(&self.bytes, label, fallback);
        }
        let has_words =
            is_human_readable(self.first.name) && encoded_word::find_in_text(&self.bytes).is_some();
        let problem = has_words.then_some(Code::MisplacedEncodedWord);
        (decode(self.first.name, &self.bytes, fallback), problem)
    }
}

/// Splits a damaged value such as `utf-8'text`, which lacks its second apostrophe, into the text
/// and the charset. The charset must be a known one.
fn charset_alone(input: &[u8]) -> Option<(&[u8], &[u8])> {
    let (label, rest) = input.split_at(memchr::memchr(b'\'', input)?);
    Charset::for_label(str::from_utf8(label).ok()?).map(|_| (&rest[1..], label))
}

/// `attribute-char := <any (US-ASCII) CHAR except SPACE, CTLs, "*", "'", "%", or tspecials>`
#[inline]
pub(crate) fn is_attribute_char(byte: u8) -> bool {
    is_token(byte) && !matches!(byte, b'*' | b'\'' | b'%')
}

/// Every byte but an `attribute-char`.
#[rustfmt::skip]
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'!').remove(b'#').remove(b'$').remove(b'&').remove(b'+').remove(b'-').remove(b'.')
    .remove(b'^').remove(b'_').remove(b'`').remove(b'{').remove(b'|').remove(b'}').remove(b'~');

/// Appends `text` as `extended-other-values := *(ext-octet / attribute-char)`.
pub(crate) fn percent_encode(text: &str, out: &mut String) {
    out.extend(utf8_percent_encode(text, ESCAPED));
}

/// The name of a parameter, split at its asterisks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ParameterName<'a> {
    pub(super) attribute: &'a [u8],
    /// The digits of the section number.
    pub(super) section: Option<&'a [u8]>,
    pub(super) is_extended: bool,
}

/// `attribute [section] ["*"]`, which covers the regular and the extended names
///
/// RFC 2045 allows an asterisk anywhere in a name, but RFC 2231 only in these places.
#[inline]
pub(super) fn name(input: &[u8]) -> Parsed<'_, ParameterName<'_>> {
    let attribute = take_while1(|b| is_token(b) && b != b'*');
    terminated((attribute, opt(preceded(byte(b'*'), digit1)), opt(byte(b'*'))), not(token))
        .map(|(attribute, section, star)| ParameterName {
            attribute,
            section,
            is_extended: star.is_some(),
        })
        .parse_complete(input)
}

/// `[charset] "'" [language] "'"`, giving the charset
fn charset_and_language(input: &[u8]) -> Parsed<'_> {
    let part = || terminated(take_while(|b| is_token(b) && b != b'\''), byte(b'\''));
    terminated(part(), part()).parse_complete(input)
}
