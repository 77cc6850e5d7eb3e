//! One resumable state machine that finds fields and delimiters. No I/O, no recursion.
//!
//! Every decision depends on the bytes alone, never on how much of the input has arrived, so the
//! tree and the stream read a message alike.

mod body;
mod delimiter;
mod fields;
mod open;
mod outline;
mod owned;
pub(crate) mod saved;
mod stray;
mod unencoded;
mod view;
mod window;

use std::ops::Range;

pub(crate) use body::{BodyDecoder, starts_wide};
use delimiter::{Delimiter, Delimiters, Found, Multipart};
pub(crate) use fields::{FieldSpan, Lines};
use fields::{HeaderScan, Stop};
pub(crate) use outline::{Outline, Place, Shape};
pub(crate) use owned::HeaderBuf;
pub use view::Header;
use window::Pending;
pub(crate) use window::{LineEnd, MAX_LINE, Window, count_lines, is_blank};

use crate::codec::Charset;
use crate::diagnostic::{Code, Findings};
use crate::limits::{Limit, LimitError, Limits};

/// What a caller can set about reading.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Options {
    pub(crate) limits: Limits,
    pub(crate) fallback: Option<Charset>,
    pub(crate) strict: bool,
}

/// What all the scanners of one message share.
#[derive(Clone, Debug)]
pub(crate) struct Store {
    pub(crate) limits: Limits,
    pub(crate) fields: Vec<FieldSpan>,
    /// They belong to the entity of the next step that is not [`Step::More`].
    pub(crate) findings: Findings,
    entities: usize,
}

