//! `Message::diagnostics`, and the strict mode that rests on it. Runs the checks of `wire` on every
//! entity, adds those that need the whole tree or decoded content, and locates each in the input.

use std::ops::Range;

use crate::codec::place;
use crate::diagnostic::{Code, Diagnostic, Finding, Findings, Severity};
use crate::header::Field;
use crate::limits::{Limit, Limits};
use crate::reading::{ProtocolPart, Winmail};
use crate::wire::check::entity::{LineCheck, check_header, stray_status_lines};
use crate::wire::check::quota::Quota;
use crate::wire::check::requirements::Domain;
use crate::wire::parser::Strict;
use crate::wire::scan::{BodyDecoder, Shape, count_lines};
use crate::wire::{Entity, Message, ParsedHeader, Parser};

impl Parser {
    /// Turns the first diagnostic of severity error into
    /// [`ParseError::Strict`](crate::ParseError::Strict).
    #[must_use]
    pub fn strict(mut self, strict: bool) -> Self {
        self.options.strict = strict.then_some(Strict(|message| {
            message.diagnostics().into_iter().find(|it| it.severity() == Severity::Error)
        }));
        self
    }
}

/// # Checking
impl Message<'_> {
    /// Everything that is wrong with the message, and every repair or guess, in input order.
    ///
    /// This reads every field and decodes every body, on each call.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        locate(self, self.problems(self, &self.options.limits))
    }

    /// The errors as (entity, buffer, finding). The limit on diagnostics holds within each header
    /// and body only, so that no entity with an error is left out.
    pub(crate) fn all_errors(&self) -> impl Iterator<Item = (usize, usize, Finding)> {
        let mut options = self.options;
        options.limits.set(Limit::Diagnostics, usize::MAX);
        // The scanner counts over the whole message, so it may have left findings out.
        let may_be_cut = self.findings.len() > self.options.limits.get(Limit::Diagnostics);
        let rescanned = may_be_cut.then(|| Message::build(self.raw().into(), options).ok());
        let problems = self.problems(rescanned.flatten().as_ref().unwrap_or(self), &options.limits);
        let errors = problems.into_iter().filter(|it| it.code.severity() == Severity::Error);
        errors
            .map(|Unlocated { code, node, buffer, range }| (node, buffer, Finding { code, range }))
    }

    /// The findings of the scanner are those in `scanned`, and `limits` holds for the total.
    fn problems(&self, scanned: &Message<'_>, limits: &Limits) -> Vec<Unlocated> {
        let mut checker = Checker { problems: Vec::new(), quota: Quota::new(limits) };
        for (node, buffer, finding) in &scanned.findings {
            checker.add(*node, *buffer, finding.code, finding.span());
        }
        // Parents come before their children, so each entity's index finds its own surroundings.
        let mut all: Vec<Surroundings> = Vec::new();
        for entity in self.entities() {
            let surroundings = Surroundings::of(entity, &all);
            all.push(surroundings);
            let container = entity.parent().map(|parent| parent.node().outline.label);
            checker.extend(
                entity,
                0,
                check_header(entity.header(), container, &self.options.limits),
            );
            checker.check_wire(entity, surroundings.allowed);
            checker.check_security_multiparts(entity, surroundings.is_signed);
            checker.check_content(entity);
        }
        checker.problems
    }
}

/// The constraints that an entity inherits from the containers around it.
#[derive(Clone, Copy)]
struct Surroundings {
    /// The narrowest domain that they declare.
    allowed: Domain,
    /// Whether a signature covers the entity as it is written.
    is_signed: bool,
}

impl Surroundings {
    fn of(entity: Entity<'_>, earlier: &[Self]) -> Self {
        let Some(parent) = entity.parent() else {
            return Self { allowed: Domain::Binary, is_signed: false };
        };
        let (outer, container) = (earlier[parent.index], &parent.node().outline);
        let is_first = entity.index == parent.index + 1;
        Self {
            allowed: outer.allowed.inside(container),
            is_signed: outer.is_signed && !container.is_encoded()
                || is_first && parent.content_type() == "multipart/signed",
        }
    }
}

struct Checker {
    problems: Vec<Unlocated>,
    quota: Quota,
}

impl Checker {
    fn add(&mut self, node: usize, buffer: usize, code: Code, range: Range<usize>) {
        if let Some(code) = self.quota.admit(code) {
            self.problems.push(Unlocated { code, node, buffer, range });
        }
    }

