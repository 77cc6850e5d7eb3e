//! Divides a body into the author's text, quotes, attributions, signatures and forwards.

use std::cell::OnceCell;
use std::ops::Range;

use super::SegmentKind::{self, *};
use super::attribution::{self, Below};
use super::line::Line;
use super::words::{self, Meaning, is_decoration};
use super::{Evidence, Introduction, block};
use crate::header::subject::{Prefix, prefix_of, without_prefixes};
use crate::wire::Header;

/// A segment, as a range of the body. It has the blank lines above it.
#[derive(Clone)]
pub(super) struct Span {
    pub kind: SegmentKind,
    pub range: Range<usize>,
    pub is_history: bool,
}

/// A divided body.
pub(super) struct Division<'t> {
    pub spans: Vec<Span>,
    /// The first mail that is forwarded inline, and its text.
    pub forward: Option<(Introduction<'t>, &'t str)>,
}

/// What the header says that the message is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Reply,
    Forward,
    /// It has a subject of its own and cites no message.
    New,
    Unknown,
}

/// `citations` are the parts of `text` that HTML declares to be of an earlier mail. They are `None`
/// for plain text.
pub(super) fn divide<'t>(
    text: &'t str,
    citations: Option<&[Range<usize>]>,
    header: Header<'_>,
) -> Division<'t> {
    let mut divider = Divider {
        text,
        citations,
        header,
        purpose: OnceCell::new(),
        subject: OnceCell::new(),
        tags: OnceCell::new(),
        own_kind: Own,
        expects_answers: None,
        is_first: true,
        division: Division { spans: Vec::new(), forward: None },
    };
    let mut at = 0;
    while let Some(line) = Line::next_notable(text, at) {
        at = divider.read(line).max(line.end);
    }
    divider.finish()
}

struct Divider<'t, 'c> {
    text: &'t str,
    citations: Option<&'c [Range<usize>]>,
    header: Header<'c>,
    purpose: OnceCell<Purpose>,
    /// The subject without its prefixes.
    subject: OnceCell<String>,
    /// The names by which the author might tag an answer, in lower case.
    tags: OnceCell<Vec<String>>,
    /// The kind of the lines that are being passed over.
    own_kind: SegmentKind,
    /// Whether the author has announced answers within the history, and none has been found yet.
    expects_answers: Option<bool>,
    /// Whether no earlier mail has been introduced yet.
    is_first: bool,
    division: Division<'t>,
}

