//! Checks the fields of RFC 2045 against its grammar. Recovery names the fault in what that rejects.

use std::borrow::Cow;

use crate::diagnostic::{Code, Findings};
use crate::header::lexical::{trim, whole};
use crate::header::rfc2045::{self, Mechanism};
use crate::header::{Field, TransferEncoding, date, disposition};

/// RFC 2183 §2 also forbids a named zone in a date, but Outlook writes `GMT` on every attachment.
pub(super) fn check_disposition(field: &Field<'_>, findings: &mut Findings) {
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

pub(super) fn check_encoding(field: &Field<'_>, findings: &mut Findings) {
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

/// RFC 2045 §4 asks for the very text `1.0`, so `01.00` will not do.
pub(super) fn check_version(field: &Field<'_>, findings: &mut Findings) {
    if !matches!(whole(rfc2045::version, field.raw_value()), Some((b"1", b"0"))) {
        findings.mark(Code::InvalidMimeVersion, trim(field.raw_value()));
    }
}