    fn report(&mut self, entity: Entity<'_>, code: Code, range: Range<usize>) {
        self.add(entity.index, entity.node().buffer(), code, range);
    }

    fn extend(&mut self, entity: Entity<'_>, base: usize, findings: Vec<Finding>) {
        for Finding { code, range } in findings {
            self.report(entity, code, base + range.start..base + range.end);
        }
    }

    /// The bytes of a body, or those of a multipart that are in no part.
    fn check_wire(&mut self, entity: Entity<'_>, allowed: Domain) {
        let node = entity.node();
        let mut findings = Findings::up_to(&entity.message.options.limits);
        let mut check = |range: Range<usize>| {
            let mut check =
                LineCheck::of_body(&node.outline, range.start).inside(allowed, &node.outline);
            check.push(&entity.buffer()[range], &mut findings);
            check.finish(&mut findings);
        };
        let body = entity.body_span();
        if entity.is_leaf() || node.outline.is_encoded() {
            check(body.clone());
        } else if let Some(preamble) = entity.preamble() {
            check(body.start..body.start + preamble.len());
            check(node.close().map_or(body.end, |close| close.end)..body.end);
        }
        self.extend(entity, 0, findings.take());
        if node.outline.is_encoded() {
            let mut decoder = BodyDecoder::new(entity.header()).reporting(findings.room());
            let mut decoded = Vec::new();
            for chunk in entity.raw_body().chunks(64 << 10) {
                decoder.push(chunk, &mut decoded);
                decoded.clear();
            }
            decoder.finish(&mut decoded);
            self.extend(entity, body.start, decoder.take_findings());
        }
    }

    /// The rules of RFC 1847 §2 that a header alone cannot show.
    fn check_security_multiparts(&mut self, entity: Entity<'_>, is_signed: bool) {
        let header = entity.header();
        if !entity.is_leaf()
            && matches!(entity.content_type().essence(), "multipart/signed" | "multipart/encrypted")
            && entity.children().count() != 2
        {
            self.report(entity, Code::WrongPartCount, value_span(entity, header.type_field()));
        }
        let second =
            (entity.content_type() == "multipart/signed").then(|| entity.children().nth(1));
        if let Some(part) = second.flatten().filter(Entity::poses_as_signature) {
            self.report(part, Code::NotASignature, value_span(part, part.header().type_field()));
        }
        if is_signed && Domain::of_label(header.transfer_encoding()) > Domain::SevenBit {
            let label = value_span(entity, header.field("Content-Transfer-Encoding"));
            self.report(entity, Code::SignedNotSevenBit, label);
        }
    }

    fn check_content(&mut self, entity: Entity<'_>) {
        let (header, body) = (entity.header(), entity.body_span());
        let type_value = value_span(entity, header.type_field());
        let in_body = |range: Range<usize>| match header.outline.is_encoded() {
            true => encoded_lines(entity, &[range])[0].clone(),
            false => body.start + range.start..body.start + range.end,
        };
        if let Some((code, bad)) = entity.charset_problem() {
            self.report(entity, code, bad.map_or(type_value.clone(), in_body));
        }
        if header.outline.shape == Shape::OtherMessage
            && entity.protocol_form() == Some(ProtocolPart::Status)
        {
            let is_encoded = header.outline.is_encoded();
            let text = if is_encoded { entity.decoded() } else { entity.raw_body().into() };
            // Text with no field at all is a placeholder, as in a redacted sample.
            if let Some((line, _)) =
                stray_status_lines(&text).next().filter(|_| text.contains(&b':'))
            {
                self.report(entity, Code::StrayStatusLine, in_body(line));
            }
        }
        if ParsedHeader::of(header).is_tnef() {
            match Winmail::parse(&entity.decoded()) {
                None => self.report(entity, Code::DamagedTnef, body.clone()),
                Some(winmail) if winmail.has_damaged_rtf() => {
                    self.report(entity, Code::DamagedRtf, body.clone())
                }
                Some(_) => {}
            }
        }
        if entity.has_unverified_content() {
            self.report(entity, Code::UnverifiedSignature, body);
        }
        if entity.external_body().is_some_and(|external| external.header().content_id().is_none()) {
            self.report(entity, Code::MissingContentId, type_value);
        }
    }
}

