//! Roles: what the header of each entity suggests that it is, whether body text, file or package.
//!
//! A role depends only on the headers met so far, so a stream can tell it before the body. Text
//! that later entities could turn into the body is [`Role::NamedText`], which a stream lists.

use crate::header::{ContentType, TransferEncoding};
use crate::wire::scan::Shape;
use crate::wire::{Header, ParsedHeader};

/// The form of a text that can be shown as the body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Plain,
    Html,
    /// Any other, such as AMP beside HTML. It is shown as plain text if there is nothing better.
    Other,
}

/// The multipart subtypes that bear on the roles of their parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subtype {
    Alternative,
    Related,
    AppleDouble,
    /// This and all unknown subtypes (RFC 2046 §5.1.7).
    Mixed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Multipart(Subtype),
    /// A piece of the body, or one of its alternatives.
    Text(Format),
    /// Text with a name or an id. It is a file, unless the body would be missing without it.
    NamedText(Format),
    /// Text under an unknown transfer encoding. It too is a file, unless the body would be missing.
    UndecodedText(Format),
    /// A file, or an attached message.
    File,
    /// `winmail.dat`, by its type or name.
    Tnef,
    /// S/MIME by its type or name, which may hold a signed entity that is not encrypted.
    SignedData,
    /// The first part of an AppleDouble pair (RFC 1740).
    ResourceFork,
    /// An entity inside an attached message.
    Enclosed,
}

/// A multipart whose parts are being read.
#[derive(Debug)]
struct Container {
    subtype: Subtype,
    /// The id of the root of a `multipart/related`.
    start: Option<String>,
    parts: usize,
    has_root: bool,
    /// Whether a root that is HTML or a multipart has been met.
    has_rich_root: bool,
    /// Whether the multipart is itself an attachment, so that all its parts are files.
    is_attached: bool,
    /// Whether it is a `multipart/alternative`, or lies in one.
    in_alternative: bool,
    /// Whether some of the body came before it, other than in another alternative.
    follows_body: bool,
    has_body: bool,
}

/// What a part is to a `multipart/related` around it (RFC 2387).
#[derive(Clone, Copy, PartialEq, Eq)]
enum Relation {
    None,
    Root,
    /// A part that the root can cite, by its Content-ID or Content-Location.
    Citable,
}

/// Gives each entity its role. It must see them all in order, but for those inside attached
/// messages.
#[derive(Debug, Default)]
pub(crate) struct Roles {
    open: Vec<Container>,
}

impl Roles {
    /// `depth` is 0 for the root. `has_part` tells whether a multipart has a part with some
    /// Content-ID; a stream cannot know, and says yes.
    pub(crate) fn next(
        &mut self,
        header: Header<'_>,
        depth: usize,
        has_part: impl FnOnce(&str) -> bool,
    ) -> Role {
        while self.open.len() > depth {
            let had_body = self.open.pop().is_some_and(|closed| closed.has_body);
            self.note_body(had_body);
        }
        let part = ParsedHeader::of(header);
        let media = &part.media;
        let relation = self.open.last_mut().map_or(Relation::None, |it| it.admit(header, media));
        let parent = self.open.last();
        let follows_body = parent.is_some_and(|it| {
            let starts_anew = it.subtype == Subtype::Alternative || relation == Relation::Root;
            it.follows_body || it.has_body && !starts_anew
        });
        let in_attached = parent.is_some_and(|it| it.is_attached);
        // The disposition of a root is ignored (RFC 2387 §4), unless a body came before it.
        let is_marked = part.is_marked_attachment() && (relation != Relation::Root || follows_body);

        if header.outline.shape == Shape::Multipart {
            let subtype = Subtype::of(media.subtype());
            let start = (subtype == Subtype::Related).then(|| media.parameter("start")).flatten();
            let start = start.map(|it| it.trim_matches(['<', '>', ' ']).to_owned());
            let in_alternative =
                subtype == Subtype::Alternative || parent.is_some_and(|it| it.in_alternative);
            self.open.push(Container {
                in_alternative,
                subtype,
                // A `start` parameter counts as a body even if it names no part. A stream cannot
                // check that, and a parsed tree must agree with the stream.
                has_body: start.is_some(),
                start: start.filter(|id| has_part(id)),
                parts: 0,
                has_root: false,
                has_rich_root: false,
                is_attached: in_attached
                    || subtype == Subtype::AppleDouble
                    || follows_body && (is_marked || relation == Relation::Citable),
                follows_body,
            });
            return Role::Multipart(subtype);
        }

        let is_undecoded = header.outline.encoding == TransferEncoding::Unknown;
        let format = if is_undecoded {
            let declared = header.declared_type();
            format_of(declared.as_ref().map_or("text/plain", ContentType::essence), parent)
        } else {
            format_of(media.essence(), parent)
        };
        let is_named = || part.filename().is_some();
        let role = match format.filter(|_| !is_marked && !in_attached) {
            None => role_of_file(&part, parent),
            Some(format) if is_undecoded => Role::UndecodedText(format),
            Some(format) if relation == Relation::Root && !follows_body => Role::Text(format),
            Some(format) if depth == 0 && (!is_named() || is_body_despite_name(header, true)) => {
                Role::Text(format)
            }
            Some(format) if relation != Relation::Citable && !is_named() => Role::Text(format),
            Some(_) if part.is_tnef() => Role::Tnef,
            Some(format) => Role::NamedText(format),
        };
        self.note_body(matches!(role, Role::Text(_)));
        role
    }

