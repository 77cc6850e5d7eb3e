//! Checks of one entity: its header as a whole, and the lines of its header and body.

use std::ops::Range;

use super::requirements::{
    Domain, forbids_encoding, is_7bit_report, must_be_7bit, required_parameters,
};
use crate::codec::is_blank;
use crate::diagnostic::{Code, Finding, Findings};
use crate::header::syntax::Syntax;
use crate::header::{
    ContentType, Field, TransferEncoding, encoded_word, is_boundary, is_mime_field,
};
use crate::limits::{Limits, MAX_LINE};
use crate::simd::Block;
use crate::simd::survey::Survey;
use crate::wire::Header;
use crate::wire::scan::{LineEnd, LineStyle, Outline, Place};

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

/// The fields that a mailing list may add only once (RFC 2369, RFC 2919, RFC 8058). A list that is
/// subscribed to another adds a second set, so repeats are not reported.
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

const RESENT_FIELDS: [&str; 7] = [
    "Resent-Date",
    "Resent-From",
    "Resent-Sender",
    "Resent-To",
    "Resent-Cc",
    "Resent-Bcc",
    "Resent-Message-ID",
];

/// Finds all that is wrong with a header. `container` is the transfer encoding that the parent
/// entity declares.
pub(crate) fn check_header(
    header: Header<'_>,
    container: Option<TransferEncoding>,
    limits: &Limits,
) -> Vec<Finding> {
    let window = header.window;
    let findings = &mut Findings::up_to(limits).within_at(window.bytes, window.start);
    let mut seen = [false; SINGLE_USE.len()];
    let may_have_blank_folds = has_trailing_blank(header.raw());
    for field in header.fields() {
        let name = field.name();
        field.check(findings);
        check_white_space(&field.raw()[name.len()..], may_have_blank_folds, findings);
        check_encoded_word_lines(field, findings);
        if let Some(index) = single_use_index(name)
            && std::mem::replace(&mut seen[index], true)
        {
            findings.mark(Code::RepeatedField, name.as_bytes());
        }
    }
    if let Some(field) = header.quoted_from() {
        findings.mark(Code::QuotedFrom, field.name().as_bytes());
    }
    let mut lines = LineCheck::of_header(header.outline);
    lines.push(window.slice(header.outline.header.start..header.outline.body), findings);
    lines.finish(findings);
    if header.outline.place == Place::Top {
        check_message_fields(header, findings);
    }
    if let Some(field) = header.type_field()
        && let Some(content_type) = field.content_type()
    {
        check_type(header, &content_type, trimmed_value(field), findings);
    }
    check_encoding(header, container, findings);
    findings.take()
}

/// Whether a writer may give a header only one field of this name.
pub(crate) fn is_single_use(name: &str) -> bool {
    single_use_index(name).is_some() || LIST_FIELDS.iter().any(|it| it.eq_ignore_ascii_case(name))
}

/// A number for each name whose repeats are errors.
pub(crate) fn single_use_index(name: &str) -> Option<usize> {
    SINGLE_USE.iter().position(|single| single.eq_ignore_ascii_case(name))
}

pub(crate) fn is_resent_field(field: &Field<'_>) -> bool {
    RESENT_FIELDS.iter().any(|name| field.is(name))
}

/// Whether some line ends in a blank. Without an early exit, the search is vectorised.
fn has_trailing_blank(text: &[u8]) -> bool {
    let ends_line = |(&byte, &next): (&u8, &u8)| {
        ((byte == b' ') | (byte == b'\t')) & ((next == b'\r') | (next == b'\n'))
    };
    let pairs = text.iter().zip(text.get(1..).unwrap_or_default());
    pairs.fold(text.last().is_some_and(|&it| is_blank(it)), |any, it| any | ends_line(it))
}

fn check_white_space(after_name: &[u8], may_have_blank_folds: bool, findings: &mut Findings) {
    let blanks = after_name.iter().take_while(|&&byte| is_blank(byte)).count();
    if blanks > 0 {
        findings.mark(Code::SpaceBeforeColon, &after_name[..blanks]);
    }
    if !may_have_blank_folds {
        return;
    }
    for line in lines(after_name) {
        if !line.is_empty() && line.iter().all(|&byte| is_blank(byte)) {
            findings.mark(Code::BlankFold, line);
        }
    }
}

fn check_encoded_word_lines(field: Field<'_>, findings: &mut Findings) {
    use Syntax::{Address, Addresses, BlindAddresses, ListId, Unstructured};
    if field.raw().len() <= encoded_word::MAX_LINE || memchr::memchr(b'?', field.raw()).is_none() {
        return;
    }
    let syntax = || Syntax::of(field.name().as_bytes());
    for line in lines(field.raw()) {
        if line.len() > encoded_word::MAX_LINE
            && matches!(syntax(), Address | Addresses | BlindAddresses | ListId | Unstructured)
            && let Some((_, word, _)) = encoded_word::find(line)
            // An overlong word is reported as `EncodedWordTooLong` instead.
            && word.raw.len() <= encoded_word::MAX_LENGTH
        {
            findings.mark(Code::EncodedWordLineTooLong, &line[encoded_word::MAX_LINE..]);
        }
    }
}

