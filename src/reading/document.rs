//! The body of any message as a document for a browser.

use crate::html::balance::with_end_tags;
use crate::html::charset::with_utf8_declared;
use crate::html::plain::document_from_text;
use crate::wire::Message;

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
