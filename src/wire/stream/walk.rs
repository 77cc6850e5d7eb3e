//! Turns the steps of the scanners into events. The input has one scanner, and so has the decoded
//! body of each open encoded container.

use std::collections::VecDeque;
use std::fmt::Write;
use std::ops::Range;

use super::{Head, Queued};
use crate::diagnostic::{Diagnostic, Finding, Findings};
use crate::error::ParseError;
use crate::limits::{Limit, LimitError, Limits};
use crate::wire::Header;
use crate::wire::check::{Domain, LineCheck, Quota, check_header};
use crate::wire::scan::{
    BodyDecoder, HeaderBuf, Options, Outline, Scanner, Step, Store, Window, count_lines,
};

/// The most bytes of input that one event covers.
const CHUNK: usize = 128 << 10;

/// How many bytes already read are kept to find line numbers. A decoder can report a fault some way
/// after it.
const HISTORY: usize = 4 << 10;

/// A depth-first walk over the entities of a stream, as far as its input has arrived.
#[derive(Debug)]
pub(crate) struct Walk {
    pub(crate) options: Options,
    /// The input, then the inside of each open encoded container.
    pub(super) stages: Vec<Stage>,
    /// The entity that started last.
    pub(super) head: Option<Head>,
    /// The bytes of the latest `Body` or `Filler`.
    pub(super) out: Vec<u8>,
    store: Store,
    open: Vec<OpenEntity>,
    path: String,
    queue: VecDeque<Queued>,
    locator: Option<Locator>,
}

impl Walk {
    pub(super) fn new(options: Options) -> Self {
        Self {
            options,
            stages: vec![Stage::new(Scanner::new())],
            head: None,
            out: Vec::new(),
            store: Store::new(options.limits),
            open: Vec::new(),
            path: String::new(),
            queue: VecDeque::new(),
            locator: None,
        }
    }

    pub(super) fn set_reporting(&mut self, wanted: bool) {
        self.locator = wanted.then(|| Locator::new(&self.options.limits));
        self.stages[0].lines = wanted.then_some(0);
    }

    pub(super) fn is_reporting(&self) -> bool {
        self.locator.is_some()
    }

    pub(super) fn set_handling(&mut self, handling: Handling) {
        let ended = matches!(self.queue.back(), Some(Queued::End(_)));
        if let Some(open) = self.open.last_mut().filter(|_| !ended) {
            open.set_handling(handling);
        }
    }

    pub(super) fn has_ended(&self) -> bool {
        self.head.is_some() && self.open.is_empty()
    }

    pub(super) fn next(&mut self) -> Result<Option<Queued>, ParseError> {
        while self.queue.is_empty() && !self.has_ended() {
            // The innermost stage goes first, so that decoded bytes never pile up in its buffer.
            match self.stages.iter().rposition(Stage::can_step) {
                Some(level) => self.step(level)?,
                None => break,
            }
        }
        Ok(self.queue.pop_front())
    }

