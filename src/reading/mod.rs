//! Which entities are the body and which are files, worked out once for each message.
//!
//! Bodies, attachments, edits and replies all ask here, so no content can fall between their
//! rules. The headers give each entity a [`Role`]. All that needs content is worked out when it is
//! first asked for, and kept in a [`Memo`].

mod alternatives;
pub(crate) mod attachment;
mod body;
mod external;
mod fate;
mod files;
pub(crate) mod flowed;
pub(crate) mod protocol;
pub(crate) mod resources;
pub(crate) mod roles;
mod winmail;

use std::borrow::Cow;
use std::iter::successors;
use std::num::NonZeroU32;
use std::ops::Range;
use std::sync::OnceLock;

use attachment::source::Source;
pub use attachment::{Attachment, AttachmentReader, IntoBytes};
pub(crate) use body::unflowed;
pub use external::ExternalBody;
pub(crate) use protocol::Duty;
pub(crate) use roles::Format;
use roles::{Role, Roles};
pub use winmail::Winmail;

use crate::html::balance::with_end_tags;
use crate::html::charset::with_utf8_declared;
use crate::html::plain::document_from_text;
use crate::wire::scan::{Options, Shape};
use crate::wire::{Entity, Header, Message};

/// Entities, numbered depth first from the root, 0: a parsed message, or a draft as it now stands.
pub(crate) trait Tree: Sync {
    fn header(&self, index: usize) -> Header<'_>;

    /// The index after the last descendant.
    fn end(&self, index: usize) -> usize;

    /// The decoded body of a leaf or an attached message.
    fn source(&self, index: usize) -> Source<'_>;

    /// The body of a text leaf as Unicode with `\n` line ends. Empty if it takes I/O to read.
    fn text(&self, index: usize) -> Cow<'_, str>;

    /// The parsed entity that it stands for, if any.
    fn entity(&self, index: usize) -> Option<Entity<'_>>;

    /// The limits and fallback charset under which packages are opened.
    fn options(&self) -> Options;
}

/// What becomes of a leaf, or of an attached message with all that is in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    /// It is in `text()` or `html()`. It may hold uuencoded files too.
    Body(Format),
    /// An alternative that neither `text()` nor `html()` chose.
    Rendering(Format),
    /// The HTML cites it.
    Resource,
    File,
    /// What is inside stands for it: `winmail.dat`, or the resource fork of an AppleDouble pair.
    Package,
    /// A package of opaque S/MIME, whose content cannot change without breaking its signature.
    SignedPackage,
    /// It is listed as a file, but the message needs it.
    Protocol(Duty),
}

/// What has been worked out about one tree. It borrows nothing, so a message can keep it.
#[derive(Clone)]
pub(crate) struct Memo {
    slots: Vec<Slot>,
    packages: OnceLock<files::Packages>,
    /// The `winmail.dat` parts that give the text and the HTML.
    body_givers: OnceLock<[Option<usize>; 2]>,
    resources: OnceLock<Box<resources::Index>>,
}

#[derive(Clone)]
struct Slot {
    role: Role,
    /// The index after that of its multipart. A part can be five bytes of input, so this is small.
    after_parent: Option<NonZeroU32>,
    text: OnceLock<Text>,
}

impl Slot {
    fn parent(&self) -> Option<usize> {
        self.after_parent.map(|it| it.get() as usize - 1)
    }
}

/// The decoded text of a leaf.
#[derive(Clone)]
enum Text {
    /// Decoding changed nothing, so it is this range of the stored body.
    Stored(Range<usize>),
    Decoded(String),
}

impl Memo {
    pub(crate) fn new(tree: &dyn Tree) -> Self {
        let count = tree.end(0);
        let (mut roles, mut slots) = (Roles::default(), Vec::<Slot>::with_capacity(count));
        let (mut parent, mut depth) = (None::<usize>, 0);
        while slots.len() < count {
            let index = slots.len();
            while let Some(ended) = parent.filter(|&open| tree.end(open) <= index) {
                (parent, depth) = (slots[ended].parent(), depth - 1);
            }
            let has_part = |id: &str| {
                children(tree, index)
                    .any(|part| tree.header(part).content_id().is_some_and(|it| it == id))
            };
            let header = tree.header(index);
            let after_parent = parent.and_then(|it| NonZeroU32::new(it as u32 + 1));
            let slot = |role| Slot { role, after_parent, text: OnceLock::new() };
            slots.push(slot(roles.next(header, depth, has_part)));
            if header.outline.shape == Shape::Multipart {
                (parent, depth) = (Some(index), depth + 1);
            } else {
                slots.resize_with(tree.end(index), || slot(Role::Enclosed));
            }
        }
        fate::promote(tree, &mut slots);
        Self {
            slots,
            packages: OnceLock::new(),
            body_givers: OnceLock::new(),
            resources: OnceLock::new(),
        }
    }
}