/// What lies between each CR or LF and the next.
fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut start = 0;
    let ends = Block::positions(text, *b"\r\n").chain([text.len()]);
    ends.map(move |end| &text[std::mem::replace(&mut start, end + 1)..end])
}

/// Checks what the header of a whole message must have, and that of a part need not.
fn check_message_fields(header: Header<'_>, findings: &mut Findings) {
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
        findings.mark(Code::MissingSender, trimmed_value(from));
    }
    if header.field("MIME-Version").is_none()
        && let Some(field) =
            header.type_field().or_else(|| header.fields().find(|it| is_mime_field(it.name())))
    {
        findings.mark(Code::MissingMimeVersion, field.name().as_bytes());
    }
    check_resent(header, findings);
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

/// Checks that a media type has the parameters that it requires. `written` is the value of the
/// Content-Type field.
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
        // Gmail omits `type`, so this gets a warning of its own and not `MissingParameter`.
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

/// Checks that the media type and the parent entity allow the transfer encoding.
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
    // A label that allows more than the parent's, such as `8bit` inside `7bit`, is only a note.
    // Data that really exceeds the parent's label is an error, which `LineCheck` reports.
    if let Some(container @ (SevenBit | EightBit)) = container
        && Domain::of_label(label) > Domain::of_label(container)
    {
        findings.mark(Code::WideLabel, trimmed_value(field));
    }
}

/// The colon of a line of a report's status part, if the line starts a field.
pub(crate) fn colon_after_name(line: &[u8]) -> Option<usize> {
    let colon = memchr::memchr(b':', line)?;
    let name = line[..colon].trim_ascii_end();
    (!name.is_empty() && name.iter().all(u8::is_ascii_graphic)).then_some(colon)
}

/// The lines of a status part that are neither fields nor folds (RFC 3464 §2.1), each with whether
/// a field of its group is above it.
pub(crate) fn stray_status_lines(text: &[u8]) -> impl Iterator<Item = (Range<usize>, bool)> {
    let (mut end, mut is_in_group) = (0, false);
    text.split_inclusive(|&byte| byte == b'\n').filter_map(move |line| {
        let (start, visible) = (end, line.trim_ascii_end());
        end += line.len();
        let is_empty = matches!(line, b"\n" | b"\r\n");
        let follows = is_in_group;
        is_in_group = !is_empty && (follows || !visible.is_empty());
        let is_sound =
            visible.is_empty() || colon_after_name(line).is_some() || follows && is_blank(line[0]);
        (!is_sound).then_some((start..start + visible.len(), follows))
    })
}

fn trimmed_value(field: Field<'_>) -> &[u8] {
    field.raw_value().trim_ascii()
}

/// Checks line lengths, line ends and the bytes that a [`Domain`] forbids, a chunk at a time. It
/// reports every long line, but only the first fault of each other kind.
#[derive(Clone, Debug)]
pub(crate) struct LineCheck {
    lines: LineStyle,
    /// The codes that are still looked for.
    wanted: Vec<Code>,
    /// The faults that are reported as `NarrowContainer`.
    forbidden_by_container: Vec<Code>,
    at: usize,
    line_start: usize,
    /// The CRs just before `at`, which may yet turn out to start a line break.
    crs: usize,
    eight_bit_start: Option<usize>,
}

impl LineCheck {
    /// A check for the body, preamble or epilogue that starts at offset `at`.
    pub(crate) fn of_body(outline: &Outline, at: usize) -> Self {
        let mut wanted = match outline.encoding {
            TransferEncoding::Binary | TransferEncoding::Unknown => {
                return Self::new(outline, Vec::new(), at);
            }
            TransferEncoding::SevenBit => forbidden_in(Domain::SevenBit).to_vec(),
            TransferEncoding::EightBit => forbidden_in(Domain::EightBit).to_vec(),
            _ => Vec::new(),
        };
        // A bare LF in a preamble or epilogue is most often the last line break of a saved file.
        wanted.retain(|&code| code != Code::BareLf || outline.is_leaf());
        wanted.push(Code::MixedLineEnds);
        Self::new(outline, wanted, at)
    }

    /// Adds the check for `NarrowContainer`: data that the entity's own label allows but its
    /// containers forbid, such as 8-bit text in a 7bit multipart. `allowed` comes from
    /// [`Domain::inside`].
    pub(crate) fn inside(mut self, allowed: Domain, outline: &Outline) -> Self {
        let own = forbidden_in(Domain::of_label(outline.label));
        self.forbidden_by_container
            .extend(forbidden_in(allowed).iter().filter(|code| !own.contains(code)));
        self
    }

    pub(crate) fn of_header(outline: &Outline) -> Self {
        let wanted = vec![Code::MixedLineEnds, Code::LineTooLong, Code::BareCrInField];
        Self::new(outline, wanted, outline.header.start)
    }