    fn step(&mut self, level: usize) -> Result<(), ParseError> {
        if self.stages[level].window().end() > usize::MAX / 2 {
            return Err(ParseError::TooLong);
        }
        let step = self.stages[level].step(&mut self.store)?;
        // The entity that the step belongs to. In an outer stage, that is the encoded container
        // whose body feeds the next stage.
        let index = match self.stages.get(level + 1) {
            Some(inner) => inner.scanner.outer_depth() - 1,
            None => self.open.len().saturating_sub(1),
        };
        let hides = self.open.get(index).is_some_and(|open| open.handling != Handling::Children);
        let mut ends = false;
        match step {
            Step::More(_) => return Ok(()),
            Step::Start(outline) if !hides => return self.start(level, outline),
            Step::Start(outline) => {
                self.store.fields.clear();
                self.open[index].hidden += 1;
                if outline.is_encoded_container() {
                    self.stages[level].scanner.nested();
                }
            }
            Step::End(_) if self.open[index].hidden > 0 => self.open[index].hidden -= 1,
            Step::End(_) | Step::Done => ends = true,
            Step::Close(_) | Step::Data(_) if hides => {}
            Step::Close(_) if self.open[index].outline.is_encoded() => {}
            Step::Close(_) => self.open[index].end_check(),
            Step::Data(span) if self.open[index].level < level => self.queue_filler(level, span),
            Step::Data(span) if !self.open[index].outline.is_encoded() => {
                self.open[index].check(self.stages[level].window().slice(span.clone()), &span);
                self.queue_filler(level, span);
            }
            Step::Data(_) => {}
        }
        let scanned = std::mem::take(&mut self.stages[level].findings);
        self.report(scanned, level, index);
        if self.open[index].level == level {
            self.read_body(level, index, ends)?;
        } else if ends {
            self.stages.pop();
        }
        if ends && self.stages.len() == self.open[index].level + 1 {
            self.queue.push_back(Queued::End(self.open[index].read));
            self.open.pop();
        }
        Ok(())
    }

    fn start(&mut self, level: usize, outline: Outline) -> Result<(), ParseError> {
        let window = self.stages[level].scanner.clip(self.stages[level].window());
        if self.open.is_empty()
            && outline.fields().is_empty()
            && window.last
            && outline.body == window.end()
        {
            return Err(ParseError::Empty);
        }
        let header = HeaderBuf::take(window, outline, &mut self.store, self.options.fallback);
        let (view, depth) = (header.view(), self.open.len());
        let container = self.open.last().map(|parent| parent.outline.label);
        if let Some(parent) = self.open.last_mut() {
            if parent.level == level {
                parent.end_check();
            }
            parent.children += 1;
            self.path.truncate(parent.path_length);
            let _ = write!(self.path, ".{}", parent.children);
            let (findings, parent_level) = (parent.take_findings(), parent.level);
            self.report(findings, parent_level, depth - 1);
        } else {
            self.path.push('1');
        }

        let stage = &mut self.stages[level];
        let mut findings = Findings::default();
        if let Some(locator) = &mut self.locator {
            if level == 0 && view.outline.is_encoded_container() {
                let fields = view.outline.header.clone();
                locator.container = (fields.clone(), stage.line_at(fields.start));
            }
            stage.findings.extend(check_header(view, container, &self.options.limits));
            findings = Findings::up_to(&self.options.limits);
        }
        let allowed = self
            .open
            .last()
            .map_or(Domain::Binary, |parent| parent.allowed.inside(&parent.outline));
        let mut open = OpenEntity::new(view, level, self.path.len(), allowed, findings);
        open.nested = view.outline.is_encoded_container().then(|| stage.scanner.nested());
        let scanned = std::mem::take(&mut stage.findings);
        self.open.push(open);
        self.head = Some(Head { header, path: self.path.clone(), depth });
        self.queue.push_back(Queued::Start);
        self.report(scanned, level, depth);
        Ok(())
    }

    fn queue_filler(&mut self, level: usize, span: Range<usize>) {
        self.out.clear();
        self.out.extend_from_slice(self.stages[level].window().slice(span.clone()));
        self.queue.push_back(Queued::Filler(span));
    }

    /// Decodes the body bytes that the scanner has moved past since the last call. They go to the
    /// caller, or to the next stage if the entity is an encoded container.
    fn read_body(&mut self, level: usize, index: usize, ends: bool) -> Result<(), ParseError> {
        let (stage, open) = (&self.stages[level], &mut self.open[index]);
        let span = std::mem::replace(&mut open.read, stage.position())..stage.position();
        let feeds_stage = open.handling == Handling::Children && open.outline.is_encoded();
        if open.handling == Handling::Body || feeds_stage {
            let bytes = stage.window().slice(span.clone());
            self.out.clear();
            open.check(bytes, &span);
            open.decode(bytes, ends, &mut self.out);
        }
        if ends {
            open.end_check();
        }
        if feeds_stage {
            if let Some(nested) = open.nested.take() {
                self.options.limits.check(Limit::EncodedDepth, self.stages.len())?;
                self.stages.push(Stage::new(nested));
            }
            self.stages[level + 1].append(&self.out);
            self.stages[level + 1].last = ends;
        } else if open.handling == Handling::Body && !self.out.is_empty() {
            self.queue.push_back(Queued::Body(span));
        }
        let findings = open.take_findings();
        self.report(findings, level, index);
        Ok(())
    }

