//! BODY and BODYSTRUCTURE, with their parameter lists (RFC 9051 §7.5.2).

use nom::sequence::delimited;

use super::envelope::{Envelope, unfolded};
use super::section::{BodySizes, is_multipart};
use super::wire::{self, spaced};
use crate::header::lexical::{cfws, skip_cfws, whole};
use crate::header::parameter::WrittenParameter;
use crate::header::rfc2045::token;
use crate::header::{ContentType, Field};
use crate::wire::Entity;
use crate::wire::entity::canonical::Visit;
use crate::wire::scan::Shape;

/// An entity as IMAP's BODYSTRUCTURE describes it. Each value is worked out on request.
///
/// Keywords keep the sender's case, so compare them in any case. Other values are unfolded and
/// otherwise the sender's bytes.
///
/// ```
/// let message = mimewright::Message::parse(b"Content-Type: text/html\n\n<p>Hi</p>\n")?;
/// let structure = mimewright::imap::BodyStructure::of(message.root());
/// assert_eq!((structure.size(), structure.lines()), (11, 1));
/// assert_eq!(
///     structure.to_wire(),
///     br#"("text" "html" ("charset" "us-ascii") NIL NIL "7bit" 11 1 NIL NIL NIL NIL)"#
/// );
/// # Ok::<(), mimewright::ParseError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BodyStructure<'a>(Entity<'a>);

impl<'a> BodyStructure<'a> {
    /// The structure of an entity, such as the root of a message.
    pub fn of(entity: Entity<'a>) -> Self {
        Self(entity)
    }

    /// The entity that it describes.
    pub fn entity(&self) -> Entity<'a> {
        self.0
    }

    /// The parts of a multipart, or the body of an attached message.
    pub fn parts(&self) -> impl Iterator<Item = BodyStructure<'a>> + use<'a> {
        self.0.children().map(Self)
    }

    /// The envelope of an attached message.
    pub fn envelope(&self) -> Option<Envelope<'a>> {
        let message = self.0.children().next().filter(|_| self.is_message())?;
        Some(Envelope::of(message.header()))
    }

    /// The type and subtype. A multipart that has no parts is `text/plain`, so that it is shown.
    pub fn media_type(&self) -> (String, String) {
        let (content_type, field) = (self.content_type(), self.0.header().type_field());
        let essence = as_written(content_type.essence(), field.filter(|_| !self.is_message()));
        let (main_type, subtype) = essence.split_once('/').unwrap_or((&essence, ""));
        (main_type.to_owned(), subtype.to_owned())
    }

    /// The parameters of the type. Text that names no charset is said to be `us-ascii`.
    pub fn parameters(&self) -> Vec<Parameter> {
        let declared = self.0.header().declared_type();
        let mut list =
            join_sections(declared.map(|it| it.written_parameters()).unwrap_or_default());
        let is_charset =
            |it: &Parameter| it.name.trim_end_matches('*').eq_ignore_ascii_case("charset");
        if self.is_text() && !list.iter().any(is_charset) {
            list.push(Parameter { name: "charset".into(), value: b"us-ascii".into() });
        }
        list
    }

    /// The Content-ID, with its angle brackets.
    pub fn id(&self) -> Option<Vec<u8>> {
        unfolded(self.0.header(), "Content-ID")
    }

    /// The Content-Description.
    pub fn description(&self) -> Option<Vec<u8>> {
        unfolded(self.0.header(), "Content-Description")
    }

    /// The transfer encoding as labelled; `7bit` by default.
    pub fn encoding(&self) -> String {
        let field = self.0.header().field("Content-Transfer-Encoding");
        match field.and_then(|it| whole(delimited(cfws, token, cfws), it.raw_value())) {
            Some(token) => String::from_utf8_lossy(token).into_owned(),
            None => self.0.header().transfer_encoding().name().to_owned(),
        }
    }

    /// The size of the body in its transfer encoding, with CRLF line ends.
    pub fn size(&self) -> usize {
        BodySizes::default().of(self.0).bytes
    }

    /// The number of line ends in that body.
    pub fn lines(&self) -> usize {
        BodySizes::default().of(self.0).lines
    }

    /// The Content-MD5.
    pub fn md5(&self) -> Option<Vec<u8>> {
        unfolded(self.0.header(), "Content-MD5")
    }

    /// The type and the parameters of the Content-Disposition.
    pub fn disposition(&self) -> Option<(String, Vec<Parameter>)> {
        let field = self.0.header().field("Content-Disposition")?;
        let disposition = field.disposition();
        let parameters = join_sections(disposition.written_parameters());
        (!disposition.kind().is_empty() || !parameters.is_empty())
            .then(|| (as_written(disposition.kind(), Some(field)), parameters))
    }

    /// The tags of the Content-Language.
    pub fn languages(&self) -> Vec<&'a str> {
        let field = self.0.header().field("Content-Language");
        field.into_iter().flat_map(|it| it.languages()).collect()
    }

    /// The Content-Location.
    pub fn location(&self) -> Option<Vec<u8>> {
        unfolded(self.0.header(), "Content-Location")
    }

    /// The parenthesized list that a server sends for `BODYSTRUCTURE`.
    pub fn to_wire(&self) -> Vec<u8> {
        self.write(true)
    }

    /// The list that a server sends for `BODY`: [`to_wire`](Self::to_wire) without the extension
    /// data.
    pub fn to_basic_wire(&self) -> Vec<u8> {
        self.write(false)
    }

    /// The declared type, even under an unknown encoding. A multipart or message that did not open
    /// gets the type of a leaf, since the grammar requires its parts.
    fn content_type(&self) -> ContentType<'a> {
        let header = self.0.header();
        match header.declared_type() {
            _ if is_multipart(self.0) || self.is_message() => header.content_type(),
            Some(it) if it.main_type() == "multipart" => ContentType::of("text/plain"),
            Some(it) if it == "message/rfc822" || it == "message/global" => header.content_type(),
            declared => declared.unwrap_or(ContentType::of("text/plain")),
        }
    }

    fn is_message(&self) -> bool {
        self.0.node().outline.shape == Shape::Message
    }

    fn is_text(&self) -> bool {
        self.content_type().main_type() == "text"
    }

    /// `body = "(" (body-type-1part / body-type-mpart) ")"`
    fn write(&self, with_extensions: bool) -> Vec<u8> {
        let (mut out, mut sizes) = (Vec::new(), BodySizes::default());
        for visit in self.0.visits(|_| true) {
            match visit {
                Visit::Enter(entity) => Self(entity).write_before_parts(&mut out, &mut sizes),
                Visit::Leave(entity) => {
                    Self(entity).write_after_parts(&mut out, &mut sizes);
                    if with_extensions {
                        Self(entity).write_extensions(&mut out);
                    }
                    out.push(b')');
                }
            }
        }
        out
    }

    /// The type and `body-fields`, and the envelope of a `body-type-msg`.
    fn write_before_parts(&self, out: &mut Vec<u8>, sizes: &mut BodySizes) {
        out.push(b'(');
        if is_multipart(self.0) {
            return;
        }
        let (main_type, subtype) = self.media_type();
        wire::string(out, main_type);
        wire::string(spaced(out), subtype);
        write_parameters(spaced(out), &self.parameters());
        wire::nstring(spaced(out), self.id());
        wire::nstring(spaced(out), self.description());
        wire::string(spaced(out), self.encoding());
        wire::number(spaced(out), sizes.of(self.0).bytes);
        if let Some(envelope) = self.envelope() {
            spaced(out).extend(envelope.to_wire());
            spaced(out);
        }
    }

    /// The `media-subtype` of a multipart, or the `body-fld-lines` of a text or message.
    fn write_after_parts(&self, out: &mut Vec<u8>, sizes: &mut BodySizes) {
        if is_multipart(self.0) {
            wire::string(spaced(out), self.media_type().1);
        } else if self.is_message() || self.is_text() {
            wire::number(spaced(out), sizes.of(self.0).lines);
        }
    }

    /// `body-ext-mpart` or `body-ext-1part`
    fn write_extensions(&self, out: &mut Vec<u8>) {
        if is_multipart(self.0) {
            write_parameters(spaced(out), &self.parameters());
        } else {
            wire::nstring(spaced(out), self.md5());
        }
        wire::list(spaced(out), self.disposition().as_slice(), b"", |out, (kind, list)| {
            wire::string(out, kind);
            write_parameters(spaced(out), list);
        });
        wire::list(spaced(out), &self.languages(), b" ", |out, tag| wire::string(out, tag));
        wire::nstring(spaced(out), self.location());
    }
}

