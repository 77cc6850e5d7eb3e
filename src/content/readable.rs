//! The readable body, as plain text and as HTML.

use std::borrow::Cow;

use super::role::Role;
use super::{flowed, html, uuencoded};
use crate::entity::{Entity, Message};

impl Message<'_> {
    /// The readable body as plain text with `\n` line ends.
    ///
    /// The pieces of a split body are joined, `format=flowed` is unwrapped, and HTML is converted
    /// where the sender gave no plain text. `None` if the message is only files.
    pub fn text(&self) -> Option<Cow<'_, str>> {
        let pieces = self.pieces(Role::Plain).into_iter().map(|(entity, role)| match role {
            Role::Html => html::to_text(&entity.read_text().text).into(),
            _ => plain_text(entity),
        });
        let text = join(pieces);
        if text.as_ref().is_some_and(|text| !text.trim().is_empty()) {
            return text;
        }
        let packed = self.winmails().find_map(|winmail| winmail.text().map(Cow::into_owned));
        packed.map(Cow::Owned).or(text).or_else(|| self.text_outside_parts())
    }

    /// The readable body as HTML, or `None` unless the sender wrote HTML.
    ///
    /// The pieces of a split body are joined, with any plain ones escaped. The result is not
    /// sanitised. [`resource`](Self::resource) finds the images that it refers to.
    pub fn html(&self) -> Option<Cow<'_, str>> {
        let pieces = self.pieces(Role::Html);
        if !pieces.iter().any(|&(_, role)| role == Role::Html) {
            return self.winmails().find_map(|winmail| Some(winmail.html()?.to_owned().into()));
        }
        let mut texts = pieces.into_iter().filter_map(|(entity, role)| match role {
            Role::Html => Some(entity.read_text().text),
            _ => Some(plain_text(entity))
                .filter(|it| !it.trim().is_empty())
                .map(|it| html::from_text(&it).into()),
        });
        let mut first = texts.next()?;
        let rest: String = texts.map(|text| html::body(&text).to_owned()).collect();
        if !rest.is_empty() {
            let end = html::body_end(&first);
            first.to_mut().insert_str(end, &rest);
        }
        Some(first)
    }

    /// The leaves of the body, in order, taking from each choice the one closest to `wanted`.
    pub(super) fn pieces(&self, wanted: Role) -> Vec<(Entity<'_>, Role)> {
        let mut roles: Vec<_> = self.roles().collect();
        // How well each entity serves, and which child each choice takes. Later ones win ties.
        let mut best = vec![(0, 0); self.nodes.len()];
        for &(entity, role) in roles.iter().rev() {
            let score = match role {
                Role::Choice | Role::Sequence => best[entity.index].0,
                Role::Attachment { .. } => 0,
                _ if is_blank(entity) => 1,
                Role::Other => 2,
                _ if role != wanted => 3,
                _ => 4,
            };
            if let Some(parent) = entity.node().parent.filter(|&parent| score > best[parent].0) {
                best[parent] = (score, entity.index);
            }
        }
        let mut taken = vec![None; self.nodes.len()];
        roles.retain(|&(entity, role)| {
            let is_taken = entity.node().parent.is_none_or(|parent| match taken[parent] {
                Some(Role::Choice) => best[parent].1 == entity.index,
                parent => parent.is_some(),
            });
            taken[entity.index] = is_taken.then_some(role);
            is_taken && matches!(role, Role::Plain | Role::Html | Role::Other)
        });
        roles
    }

    /// The preamble of a multipart that has no parts.
    fn text_outside_parts(&self) -> Option<Cow<'_, str>> {
        let mut empty =
            self.roles().map(|(entity, _)| entity).filter(|it| it.children().next().is_none());
        empty.find_map(|entity| Some(entity.read_as_text(entity.preamble()?.into()).text))
    }
}

/// Senders of HTML often add an alternative with nothing in it.
fn is_blank(entity: Entity<'_>) -> bool {
    let body = entity.raw_body().trim_ascii();
    body.is_empty() || body.len() < 64 && entity.read_text().text.trim().is_empty()
}

fn plain_text(entity: Entity<'_>) -> Cow<'_, str> {
    let mut text = entity.read_text().text;
    let blocks = uuencoded::find(text.as_bytes());
    if !blocks.is_empty() {
        text = String::from_utf8_lossy(&super::attachments::without(text.as_bytes(), &blocks))
            .into_owned()
            .into();
    }
    let content_type = entity.content_type();
    let says = |name, value: &str| {
        content_type.parameter(name).is_some_and(|it| it.eq_ignore_ascii_case(value))
    };
    if says("format", "flowed") { flowed::unwrap(&text, says("delsp", "yes")).into() } else { text }
}

fn join<'a>(mut pieces: impl Iterator<Item = Cow<'a, str>>) -> Option<Cow<'a, str>> {
    let mut joined = pieces.next()?;
    for piece in pieces.filter(|piece| !piece.is_empty()) {
        if !joined.is_empty() && !joined.ends_with('\n') {
            joined.to_mut().push('\n');
        }
        joined.to_mut().push_str(&piece);
    }
    Some(joined)
}