    fn report(&mut self, findings: Vec<Finding>, level: usize, index: usize) {
        if let Some(locator) = &mut self.locator {
            let path = &self.path[..self.open[index].path_length];
            locator.report(findings, path, (level == 0).then(|| &self.stages[0]), &mut self.queue);
        }
    }
}

/// A scanner with the bytes that it has yet to read: the input, or the decoded body of one encoded
/// container.
#[derive(Debug)]
pub(super) struct Stage {
    scanner: Scanner,
    /// Holds the input from `start` on in its first `filled` bytes.
    buffer: Vec<u8>,
    start: usize,
    filled: usize,
    pub(super) last: bool,
    /// The scanner waits for the input to reach this offset.
    resume_at: usize,
    /// Data that the scanner has passed and that has not been given out.
    data: Range<usize>,
    /// The scanner's findings that have not been made into diagnostics.
    pub(super) findings: Vec<Finding>,
    /// The lines that ended before `start`, if they are counted.
    lines: Option<usize>,
}

impl Stage {
    fn new(scanner: Scanner) -> Self {
        Self {
            scanner,
            buffer: Vec::new(),
            start: 0,
            filled: 0,
            last: false,
            resume_at: 1,
            data: 0..0,
            findings: Vec::new(),
            lines: None,
        }
    }

    fn window(&self) -> Window<'_> {
        Window { bytes: &self.buffer[..self.filled], start: self.start, last: self.last }
    }

    /// The end of the input that steps have covered so far.
    fn position(&self) -> usize {
        if self.data.is_empty() { self.scanner.position() } else { self.data.start }
    }

    /// Room for `wanted` more bytes, to be followed by [`Self::commit`].
    pub(super) fn spare(&mut self, wanted: usize) -> &mut [u8] {
        let history = if self.lines.is_some() { HISTORY } else { 0 };
        let spent = (self.position() - self.start).saturating_sub(history);
        // The buffer is compacted only when that drops as many bytes as it moves, so time is
        // linear.
        if spent >= self.filled - spent {
            self.lines = self.lines.map(|_| self.line_at(self.start + spent) - 1);
            self.buffer.copy_within(spent..self.filled, 0);
            self.start += spent;
            self.filled -= spent;
        }
        let end = self.filled + wanted;
        if self.buffer.len() < end {
            self.buffer.resize(end, 0);
        }
        &mut self.buffer[self.filled..end]
    }

    pub(super) fn commit(&mut self, count: usize) {
        self.filled += count;
    }

    pub(super) fn append(&mut self, bytes: &[u8]) {
        self.spare(bytes.len()).copy_from_slice(bytes);
        self.commit(bytes.len());
    }

    fn line_at(&self, offset: usize) -> usize {
        let end = offset.saturating_sub(self.start).min(self.filled);
        let within = count_lines(self.window().bytes, 0..end, self.scanner.cr_breaks());
        1 + self.lines.unwrap_or(0) + within
    }

    fn can_step(&self) -> bool {
        self.last || !self.data.is_empty() || self.window().end() >= self.resume_at
    }

    fn step(&mut self, store: &mut Store) -> Result<Step, LimitError> {
        if self.data.is_empty() {
            let window =
                Window { bytes: &self.buffer[..self.filled], start: self.start, last: self.last };
            let step = self.scanner.step(window, store)?;
            self.findings.append(&mut store.findings.take());
            match step {
                Step::Data(range) => self.data = range,
                Step::More(resume_at) => {
                    self.resume_at = resume_at;
                    return Ok(step);
                }
                step => return Ok(step),
            }
        }
        let chunk = self.data.start..self.data.end.min(self.data.start + CHUNK);
        self.data.start = chunk.end;
        Ok(Step::Data(chunk))
    }
}

