//! Turns the steps of the scanners into events.

use std::collections::VecDeque;
use std::fmt::Write;
use std::ops::Range;

use super::diagnostics::Locator;
use super::event::{Head, Queued};
use super::layer::Layer;
use super::open_entity::{Handling, OpenEntity};
use crate::diagnostic::{Finding, Findings};
use crate::error::ParseError;
use crate::limits::Limit;
use crate::wire::check::{Domain, check_header};
use crate::wire::scan::{HeaderBuf, Options, Outline, Scanner, Step, Store};

/// A depth-first walk over the entities of a stream, as far as its input has arrived.
#[derive(Debug)]
pub(crate) struct Walk {
    pub(crate) options: Options,
    /// The input, then the inside of each open encoded container.
    pub(super) layers: Vec<Layer>,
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
            layers: vec![Layer::new(Scanner::new())],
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
        self.layers[0].lines = wanted.then_some(0);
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
            // The innermost layer goes first, so that no buffer grows.
            match self.layers.iter().rposition(Layer::can_step) {
                Some(level) => self.step(level)?,
                None => break,
            }
        }
        Ok(self.queue.pop_front())
    }

    fn step(&mut self, level: usize) -> Result<(), ParseError> {
        if self.layers[level].window().end() > usize::MAX / 2 {
            return Err(ParseError::TooLong);
        }
        let step = self.layers[level].step(&mut self.store)?;
        // Below the innermost layer, the steps are those of an encoded container.
        let index = match self.layers.get(level + 1) {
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
                    self.layers[level].scanner.nested();
                }
            }
            Step::End(_) if self.open[index].hidden > 0 => self.open[index].hidden -= 1,
            Step::End(_) | Step::Done => ends = true,
            Step::Close(_) | Step::Data(_) if hides => {}
            Step::Close(_) if self.open[index].outline.is_encoded() => {}
            Step::Close(_) => self.open[index].end_check(),
            Step::Data(span) if self.open[index].level < level => self.fill(level, span),
            Step::Data(span) if !self.open[index].outline.is_encoded() => {
                self.open[index].check(self.layers[level].window().slice(span.clone()), &span);
                self.fill(level, span);
            }
            Step::Data(_) => {}
        }
        let scanned = std::mem::take(&mut self.layers[level].findings);
        self.report(scanned, level, index);
        if self.open[index].level == level {
            self.read_body(level, index, ends)?;
        } else if ends {
            self.layers.pop();
        }
        if ends && self.layers.len() == self.open[index].level + 1 {
            self.queue.push_back(Queued::End(self.open[index].read));
            self.open.pop();
        }
        Ok(())
    }

    fn start(&mut self, level: usize, outline: Outline) -> Result<(), ParseError> {
        let window = self.layers[level].scanner.clip(self.layers[level].window());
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

        let layer = &mut self.layers[level];
        let mut findings = Findings::default();
        if let Some(locator) = &mut self.locator {
            if level == 0 && view.outline.is_encoded_container() {
                let fields = view.outline.header.clone();
                locator.container = (fields.clone(), layer.line_at(fields.start));
            }
            layer.findings.extend(check_header(view, container, &self.options.limits));
            findings = Findings::up_to(&self.options.limits);
        }
        let allowed = self
            .open
            .last()
            .map_or(Domain::Binary, |parent| parent.allowed.inside(&parent.outline));
        let mut open = OpenEntity::new(view, level, self.path.len(), allowed, findings);
        open.nested = view.outline.is_encoded_container().then(|| layer.scanner.nested());
        let scanned = std::mem::take(&mut layer.findings);
        self.open.push(open);
        self.head = Some(Head { header, path: self.path.clone(), depth });
        self.queue.push_back(Queued::Start);
        self.report(scanned, level, depth);
        Ok(())
    }

    fn fill(&mut self, level: usize, span: Range<usize>) {
        self.out.clear();
        self.out.extend_from_slice(self.layers[level].window().slice(span.clone()));
        self.queue.push_back(Queued::Filler(span));
    }

    /// Decodes what the scanner has passed of a body, for the caller or for an inner layer.
    fn read_body(&mut self, level: usize, index: usize, ends: bool) -> Result<(), ParseError> {
        let (layer, open) = (&self.layers[level], &mut self.open[index]);
        let span = std::mem::replace(&mut open.read, layer.position())..layer.position();
        let feeds_layer = open.handling == Handling::Children && open.outline.is_encoded();
        if open.handling == Handling::Body || feeds_layer {
            let bytes = layer.window().slice(span.clone());
            self.out.clear();
            open.check(bytes, &span);
            open.decode(bytes, ends, &mut self.out);
        }
        if ends {
            open.end_check();
        }
        if feeds_layer {
            if let Some(nested) = open.nested.take() {
                self.options.limits.check(Limit::EncodedDepth, self.layers.len())?;
                self.layers.push(Layer::new(nested));
            }
            self.layers[level + 1].append(&self.out);
            self.layers[level + 1].last = ends;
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
            locator.report(findings, path, (level == 0).then(|| &self.layers[0]), &mut self.queue);
        }
    }
}
