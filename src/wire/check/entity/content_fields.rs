//! Checks that the type and the transfer encoding of an entity have what the type requires.

use crate::diagnostic::{Code, Findings};
use crate::header::{ContentType, Field, TransferEncoding, is_boundary};
use crate::wire::Header;
use crate::wire::check::requirements::{
    Domain, forbids_encoding, is_7bit_report, must_be_7bit, required_parameters,
};

/// `container` is the transfer encoding that the parent of the entity declares.
pub(super) fn check(
    header: Header<'_>,
    container: Option<TransferEncoding>,
    findings: &mut Findings,
) {
    if let Some(field) = header.type_field()
        && let Some(content_type) = field.content_type()
    {
        check_type(header, &content_type, trimmed_value(field), findings);
    }
    check_encoding(header, container, findings);
}

fn trimmed_value(field: Field<'_>) -> &[u8] {
    field.raw_value().trim_ascii()
}

/// `written` is the value of the Content-Type field.
fn check_type(
    header: Header<'_>,
    content_type: &ContentType<'_>,
    written: &[u8],
    findings: &mut Findings,
) {
    if content_type.main_type() == "multipart" {
        match content_type.boundary() {
            None => findings.mark(Code::MissingBoundary, written),
            Some(boundary) if !is_boundary(&boundary) => {
                let found = memchr::memmem::rfind(written, &boundary);
                let written = found.map_or(written, |at| &written[at..at + boundary.len()]);
                findings.mark(Code::InvalidBoundary, written);
            }
            Some(_) => {}
        }
    }
    let required = required_parameters(content_type.essence());
    if required.iter().any(|name| content_type.parameter(name).is_none()) {
        findings.mark(Code::MissingParameter, written);
    }
    match content_type.essence() {
        // Gmail leaves the parameter out, so this is no `MissingParameter`.
        "multipart/related" if content_type.parameter("type").is_none() => {
            findings.mark(Code::MissingRelatedType, written);
        }
        "message/partial" if !has_valid_fragment_numbers(content_type) => {
            findings.mark(Code::InvalidFragmentNumber, written);
        }
        _ if !content_type.is_registered() => findings.mark(Code::UnregisteredType, written),
        _ => {}
    }
    if let Some(name) = content_type.parameter("name")
        && header.filename().is_some_and(|filename| filename != name && !name.is_empty())
    {
        findings.mark(Code::ConflictingFilenames, written);
    }
}

/// Whether `number` and `total`, where they are given, count from 1 and are in order.
fn has_valid_fragment_numbers(content_type: &ContentType<'_>) -> bool {
    let read = |name: &str, absent: u64| match content_type.parameter(name) {
        Some(text) => text.parse().ok().filter(|_| !text.starts_with('+')),
        None => Some(absent),
    };
    let numbers = read("number", 1).zip(read("total", u64::MAX));
    numbers.is_some_and(|(number, total)| (1..=total).contains(&number))
}

fn check_encoding(
    header: Header<'_>,
    container: Option<TransferEncoding>,
    findings: &mut Findings,
) {
    use TransferEncoding::{Base64, Binary, EightBit, SevenBit};
    let Some(field) = header.field("Content-Transfer-Encoding") else {
        return;
    };
    let label = field.transfer_encoding();
    let content_type = header.declared_type().unwrap_or_else(|| header.content_type());
    if must_be_7bit(content_type.essence()) && label != SevenBit {
        findings.mark(Code::FragmentNotSevenBit, trimmed_value(field));
    } else if forbids_encoding(content_type.essence())
        && !matches!(label, SevenBit | EightBit | Binary)
    {
        findings.mark(Code::EncodedContainer, trimmed_value(field));
    } else if is_7bit_report(content_type.essence()) && label != SevenBit {
        findings.mark(Code::ReportNotSevenBit, trimmed_value(field));
    } else if content_type == "message/global" && label == Base64 && !header.outline.is_encoded() {
        findings.mark(Code::UnencodedText, trimmed_value(field));
    }
    // `LineCheck` reports an error if the data needs the wider label.
    if let Some(container @ (SevenBit | EightBit)) = container
        && Domain::of_label(label) > Domain::of_label(container)
    {
        findings.mark(Code::WideLabel, trimmed_value(field));
    }
}
