//! What is wrong with one field.

use super::encoded_word::{self, Place};
use super::lexical::{is_space, spanning, trim};
use super::syntax::Syntax;
use super::{
    Field, address, content_type, date, disposition, id, list, mime_version, received,
    transfer_encoding,
};
use crate::diagnostic::{Code, Findings};

impl Field<'_> {
    /// Reports what is wrong with the value, by the grammar that the name calls for.
    pub(crate) fn check(&self, findings: &mut Findings) {
        if !findings.wanted() {
            return;
        }
        let (value, fallback) = (self.raw_value(), self.fallback());
        check_bytes(value, findings);
        match Syntax::of(self.name().as_bytes()) {
            syntax @ (Syntax::Addresses | Syntax::Address | Syntax::BlindAddresses) => {
                let count = address::Reader::new(value, fallback).check(findings);
                if count == 0 && syntax != Syntax::BlindAddresses {
                    findings.mark(Code::InvalidAddress, trim(self.raw()));
                } else if count > 1 && syntax == Syntax::Address {
                    findings.mark(Code::InvalidAddress, trim(value));
                }
            }
            syntax @ (Syntax::Id | Syntax::Ids) => {
                id::Reader::new(value, syntax == Syntax::Ids, fallback).check(findings);
            }
            Syntax::Date => date::check(value, findings),
            Syntax::Received => match received::split(value) {
                (_, Some(date)) => date::check(date, findings),
                (trace, None) => findings.mark(Code::ObsoleteSyntax, trim(trace)),
            },
            Syntax::ContentType => content_type::check(value, fallback, findings),
            Syntax::Disposition => disposition::check(value, fallback, findings),
            Syntax::TransferEncoding => transfer_encoding::check(value, findings),
            Syntax::MimeVersion => mime_version::check(value, findings),
            Syntax::ListId => {
                let phrase = list::split(value).0.unwrap_or_default();
                encoded_word::check(phrase, Place::Phrase, fallback, findings);
            }
            Syntax::Unstructured => encoded_word::check(value, Place::Text, fallback, findings),
            Syntax::Urls | Syntax::Signature | Syntax::Structured => {}
        }
    }
}

/// Reports the first control character, and the stretch from the first 8-bit byte to the last.
fn check_bytes(value: &[u8], findings: &mut Findings) {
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
