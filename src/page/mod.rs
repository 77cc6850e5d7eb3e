//! A message as HTML that is safe to show.

mod files;
mod frame;
mod mask;
mod policy;
mod sanitise;
mod styles;

use std::collections::BTreeSet;
use std::fmt;

use files::PageFiles;

use crate::html::urls::rewrite_urls;
use crate::reading::Attachment;
use crate::wire::Message;

/// A URL that loads nothing, for an image that is not shown.
const NO_IMAGE: &str = "data:,";

/// A message as HTML that runs no script and makes no request. [`Message::page`] starts one.
///
/// ```
/// let raw = b"Subject: <Hello>\nContent-Type: text/html\n\n\
///     <p onclick='steal()'>Hi<img src='https://example.com/track.gif'><script>steal()</script>";
/// let message = mimewright::Message::parse(raw)?;
///
/// let page = message.page().to_html();
/// assert!(page.contains("&lt;Hello&gt;") && page.contains("<p>Hi"));
/// assert!(!page.contains("steal") && !page.contains("track.gif"));
/// assert!(message.page().remote_images(true).to_html().contains("track.gif"));
/// # Ok::<(), mimewright::ParseError>(())
/// ```
#[must_use]
pub struct Page<'a> {
    message: &'a Message<'a>,
    remote_url: Box<RemoteUrl<'a>>,
    attachment_url: Option<Box<AttachmentUrl<'a>>>,
    stored_size: usize,
}

type RemoteUrl<'a> = dyn Fn(&str) -> Option<String> + Send + Sync + 'a;
type AttachmentUrl<'a> = dyn Fn(usize, &Attachment<'_>) -> String + Send + Sync + 'a;

/// The sanitised body, and what was learnt of its images.
#[derive(Default)]
struct SafeBody {
    html: String,
    /// Where images may come from, in the terms of a content security policy.
    sources: BTreeSet<String>,
    has_blocked_images: bool,
}

impl Message<'_> {
    /// Starts a [`Page`] that shows this message safely. Needs the `page` feature.
    pub fn page(&self) -> Page<'_> {
        Page {
            message: self,
            remote_url: Box::new(|_| None),
            attachment_url: None,
            stored_size: self.raw().len(),
        }
    }
}

impl<'a> Page<'a> {
    /// Whether to show images from the web, which tell the sender who reads the mail and when.
    /// They are off unless asked for.
    pub fn remote_images(self, are_shown: bool) -> Self {
        self.remote_image_urls(move |url| are_shown.then(|| url.to_owned()))
    }

    /// Decides for each `http:` or `https:` image where it is loaded from, such as a proxy.
    /// `None` leaves it out. This replaces [`remote_images`](Self::remote_images).
    pub fn remote_image_urls(
        mut self,
        url: impl Fn(&str) -> Option<String> + Send + Sync + 'a,
    ) -> Self {
        self.remote_url = Box::new(url);
        self
    }

    /// Gives the URL at which you serve each attachment, in place of a `data:` URL with its content.
    /// The number is its index in [`Message::attachments`].
    pub fn attachment_urls(
        mut self,
        url: impl Fn(usize, &Attachment<'_>) -> String + Send + Sync + 'a,
    ) -> Self {
        self.attachment_url = Some(Box::new(url));
        self
    }

    /// Gives the size of the file that the message was converted from, such as a compressed .msg.
    /// The page then takes memory in proportion to that file, and not to the larger message.
    pub fn stored_size(mut self, bytes: usize) -> Self {
        self.stored_size = self.stored_size.min(bytes);
        self
    }

    /// A whole document: the main fields, the body with its images, and the attachments as
    /// downloads, under a content security policy.
    pub fn to_html(&self) -> String {
        let document = self.message.body_html();
        let mut files = PageFiles::of(self.message, self.attachment_url.as_deref());
        let mut body = self.safe_body(&document, &mut files);
        let mut downloads = String::new();
        for download in files.downloads() {
            body.sources.extend(download.picture.as_deref().and_then(source_of));
            frame::push_download(&mut downloads, &download);
        }
        without_controls(frame::page(self.message, &document, &body, downloads))
    }

    /// Only the sanitised body, as one element for a UTF-8 page of your own.
    /// Its styles apply within that element, and it draws nothing outside it.
    pub fn body(&self) -> String {
        let mut files = PageFiles::of(self.message, self.attachment_url.as_deref());
        without_controls(self.safe_body(&self.message.body_html(), &mut files).html)
    }

    fn safe_body(&self, document: &str, files: &mut PageFiles<'_>) -> SafeBody {
        let mut index_of = files.indexes();
        let mark = move |url: &str| Some(format!("{}{}", policy::ATTACHMENT, index_of(url)?));
        let size = document.len().min(self.stored_size);
        let marked = sanitise::sanitise(&rewrite_urls(document, mark), size);
        let mut body = SafeBody::default();
        let html = rewrite_urls(&marked, |url| {
            let url = if let Some(remote) = url.strip_prefix(policy::REMOTE) {
                let url = (self.remote_url)(remote);
                body.has_blocked_images |= url.is_none();
                // An image may be redirected to any other host.
                if url.as_deref() == Some(remote) {
                    body.sources.extend(["http:".into(), "https:".into()]);
                    return url;
                }
                url
            } else {
                let index = url.strip_prefix(policy::ATTACHMENT)?.parse().ok();
                index.and_then(|index| files.image_url(index))
            };
            body.sources.extend(url.as_deref().and_then(source_of));
            Some(url.unwrap_or_else(|| NO_IMAGE.into()))
        });
        body.html = html.into_owned();
        body
    }
}

impl fmt::Debug for Page<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Page").field("message", self.message).finish_non_exhaustive()
    }
}

/// The narrowest source in a content security policy that allows `url`.
fn source_of(url: &str) -> Option<String> {
    let start = url.find(['/', '?', '#', ':']).unwrap_or(url.len());
    let (scheme, rest) = url.split_at(start + usize::from(url[start..].starts_with(':')));
    let host = rest.strip_prefix("//").and_then(|rest| rest.split(['/', '?', '#']).next());
    let source = match (scheme.ends_with(':'), host) {
        (true, Some(host)) => format!("{scheme}//{host}"),
        (true, None) => scheme.to_owned(),
        (false, Some(host)) if scheme.is_empty() => host.to_owned(),
        (false, _) => return Some("'self'".into()),
    };
    source.bytes().all(|it| it.is_ascii_alphanumeric() || b"+-./:".contains(&it)).then_some(source)
}

/// Replaces the control characters, on which a terminal would act if the page were printed.
fn without_controls(html: String) -> String {
    let is_control = |c: char| c.is_control() && !c.is_ascii_whitespace();
    if html.contains(is_control) { html.replace(is_control, "\u{fffd}") } else { html }
}
