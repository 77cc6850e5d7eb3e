//! Checks a header as a whole. Each field checks its own value.

use super::{BodyCheck, Domain, forbids_encoding, must_be_7bit, required_parameters};
use crate::diagnostic::{Code, Finding, Findings};
use crate::header::{ContentType, Field, TransferEncoding, is_boundary};
use crate::limits::Limits;
use crate::scan::{Header, LineEnd, Place, is_blank};

/// The fields that RFC 5322 §3.6, RFC 2045 §3 and RFC 2183 allow once.
const SINGLE_USE: [&str; 17] = [
    "Date",
    "From",
    "Sender",
    "Reply-To",
    "To",
    "Cc",
    "Bcc",
    "Message-ID",
    "In-Reply-To",
    "References",
    "Subject",
    "MIME-Version",
    "Content-Type",
    "Content-Transfer-Encoding",
    "Content-ID",
    "Content-Description",
    "Content-Disposition",
];

fn single_use_index(name: &str) -> Option<usize> {
    SINGLE_USE.iter().position(|single| single.eq_ignore_ascii_case(name))
}

pub(crate) fn is_single_use(name: &str) -> bool {
    single_use_index(name).is_some()
}

/// `container` is the encoding label of the entity that this one is in.
pub(crate) fn check_header(
    header: Header<'_>,
    container: Option<TransferEncoding>,
    limits: &Limits,
) -> Vec<Finding> {
    let window = header.window;
    let findings = &mut Findings::up_to(limits).within_at(window.bytes, window.start);
    let mut seen = [false; SINGLE_USE.len()];
    for field in header.fields() {
        field.check(findings);
        check_layout(field, findings);
        if let Some(index) = single_use_index(field.name())
            && std::mem::replace(&mut seen[index], true)
        {
            findings.mark(Code::RepeatedField, field.name().as_bytes());
        }
    }
    let mut lines = BodyCheck::of_header(header.outline);
    lines.push(window.slice(header.outline.header.start..header.outline.body), findings);
    lines.finish(findings);
    if header.outline.place == Place::Top {
        check_message(header, findings);
    }
    if let Some(field) = header.type_field()
        && let Some(content_type) = field.content_type()
    {
        check_type(header, &content_type, value(field), findings);
    }
    check_encoding(header, container, findings);
    findings.take()
}

fn value(field: Field<'_>) -> &[u8] {
    field.raw_value().trim_ascii()
}

fn check_layout(field: Field<'_>, findings: &mut Findings) {
    let after_name = &field.raw()[field.name().len()..];
    let blanks = after_name.iter().take_while(|&&byte| is_blank(byte)).count();
    if blanks > 0 {
        findings.mark(Code::SpaceBeforeColon, &after_name[..blanks]);
    }
    for line in after_name.split(|byte| b"\r\n".contains(byte)) {
        if !line.is_empty() && line.iter().all(|&byte| is_blank(byte)) {
            findings.mark(Code::BlankFold, line);
        }
    }
}

fn check_message(header: Header<'_>, findings: &mut Findings) {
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
        findings.mark(Code::MissingSender, value(from));
    }
    if let Some(field) = header.type_field().or_else(|| header.field("Content-Transfer-Encoding"))
        && header.field("MIME-Version").is_none()
    {
        findings.mark(Code::MissingMimeVersion, field.name().as_bytes());
    }
}

fn check_type(
    header: Header<'_>,
    content_type: &ContentType<'_>,
    place: &[u8],
    findings: &mut Findings,
) {
    if content_type.main_type() == "multipart" {
        match content_type.boundary() {
            None => findings.mark(Code::MissingBoundary, place),
            Some(boundary) if !is_boundary(&boundary) => {
                let found = memchr::memmem::rfind(place, &boundary);
                let place = found.map_or(place, |at| &place[at..at + boundary.len()]);
                findings.mark(Code::InvalidBoundary, place);
            }
            Some(_) => {}
        }
    }
    let required = required_parameters(content_type.essence());
    if required.iter().any(|name| content_type.parameter(name).is_none()) {
        findings.mark(Code::MissingParameter, place);
    }
    if let Some(name) = content_type.parameter("name")
        && header.filename().is_some_and(|filename| filename != name && !name.is_empty())
    {
        findings.mark(Code::ConflictingFilenames, place);
    }
}

fn check_encoding(
    header: Header<'_>,
    container: Option<TransferEncoding>,
    findings: &mut Findings,
) {
    use TransferEncoding::{Binary, EightBit, SevenBit};
    let Some(field) = header.field("Content-Transfer-Encoding") else {
        return;
    };
    let label = field.transfer_encoding();
    let content_type = header.declared_type().unwrap_or_else(|| header.content_type());
    if must_be_7bit(content_type.essence()) && label != SevenBit {
        findings.mark(Code::FragmentNotSevenBit, value(field));
    } else if forbids_encoding(content_type.essence())
        && !matches!(label, SevenBit | EightBit | Binary)
    {
        findings.mark(Code::EncodedContainer, value(field));
    }
    if let Some(container @ (SevenBit | EightBit)) = container
        && Domain::of_label(label) > Domain::of_label(container)
    {
        findings.mark(Code::NarrowContainer, value(field));
    }
}
