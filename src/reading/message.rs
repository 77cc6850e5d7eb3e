//! The calls through which users reach the reading of a parsed message.

use std::borrow::Cow;

use super::attachment::source::Source;
use super::{Attachment, Memo, Reading, Tree};
use crate::wire::scan::Options;
use crate::wire::{Entity, Header, Message};

impl Message<'_> {
    /// The readable body as plain text with `\n` line ends.
    ///
    /// The pieces of a split body are joined, `format=flowed` is unwrapped, and HTML is converted
    /// where the sender gave no plain text. `None` if the message is only files.
    pub fn text(&self) -> Option<Cow<'_, str>> {
        self.reading().text()
    }

    /// The readable body as HTML, or `None` unless the sender wrote HTML.
    ///
    /// The pieces of a split body are joined, with any plain ones escaped. The result is not
    /// sanitised. [`resource`](Self::resource) finds the images that it refers to.
    pub fn html(&self) -> Option<Cow<'_, str>> {
        self.reading().html()
    }

    /// The start of [`text`](Self::text) on one line, in at most `length` characters. Little more
    /// of the body is decoded than that takes.
    ///
    /// ```
    /// let message = mimewright::Message::parse(b"Subject: Plan\n\nHello Kim,\n\nsee you at noon.")?;
    /// assert_eq!(message.preview(18), "Hello Kim, see you");
    /// # Ok::<(), mimewright::ParseError>(())
    /// ```
    pub fn preview(&self, length: usize) -> String {
        self.reading().preview(length)
    }

    /// What is not the readable body, in order: files, inline images, invitations, and each
    /// attached message as one item.
    ///
    /// Files inside `winmail.dat` or opaque S/MIME are listed in its place, and so are files
    /// uuencoded in the text.
    pub fn attachments(&self) -> impl Iterator<Item = Attachment<'_>> {
        self.reading().attachments()
    }

    /// The part that the HTML body means by `url`: by Content-ID for a `cid:` URL, and otherwise
    /// by Content-Location, as in `.mht` files. Nothing is fetched.
    ///
    /// ```
    /// let raw = b"Content-Type: multipart/related; boundary=b\r\n\r\n\
    ///     --b\r\nContent-Type: text/html\r\n\r\n<img src=\"cid:logo%40example.com\">\r\n\
    ///     --b\r\nContent-Type: image/png\r\nContent-ID: <logo@example.com>\r\n\r\n\r\n--b--";
    /// let message = mimewright::Message::parse(raw)?;
    /// assert_eq!(message.resource("cid:logo%40example.com").unwrap().path(), "1.2");
    /// # Ok::<(), mimewright::ParseError>(())
    /// ```
    pub fn resource(&self, url: &str) -> Option<Entity<'_>> {
        self.reading().resource(url)
    }

    /// Its indices are those of [`entity_at`](Self::entity_at).
    pub(crate) fn reading(&self) -> Reading<'_> {
        Reading::new(self, self.memo.get_or_init(|| Memo::new(self)))
    }
}

impl Tree for Message<'_> {
    fn header(&self, index: usize) -> Header<'_> {
        self.entity_at(index).header()
    }

    fn end(&self, index: usize) -> usize {
        self.nodes[index].after()
    }

    fn source(&self, index: usize) -> Source<'_> {
        Source::Entity(self.entity_at(index))
    }

    fn text(&self, index: usize) -> Cow<'_, str> {
        self.entity_at(index).read_text().text
    }

    fn entity(&self, index: usize) -> Option<Entity<'_>> {
        Some(self.entity_at(index))
    }

    fn options(&self) -> Options {
        self.options
    }
}
