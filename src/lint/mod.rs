//! The full check of a message in memory.

mod locate;

use std::ops::Range;

use locate::Spot;

use crate::check::{BodyCheck, Quota, check_header};
use crate::diagnostic::{Code, Diagnostic, Finding, Findings};
use crate::entity::{Entity, Message};
use crate::scan::BodyDecoder;

impl Message<'_> {
    /// Everything that is wrong with the message, and every repair or guess, in input order.
    ///
    /// This reads every field and decodes every body, on each call.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut lint = Lint { spots: Vec::new(), quota: Quota::new(&self.options.limits) };
        for (node, buffer, finding) in &self.findings {
            lint.add(*node, *buffer, finding.code, finding.span());
        }
        for entity in self.entities() {
            let container = entity.parent().map(|parent| parent.node().outline.label);
            lint.extend(entity, 0, check_header(entity.header(), container, &self.options.limits));
            lint.check_wire(entity);
            lint.check_content(entity);
        }
        locate::locate(self, lint.spots)
    }
}

struct Lint {
    spots: Vec<Spot>,
    quota: Quota,
}

impl Lint {
    fn add(&mut self, node: usize, buffer: usize, code: Code, range: Range<usize>) {
        if let Some(code) = self.quota.admit(code) {
            self.spots.push(Spot { code, node, buffer, range });
        }
    }

    fn report(&mut self, entity: Entity<'_>, code: Code, range: Range<usize>) {
        self.add(entity.index, entity.node().buffer, code, range);
    }

    fn extend(&mut self, entity: Entity<'_>, base: usize, findings: Vec<Finding>) {
        for Finding { code, range } in findings {
            self.report(entity, code, base + range.start..base + range.end);
        }
    }

    /// The bytes of a body, or those of a multipart that are in no part.
    fn check_wire(&mut self, entity: Entity<'_>) {
        let node = entity.node();
        let mut findings = Findings::up_to(&entity.message.options.limits);
        let mut check = |range: Range<usize>| {
            let mut check = BodyCheck::of_body(&node.outline, range.start);
            check.push(&entity.buffer()[range], &mut findings);
            check.finish(&mut findings);
        };
        let body = entity.body_span();
        if entity.is_leaf() || node.outline.is_encoded() {
            check(body.clone());
        } else if let Some(preamble) = entity.preamble() {
            check(body.start..body.start + preamble.len());
            check(node.close.as_ref().map_or(body.end, |close| close.end)..body.end);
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

    fn check_content(&mut self, entity: Entity<'_>) {
        let (header, body) = (entity.header(), entity.body_span());
        let type_value = header.type_field().map_or(body.start..body.start, |field| {
            let value = field.raw_value().trim_ascii();
            let start = value.as_ptr().addr() - entity.buffer().as_ptr().addr();
            start..start + value.len()
        });
        if let Some((code, bad)) = entity.charset_problem() {
            let range = match bad {
                Some(bad) if header.outline.is_encoded() => {
                    locate::encoded_lines(entity, &[bad])[0].clone()
                }
                Some(bad) => body.start + bad.start..body.start + bad.end,
                None => type_value.clone(),
            };
            self.report(entity, code, range);
        }
        if crate::content::is_winmail(header) && entity.winmail().is_none() {
            self.report(entity, Code::DamagedTnef, body);
        }
        if entity.external_body().is_some_and(|external| external.content_id().is_none()) {
            self.report(entity, Code::MissingContentId, type_value);
        }
    }
}