impl<'t> Divider<'t, '_> {
    /// Deals with a line that may begin something, and gives the place to go on from.
    fn read(&mut self, line: Line<'t>) -> usize {
        if let Some(introduction) = self.introduction(line, self.done()) {
            self.add_earlier_mail(introduction);
        } else if line.depth > 0 {
            self.push_own(line.start);
            self.push(Quote, line.last_marked().end);
        } else if line.content == "--" && line.indent() == 0 {
            self.push_own(line.start);
            self.own_kind = Signature;
        }
        self.done()
    }

    /// The introduction that `line` is part of, or, if it starts a quote, that stands above it.
    fn introduction(&self, line: Line<'t>, floor: usize) -> Option<Introduction<'t>> {
        let block = |line| block::at(line, floor, &|it| self.is_own_subject(it));
        let is_believed = |it: &Introduction<'_>| match it.evidence {
            Evidence::Certain => true,
            Evidence::Likely => self.purpose() != Purpose::New,
            Evidence::Doubtful => self.purpose() == Purpose::Forward,
        };
        let attribution = |last: Line<'t>, below| {
            let is_declared = self
                .citation(last)
                .is_some_and(|it| !last.above(it.start + 1).any(|it| it.has_text()));
            let declared =
                is_declared.then(|| attribution::ending_at(last, floor, Below::Declared));
            declared.flatten().or_else(|| attribution::ending_at(last, floor, below))
        };
        if line.depth == 0 {
            // Above a quote, less is asked of an attribution.
            let is_above_quote =
                || line.below().find(|it| !it.is_empty()).is_some_and(|it| it.depth > 0);
            let alone = || attribution(line, Below::Nothing).filter(|_| !is_above_quote());
            return block(line).or_else(alone).filter(is_believed);
        }
        let above =
            line.above(floor).find(Line::has_text).and_then(|it| attribution(it, Below::Quote));
        // Apple Mail and others put the introduction inside the quote.
        let within = || {
            let mut lines =
                line.and_below().take(5).take_while(|it| it.depth > 0).filter(Line::has_text);
            let first = lines.next()?;
            let is_first = |it: &Introduction<'_>| it.first.start == first.start;
            let below_heading = lines
                .next()
                .filter(|_| first.ends_in_colon() || first.content.ends_with(['-', '_']));
            block(first)
                .or_else(|| attribution::starting_at(first))
                .or_else(|| block(below_heading?).filter(is_first))
        };
        above.filter(is_believed).or_else(|| within().filter(is_believed))
    }

    fn add_earlier_mail(&mut self, introduction: Introduction<'t>) {
        self.push_own(introduction.first.start);
        let (start, marked_end) = (introduction.last.end, self.end_of_marked(&introduction));
        let is_forward =
            introduction.says_forward || self.is_first && self.says_forward(&introduction);
        let end = marked_end.unwrap_or_else(|| self.end_of_unmarked(&introduction, is_forward));
        let is_answered =
            marked_end.is_none() && self.is_answered_within(&introduction, is_forward, end);
        self.push(if is_forward { Forward } else { Attribution }, start);
        if !is_answered {
            self.push(if is_forward { Forward } else { Quote }, end);
        }
        if is_forward && self.division.forward.is_none() {
            self.division.forward = Some((introduction, &self.text[start..end]));
        }
        self.is_first = false;
    }

    /// Whether the header says that a mail without a telling heading is forwarded.
    fn says_forward(&self, introduction: &Introduction<'t>) -> bool {
        let is_quoted = introduction
            .last
            .and_below()
            .filter(|it| !it.is_empty())
            .take(2)
            .any(|it| it.depth > 0);
        match self.purpose() {
            Purpose::Forward => true,
            // "VS:" is a reply in Finnish, but a forward in Danish and Norwegian.
            Purpose::Reply => {
                introduction.first.through(introduction.last).contains("Fra:")
                    && self
                        .header
                        .subject()
                        .is_some_and(|it| it.to_ascii_lowercase().starts_with("vs:"))
            }
            // A message that answers nothing is passing the mail on.
            Purpose::New | Purpose::Unknown => !introduction.fields.is_empty() || !is_quoted,
        }
    }

    /// Where the mail below `introduction` ends, if its lines have a `>`, a `|` or an indent.
    fn end_of_marked(&self, introduction: &Introduction<'t>) -> Option<usize> {
        let last = introduction.last;
        let lines = last.below().filter(|it| !it.is_empty());
        let first = lines.clone().next()?;
        if first.depth > 0 || last.depth > 0 && !last.content.ends_with(">>>") {
            let mut end = if last.depth > 0 { last.last_marked() } else { last };
            while let Some(next) = end.below().find(|it| !it.is_empty()).filter(|it| it.depth > 0) {
                end = next.last_marked();
            }
            return Some(end.end);
        }
        let mark = first.raw().chars().next().filter(|it| "|#:)}%".contains(*it));
        // Outlook for Mac indents by four. Other indents may be the first line of a layout.
        let is_marked = |it: &Line<'_>| match mark {
            Some(mark) => it.raw().starts_with(mark),
            None => first.indent() == last.indent() + 4 && it.indent() >= first.indent(),
        };
        let is_attribution = introduction.fields.is_empty() && self.citation(first).is_none();
        lines.take_while(|it| is_attribution && is_marked(it)).last().map(|it| it.end)
    }

    /// Where a mail without marks ends: with its HTML element, a closing line or the body.
    fn end_of_unmarked(&self, introduction: &Introduction<'t>, is_forward: bool) -> usize {
        let last = introduction.last;
        if let Some(citation) = self.citation(last).filter(|it| it.end > last.end) {
            return Line::ending_at(self.text, citation.end).map_or(last.end, |it| it.end);
        }
        // Only the first forward is searched for its end, which keeps the time linear.
        let lines = (is_forward && self.division.forward.is_none()).then(|| last.below());
        lines
            .and_then(|it| it.filter(Line::ends_forward).last())
            .map_or(self.text.len(), |it| it.end)
    }

    /// Whether the author may have written within the unmarked mail below `introduction`. No shape
    /// tells their lines from the others, so all count as theirs.
    fn is_answered_within(
        &mut self,
        introduction: &Introduction<'t>,
        is_forward: bool,
        end: usize,
    ) -> bool {
        let text = self.text;
        let expects_answers = *self.expects_answers.get_or_insert_with(|| {
            let own = self.division.spans.iter().filter(|it| it.kind == Own);
            let own: Vec<_> =
                own.flat_map(|it| text[it.range.clone()].split_whitespace()).collect();
            let own = own.join(" ").to_lowercase();
            let is_only_greeting = own.is_empty() || own.ends_with(',') && own.len() < 30;
            words::find(Meaning::AnswersWithin, &own).is_some()
                || !is_forward
                    && (is_only_greeting || words::find(Meaning::SeeBelow, &own).is_some())
        });
        // An author may put a greeting or "[…]" between an attribution and its quote.
        // GroupWise's attributions start with `>>>`, which are no marks.
        let may_quote_later = introduction.fields.is_empty()
            && introduction.last.depth == 0
            && self.citation(introduction.last).is_none()
            && !is_forward;
        let floor = introduction.last.end;
        let lines =
            introduction.last.below().take_while(|it| it.start < end).filter(Line::has_text);
        // The first line may greet the author by name.
        for (line, is_first) in lines.zip([true].into_iter().chain(std::iter::repeat(false))) {
            let is_notable = line.depth > 0 || line.content.contains([':', '：', '-']);
            let next = is_notable.then(|| self.introduction(line, floor)).flatten();
            if next.is_some_and(|it| it.first.depth == 0 || !may_quote_later) {
                break;
            }
            if !is_first && self.has_tag(line.content) {
                self.expects_answers = Some(false);
                return true;
            }
            // Marks that nothing introduces are set by hand, around a question or an answer.
            let initials = line.content.trim_start_matches(|it: char| it.is_ascii_uppercase());
            if (line.depth > 0 || initials.starts_with("> ")) && !is_forward {
                return true;
            }
        }
        expects_answers
    }

    /// Whether a line has the author's name or initials as a tag: `[KR] Yes`, or `Kim> Yes`.
    fn has_tag(&self, line: &str) -> bool {
        let bracketed = line.split('[').skip(1).filter_map(|it| Some(it.split_once(']')?.0));
        let leading = line.split_once([':', '>']).filter(|it| it.1.contains(char::is_alphabetic));
        let mut names = bracketed.chain(leading.map(|it| it.0)).filter(|it| it.len() < 40);
        names.any(|name| self.is_author(name))
    }

    /// Whether `text` is the author's name, a part of it, or its initials.
    fn is_author(&self, text: &str) -> bool {
        let tags = self.tags.get_or_init(|| {
            let Some(author) = self.header.from().next() else { return Vec::new() };
            let name = author.name().unwrap_or(author.local_part()).to_lowercase();
            let mut tags: Vec<_> = name_parts(&name).take(4).map(String::from).collect();
            let initials: String = tags.iter().filter_map(|it| it.chars().next()).collect();
            tags.extend([
                initials.chars().rev().collect(),
                initials,
                author.local_part().to_lowercase(),
            ]);
            tags.retain(|it| it.chars().count() > 1);
            tags
        });
        let text = text.to_lowercase();
        let mut parts = name_parts(&text).peekable();
        parts.peek().is_some() && parts.all(|part| tags.iter().any(|it| it == part))
    }

    fn finish(mut self) -> Division<'t> {
        self.push_own(self.text.len());
        let kind = self.division.spans.last().map_or(Own, |it| it.kind);
        self.push(kind, self.text.len());
        let mut spans = std::mem::take(&mut self.division.spans);
        let mut own = (0..spans.len()).filter(|&it| spans[it].kind == Own).rev();
        let last_own = match (own.next(), own.next()) {
            (Some(last), Some(earlier)) if self.is_closing(&spans[last]) => {
                spans[last].kind = Signature;
                Some(earlier)
            }
            (last, _) => last,
        };
        let Some(last_own) = last_own else { return Division { spans, ..self.division } };
        let follows_quote = spans[..last_own].iter().any(|it| it.kind == Quote);
        let introduction = spans.iter().rposition(|it| matches!(it.kind, Attribution | Forward));
        for index in last_own + 1..spans.len() {
            spans[index].is_history = match (spans[index - 1].kind, spans[index].kind) {
                (_, Own | Signature) => false,
                (Own | Signature, Quote) => {
                    (follows_quote || introduction.is_none_or(|it| it < index))
                        && self.is_history(&spans[index], follows_quote)
                }
                _ => true,
            };
        }
        Division { spans, ..self.division }
    }

    /// Whether a last quote that nothing introduces is history, and not something that the author
    /// has pasted, such as a session at a prompt.
    fn is_history(&self, quote: &Span, follows_quote: bool) -> bool {
        let Some(above) = Line::ending_at(self.text, quote.range.start) else { return false };
        let Some(first) = above.below().find(|it| !it.is_empty()) else { return false };
        let is_one_line =
            first.below().take_while(|it| it.end <= quote.range.end).all(|it| it.is_empty());
        // A `>` can also be the end of a wrapped URL, or start `>= 5`.
        let is_stray = is_one_line && (first.start == above.end || !first.raw().contains("> "));
        let is_declared = self.citations.is_none() || self.citation(first).is_some();
        is_declared
            && !is_stray
            && !above.ends_in_colon()
            && (follows_quote || first.depth < 3)
            && self.purpose() != Purpose::New
    }

    /// Whether the author's last lines answer nothing: a footer, or a salutation and their name.
    fn is_closing(&self, span: &Span) -> bool {
        let text = self.text[span.range.clone()].trim();
        let first = text.split("\n\n").next().unwrap_or_default();
        let is_ruled =
            first.lines().next().is_some_and(|it| it.len() > 2 && it.chars().all(is_decoration));
        let mut lines = text.lines().map(str::trim).filter(|it| !it.is_empty()).peekable();
        lines.next_if(|it| it.ends_with(',') && it.split(' ').count() <= 3);
        lines.next().is_some_and(|it| it.len() < 40 && self.is_author(it)) && lines.next().is_none()
            || (is_ruled || first.len() > 200 || first.len() < 30)
                && words::find(Meaning::Footer, &if is_ruled { text } else { first }.to_lowercase())
                    .is_some()
    }

    fn purpose(&self) -> Purpose {
        *self.purpose.get_or_init(|| {
            let subject = self.header.subject().unwrap_or_default();
            let cites =
                || ["In-Reply-To", "References"].iter().any(|it| self.header.field(it).is_some());
            match prefix_of(&subject) {
                Some(Prefix::Forward) => Purpose::Forward,
                Some(Prefix::Reply) => Purpose::Reply,
                None if cites() => Purpose::Reply,
                None if subject.is_empty() => Purpose::Unknown,
                None => Purpose::New,
            }
        })
    }

    fn is_own_subject(&self, value: &str) -> bool {
        let own = self.subject.get_or_init(|| {
            without_prefixes(&self.header.subject().unwrap_or_default()).to_owned()
        });
        !own.is_empty() && without_prefixes(value) == own
    }

    /// The part of the HTML that declares `line` to be of an earlier mail.
    fn citation(&self, line: Line<'t>) -> Option<&Range<usize>> {
        let citations = self.citations?;
        let found = citations.get(citations.partition_point(|it| it.end <= line.start))?;
        (found.start <= line.start).then_some(found)
    }

    /// The end of what has been divided.
    fn done(&self) -> usize {
        self.division.spans.last().map_or(0, |it| it.range.end)
    }

    /// Adds the lines that were passed over before `end`, less the blank ones at their end.
    fn push_own(&mut self, end: usize) {
        let (start, kind) = (self.done(), std::mem::replace(&mut self.own_kind, Own));
        let length = self.text[start..end.max(start)].trim_end_matches(words::is_blank).len();
        if length > 0 {
            let rest = &self.text.as_bytes()[start + length..];
            let line_end = memchr::memchr(b'\n', rest).map_or(rest.len(), |at| at + 1);
            self.push(kind, start + length + line_end);
        }
    }

    fn push(&mut self, kind: SegmentKind, end: usize) {
        let start = self.done();
        match self.division.spans.last_mut() {
            _ if end <= start => {}
            Some(last) if last.kind == kind => last.range.end = end,
            _ => self.division.spans.push(Span { kind, range: start..end, is_history: false }),
        }
    }
}

fn name_parts(name: &str) -> impl Iterator<Item = &str> {
    name.split(|it: char| !it.is_alphanumeric()).filter(|it| !it.is_empty())
}
