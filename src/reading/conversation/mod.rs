//! A message in its conversation: what the author wrote, and what they quote or forward.

mod attribution;
mod block;
mod forwarded;
mod line;
mod segments;
mod words;

use std::borrow::Cow;
use std::ops::Range;

pub use forwarded::Forwarded;
use line::Line;
use segments::{Division, divide};
use words::Meaning;

use crate::wire::{Automation, Message};

/// # Replies and forwards
impl Message<'_> {
    /// What the author wrote: [`text`](Self::text) without the history at its end.
    ///
    /// Answers between and below quotes stay, and so do the quotes above them and the signature. In
    /// doubt nothing is left out, and a message that is only a quote or a forward is given whole.
    /// See [Conversations](crate::manual::conversations).
    ///
    /// ```
    /// let raw = b"Subject: Re: Plan\n\nNoon is fine.\n\nKim Roe wrote:\n> Is noon fine?\n";
    /// assert_eq!(mimewright::Message::parse(raw)?.new_text().unwrap(), "Noon is fine.\n");
    /// # Ok::<(), mimewright::ParseError>(())
    /// ```
    pub fn new_text(&self) -> Option<Cow<'_, str>> {
        let (text, citations) = self.reading().text_and_citations()?;
        let mut spans = divide(&text, citations.as_deref(), self.header()).spans;
        spans.retain(|it| !it.is_history);
        let length = spans.iter().map(|it| it.range.len()).sum();
        Some(match text {
            _ if spans.last().is_some_and(|it| it.range.end > length) => {
                spans.into_iter().map(|it| &text[it.range]).collect::<String>().into()
            }
            Cow::Borrowed(text) => text[..length].into(),
            Cow::Owned(mut text) => {
                text.truncate(length);
                text.into()
            }
        })
    }

    /// The body, divided by who wrote it. The segments in order are all of [`text`](Self::text),
    /// and those that are no history are [`new_text`](Self::new_text).
    ///
    /// ```
    /// use mimewright::{Message, SegmentKind::*};
    ///
    /// let message = Message::parse(b"Subject: Re: Plan\n\nYes.\nKim wrote:\n> Noon?\n-- \nLee\n")?;
    /// let kinds: Vec<_> = message.segments().iter().map(|it| it.kind()).collect();
    /// assert_eq!(kinds, [Own, Attribution, Quote, Signature]);
    /// # Ok::<(), mimewright::ParseError>(())
    /// ```
    pub fn segments(&self) -> Vec<Segment<'_>> {
        let Some((text, citations)) = self.reading().text_and_citations() else {
            return Vec::new();
        };
        let part = |range: Range<usize>| match &text {
            Cow::Borrowed(text) => Cow::Borrowed(&text[range]),
            Cow::Owned(text) => Cow::Owned(text[range].to_owned()),
        };
        let spans = divide(&text, citations.as_deref(), self.header()).spans.into_iter();
        spans
            .map(|it| Segment { kind: it.kind, is_history: it.is_history, text: part(it.range) })
            .collect()
    }

    /// The mail that this one forwards, inline or else as an attachment. It is the forwarder's
    /// claim, so do not grant anything on the strength of it.
    ///
    /// Of a forward of a forward, this is the outer one. The mail that a bounce returns, and the
    /// posts in a list's digest, are not forwards.
    ///
    /// ```
    /// let raw = b"Subject: Fwd: Help\n\nFor you.\n\n---------- Forwarded message ---------\n\
    ///     From: Kim Roe <kim@example.com>\nSubject: Help\n\nIt broke.\n";
    /// let forwarded = mimewright::Message::parse(raw)?.forwarded().unwrap();
    /// assert_eq!(forwarded.from().next().unwrap().address(), "kim@example.com");
    /// assert_eq!(forwarded.text(), Some("It broke.\n"));
    /// # Ok::<(), mimewright::ParseError>(())
    /// ```
    pub fn forwarded(&self) -> Option<Forwarded> {
        let inline = self.reading().text_and_citations().and_then(|(text, citations)| {
            let Division { forward, .. } = divide(&text, citations.as_deref(), self.header());
            forward.map(|(introduction, text)| Forwarded::inline(&introduction, text))
        });
        let attached = || {
            let message = self.attachments().find_map(|it| it.to_message())?;
            let is_of_list = self.header().field("List-Id").is_some()
                && self.entities().any(|it| it.content_type() == "multipart/digest");
            (!is_of_list).then(|| Forwarded::attached(&message))
        };
        // Some programs write a heading inline, and attach the mail.
        let found = match inline {
            Some(inline) if inline.from().next().is_some() && inline.text().is_some() => {
                Some(inline)
            }
            inline => attached().or(inline),
        };
        found.filter(|_| self.automation() != Some(Automation::Report))
    }
}

/// A stretch of whole lines of the body, from [`Message::segments`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Segment<'a> {
    kind: SegmentKind,
    is_history: bool,
    text: Cow<'a, str>,
}

impl Segment<'_> {
    /// What the lines are.
    pub fn kind(&self) -> SegmentKind {
        self.kind
    }

    /// Whether [`Message::new_text`] leaves it out.
    pub fn is_history(&self) -> bool {
        self.is_history
    }

    /// The lines as written, with their quote marks and the blank lines above them.
    pub fn text(&self) -> &str {
        &self.text
    }
}

/// What a [`Segment`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SegmentKind {
    /// The author's own text, and whatever cannot be told from it.
    Own,
    /// The text of an earlier mail.
    Quote,
    /// The lines above a quote that say who wrote it: `Kim wrote:`, or a block of fields.
    Attribution,
    /// The lines from a `-- `, or a sign-off or a footer below the last quote.
    Signature,
    /// A forwarded mail, with its heading and fields.
    Forward,
}

/// What a mail program writes above an earlier mail: an attribution, a heading or a header block.
struct Introduction<'t> {
    first: Line<'t>,
    last: Line<'t>,
    evidence: Evidence,
    /// The fields of a block.
    fields: Vec<(Meaning, Cow<'t, str>)>,
    says_forward: bool,
}

/// How sure it is that a program wrote some lines, and that the author did not type or paste them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    /// They count only in a forward.
    Doubtful,
    /// They count unless the message starts a conversation.
    Likely,
    Certain,
}

impl<'t> Introduction<'t> {
    fn new(first: Line<'t>, last: Line<'t>, evidence: Evidence) -> Self {
        Self { first, last, evidence, fields: Vec::new(), says_forward: false }
    }

    fn field(&self, meaning: Meaning) -> Option<&str> {
        self.fields.iter().find(|it| it.0 == meaning).map(|it| &*it.1)
    }

    /// Adds a line to the value of the last field.
    fn continue_field(&mut self, line: Line<'t>) {
        if let Some((_, value)) = self.fields.last_mut() {
            value.to_mut().extend([" ", line.content]);
        }
        self.last = line;
    }
}