/// Where the value of one of the entity's fields is, or else the start of its body.
fn value_span(entity: Entity<'_>, field: Option<Field<'_>>) -> Range<usize> {
    let body = entity.body_span().start;
    field.map_or(body..body, |field| place(entity.buffer(), field.raw_value().trim_ascii()))
}

/// A problem whose range counts in one of the message's buffers.
struct Unlocated {
    code: Code,
    node: usize,
    buffer: usize,
    range: Range<usize>,
}

fn locate(message: &Message<'_>, mut problems: Vec<Unlocated>) -> Vec<Diagnostic> {
    // A range in the decoded buffer of an encoded container is mapped to the encoded lines that
    // hold it. Reverse order takes inner containers first, so every range ends up in the input.
    let mut by_buffer: Vec<Vec<Unlocated>> = Vec::new();
    by_buffer.resize_with(message.buffer_count(), Vec::new);
    for problem in problems.drain(..) {
        by_buffer[problem.buffer].push(problem);
    }
    for container in message.entities().rev() {
        let (inner, outer) = (container.node().inner_buffer(), container.node().buffer());
        if inner != outer && !by_buffer[inner].is_empty() {
            let inside = std::mem::take(&mut by_buffer[inner]);
            let ranges: Vec<_> = inside.iter().map(|problem| problem.range.clone()).collect();
            let moved = inside.into_iter().zip(encoded_lines(container, &ranges));
            by_buffer[outer].extend(moved.map(|(problem, range)| Unlocated { range, ..problem }));
        }
    }
    let root = message.root();
    problems = std::mem::take(&mut by_buffer[root.node().buffer()]);
    problems.sort_by_key(|problem| problem.range.start);

    let (text, cr_breaks) = (root.buffer(), root.node().outline.lines.cr_breaks);
    let (mut counted, mut line) = (0, 1);
    let mut diagnostics = Vec::with_capacity(problems.len());
    for Unlocated { code, node, range, .. } in problems {
        line += count_lines(text, counted..range.start, cr_breaks);
        counted = range.start;
        diagnostics.push(Diagnostic { code, path: message.entity_at(node).path(), range, line });
    }
    if message.utf16.is_some() {
        count_in_utf16(message.raw(), text, &mut diagnostics);
    }
    diagnostics
}

/// The lines of an encoded body that hold each range of its decoded bytes.
fn encoded_lines(entity: Entity<'_>, ranges: &[Range<usize>]) -> Vec<Range<usize>> {
    let mut decoder = BodyDecoder::new(entity.header());
    let (mut at, mut decoded, mut out) = (entity.body_span().start, 0, Vec::new());
    // For each line, how much is decoded at its end, and where it lies.
    let mut lines: Vec<(usize, Range<usize>)> = Vec::new();
    for line in entity.raw_body().split_inclusive(|&byte| byte == b'\n') {
        out.clear();
        decoder.push(line, &mut out);
        decoded += out.len();
        out.clear();
        decoder.clone().finish(&mut out);
        if lines.last().is_none_or(|(before, _)| decoded + out.len() > *before) {
            lines.push((decoded + out.len(), at..at + line.trim_ascii_end().len()));
        }
        at += line.len();
    }
    let line_of = |offset: usize| {
        let index = lines.partition_point(|(decoded, _)| *decoded <= offset);
        lines.get(index).or(lines.last()).map_or(at..at, |(_, line)| line.clone())
    };
    let last_byte = |range: &Range<usize>| range.end.saturating_sub(1).max(range.start);
    ranges.iter().map(|range| line_of(range.start).start..line_of(last_byte(range)).end).collect()
}

fn count_in_utf16(raw: &[u8], utf8: &[u8], diagnostics: &mut [Diagnostic]) {
    let mut offsets: Vec<&mut usize> = diagnostics
        .iter_mut()
        .flat_map(|diagnostic| [&mut diagnostic.range.start, &mut diagnostic.range.end])
        .collect();
    offsets.sort();
    let width = |byte: &u8| match byte {
        0x80..0xC0 => 0,
        0xF0.. => 4,
        _ => 2,
    };
    let (mut counted, mut wide) = (0, if crate::wire::scan::starts_wide(raw) { 2 } else { 0 });
    for offset in offsets {
        wide += utf8[counted..*offset].iter().map(width).sum::<usize>();
        counted = std::mem::replace(offset, wide.min(raw.len()));
    }
}
