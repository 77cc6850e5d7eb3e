//! Checks the fields of RFC 2045 against its grammar. Recovery names the fault in what that rejects.

use std::borrow::Cow;

use crate::diagnostic::{Code, Findings};
use crate::header::lexical::{trim, whole};
use crate::header::{
    Field, TransferEncoding, content_type, date, disposition, id, parameter, rfc2045,
};

pub(super) fn check_content_type(field: &Field<'_>, findings: &mut Findings) {
    match whole(rfc2045::content, field.unterminated()) {
        // RFC 2231 and RFC 2047 have more to say about parameters that RFC 2045 accepts.
        Some(content) => parameter::check(content.parameters, field.fallback(), findings),
        None => content_type::check(field.raw_value(), field.fallback(), findings),
    }
}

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
    let code = match whole(rfc2045::encoding, field.unterminated()) {
        Some(mechanism) if whole(rfc2045::x_token, mechanism).is_some() => Code::PrivateEncoding,
        Some(_) => return,
        None if field.transfer_encoding() == TransferEncoding::Unknown => Code::UnknownEncoding,
        None => Code::MisspeltEncoding,
    };
    findings.mark(code, trim(field.raw_value()));
}

/// RFC 2045 §4 asks for the very text `1.0`, so `01.00` will not do.
pub(super) fn check_version(field: &Field<'_>, findings: &mut Findings) {
    if !matches!(whole(rfc2045::version, field.unterminated()), Some((b"1", b"0"))) {
        findings.mark(Code::InvalidMimeVersion, trim(field.raw_value()));
    }
}

/// Whether `field` is a Content-ID with none of the syntax that RFC 5322 made obsolete.
pub(super) fn is_current_content_id(field: &Field<'_>) -> bool {
    whole(rfc2045::id, field.unterminated())
        .is_some_and(|found| whole(id::bare_id, found).is_some() && !found.starts_with(b"=?"))
}