    fn new(outline: &Outline, wanted: Vec<Code>, at: usize) -> Self {
        Self {
            lines: outline.lines,
            wanted,
            forbidden_by_container: Vec::new(),
            at,
            line_start: at,
            crs: 0,
            eight_bit_start: None,
        }
    }

    pub(crate) fn push(&mut self, bytes: &[u8], findings: &mut Findings) {
        if self.wanted.is_empty() && self.forbidden_by_container.is_empty() {
            return;
        }
        for &byte in self.skip_sound_lines(bytes) {
            if !(b' '..0x80).contains(&byte) || self.crs > 0 || self.eight_bit_start.is_some() {
                self.inspect(byte, findings);
            }
            self.at += 1;
        }
    }

    /// Passes the whole lines at the start of `bytes` if none has a fault, and returns the rest.
    fn skip_sound_lines<'a>(&mut self, bytes: &'a [u8]) -> &'a [u8] {
        let last = memchr::memrchr(b'\n', bytes).filter(|_| self.at == self.line_start);
        let Some((lines, rest)) = last.map(|at| bytes.split_at(at + 1)) else { return bytes };
        let survey = Survey::of(lines);
        let is_sought =
            |code| self.wanted.contains(&code) || self.forbidden_by_container.contains(&code);
        let has_fault = survey.nul
            || survey.bare_cr
            || survey.long_line
            || survey.eight_bit && is_sought(Code::EightBitInSevenBit)
            || match self.lines.first {
                Some(LineEnd::CrLf) => survey.bare_lf,
                Some(LineEnd::Lf) => memchr::memchr(b'\r', lines).is_some(),
                _ => true,
            };
        if has_fault {
            return bytes;
        }
        self.at += lines.len();
        self.line_start = self.at;
        rest
    }

    pub(crate) fn finish(&mut self, findings: &mut Findings) {
        self.inspect(b' ', findings);
        self.check_length(self.at, findings);
    }

    fn inspect(&mut self, byte: u8, findings: &mut Findings) {
        let at = self.at;
        if !byte.is_ascii() {
            self.eight_bit_start.get_or_insert(at);
        } else if let Some(start) = self.eight_bit_start.take() {
            self.report_once(Code::EightBitInSevenBit, start..at, findings);
        }
        if byte == b'\r' {
            self.crs += 1;
            return;
        }
        let crs = std::mem::take(&mut self.crs);
        let most_in_break = if self.lines.cr_breaks { 1 } else { 2 };
        let in_break = if byte == b'\n' { crs.min(most_in_break) } else { 0 };
        for cr in at - crs..at - in_break {
            if self.lines.cr_breaks {
                self.end_line(cr..cr + 1, b"\r", findings);
            } else {
                self.report_once(Code::BareCr, cr..cr + 1, findings);
                self.report_once(Code::BareCrInField, cr..cr + 1, findings);
            }
        }
        match byte {
            b'\n' => self.end_line(at - in_break..at + 1, &b"\r\r\n"[2 - in_break..], findings),
            0 => self.report_once(Code::NulInBody, at..at + 1, findings),
            _ => {}
        }
    }

    fn end_line(&mut self, range: Range<usize>, line_end: &[u8], findings: &mut Findings) {
        self.check_length(range.start, findings);
        self.line_start = range.end;
        let Some(first) = self.lines.first.filter(|first| first.bytes() != line_end) else {
            return;
        };
        if first.bytes() == b"\r\n" && line_end == b"\n" {
            if self.wanted.contains(&Code::BareLf) {
                self.wanted.retain(|&code| code != Code::MixedLineEnds);
            }
            self.report_once(Code::BareLf, range.clone(), findings);
        }
        self.report_once(Code::MixedLineEnds, range, findings);
    }

    fn check_length(&mut self, end: usize, findings: &mut Findings) {
        if end - self.line_start <= MAX_LINE {
            return;
        }
        let excess = self.line_start + MAX_LINE..end;
        if self.wanted.contains(&Code::LineTooLong) {
            findings.add(Code::LineTooLong, excess);
        } else {
            self.report_once(Code::LineTooLong, excess, findings);
        }
    }

    fn report_once(&mut self, code: Code, range: Range<usize>, findings: &mut Findings) {
        if let Some(index) = self.wanted.iter().position(|&wanted| wanted == code) {
            self.wanted.swap_remove(index);
            findings.add(code, range);
        } else if self.forbidden_by_container.contains(&code) {
            self.forbidden_by_container.clear();
            findings.add(Code::NarrowContainer, range);
        }
    }
}

/// The faults that take data out of a domain (RFC 2045 §2.7–2.9).
fn forbidden_in(domain: Domain) -> &'static [Code] {
    use Code::{BareCr, BareLf, EightBitInSevenBit, LineTooLong, NulInBody};
    match domain {
        Domain::SevenBit => &[LineTooLong, BareCr, BareLf, NulInBody, EightBitInSevenBit],
        Domain::EightBit => &[LineTooLong, BareCr, BareLf, NulInBody],
        Domain::Binary => &[],
    }
}
