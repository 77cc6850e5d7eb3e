//! A message as HTML that is safe to show: its fields, its body with images, and its downloads.

mod calendar;
mod files;
mod frame;
mod mask;
mod names;
mod sanitise;
mod styles;
mod summary;

use std::borrow::Cow;
use std::cell::Cell;
use std::collections::BTreeSet;
use std::fmt;

use files::{AttachmentUrl, PageFiles};
use sanitise::{ATTACHMENT_PLACEHOLDER, REMOTE_PLACEHOLDER, sanitise};
pub use summary::Summary;

use crate::html::syntax::Mode;
use crate::html::urls::rewrite_urls;
use crate::reading::Attachment;
use crate::wire::Message;

/// A `data:` URL is written again wherever its image is used. Images are left out once they come to
/// this many times the size of the message.
const MAX_GROWTH: usize = 32;

/// How many levels of attached messages are shown.
const MOST_DEPTH: usize = 16;

/// A URL that loads nothing, for an image that is not shown.
const NO_IMAGE: &str = "data:,";

/// A message as HTML that runs no script and makes no request. [`Message::page`] starts one.
/// Needs the `page` feature.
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

/// What the messages on one page share.
struct Progress {
    /// Where images may come from, in the terms of a content security policy.
    sources: BTreeSet<String>,
    /// How many attached messages have been shown.
    attached: usize,
}

/// # As a web page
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

    /// Sets the URL at which you serve each attachment, in place of a `data:` URL with its content.
    /// The number is its index in [`Message::attachments`].
    pub fn attachment_urls(
        mut self,
        url: impl Fn(usize, &Attachment<'_>) -> String + Send + Sync + 'a,
    ) -> Self {
        self.attachment_url = Some(Box::new(url));
        self
    }

    /// Sets the size of the file that the message was converted from, such as a compressed .msg.
    /// The page then takes memory in proportion to that file, and not to the larger message.
    /// A size over that of the message is ignored.
    pub fn stored_size(mut self, bytes: usize) -> Self {
        self.stored_size = self.stored_size.min(bytes);
        self
    }

    /// A whole document, under a content security policy: the main fields, the
    /// [summaries](Message::summaries), the body with its images, the attachments as downloads, and
    /// then each attached message in the same way.
    pub fn to_html(&self) -> String {
        let (mut page, mut progress) =
            (String::new(), Progress { sources: BTreeSet::new(), attached: 0 });
        let mode =
            self.push_message(&mut page, self.message, 0, &mut progress, &self.image_budget());
        // The page may hold every attachment as a `data:` URL, so it is not copied to a new buffer.
        page.insert_str(0, &frame::head(self.message, mode, &progress.sources));
        without_controls(page + "</body></html>\n")
    }

    /// Only the sanitised body, as one element for a UTF-8 page of your own.
    /// Its styles apply within that element, and it draws nothing outside it.
    pub fn body(&self) -> String {
        let budget = self.image_budget();
        let mut files = PageFiles::of(self.message, 0, self.attachment_url.as_deref(), &budget);
        let sanitised = self.sanitised(&self.message.body_html(), &mut files);
        let (body, _) = self.with_images(&sanitised, &mut files, &mut BTreeSet::new());
        without_controls(body.into_owned())
    }

    fn image_budget(&self) -> Cell<usize> {
        self.message.raw().len().saturating_mul(MAX_GROWTH).into()
    }

    /// Appends a message that lies in `depth` others, and returns the mode that its HTML asks for.
    fn push_message(
        &self,
        page: &mut String,
        message: &Message<'_>,
        depth: usize,
        progress: &mut Progress,
        budget: &Cell<usize>,
    ) -> Mode {
        let (heading, element) = if depth == 0 { ("h1", "main") } else { ("h2", "section") };
        // The caller's URLs go by the index among the outermost attachments.
        let own_url = self.attachment_url.as_deref().filter(|_| depth == 0);
        let mut files = PageFiles::of(message, progress.attached, own_url, budget);
        let document = message.body_html();
        let sanitised = self.sanitised(&document, &mut files);
        let (body, has_blocked_images) =
            self.with_images(&sanitised, &mut files, &mut progress.sources);
        frame::push_header(page, message, heading, has_blocked_images);
        page.extend(["<", element, &frame::look(&sanitised), ">", &body, "</", element, ">\n"]);

        let mut end = "";
        for download in files.downloads() {
            page.push_str(if end.is_empty() { "<footer><ul>\n" } else { "" });
            end = "</ul></footer>\n";
            progress.sources.extend(download.picture.as_deref().and_then(csp_source));
            frame::push_download(page, &download);
        }
        page.push_str(end);

        for attachment in message.attachments().take_while(|_| depth < MOST_DEPTH) {
            // The frame of a message is far longer than a message can be.
            if progress.attached > 100 + self.stored_size / 1024 {
                break;
            } else if let Some(inner) = attachment.to_message() {
                progress.attached += 1;
                page.push_str("<aside>");
                self.push_message(page, &inner, depth + 1, progress, budget);
                page.push_str("</aside>\n");
            }
        }
        Mode::of(&document)
    }

    fn sanitised(&self, document: &str, files: &mut PageFiles<'_>) -> String {
        sanitise(&files.link(document), document.len().min(self.stored_size))
    }

    /// A sanitised body with URLs in place of its placeholders, and whether any image is blocked.
    fn with_images<'s>(
        &self,
        sanitised: &'s str,
        files: &mut PageFiles<'_>,
        sources: &mut BTreeSet<String>,
    ) -> (Cow<'s, str>, bool) {
        let mut has_blocked_images = false;
        let html = rewrite_urls(sanitised, |url| {
            let url = if let Some(remote) = url.strip_prefix(REMOTE_PLACEHOLDER) {
                let url = (self.remote_url)(remote);
                has_blocked_images |= url.is_none();
                // An image may be redirected to any other host.
                if url.as_deref() == Some(remote) {
                    sources.extend(["http:".into(), "https:".into()]);
                    return url;
                }
                url
            } else {
                files.image_url(url.strip_prefix(ATTACHMENT_PLACEHOLDER)?)
            };
            sources.extend(url.as_deref().and_then(csp_source));
            Some(url.unwrap_or_else(|| NO_IMAGE.into()))
        });
        (html, has_blocked_images)
    }
}

impl fmt::Debug for Page<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Page").field("message", self.message).finish_non_exhaustive()
    }
}

/// The narrowest source in a content security policy that allows `url`.
fn csp_source(url: &str) -> Option<String> {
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
    // In UTF-8 these start with 0xC2 or are ASCII. Without an early exit, the search is vectorised.
    let starts_control = |(&byte, &next): (&u8, &u8)| {
        byte.is_ascii_control() & !byte.is_ascii_whitespace() | (byte == 0xc2) & (next < 0xa0)
    };
    let pairs = html.as_bytes().iter().zip(html.as_bytes().get(1..).unwrap_or_default());
    let has_controls = pairs.fold(html.ends_with(is_control), |any, it| any | starts_control(it));
    if has_controls { html.replace(is_control, "\u{fffd}") } else { html }
}
