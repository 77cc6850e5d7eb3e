//! The calls that start and shape a reply or forward (RFC 5322 §3.6.3–3.6.5).

use std::borrow::Cow;

use super::builder::Builder;
use super::original::{Original, Purpose, list_addresses};
use crate::wire::Message;

impl Message<'_> {
    /// Starts a reply to the Reply-To or From addresses, in the same thread.
    ///
    /// The original is quoted below the text and HTML that you give. A reply to your own message
    /// goes to its recipients.
    ///
    /// ```
    /// use mimewright::Message;
    ///
    /// let raw = b"From: kim@example.org\r\nSubject: Plan\r\nMessage-ID: <1@example.org>\r\n\r\nNoon?\r\n";
    /// let original = Message::parse(raw)?;
    /// let sent = original.reply().from("zoe@example.com").text("Yes.\n").build()?.to_vec()?;
    ///
    /// let reply = Message::parse(&sent)?;
    /// assert_eq!(reply.subject().unwrap(), "Re: Plan");
    /// assert_eq!(reply.text().unwrap(), "Yes.\n\nkim@example.org wrote:\n> Noon?\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn reply(&self) -> Builder<'_> {
        self.follow_up(Purpose::Reply)
    }

    /// Starts a [`reply`](Self::reply) with the other recipients in Cc, less yourself and repeats.
    /// A Mail-Followup-To field replaces them all.
    pub fn reply_all(&self) -> Builder<'_> {
        self.follow_up(Purpose::ReplyAll)
    }

    /// Starts a [`reply`](Self::reply) to the mailing list alone. `None` unless List-Post has a
    /// `mailto:` address.
    pub fn reply_to_list(&self) -> Option<Builder<'_>> {
        (!list_addresses(self.header()).is_empty()).then(|| self.follow_up(Purpose::ReplyToList))
    }

    /// Starts a forward: the main fields and body below yours, and the attachments. An encrypted
    /// original is attached whole.
    /// To pass on the message untouched, attach [`Attachment::message`](crate::Attachment::message).
    pub fn forward(&self) -> Builder<'_> {
        self.follow_up(Purpose::Forward)
    }

    fn follow_up(&self, purpose: Purpose) -> Builder<'_> {
        let original = Original::new(self, purpose);
        let mut builder = Message::builder().subject(original.subject());
        builder.original = Some(Box::new(original));
        builder
    }
}

impl<'a> Builder<'a> {
    /// Whether a reply quotes the original, as it does by default. A forward always holds it.
    pub fn quote(mut self, quote: bool) -> Self {
        if let Some(original) = &mut self.original {
            original.is_quoted = quote;
        }
        self
    }

    /// Sets the plain text above the original in a reply or forward, in place of
    /// `On …, … wrote:` or the original's main fields.
    pub fn attribution(mut self, text: impl Into<Cow<'a, str>>) -> Self {
        if let Some(original) = &mut self.original {
            original.attribution = Some(text.into());
        }
        self
    }
}
