//! An entity of a stream that has started and not ended.

use std::ops::Range;

use crate::check::BodyCheck;
use crate::diagnostic::{Finding, Findings};
use crate::scan::{BodyDecoder, Header, Outline, Scanner};

/// What becomes of the body of an entity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// It is decoded and given out.
    Body,
    /// It is split into children.
    Children,
    Skip,
}

#[derive(Debug)]
pub(super) struct Open {
    pub(super) outline: Outline,
    pub(super) mode: Mode,
    /// The layer that its own bytes lie in.
    pub(super) level: usize,
    /// The scanner for the inside of an encoded container, until it becomes a layer.
    pub(super) nested: Option<Scanner>,
    pub(super) path_length: usize,
    pub(super) children: usize,
    /// How many entities that are not given out are open inside it.
    pub(super) hidden: usize,
    /// How far its body has been read.
    pub(super) read: usize,
    decoder: BodyDecoder,
    check: Option<BodyCheck>,
    findings: Findings,
}

impl Open {
    pub(super) fn new(
        header: Header<'_>,
        level: usize,
        path_length: usize,
        findings: Findings,
    ) -> Self {
        let outline = header.outline.clone();
        Self {
            mode: if outline.is_leaf() { Mode::Body } else { Mode::Children },
            level,
            nested: None,
            path_length,
            children: 0,
            hidden: 0,
            read: outline.body,
            decoder: BodyDecoder::new(header).reporting(findings.room()),
            check: None,
            findings,
            outline,
        }
    }

    /// A container can change its mode only until its body is begun.
    pub(super) fn set_mode(&mut self, mode: Mode) {
        let entered = self.outline.is_encoded() && self.nested.is_none();
        let fresh = self.read == self.outline.body && self.children == 0 && !entered;
        if self.mode == Mode::Body || self.mode == Mode::Children && fresh {
            self.mode = mode;
        }
    }

    /// Checks the stretch of its own bytes that lies at `span`.
    pub(super) fn check(&mut self, bytes: &[u8], span: &Range<usize>) {
        if self.findings.wanted() && (self.outline.is_leaf() || self.mode == Mode::Children) {
            let check =
                self.check.get_or_insert_with(|| BodyCheck::of_body(&self.outline, span.start));
            check.push(bytes, &mut self.findings);
        }
    }

    /// Ends the check of a body, preamble or epilogue.
    pub(super) fn end_check(&mut self) {
        if let Some(mut check) = self.check.take().filter(|_| self.mode != Mode::Skip) {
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