pub(crate) fn children(tree: &dyn Tree, index: usize) -> impl Iterator<Item = usize> + Clone {
    let end = tree.end(index);
    let inside = move |child: usize| (child < end).then_some(child);
    successors(inside(index + 1), move |&child| inside(tree.end(child)))
}

/// A tree with its memo.
#[derive(Clone, Copy)]
pub(crate) struct Reading<'a> {
    tree: &'a dyn Tree,
    memo: &'a Memo,
}

impl<'a> Reading<'a> {
    /// `memo` is one that was made from `tree`, which has not changed since.
    pub(crate) fn new(tree: &'a dyn Tree, memo: &'a Memo) -> Self {
        Self { tree, memo }
    }

    /// Each leaf and each attached message, in order, with its fate.
    pub(crate) fn fates(self) -> impl Iterator<Item = (usize, Fate)> {
        let mut is_shown = vec![false; self.memo.slots.len()];
        for index in [Format::Plain, Format::Html].into_iter().flat_map(|it| self.pieces(it)) {
            is_shown[index] = true;
        }
        self.roles().filter_map(move |(index, role)| {
            let fate = match role {
                Role::Multipart(_) | Role::Enclosed => return None,
                Role::Text(format) if is_shown[index] => Fate::Body(format),
                Role::Text(format) => Fate::Rendering(format),
                Role::SignedData if self.signed(index).is_some() => Fate::SignedPackage,
                _ if self.is_replaced(index) => Fate::Package,
                _ => match protocol::duty(self.tree, self.parent(index), index) {
                    Some(duty) => Fate::Protocol(duty),
                    None if self.is_resource(index) => Fate::Resource,
                    None => Fate::File,
                },
            };
            Some((index, fate))
        })
    }

    /// The decoded text of a text leaf, with any uuencoded files still in it.
    pub(crate) fn text_of(self, index: usize) -> &'a str {
        let stored = || self.tree.entity(index).map_or(&[][..], |entity| entity.raw_body());
        let mut fresh = None;
        let text = self.memo.slots[index].text.get_or_init(|| match self.tree.text(index) {
            Cow::Borrowed(text) => match range_in(stored(), text.as_bytes()) {
                Some(range) => {
                    fresh = Some(text);
                    Text::Stored(range)
                }
                None => Text::Decoded(text.to_owned()),
            },
            Cow::Owned(text) => Text::Decoded(text),
        });
        fresh.unwrap_or_else(|| match text {
            Text::Stored(range) => {
                simdutf8::basic::from_utf8(&stored()[range.clone()]).unwrap_or_default()
            }
            Text::Decoded(text) => text,
        })
    }

    fn role(self, index: usize) -> Role {
        self.memo.slots[index].role
    }

    fn parent(self, index: usize) -> Option<usize> {
        self.memo.slots[index].parent()
    }

    fn roles(self) -> impl DoubleEndedIterator<Item = (usize, Role)> + Clone {
        self.memo.slots.iter().map(|slot| slot.role).enumerate()
    }
}

/// Where `part` lies, if it is a slice of `whole`.
fn range_in(whole: &[u8], part: &[u8]) -> Option<Range<usize>> {
    let start = part.as_ptr().addr().checked_sub(whole.as_ptr().addr())?;
    (start + part.len() <= whole.len()).then_some(start..start + part.len())
}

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

impl Message<'_> {
    /// The body as an HTML document, whether the sender wrote HTML or plain text.
    ///
    /// Plain text gets links and quotes. The `meta` charset is UTF-8, as the string is. The result
    /// is **not sanitised**. [`rewrite_urls`](super::rewrite_urls) points it at your own copies of
    /// the images.
    ///
    /// ```
    /// let message = mimewright::Message::parse(b"\n> Where?\nSee https://example.com/map.\n")?;
    /// let html = message.body_html();
    /// assert!(html.contains("<blockquote type=\"cite\">Where?\n</blockquote>"));
    /// assert!(html.contains("<a href=\"https://example.com/map\">"));
    /// # Ok::<(), mimewright::ParseError>(())
    /// ```
    pub fn body_html(&self) -> String {
        match self.html().filter(|html| !crate::html::text::is_blank(html)) {
            Some(html) => with_utf8_declared(&with_end_tags(&html)),
            None => document_from_text(&self.text().unwrap_or_default()),
        }
    }
}