impl Store {
    pub(crate) fn new(limits: Limits) -> Self {
        let findings = Findings::up_to(&limits);
        Self { limits, fields: Vec::with_capacity(40), findings, entities: 0 }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Step {
    /// An entity starts. The body of an encoded container comes as [`Step::Data`], to be decoded
    /// and given to [`Scanner::nested`].
    Start(Outline),
    /// Bytes of a body, a preamble or an epilogue.
    Data(Range<usize>),
    /// The closing delimiter of the current multipart, without the line break after it.
    Close(Range<usize>),
    /// The current entity ends at this offset.
    End(usize),
    /// Call again when the window reaches this offset, or the end of the input.
    More(usize),
    Done,
}

#[derive(Clone, Debug)]
enum State {
    Header(HeaderScan),
    /// The header is read, and the body starts at this offset.
    Opening(HeaderScan, usize),
    Body,
    /// Entities end, up to the multipart of this delimiter or else all of them.
    Ending(Option<Delimiter>),
}

#[derive(Clone, Debug)]
pub(crate) struct Scanner {
    state: State,
    /// All before this offset has been given out in steps.
    at: usize,
    /// Where the current body started, which counts as the start of a line.
    body: usize,
    /// The number of open entities, and how many of them belong to outer scanners.
    depth: usize,
    outer_depth: usize,
    open: Vec<Multipart>,
    /// The current entity, if it is a multipart whose delimiters show only once it is decoded.
    encoded_multipart: Option<Multipart>,
    lines: Lines,
}

impl Scanner {
    pub(crate) fn new() -> Self {
        Self::starting(State::Header(HeaderScan::new(Place::Top, 0, 0)), 0)
    }

    fn starting(state: State, depth: usize) -> Self {
        Self {
            state,
            at: 0,
            body: 0,
            depth,
            outer_depth: depth,
            open: Vec::new(),
            encoded_multipart: None,
            lines: Lines::default(),
        }
    }

    /// A scanner for the decoded body of the encoded container that has just started.
    pub(crate) fn nested(&mut self) -> Self {
        match self.encoded_multipart.take() {
            Some(multipart) => {
                Self { open: vec![multipart], ..Self::starting(State::Body, self.depth) }
            }
            None => {
                let scan = HeaderScan::new(Place::Attached, 0, 0);
                Self::starting(State::Header(scan), self.depth)
            }
        }
    }

    /// The offset from which later windows must hold the input.
    pub(crate) fn position(&self) -> usize {
        self.at
    }

    pub(crate) fn cr_breaks(&self) -> bool {
        self.lines.cr_breaks
    }

    /// How many entities enclose those that this scanner finds.
    pub(crate) fn outer_depth(&self) -> usize {
        self.outer_depth
    }

    pub(crate) fn step(
        &mut self,
        window: Window<'_>,
        store: &mut Store,
    ) -> Result<Step, LimitError> {
        loop {
            match self.advance(window, store) {
                Ok(Some(step)) => return Ok(step),
                Ok(None) => {}
                Err(Stop::Limit(error)) => return Err(error),
                Err(Stop::Pending) => return Ok(Step::More(self.worth_resuming(window.end()))),
            }
        }
    }

    /// Undecided bytes are read again on resuming. Waiting until a long stretch of them has
    /// grown by a share keeps the total linear, however small the chunks.
    fn worth_resuming(&self, end: usize) -> usize {
        let undecided = match &self.state {
            State::Header(scan) => end - scan.at,
            State::Opening(scan, _) => end - scan.start,
            State::Body | State::Ending(_) => end - self.at,
        };
        end + if undecided > 2 * MAX_LINE { undecided / 8 } else { 1 }
    }

    fn advance(&mut self, window: Window<'_>, store: &mut Store) -> Result<Option<Step>, Stop> {
        match &mut self.state {
            State::Header(scan) => {
                let body = scan.run(window, &self.open, &mut self.lines, store)?;
                self.state = State::Opening(*scan, body);
                Ok(None)
            }
            &mut State::Opening(scan, body) => self.start(window, &scan, body, store).map(Some),
            State::Body => Ok(self.read_body(window, store)?),
            State::Ending(delimiter) => {
                let delimiter = delimiter.clone();
                Ok(self.end(delimiter, store))
            }
        }
    }

    fn start(
        &mut self,
        window: Window<'_>,
        scan: &HeaderScan,
        body: usize,
        store: &mut Store,
    ) -> Result<Step, Stop> {
        store.limits.check(Limit::Depth, self.depth + 1)?;
        store.limits.check(Limit::Entities, store.entities + 1)?;
        let outline = self.outline(window, scan, body, store)?;
        store.entities += 1;
        self.depth += 1;
        (self.at, self.body) = (body, body);
        self.state = if outline.shape == Shape::Message && !outline.is_encoded() {
            State::Header(HeaderScan::new(Place::Attached, body, body))
        } else {
            State::Body
        };
        Ok(Step::Start(outline))
    }

    fn read_body(
        &mut self,
        window: Window<'_>,
        store: &mut Store,
    ) -> Result<Option<Step>, Pending> {
        let from = self.at;
        let delimiters = Delimiters { open: &self.open, lines: self.lines };
        self.at = match delimiters.next(window, from, from == self.body) {
            Ok(Some(Found::Delimiter(delimiter))) => {
                let start = delimiter.start;
                self.state = State::Ending(Some(delimiter));
                start
            }
            Ok(Some(Found::Lookalike(line))) => {
                store.findings.add(Code::FalseDelimiter, line.clone());
                line.end
            }
            Ok(None) => {
                self.state = State::Ending(None);
                window.end()
            }
            Err(Pending(settled)) if settled > from => settled,
            Err(pending) => return Err(pending),
        };
        Ok((self.at > from).then_some(Step::Data(from..self.at)))
    }

    /// Ends one entity or, once its multipart is the innermost, acts on the delimiter.
    fn end(&mut self, delimiter: Option<Delimiter>, store: &mut Store) -> Option<Step> {
        if let Some(delimiter) = delimiter
            && self.open[delimiter.owner].depth == self.depth
        {
            return self.pass(&delimiter, store);
        }
        if let Some(multipart) = self.open.pop_if(|multipart| multipart.depth == self.depth) {
            if !multipart.has_parts {
                store.findings.add(Code::UnopenedMultipart, self.at..self.at);
            } else if !multipart.closed {
                store.findings.add(Code::UnclosedMultipart, self.at..self.at);
            }
        }
        if self.depth == self.outer_depth {
            return Some(Step::Done);
        }
        self.depth -= 1;
        Some(Step::End(self.at))
    }

    fn pass(&mut self, delimiter: &Delimiter, store: &mut Store) -> Option<Step> {
        let Delimiter { start, dashes, ref padding, .. } = *delimiter;
        if !padding.is_empty() {
            store.findings.add(Code::PaddedDelimiter, padding.clone());
        }
        if let Some(first) = self.lines.first {
            if start < dashes && dashes - start != first.len() {
                store.findings.add(Code::MixedLineEnds, start..dashes);
            } else if !delimiter.closes && delimiter.line_end.is_some_and(|end| end != first) {
                store.findings.add(Code::MixedLineEnds, padding.end..delimiter.next_line());
            }
        }
        let multipart = &mut self.open[delimiter.owner];
        if delimiter.closes {
            // The line break after it may belong to an outer delimiter.
            multipart.closed = true;
            self.at = padding.end;
            self.state = State::Body;
            return Some(Step::Close(start..padding.end));
        }
        if !std::mem::replace(&mut multipart.has_parts, true) {
            multipart.needs_blanks = padding.start > dashes + 2 + multipart.boundary.len();
        }
        let place = if multipart.digest { Place::DigestPart } else { Place::Part };
        let scan = HeaderScan::new(place, start, delimiter.next_line());
        self.state = State::Header(scan);
        None
    }
}
