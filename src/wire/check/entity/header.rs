//! Checks a header as a whole. Each field checks its own value.

use super::lines::LineCheck;
use super::{content_fields, message_header};
use crate::diagnostic::{Code, Finding, Findings};
use crate::header::syntax::Syntax;
use crate::header::{Field, TransferEncoding, encoded_word};
use crate::limits::Limits;
use crate::wire::Header;
use crate::wire::scan::{Place, is_blank};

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

/// The fields that a list may add only once (RFC 2369, RFC 2919, RFC 8058). A list that is a member
/// of another adds its own, so repeats are not reported.
const LIST_FIELDS: [&str; 8] = [
    "List-Id",
    "List-Help",
    "List-Subscribe",
    "List-Unsubscribe",
    "List-Unsubscribe-Post",
    "List-Post",
    "List-Owner",
    "List-Archive",
];

/// Whether a writer may give a header only one field of this name.
pub(crate) fn is_single_use(name: &str) -> bool {
    single_use_index(name).is_some() || LIST_FIELDS.iter().any(|it| it.eq_ignore_ascii_case(name))
}

/// All that is wrong with a header. `container` is the transfer encoding that its parent declares.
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
        check_white_space(field, findings);
        check_encoded_word_lines(field, findings);
        if let Some(index) = single_use_index(field.name())
            && std::mem::replace(&mut seen[index], true)
        {
            findings.mark(Code::RepeatedField, field.name().as_bytes());
        }
    }
    let mut lines = LineCheck::of_header(header.outline);
    lines.push(window.slice(header.outline.header.start..header.outline.body), findings);
    lines.finish(findings);
    if header.outline.place == Place::Top {
        message_header::check(header, findings);
    }
    content_fields::check(header, container, findings);
    findings.take()
}

fn check_white_space(field: Field<'_>, findings: &mut Findings) {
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

fn check_encoded_word_lines(field: Field<'_>, findings: &mut Findings) {
    use Syntax::{Address, Addresses, BlindAddresses, ListId, Unstructured};
    let syntax = || Syntax::of(field.name().as_bytes());
    for line in field.raw().split(|byte| b"\r\n".contains(byte)) {
        if line.len() > encoded_word::MAX_LINE
            && matches!(syntax(), Address | Addresses | BlindAddresses | ListId | Unstructured)
            && let Some((_, word, _)) = encoded_word::find(line)
            // A word that is too long by itself has a finding of its own.
            && word.raw.len() <= encoded_word::MAX_LENGTH
        {
            findings.mark(Code::EncodedWordLineTooLong, &line[encoded_word::MAX_LINE..]);
        }
    }
}
