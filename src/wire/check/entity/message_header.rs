//! Checks what the header of a whole message must have, and that of a part need not.

use crate::diagnostic::{Code, Findings};
use crate::header::lexical::whole;
use crate::header::{Field, rfc2045};
use crate::wire::Header;
use crate::wire::scan::LineEnd;

const RESENT_FIELDS: [&str; 7] = [
    "Resent-Date",
    "Resent-From",
    "Resent-Sender",
    "Resent-To",
    "Resent-Cc",
    "Resent-Bcc",
    "Resent-Message-ID",
];

pub(super) fn check(header: Header<'_>, findings: &mut Findings) {
    let raw = header.raw();
    if let Some(first) = header.outline.lines.first.filter(|&first| first != LineEnd::CrLf)
        && let Some(at) = memchr::memmem::find(raw, first.bytes())
    {
        findings.mark(Code::LocalLineEnds, &raw[at..at + first.len()]);
    }
    for (name, code) in [("From", Code::MissingFrom), ("Date", Code::MissingDate)] {
        if header.field(name).is_none() {
            findings.mark(code, &raw[..0]);
        }
    }
    if let Some(from) = header.field("From")
        && from.mailboxes().nth(1).is_some()
        && header.field("Sender").is_none()
    {
        findings.mark(Code::MissingSender, from.raw_value().trim_ascii());
    }
    if header.field("MIME-Version").is_none()
        && let Some(field) = header.type_field().or_else(|| header.fields().find(is_mime_field))
    {
        findings.mark(Code::MissingMimeVersion, field.name().as_bytes());
    }
    check_resent(header, findings);
}

/// Content-Length has the form of a MIME field, but mailbox programs add it to any message.
fn is_mime_field(field: &Field<'_>) -> bool {
    whole(rfc2045::mime_extension_field, field.unterminated()).is_some()
        && !field.is("Content-Length")
}

pub(crate) fn is_resent_field(field: &Field<'_>) -> bool {
    RESENT_FIELDS.iter().any(|name| field.is(name))
}

/// Each resending adds one Resent-From and one Resent-Date. Relays reorder fields, so these are
/// counted over the whole header.
fn check_resent(header: Header<'_>, findings: &mut Findings) {
    if let Some(first) = header.fields().find(is_resent_field) {
        let [authors, dates] =
            ["Resent-From", "Resent-Date"].map(|name| header.fields_named(name).count());
        if authors == 0 || authors != dates {
            findings.mark(Code::IncompleteResent, first.name().as_bytes());
        }
    }
}
