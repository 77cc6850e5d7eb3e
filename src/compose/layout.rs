//! Lays out a body as `mixed[alternative[text, related[html, images], invitation], files]`,
//! without the containers that would hold one part.

use std::borrow::Cow;
use std::collections::HashMap;

use super::Part;
use super::builder::Content;
use super::part::PartBody;
use crate::content::Attachment;
use crate::header::write;

impl<'a> Content<'a> {
    pub(super) fn lay_out(self) -> Part<'a> {
        let Self { text, html, invitation, charset, body, mut attachments } = self;
        let in_charset = |part: Part<'a>| charset.into_iter().fold(part, Part::charset);
        // HTML in a body made by hand is not rewritten, so the ids that it cites must stay.
        let renamed = complete_ids(if body.is_some() { &mut [] } else { &mut attachments });
        let html = html.map(|html| {
            let images =
                attachments.extract_if(.., |it| it.is_inline() && it.content_id().is_some());
            let parts = [in_charset(Part::html(rename_ids(html, &renamed)))]
                .into_iter()
                .chain(images.map(Part::from));
            container("multipart/related", parts)
        });
        let invitation = invitation.map(|it| Part::of_text("text/calendar", it));
        let renderings =
            [text.map(|text| in_charset(Part::text(text))), html.flatten(), invitation];
        let readable = container("multipart/alternative", renderings.into_iter().flatten());
        let mut parts = readable.into_iter().chain(body.map(|body| *body));
        if attachments.is_empty() {
            return container("multipart/mixed", &mut parts).unwrap_or_else(|| Part::text(""));
        }
        // Some mail programs show no file that is the whole message.
        multipart("multipart/mixed", parts.chain(attachments.into_iter().map(Part::from)).collect())
    }
}

fn container<'a>(
    content_type: &'static str,
    mut parts: impl Iterator<Item = Part<'a>>,
) -> Option<Part<'a>> {
    let first = parts.next()?;
    let Some(second) = parts.next() else {
        return Some(first);
    };
    let mut all = vec![first, second];
    all.extend(parts);
    Some(multipart(content_type, all))
}

fn multipart<'a>(content_type: &'static str, parts: Vec<Part<'a>>) -> Part<'a> {
    Part::of(Some(content_type.into()), PartBody::Parts(parts))
}

/// People write `cid:logo`, but a Content-ID needs a domain. Returns each old id with its new one.
fn complete_ids(attachments: &mut [Attachment<'_>]) -> HashMap<String, String> {
    let mut renamed = HashMap::new();
    for (number, attachment) in attachments.iter_mut().enumerate() {
        if let Some(id) = &mut attachment.content_id
            && write::ids(&mut Vec::new(), "Content-ID", &[&id], false).is_err()
        {
            let new = format!("part{}@inline.invalid", number + 1);
            let old = std::mem::replace(id, new.clone().into());
            renamed.insert(old.trim_matches(['<', '>']).to_owned(), new);
        }
    }
    renamed
}

fn rename_ids<'a>(html: Cow<'a, str>, renamed: &HashMap<String, String>) -> Cow<'a, str> {
    if renamed.is_empty() {
        return html;
    }
    let mut pieces = html.split("cid:");
    let mut out = String::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let ends: &[char] =
            if out.ends_with(['"', '\'']) { &['"', '\''] } else { &[')', '>', ' ', '\n', '\r'] };
        let (id, rest) = piece.split_at(piece.find(ends).unwrap_or(piece.len()));
        let new = renamed.get(id).or_else(|| renamed.get(&crate::content::percent_decoded(id)));
        out.extend(["cid:", new.map_or(id, String::as_str), rest]);
    }
    out.into()
}