    fn note_body(&mut self, found: bool) {
        if let Some(parent) = self.open.last_mut() {
            parent.has_body |= found;
        }
    }
}

/// Whether named text is the body of a message that has no other. `stands_alone` says that it is
/// the first part, and the only one of its type.
pub(super) fn is_body_despite_name(header: Header<'_>, stands_alone: bool) -> bool {
    header.disposition().is_some_and(|it| it.is_inline())
        || header.filename().is_none()
        || stands_alone && has_fitting_name(header)
}

/// Whether a file name is one that a body could have: `note.txt` or `a.html`, but not `pump.log`.
pub(super) fn has_fitting_name(header: Header<'_>) -> bool {
    let name = header.filename().unwrap_or_default();
    name.rsplit_once('.').is_none_or(|(_, extension)| {
        ["txt", "text", "htm", "html"].iter().any(|usual| extension.eq_ignore_ascii_case(usual))
    })
}

/// The format in which a media type is shown as the body. `None` for the types of files.
fn format_of(essence: &str, parent: Option<&Container>) -> Option<Format> {
    let is_alternative = parent.is_some_and(|it| it.subtype == Subtype::Alternative);
    match essence.strip_prefix("text/")? {
        "plain" => Some(Format::Plain),
        "html" => Some(Format::Html),
        "calendar" | "x-vcalendar" | "vcard" | "x-vcard" | "directory" => None,
        "csv" | "tab-separated-values" | "rfc822-headers" => None,
        _ if is_alternative => Some(Format::Other),
        "enriched" | "richtext" | "markdown" => Some(Format::Plain),
        "xml" | "rtf" => None,
        // RFC 2046 §4.1.4: an unknown kind of text is shown as plain text.
        _ => parent.is_none().then_some(Format::Other),
    }
}

fn role_of_file(part: &ParsedHeader<'_>, parent: Option<&Container>) -> Role {
    let media = &part.media;
    let around = parent.map(|it| (it.subtype, it.parts));
    let in_attached = parent.is_some_and(|it| it.is_attached);
    match (around, media.essence()) {
        (Some((Subtype::AppleDouble, 1)), "application/applefile") => Role::ResourceFork,
        _ if part.is_tnef() => Role::Tnef,
        // S/MIME among alternatives stays a file, or its text could be neither shown nor listed.
        _ if in_attached || parent.is_some_and(|it| it.in_alternative) => Role::File,
        _ if part.is_smime(parent.is_none()) => Role::SignedData,
        _ => Role::File,
    }
}

impl Subtype {
    fn of(name: &str) -> Self {
        match name {
            "alternative" => Self::Alternative,
            "related" => Self::Related,
            "appledouble" => Self::AppleDouble,
            _ => Self::Mixed,
        }
    }
}

impl Container {
    /// Counts one more part, and tells what it is to this multipart.
    fn admit(&mut self, part: Header<'_>, media: &ContentType<'_>) -> Relation {
        self.parts += 1;
        if self.subtype != Subtype::Related {
            return Relation::None;
        }
        let id = part.content_id();
        let is_rich = part.outline.shape == Shape::Multipart || *media == "text/html";
        let is_root = match &self.start {
            Some(start) => !self.has_root && id.as_deref() == Some(start),
            // Some mailers put the images, or a plain version, before the page that they go with.
            None if is_rich => !self.has_rich_root,
            None => self.parts == 1 && part.outline.is_text(),
        };
        self.has_root |= is_root;
        self.has_rich_root |= is_root && is_rich;
        // Only the first part, or the one that `start` names, is the root beyond doubt.
        let is_sure = self.parts == 1 || self.start.is_some();
        if is_root && is_sure {
            Relation::Root
        } else if !is_root && (id.is_some() || part.field("Content-Location").is_some()) {
            Relation::Citable
        } else {
            Relation::None
        }
    }
}