/// An entity that has started and not ended.
#[derive(Debug)]
struct OpenEntity {
    outline: Outline,
    handling: Handling,
    /// The index of the stage that holds the entity's own bytes.
    level: usize,
    /// The scanner for the inside of an encoded container, until it becomes a stage.
    nested: Option<Scanner>,
    path_length: usize,
    children: usize,
    /// The number of open descendants that get no events, because the entity is skipped or read
    /// whole.
    hidden: usize,
    /// The offset up to which the body has been read.
    read: usize,
    /// The widest domain that the labels of the entity's containers allow.
    allowed: Domain,
    decoder: BodyDecoder,
    check: Option<LineCheck>,
    findings: Findings,
}

impl OpenEntity {
    fn new(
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
    fn set_handling(&mut self, handling: Handling) {
        let entered = self.outline.is_encoded() && self.nested.is_none();
        let fresh = self.read == self.outline.body && self.children == 0 && !entered;
        if self.handling == Handling::Body || self.handling == Handling::Children && fresh {
            self.handling = handling;
        }
    }

    /// Checks the lines in `bytes`, the next chunk of the body, preamble or epilogue. It lies at
    /// `span`.
    fn check(&mut self, bytes: &[u8], span: &Range<usize>) {
        if self.findings.wanted() && (self.outline.is_leaf() || self.handling == Handling::Children)
        {
            let check = self.check.get_or_insert_with(|| {
                LineCheck::of_body(&self.outline, span.start).inside(self.allowed, &self.outline)
            });
            check.push(bytes, &mut self.findings);
        }
    }

    /// Ends the check of a body, preamble or epilogue.
    fn end_check(&mut self) {
        if let Some(mut check) = self.check.take().filter(|_| self.handling != Handling::Skip) {
            check.finish(&mut self.findings);
        }
    }

    fn decode(&mut self, bytes: &[u8], last: bool, out: &mut Vec<u8>) {
        self.decoder.push(bytes, out);
        if last {
            self.decoder.finish(out);
        }
    }

    fn take_findings(&mut self) -> Vec<Finding> {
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

/// What the stream does with the body of an entity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Handling {
    /// The body is decoded and given to the caller.
    Body,
    /// The body is split into child entities.
    Children,
    Skip,
}

/// Turns findings into diagnostics, by giving each a path and a line number.
#[derive(Debug)]
struct Locator {
    quota: Quota,
    /// The header span and line number of the latest outermost encoded container. Diagnostics
    /// inside the container point here, because the bytes that encode a fault are gone by the time
    /// it shows.
    container: (Range<usize>, usize),
}

impl Locator {
    fn new(limits: &Limits) -> Self {
        Self { quota: Quota::new(limits), container: (0..0, 1) }
    }

    /// Queues a diagnostic for each finding. `input` is `None` if the findings are inside an
    /// encoded container.
    fn report(
        &mut self,
        findings: Vec<Finding>,
        path: &str,
        input: Option<&Stage>,
        queue: &mut VecDeque<Queued>,
    ) {
        for Finding { code, range } in findings {
            let Some(code) = self.quota.admit(code) else {
                continue;
            };
            let (range, line) = match input {
                Some(input) => (range.clone(), input.line_at(range.start)),
                None => self.container.clone(),
            };
            let path = path.to_owned();
            queue.push_back(Queued::Diagnostic(Diagnostic { code, path, range, line }));
        }
    }
}
