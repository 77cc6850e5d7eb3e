//! Checks the value of one field, by the grammar that its name calls for.

use std::borrow::Cow;

use super::encoded_word::{self, Context};
use super::lexical::{is_space, spanning, trim, whole};
use super::rfc2045::{self, Mechanism};
use super::syntax::Syntax;
use super::{
    Field, TransferEncoding, address, content_type, date, disposition, id, list, received,
};
use crate::diagnostic::{Code, Findings};
use crate::simd::Block;

impl Field<'_> {
    /// Reports what is wrong with the value, whatever header the field is in.
    pub(crate) fn check(&self, findings: &mut Findings) {
        if !findings.wanted() {
            return;
        }
        let (value, fallback) = (self.raw_value(), self.fallback());
        check_bytes(value, findings);
        match Syntax::of(self.raw_name()) {
            syntax @ (Syntax::Addresses | Syntax::Address | Syntax::BlindAddresses) => {
                let count = address::Reader::new(value, fallback).check(findings);
                if count == 0 && syntax != Syntax::BlindAddresses {
                    findings.mark(Code::InvalidAddress, trim(self.raw()));
                } else if count > 1 && syntax == Syntax::Address {
                    findings.mark(Code::InvalidAddress, trim(value));
                }
            }
            Syntax::Id if self.is("Content-ID") && id::lacks_only_domain(value) => {
                findings.mark(Code::ContentIdWithoutDomain, trim(value));
            }
            Syntax::Id => id::Reader::new(value, id::Kind::Single, fallback).check(findings),
            Syntax::Ids => id::Reader::new(value, id::Kind::List, fallback).check(findings),
            Syntax::Date => date::check(value, findings),
            Syntax::Received => check_received(value, findings),
            Syntax::ContentType => content_type::check(value, fallback, findings),
            Syntax::Disposition => check_disposition(self, findings),
            Syntax::TransferEncoding => check_encoding(self, findings),
            Syntax::MimeVersion => check_version(self, findings),
            Syntax::ListId => {
                let phrase = list::split(value).0.unwrap_or_default();
                encoded_word::check(phrase, Context::Phrase, fallback, findings);
            }
            Syntax::Unstructured => encoded_word::check(value, Context::Text, fallback, findings),
            Syntax::Structured if self.is("Return-Path") => {
                if whole(address::grammar::path, value).is_none() {
                    findings.mark(Code::InvalidReturnPath, trim(value));
                }
            }
            Syntax::Urls | Syntax::Signature | Syntax::Structured => {}
        }
    }
}

fn check_received(value: &[u8], findings: &mut Findings) {
    encoded_word::forbid(value, findings);
    match received::split(value) {
        (_, Some(date)) => date::check(date, findings),
        (trace, None) => findings.mark(Code::ObsoleteSyntax, trim(trace)),
    }
}

/// Reports the first control character, and the stretch from the first 8-bit byte to the last.
fn check_bytes(value: &[u8], findings: &mut Findings) {
    if is_plain(value) {
        return;
    }
    if let Some(control) = value.chunks(1).find(|b| b[0].is_ascii_control() && !is_space(b[0])) {
        findings.mark(Code::ControlInField, control);
    }
    let mut eight_bit = value.chunks(1).filter(|byte| !byte.is_ascii());
    if let Some(first) = eight_bit.next() {
        let stretch = spanning(value, first, eight_bit.next_back().unwrap_or(first));
        let is_utf8 = str::from_utf8(stretch).is_ok();
        findings.mark(if is_utf8 { Code::Utf8InField } else { Code::EightBitInField }, stretch);
    }
}

/// Whether a value has only printable ASCII and white space, as nearly all do.
fn is_plain(value: &[u8]) -> bool {
    (0..value.len()).step_by(Block::SIZE).all(|at| {
        let block = Block::at(value, at);
        let spaces = block.equal(b'\t') | block.equal(b'\r') | block.equal(b'\n');
        let others = block.unprintable() & !spaces | block.equal(0x7f);
        others == 0 || at + others.trailing_zeros() as usize >= value.len()
    })
}

/// Checks the syntax, the size and the dates. RFC 2183 §2 also forbids a named zone in a date, but
/// that passes, since Outlook writes `GMT` on every attachment.
fn check_disposition(field: &Field<'_>, findings: &mut Findings) {
    disposition::check(field.raw_value(), field.fallback(), findings);
    let is_malformed = |(name, value): (Cow<'_, str>, Cow<'_, str>)| match &*name {
        "size" => value.is_empty() || !value.bytes().all(|byte| byte.is_ascii_digit()),
        "creation-date" | "modification-date" | "read-date" => !date::conforms(value.as_bytes()),
        _ => false,
    };
    if field.disposition().parameters().any(is_malformed) {
        findings.mark(Code::InvalidDispositionParameter, trim(field.raw_value()));
    }
}

fn check_encoding(field: &Field<'_>, findings: &mut Findings) {
    let code = match whole(rfc2045::encoding, field.raw_value()) {
        Some(Mechanism::Extension(name)) if whole(rfc2045::x_token, name).is_some() => {
            Code::PrivateEncoding
        }
        Some(_) => return,
        None if field.transfer_encoding() == TransferEncoding::Unknown => Code::UnknownEncoding,
        None => Code::MisspeltEncoding,
    };
    findings.mark(code, trim(field.raw_value()));
}

/// RFC 2045 §4 asks for exactly the text `1.0`, so `01.00` is invalid.
fn check_version(field: &Field<'_>, findings: &mut Findings) {
    if !matches!(whole(rfc2045::version, field.raw_value()), Some((b"1", b"0"))) {
        findings.mark(Code::InvalidMimeVersion, trim(field.raw_value()));
    }
}
