//! Decides whether an entity is part of the readable body or an attachment.
//!
//! A role depends only on the headers met so far, so a stream can tell it before the body.

use crate::entity::{Entity, Message};
use crate::header::ContentType;
use crate::scan::{Header, Shape};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// A multipart whose parts are alternatives.
    Choice,
    /// Any other multipart.
    Sequence,
    Plain,
    Html,
    /// A rendering in some other text format, such as AMP beside HTML.
    Other,
    /// A file, or an attached message with all that is in it.
    Attachment {
        inline: bool,
    },
}

#[derive(Debug)]
struct Container {
    role: Role,
    /// For multipart/related, its `start` parameter.
    related: Option<Option<String>>,
    has_parts: bool,
    has_root: bool,
    /// Whether it is itself marked as an attachment, or is in one that is.
    attached: bool,
}

/// Give it each entity in order, leaving out what is inside attached messages.
#[derive(Debug, Default)]
pub(crate) struct Roles {
    open: Vec<Container>,
    has_body: bool,
}

impl Roles {
    /// `depth` is 0 for the root.
    pub(crate) fn next(&mut self, header: Header<'_>, depth: usize) -> Role {
        self.open.truncate(depth);
        let content_type = header.content_type();
        let disposition = header.disposition();
        let shown = disposition.as_ref().is_some_and(|it| it.is_inline());
        let parent = self.open.last_mut();
        let marked = disposition.is_some_and(|it| it.is_attachment())
            || parent.as_ref().is_some_and(|parent| parent.attached);
        let in_choice = parent.as_ref().is_some_and(|parent| parent.role == Role::Choice);
        let relation = parent.map_or(Relation::None, |parent| parent.relation_of(header));

        if header.outline.shape == Shape::Multipart {
            let subtype = content_type.subtype();
            let role = if subtype == "alternative" { Role::Choice } else { Role::Sequence };
            let related = (subtype == "related").then(|| start_of(&content_type));
            let attached = marked && self.has_body;
            self.open.push(Container {
                role,
                related,
                has_parts: false,
                has_root: false,
                attached,
            });
            return role;
        }
        let is_file = marked
            || header.filename().is_some()
                && !(in_choice || relation == Relation::Root || shown && !self.has_body);
        let role = match content_type.essence() {
            _ if relation == Relation::Resource => return Role::Attachment { inline: true },
            _ if is_file => None,
            "text/plain" => Some(Role::Plain),
            "text/html" => Some(Role::Html),
            "text/calendar" | "text/vcard" | "text/x-vcard" | "text/x-vcalendar" => None,
            _ if in_choice && header.outline.is_text() => Some(Role::Other),
            "text/enriched" | "text/richtext" | "text/markdown" => Some(Role::Plain),
            "text/csv" | "text/tab-separated-values" | "text/xml" | "text/rtf" => None,
            "text/directory" | "text/rfc822-headers" => None,
            // RFC 2046 §4.1.4: an unknown kind of text is shown as plain text.
            _ if depth == 0 && header.outline.is_text() => Some(Role::Other),
            _ => None,
        };
        self.has_body |= role.is_some();
        role.unwrap_or_else(|| {
            let cited = content_type.main_type() == "image" && header.content_id().is_some();
            Role::Attachment { inline: shown || cited && !marked }
        })
    }
}

fn start_of(related: &ContentType<'_>) -> Option<String> {
    Some(related.parameter("start")?.trim_matches(['<', '>', ' ']).to_owned())
}

/// What a part is to a multipart/related around it (RFC 2387).
#[derive(Clone, Copy, PartialEq, Eq)]
enum Relation {
    None,
    Root,
    /// The root can refer to it.
    Resource,
}

impl Container {
    fn relation_of(&mut self, part: Header<'_>) -> Relation {
        let first = !std::mem::replace(&mut self.has_parts, true);
        let Some(start) = &self.related else {
            return Relation::None;
        };
        let id = part.content_id();
        let is_root = match (start, &id) {
            (Some(start), Some(id)) => start == id,
            // Some mailers put the images before the text that shows them.
            (None, _) => first || !self.has_root && part.content_type() == "text/html",
            _ => first,
        };
        self.has_root |= is_root && part.outline.shape != Shape::Data;
        if is_root && (part.outline.is_text() || id.is_none()) {
            Relation::Root
        } else if id.is_some() || part.field("Content-Location").is_some() {
            Relation::Resource
        } else {
            Relation::None
        }
    }
}

impl Message<'_> {
    /// The entities outside attached messages, each with its role.
    pub(crate) fn roles(&self) -> impl Iterator<Item = (Entity<'_>, Role)> {
        let (mut roles, mut index) = (Roles::default(), 0);
        // Where each open multipart ends.
        let mut ends: Vec<usize> = Vec::new();
        std::iter::from_fn(move || {
            let entity = (index < self.nodes.len()).then(|| self.entity_at(index))?;
            ends.truncate(ends.partition_point(|&end| end > index));
            let role = roles.next(entity.header(), ends.len());
            if matches!(role, Role::Choice | Role::Sequence) {
                ends.push(entity.node().after);
                index += 1;
            } else {
                index = entity.node().after;
            }
            Some((entity, role))
        })
    }
}
