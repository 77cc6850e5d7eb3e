//! An entity of a stream that has started and not ended.

use std::ops::Range;

use crate::diagnostic::{Finding, Findings};
use crate::wire::Header;
use crate::wire::check::{Domain, LineCheck};
use crate::wire::scan::{BodyDecoder, Outline, Scanner};

/// What the stream does with the body of an entity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Handling {
    /// Decodes it and gives it to the caller.
    Body,
    /// Splits it into children.
    Children,
    Skip,
}

#[derive(Debug)]
pub(super) struct OpenEntity {
    pub(super) outline: Outline,
    pub(super) handling: Handling,
    /// The index of the layer that holds the entity's own bytes.
    pub(super) level: usize,
    /// The scanner for the inside of an encoded container, until it becomes a layer.
    pub(super) nested: Option<Scanner>,
    pub(super) path_length: usize,
    pub(super) children: usize,
    /// The number of open descendants that get no events, because the entity is skipped or read whole.
    pub(super) hidden: usize,
    /// The offset up to which the body has been read.
    pub(super) read: usize,
    /// The widest data that the labels of its containers allow.
    pub(super) allowed: Domain,
    decoder: BodyDecoder,
    check: Option<LineCheck>,
    findings: Findings,
}

impl OpenEntity {
    pub(super) fn new(
        header: Header<'_>,
        level: usize,
        path_length: usize,
        allowed: Domain,
        findings: Findings,
    ) -> Self {
        let outline = header.outline.clone();
        Self {
            handling: if outline.is_leaf() { Handling::Body } else { Handling::Children },
            level,
            nested: None,
            path_length,
            children: 0,
            hidden: 0,
            read: outline.body,
            decoder: BodyDecoder::new(header).reporting(findings.room()),
            allowed,
            check: None,
            findings,
            outline,
        }
    }

    /// Changes the handling, unless the entity is a container whose body has begun.
    pub(super) fn set_handling(&mut self, handling: Handling) {
        let entered = self.outline.is_encoded() && self.nested.is_none();
        let fresh = self.read == self.outline.body && self.children == 0 && !entered;
        if self.handling == Handling::Body || self.handling == Handling::Children && fresh {
            self.handling = handling;
        }
    }

    /// Checks the stretch of its own bytes that lies at `span`.
    pub(super) fn check(&mut self, bytes: &[u8], span: &Range<usize>) {
        if self.findings.wanted() && (self.outline.is_leaf() || self.handling == Handling::Children)
        {
            let check = self.check.get_or_insert_with(|| {
                LineCheck::of_body(&self.outline, span.start).inside(self.allowed, &self.outline)
            });
            check.push(bytes, &mut self.findings);
        }
    }

    /// Ends the check of a body, preamble or epilogue.
    pub(super) fn end_check(&mut self) {
        if let Some(mut check) = self.check.take().filter(|_| self.handling != Handling::Skip) {
            check.finish(&mut self.findings);
        }
    }

    pub(super) fn decode(&mut self, bytes: &[u8], last: bool, out: &mut Vec<u8>) {
        self.decoder.push(bytes, out);
        if last {
            self.decoder.finish(out);
        }
    }

    pub(super) fn take_findings(&mut self) -> Vec<Finding> {
        let mut findings = self.findings.take();
        let body = self.outline.body;
        let of_decoder = self.decoder.take_findings().into_iter();
        findings.extend(
            of_decoder
                .map(|it| Finding { range: body + it.range.start..body + it.range.end, ..it }),
        );
        findings
    }
}
