//! One resumable state machine that finds fields and delimiters. No I/O, no recursion.
//!
//! Every decision depends on the bytes alone, never on how much of the input has arrived, so the
//! tree and the stream read a message alike.

mod body_decoder;
mod classify;
mod delimiter;
mod fields;
pub(crate) mod file_type;
mod outline;
mod window;

use std::ops::Range;

pub(crate) use body_decoder::{BodyDecoder, starts_wide};
use delimiter::{DashLine, Delimiter, Delimiters, Multipart};
use fields::{HeaderScan, Stop};
use file_type::MessageEnd;
pub(crate) use outline::{FieldSpan, HeaderBuf, Outline, Place, Shape};
use window::Pending;
pub(crate) use window::{LineEnd, LineStyle, Window, count_lines};

use super::parser::Strict;
use crate::codec::Charset;
use crate::diagnostic::{Code, Findings};
use crate::header::TransferEncoding;
use crate::limits::{Limit, LimitError, Limits, MAX_LINE};

/// The settings of a `Parser`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Options {
    pub(crate) limits: Limits,
    pub(crate) fallback: Option<Charset>,
    pub(crate) strict: Option<Strict>,
    /// Whether the input is a body that did not travel as mail, under a Content-Type made for it.
    /// Its line ends are then data, as in HTTP.
    pub(crate) detached: bool,
}

impl Options {
    /// The options for what a package holds, or `None` if that lies too deep.
    pub(crate) fn inside_package(mut self) -> Option<Self> {
        let levels_left = self.limits.get(Limit::EncodedDepth).checked_sub(1)?;
        self.limits.set(Limit::EncodedDepth, levels_left);
        Some(self)
    }
}

/// What all the scanners of one message share.
#[derive(Clone, Debug)]
pub(crate) struct Store {
    pub(crate) limits: Limits,
    pub(crate) fields: Vec<FieldSpan>,
    /// Findings that have no entity yet. They belong to the entity of the next step other than
    /// [`Step::More`].
    pub(crate) findings: Findings,
    entities: usize,
}

impl Store {
    pub(crate) fn new(limits: Limits) -> Self {
        let findings = Findings::up_to(&limits);
        Self { limits, fields: Vec::new(), findings, entities: 0 }
    }
}

/// The next thing that the scanner has found in the input.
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
    /// Nothing of a message has been read.
    Top,
    Header(HeaderScan),
    /// The header is read, and the body starts at this offset.
    Opening(HeaderScan, usize),
    Body,
    /// Open entities are ending, one for each step: those inside this delimiter's multipart, or all
    /// of them at the end of the input.
    Ending(Option<Delimiter>),
}

/// The state of reading one buffer: the input, or the decoded body of an encoded container.
#[derive(Clone, Debug)]
pub(crate) struct Scanner {
    state: State,
    /// The end of the input that steps have covered so far.
    at: usize,
    /// Where the current body started, which counts as the start of a line.
    body: usize,
    /// The number of open entities, and how many of them belong to outer scanners.
    depth: usize,
    outer_depth: usize,
    open: Vec<Multipart>,
    /// The current entity, if it is a multipart whose delimiters show only once it is decoded.
    encoded_multipart: Option<Multipart>,
    lines: LineStyle,
    message_end: MessageEnd,
    /// See [`Options::detached`].
    detached: bool,
    /// How the latest delimiter line ended.
    delimiter_end: Option<LineEnd>,
    /// The only line break that can start a delimiter, while the current body is binary.
    required_break: Option<LineEnd>,
}

impl Scanner {
    pub(crate) fn new() -> Self {
        Self::starting(State::Top, 0)
    }

    /// A scanner for the input that `options` describe.
    pub(crate) fn with_options(options: &Options) -> Self {
        if options.detached { Self { detached: true, ..Self::for_part() } } else { Self::new() }
    }

