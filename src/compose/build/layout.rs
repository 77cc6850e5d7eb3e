//! Lays out a body as `mixed[alternative[text, related[html, images], invitation], files]`,
//! without the containers that would hold one part.

use std::borrow::Cow;
use std::collections::HashMap;
use std::iter::once;

use percent_encoding::percent_decode_str;

use super::part::{Part, PartBody};
use crate::codec::Charset;
use crate::compose::body::{FLOWED_WIDTH, flow};
use crate::compose::draft::Random;
use crate::header::write;
use crate::html;
use crate::reading::Attachment;

/// What the caller has given for the body.
#[derive(Clone, Debug, Default)]
pub(super) struct BodyItems<'a> {
    pub(super) text: Option<Cow<'a, str>>,
    pub(super) html: Option<Cow<'a, str>>,
    pub(super) invitation: Option<Cow<'a, str>>,
    pub(super) charset: Option<Charset>,
    pub(super) body: Option<Box<Part<'a>>>,
    pub(super) attachments: Vec<Attachment<'a>>,
    pub(super) alternatives: Vec<Part<'a>>,
    pub(super) text_from_html: bool,
    pub(super) is_flowed: bool,
}

impl<'a> BodyItems<'a> {
    /// Replaces invalid Content-IDs, and makes the plain text from the HTML if that is asked for.
    pub(super) fn complete(&mut self, random: &mut Random) {
        // HTML in a body made by hand is not rewritten, so the ids that it cites must stay.
        if self.body.is_none() && !self.attachments.is_empty() {
            complete_content_ids(&mut self.attachments, self.html.as_mut(), random);
        }
        if self.text_from_html && self.text.is_none() {
            self.text = self.html.as_deref().map(|page| html::to_text(page).into());
        }
    }

    pub(super) fn lay_out(self) -> Part<'a> {
        let Self { text, html, invitation, charset, body, mut attachments, .. } = self;
        let in_charset = |part: Part<'a>| match charset {
            Some(charset) => part.charset(charset),
            None => part,
        };
        let mut renderings = Vec::with_capacity(2);
        match text {
            Some(text) if self.is_flowed => {
                let part = in_charset(Part::text(flow(&text, FLOWED_WIDTH)));
                renderings.push(part.parameter("format", "flowed"));
            }
            Some(text) => renderings.push(in_charset(Part::text(text))),
            None => {}
        }
        renderings.extend(self.alternatives);
        if let Some(html) = html {
            let is_image = |it: &mut Attachment<'a>| it.is_inline() && it.content_id().is_some();
            let mut images = attachments.extract_if(.., is_image).map(Part::from).peekable();
            let page = in_charset(Part::html(html));
            renderings.push(match images.peek() {
                Some(_) => multipart("multipart/related", once(page).chain(images).collect()),
                None => page,
            });
        }
        renderings.extend(invitation.map(|it| Part::of_text("text/calendar", it)));
        let readable = container("multipart/alternative", renderings);
        if body.is_none() && attachments.is_empty() {
            return readable.unwrap_or_else(|| Part::text(""));
        }
        let mut parts: Vec<_> = readable.into_iter().chain(body.map(|body| *body)).collect();
        if attachments.is_empty() {
            return container("multipart/mixed", parts).unwrap_or_else(|| Part::text(""));
        }
        // A lone file is wrapped too, since some mail programs do not show a file that is the root.
        parts.extend(attachments.into_iter().map(Part::from));
        multipart("multipart/mixed", parts)
    }
}

fn container<'a>(content_type: &'static str, mut parts: Vec<Part<'a>>) -> Option<Part<'a>> {
    if parts.len() < 2 { parts.pop() } else { Some(multipart(content_type, parts)) }
}

fn multipart<'a>(content_type: &'static str, parts: Vec<Part<'a>>) -> Part<'a> {
    Part::of(Some(content_type.into()), PartBody::Parts(parts))
}

/// Replaces each invalid Content-ID, in the URLs of `page` too. People write `cid:logo`, but an id
/// needs a domain.
fn complete_content_ids(
    attachments: &mut [Attachment<'_>],
    page: Option<&mut Cow<'_, str>>,
    random: &mut Random,
) {
    let mut renamed = HashMap::new();
    for id in attachments.iter_mut().filter_map(|it| it.content_id.as_mut()) {
        if !is_valid_content_id(id) {
            let new = new_content_id(random);
            let old = std::mem::replace(id, new.clone().into());
            renamed.insert(old.trim_matches(['<', '>']).to_owned(), new);
        }
    }
    let Some(page) = page.filter(|_| !renamed.is_empty()) else {
        return;
    };
    let rewritten = html::rewrite_urls(page, |url| {
        let (_, id) =
            url.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("cid"))?;
        let decoded = || renamed.get(&*percent_decode_str(id).decode_utf8_lossy());
        renamed.get(id).or_else(decoded).map(|new| format!("cid:{new}"))
    });
    *page = rewritten.into_owned().into();
}

/// An id that no other message has (RFC 2045 §7).
pub(super) fn new_content_id(random: &mut Random) -> String {
    random.token("", "@inline.invalid")
}

pub(super) fn is_valid_content_id(id: &str) -> bool {
    write::ids(&mut Vec::new(), "Content-ID", &[id], false).is_ok()
}