/// A parameter of a type or disposition, as IMAP gives it.
///
/// RFC 2231 sections are joined. A name that ends in `*` has a value that still starts with its
/// charset and has percent escapes, which the client decodes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameter {
    /// The name, in the sender's case.
    pub name: String,
    /// The value, without its quoting.
    pub value: Vec<u8>,
}

/// The plain parameters in order, then those of RFC 2231 by name.
fn join_sections(written: Vec<WrittenParameter>) -> Vec<Parameter> {
    let (plain, mut sections): (Vec<_>, Vec<_>) =
        written.into_iter().partition(|it| it.section.is_none() && !it.is_extended);
    let key = |it: &WrittenParameter| (it.name.to_ascii_lowercase(), it.section.unwrap_or(0));
    sections.sort_by_cached_key(key);
    sections.dedup_by_key(|it| key(it));
    let plain = plain.into_iter().map(|it| Parameter { name: name_of(&it), value: it.value });
    let joined = sections.chunk_by(|a, b| a.name.eq_ignore_ascii_case(&b.name)).map(join);
    plain.chain(joined).collect()
}

fn join(sections: &[WrittenParameter]) -> Parameter {
    let is_extended = sections.iter().any(|it| it.is_extended);
    let mut joined = Parameter { name: name_of(&sections[0]), value: Vec::new() };
    if is_extended {
        joined.name.push('*');
        if !sections[0].is_extended {
            joined.value.extend_from_slice(b"''");
        }
    }
    for section in sections {
        for &byte in &section.value {
            joined.value.push(byte);
            if byte == b'%' && is_extended && !section.is_extended {
                joined.value.extend_from_slice(b"25");
            }
        }
    }
    joined
}

fn name_of(parameter: &WrittenParameter) -> String {
    String::from_utf8_lossy(&parameter.name).into_owned()
}

/// `body-fld-param = "(" string SP string *(SP string SP string) ")" / nil`
fn write_parameters(out: &mut Vec<u8>, parameters: &[Parameter]) {
    wire::list(out, parameters, b" ", |out, parameter| {
        wire::string(out, &parameter.name);
        wire::string(spaced(out), &parameter.value);
    });
}

/// A `keyword` in the case that it has at the start of `field`, if it stands there.
fn as_written(keyword: &str, field: Option<Field<'_>>) -> String {
    let start = field.and_then(|field| skip_cfws(field.raw_value()).get(..keyword.len()));
    let written = start.filter(|it| it.eq_ignore_ascii_case(keyword.as_bytes()));
    String::from_utf8_lossy(written.unwrap_or(keyword.as_bytes())).into_owned()
}