    /// A scanner for an entity that is no whole message.
    fn for_part() -> Self {
        Self::starting(State::Header(HeaderScan::new(Place::Part, 0, 0)), 0)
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
            lines: LineStyle::default(),
            message_end: MessageEnd::WithInput,
            detached: false,
            delimiter_end: None,
            required_break: None,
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

    /// The part of `window` that is known to be message. An .emlx file goes on after it.
    pub(crate) fn clip<'a>(&self, window: Window<'a>) -> Window<'a> {
        { self.message_end }.clip(window)
    }

    pub(crate) fn cr_breaks(&self) -> bool {
        self.lines.cr_breaks
    }

    /// How many entities enclose those that this scanner finds.
    pub(crate) fn outer_depth(&self) -> usize {
        self.outer_depth
    }

    /// Reads only the top header of a whole input. The outline has no meaningful shape.
    #[inline]
    pub(crate) fn top_header(
        &mut self,
        input: Window<'_>,
        store: &mut Store,
    ) -> Result<Outline, LimitError> {
        let read = self.read_top(input, store).and_then(|mut scan| {
            let body = scan.run(self.clip(input), &[], &mut self.lines, store)?;
            Ok(scan.outline(body, self.lines, store.fields.len()))
        });
        match read {
            Ok(mut outline) => {
                classify::read_labels(input, &mut outline, &store.fields);
                Ok(outline)
            }
            Err(Stop::Limit(error)) => Err(error),
            Err(Stop::Pending) => unreachable!("a whole input leaves nothing to wait for"),
        }
    }

    // Inlining saves copying each outline from one caller to the next.
    #[inline(always)]
    pub(crate) fn step(
        &mut self,
        window: Window<'_>,
        store: &mut Store,
    ) -> Result<Step, LimitError> {
        loop {
            let known = self.message_end.clip(window);
            match self.advance(known, store) {
                Ok(Some(step)) => return Ok(step),
                Ok(None) => {}
                Err(Stop::Limit(error)) => return Err(error),
                Err(Stop::Pending) => return Ok(Step::More(self.resume_offset(window.end()))),
            }
        }
    }

    /// The offset that the input must reach before the scan is tried again. Each try rereads the
    /// undecided bytes, so a long stretch of them must first grow by an eighth. That keeps the
    /// total time linear, however small the chunks.
    fn resume_offset(&self, end: usize) -> usize {
        let undecided = match &self.state {
            State::Header(scan) => end - scan.at,
            State::Opening(scan, _) => end - scan.start,
            State::Top | State::Body | State::Ending(_) => end - self.at,
        };
        end + if undecided > 2 * MAX_LINE { undecided / 8 } else { 1 }
    }

    #[inline(always)]
    fn advance(&mut self, window: Window<'_>, store: &mut Store) -> Result<Option<Step>, Stop> {
        let (scan, body) = match &mut self.state {
            State::Top => {
                self.state = State::Header(self.read_top(window, store)?);
                return Ok(None);
            }
            State::Header(scan) => {
                let body = scan.run(window, &self.open, &mut self.lines, store)?;
                (*scan, body)
            }
            &mut State::Opening(scan, body) => (scan, body),
            State::Body => return Ok(self.read_body(window, store)?),
            State::Ending(Some(delimiter)) if self.open[delimiter.owner].depth == self.depth => {
                let delimiter = delimiter.clone();
                return Ok(self.pass_delimiter(&delimiter, store));
            }
            State::Ending(_) => return Ok(Some(self.end_entity(store))),
        };
        match self.start_entity(window, &scan, body, store) {
            Ok(step) => Ok(Some(step)),
            Err(stop) => {
                self.state = State::Opening(scan, body);
                Err(stop)
            }
        }
    }

    /// Starts on the top header, after the byte count of an .emlx file if there is one.
    #[inline(always)]
    fn read_top(&mut self, window: Window<'_>, store: &mut Store) -> Result<HeaderScan, Stop> {
        let mut scan = HeaderScan::new(Place::Top, 0, 0);
        if let Some(line) = file_type::emlx_count_line(window)? {
            store.findings.add(Code::EmlxFile, line.digits);
            (scan.fields_start, scan.at) = (line.message.start, line.message.start);
            self.message_end = MessageEnd::Claimed(line.message.end);
        }
        Ok(scan)
    }

    #[inline(always)]
    fn start_entity(
        &mut self,
        window: Window<'_>,
        scan: &HeaderScan,
        body: usize,
        store: &mut Store,
    ) -> Result<Step, Stop> {
        store.limits.check(Limit::Depth, self.depth + 1)?;
        store.limits.check(Limit::Entities, store.entities + 1)?;
        let spans = &store.fields[scan.first_field..];
        let mut outline = scan.outline(body, self.lines, store.fields.len());
        self.classify(window, &mut outline, spans, &mut store.findings)?;
        if self.detached && !outline.is_encoded() && outline.encoding != TransferEncoding::Unknown {
            outline.encoding = TransferEncoding::Binary;
        }
        // Where lines end in CRLF, a bare LF in binary data is data.
        let is_crlf = [self.lines.first, self.delimiter_end] == [Some(LineEnd::CrLf); 2];
        let is_binary = outline.is_leaf() && outline.encoding == TransferEncoding::Binary;
        self.required_break =
            self.delimiter_end.filter(|_| is_binary && (is_crlf || self.detached));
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
        self.at = match delimiters.next(window, from, from == self.body, self.required_break) {
            Ok(Some(DashLine::Delimiter(delimiter))) => {
                let start = delimiter.start;
                self.state = State::Ending(Some(delimiter));
                start
            }
            Ok(Some(DashLine::FalseDelimiter(line))) => {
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

    /// Ends the innermost entity.
    #[inline(always)]
    fn end_entity(&mut self, store: &mut Store) -> Step {
        if let Some(multipart) = self.open.pop_if(|multipart| multipart.depth == self.depth) {
            if !multipart.has_parts {
                store.findings.add(Code::UnopenedMultipart, self.at..self.at);
            } else if !multipart.closed {
                store.findings.add(Code::UnclosedMultipart, self.at..self.at);
            }
        }
        if self.depth == self.outer_depth {
            return Step::Done;
        }
        self.depth -= 1;
        Step::End(self.at)
    }

    /// Moves past a delimiter line, to the header of the next part or to the epilogue.
    fn pass_delimiter(&mut self, delimiter: &Delimiter, store: &mut Store) -> Option<Step> {
        let Delimiter { start, dashes, ref padding, .. } = *delimiter;
        if !padding.is_empty() {
            store.findings.add(Code::PaddedDelimiter, padding.clone());
        }
        (self.delimiter_end, self.required_break) =
            (delimiter.line_end.or(self.delimiter_end), None);
        if let Some(first) = self.lines.first.filter(|_| !self.detached) {
            if start < dashes && dashes - start != first.len() {
                store.findings.add(Code::MixedLineEnds, start..dashes);
            } else if !delimiter.closes && delimiter.line_end.is_some_and(|end| end != first) {
                store.findings.add(Code::MixedLineEnds, padding.end..delimiter.next_line());
            }
        }
        let multipart = &mut self.open[delimiter.owner];
        if delimiter.closes {
            // The line break after a closing delimiter stays unread: it may start an outer
            // delimiter.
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
