//! The reading of a message: which entities are its body and which are its attachments.
//!
//! `roles` says what each header suggests, and `fate` makes that final and stores it in a [`Memo`].
//! Accessors, edits, replies, reports and the page only look fates up, so no content can fall
//! between their rules.

mod alternatives;
pub(crate) mod attachment;
mod body;
mod conversation;
mod external;
mod fate;
mod files;
mod flowed;
mod protocol;
mod resources;
mod roles;
mod winmail;

use std::borrow::Cow;
use std::iter::successors;
use std::panic::RefUnwindSafe;

use attachment::source::Source;
pub use attachment::{Attachment, AttachmentReader, IntoBytes};
pub use conversation::{Forwarded, Segment, SegmentKind};
pub use external::ExternalBody;
pub(crate) use fate::{Fate, Memo};
pub(crate) use flowed::unflowed;
pub(crate) use protocol::ProtocolPart;
pub(crate) use resources::cited_ids;
pub(crate) use roles::Format;
pub use winmail::Winmail;

use crate::html;
use crate::wire::scan::Options;
use crate::wire::{Entity, Header, Message};

/// # The body and the attachments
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

    /// The body as an HTML document, whether the sender wrote HTML or plain text.
    ///
    /// Plain text gets links and quotes. The `meta` charset is UTF-8, as the string is. The result
    /// is **not sanitised**. [`rewrite_urls`](crate::html::rewrite_urls) points it at your own
    /// copies of the images.
    ///
    /// ```
    /// let message = mimewright::Message::parse(b"\n> Where?\nSee https://example.com/map.\n")?;
    /// let html = message.body_html();
    /// assert!(html.contains("<blockquote type=\"cite\">Where?\n</blockquote>"));
    /// assert!(html.contains("<a href=\"https://example.com/map\">"));
    /// # Ok::<(), mimewright::ParseError>(())
    /// ```
    pub fn body_html(&self) -> String {
        match self.html().filter(|html| !html::is_blank(html)) {
            Some(html) => html::with_utf8_declared(&html::with_end_tags(&html)),
            None => html::document_from_text(&self.text().unwrap_or_default()),
        }
    }

    /// The links and images of the HTML, in order. Without HTML, the web and mail addresses in the
    /// plain text.
    ///
    /// ```
    /// let raw = b"Content-Type: text/html\n\n<a href='https://example.com/?a=1&amp;t=7'>Confirm</a>";
    /// let links = mimewright::Message::parse(raw)?.links();
    /// assert_eq!((links[0].text(), links[0].url()), ("Confirm", "https://example.com/?a=1&t=7"));
    /// # Ok::<(), mimewright::ParseError>(())
    /// ```
    pub fn links(&self) -> Vec<html::Link> {
        html::links(&self.body_html())
    }

    /// The start of [`text`](Self::text) on one line, in at most `length` characters.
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

    /// The reading, which is made on first use. Its indices are those of `entity_at`.
    pub(crate) fn reading(&self) -> Reading<'_> {
        Reading::new(self, self.memo.get_or_init(|| Memo::new(self)))
    }
}

/// A tree with the fates of its entities.
#[derive(Clone, Copy)]
pub(crate) struct Reading<'a> {
    tree: &'a dyn Tree,
    memo: &'a Memo,
}

impl<'a> Reading<'a> {
    /// `memo` must have been made from `tree`, as it now stands.
    pub(crate) fn new(tree: &'a dyn Tree, memo: &'a Memo) -> Self {
        Self { tree, memo }
    }

    pub(crate) fn fate(self, index: usize) -> Fate {
        self.memo.slots[index].fate
    }

    /// The index and the fate of each entity, in order.
    pub(crate) fn fates(self) -> impl DoubleEndedIterator<Item = (usize, Fate)> + Clone {
        self.memo.slots.iter().map(|slot| slot.fate).enumerate()
    }

    /// The multipart that an entity is in.
    fn parent(self, index: usize) -> Option<usize> {
        self.memo.slots[index].parent()
    }
}

/// The entities of a parsed message or of a draft, numbered depth first. The root is 0.
pub(crate) trait Tree: Sync + RefUnwindSafe {
    fn header(&self, index: usize) -> Header<'_>;

    /// The index after the last descendant.
    fn end(&self, index: usize) -> usize;

    /// The decoded body of a leaf or an attached message.
    fn source(&self, index: usize) -> Source<'_>;

    /// The body of a text leaf as Unicode with `\n` line ends. Empty if it takes I/O to read.
    fn text(&self, index: usize) -> Cow<'_, str>;

    /// The parsed entity at this index. `None` for a part that was added to a draft.
    fn entity(&self, index: usize) -> Option<Entity<'_>>;

    /// The limits and fallback charset under which packages are opened.
    fn options(&self) -> Options;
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

pub(crate) fn children(tree: &dyn Tree, index: usize) -> impl Iterator<Item = usize> + Clone {
    let end = tree.end(index);
    let inside = move |child: usize| (child < end).then_some(child);
    successors(inside(index + 1), move |&child| inside(tree.end(child)))
}
