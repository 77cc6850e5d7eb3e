//! Section numbers, and the bytes and size of what a section stands for (RFC 9051 §6.4.5.1).

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::fmt;
use std::iter::successors;
use std::str::FromStr;

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, tag_no_case, take_while1};
use nom::character::complete::{u32 as number, u64 as number64};
use nom::combinator::{not, opt, success, value};
use nom::multi::{length_data, separated_list1};
use nom::sequence::{delimited, preceded, terminated};

use super::FetchError;
use crate::header::TransferEncoding;
use crate::header::lexical::{Parsed, byte, inside, quoted_string, unescape, whole};
use crate::header::text::Quoted;
use crate::wire::entity::canonical::Piece;
use crate::wire::scan::Shape;
use crate::wire::{Entity, Message};

/// What stands in the brackets of `BODY[…]`, such as `2.1` or `HEADER.FIELDS (From To)`.
///
/// Its numbers are not those of [`Entity::path`]: the first part of a multipart message has the
/// path `1.1` and the section `1`. The default is the empty section, which is the whole message.
///
/// ```
/// use mimewright::imap::Section;
///
/// let raw = b"Content-Type: multipart/mixed; boundary=b\n\n--b\n\nOne\n--b\n\nTwo\n--b--\n";
/// let message = mimewright::Message::parse(raw)?;
/// let section = Section::of(message.entity("1.2").unwrap());
/// assert_eq!(section, "2".parse()?);
/// assert_eq!(*section.bytes(&message).unwrap(), *b"Two");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Section {
    numbers: Vec<usize>,
    specifier: Option<Specifier>,
}

/// `section-text`: what may follow the part numbers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Specifier {
    Header,
    /// `HEADER.FIELDS` or `HEADER.FIELDS.NOT`, with the names in upper case.
    Fields {
        names: Vec<String>,
        is_negated: bool,
    },
    Text,
    Mime,
}

impl Section {
    /// The section that holds the body of `entity`. The outermost multipart of a message has no
    /// number of its own, so its section ends in `TEXT`.
    pub fn of(entity: Entity<'_>) -> Self {
        let is_unnumbered =
            |it: Entity<'_>| is_multipart(it) && !it.parent().is_some_and(is_multipart);
        let numbered = successors(Some(entity), Entity::parent).filter(|&it| !is_unnumbered(it));
        let mut numbers: Vec<_> = numbered.map(|it| it.node().number()).collect();
        numbers.reverse();
        Self { numbers, specifier: is_unnumbered(entity).then_some(Specifier::Text) }
    }

    /// The entity whose header or body this is, or `None` if the message has no such section.
    /// For `2.HEADER` and `2.TEXT` it is the message inside part 2.
    pub fn entity<'m>(&self, message: &'m Message<'_>) -> Option<Entity<'m>> {
        // `inner_message` is the message directly inside `part`, if any. The next number selects a
        // part of that message, and otherwise a part of `part`.
        let (mut part, mut inner_message) = (message.root(), Some(message.root()));
        for &number in &self.numbers {
            part = match inner_message.unwrap_or(part) {
                container if is_multipart(container) => container.children().nth(number - 1)?,
                _ => inner_message.filter(|_| number == 1)?,
            };
            inner_message = part.children().next().filter(|_| !is_multipart(part));
        }
        match self.specifier {
            None | Some(Specifier::Mime) => Some(part),
            Some(_) => inner_message,
        }
    }

    /// What `BODY[…]` fetches, or `None` if the message has no such section.
    pub fn bytes<'m>(&self, message: &'m Message<'_>) -> Option<Cow<'m, [u8]>> {
        let entity = self.entity(message)?;
        Some(match &self.specifier {
            None if self.numbers.is_empty() => entity.canonical(),
            None | Some(Specifier::Text) => body(entity),
            Some(Specifier::Header) => entity.canonical_header(),
            Some(Specifier::Mime) => mime_header(entity),
            Some(Specifier::Fields { names, is_negated }) => {
                subset(entity, names, *is_negated).into()
            }
        })
    }

    /// What `BINARY[…]` fetches: a numbered part with its transfer encoding undone. Any other
    /// section is as [`bytes`](Self::bytes) gives it.
    ///
    /// # Errors
    ///
    /// If the transfer encoding is unknown.
    pub fn decoded<'m>(
        &self,
        message: &'m Message<'_>,
    ) -> Result<Option<Cow<'m, [u8]>>, FetchError> {
        let is_part = !self.numbers.is_empty() && self.specifier.is_none();
        match self.entity(message).filter(|_| is_part) {
            Some(part) if part.node().outline.encoding == TransferEncoding::Unknown => {
                Err(FetchError::UnknownEncoding)
            }
            Some(part) if part.node().outline.is_encoded() => Ok(Some(part.decoded())),
            _ => Ok(self.bytes(message)),
        }
    }
}

impl FromStr for Section {
    type Err = FetchError;

    fn from_str(text: &str) -> Result<Self, FetchError> {
        whole(section_spec, text.as_bytes()).ok_or_else(|| FetchError::Syntax { text: text.into() })
    }
}

impl fmt::Display for Section {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut pieces: Vec<_> = self.numbers.iter().map(usize::to_string).collect();
        pieces.extend(self.specifier.as_ref().map(|specifier| match specifier {
            Specifier::Header => "HEADER".to_owned(),
            Specifier::Text => "TEXT".to_owned(),
            Specifier::Mime => "MIME".to_owned(),
            Specifier::Fields { names, is_negated } => {
                let astring = |name: &String| {
                    let is_atom = !name.is_empty() && name.bytes().all(is_atom_char);
                    if is_atom { name.clone() } else { Quoted(name).to_string() }
                };
                let list = names.iter().map(astring).collect::<Vec<_>>().join(" ");
                format!("HEADER.FIELDS{} ({list})", if *is_negated { ".NOT" } else { "" })
            }
        }));
        f.pad(&pieces.join("."))
    }
}

/// Whether IMAP treats `entity` as a multipart. Its grammar requires at least one part.
pub(super) fn is_multipart(entity: Entity<'_>) -> bool {
    entity.node().outline.shape == Shape::Multipart && entity.children().next().is_some()
}

fn body(entity: Entity<'_>) -> Cow<'_, [u8]> {
    let mut body = entity.canonical_body();
    if !entity.is_leaf() && BodySizes::default().of(entity).shares_line_break {
        body.to_mut().extend_from_slice(b"\r\n");
    }
    body
}

/// What `BODY[n.MIME]` fetches. If the body is empty, the header's blank line may be the line break
/// that belongs to the next delimiter, and is then left out.
fn mime_header(part: Entity<'_>) -> Cow<'_, [u8]> {
    let header = part.canonical_header();
    let is_blank_last =
        part.raw_body().is_empty() && part.span().end > part.node().outline.header.end;
    if is_blank_last { part.before_delimiter(header) } else { header }
}

/// The header with only the fields that have these `names`, or with all but those.
fn subset(entity: Entity<'_>, names: &[String], is_negated: bool) -> Vec<u8> {
    let (outline, buffer) = (&entity.node().outline, entity.buffer());
    let names: HashSet<_> = names.iter().collect();
    let (mut kept, mut at) = (Vec::new(), outline.start);
    for field in entity.header().fields() {
        if names.contains(&field.name().to_ascii_uppercase()) {
            kept.extend(if is_negated { &buffer[at..field.span().start] } else { field.raw() });
            at = field.span().end;
        }
    }
    // The blank line always stays. A line that is no field stays only in `HEADER.FIELDS.NOT`.
    kept.extend(&buffer[if is_negated { at } else { outline.header.end }..outline.body]);
    entity.with_crlf(&kept).into_owned()
}

/// A cache of body sizes, by entity index. Measuring a container also records the sizes of its
/// descendants, so nested bodies are not scanned once for each level.
#[derive(Default)]
pub(super) struct BodySizes(HashMap<usize, Size>);

impl BodySizes {
    pub(super) fn of(&mut self, entity: Entity<'_>) -> Size {
        if !self.0.contains_key(&entity.index) {
            self.measure(entity);
        }
        self.0[&entity.index]
    }

    fn measure(&mut self, entity: Entity<'_>) {
        let (mut total, mut starts, mut last_close) = (Size::default(), Vec::new(), None);
        for piece in entity.pieces() {
            match piece {
                Piece::Start { delimiter, header, .. } => {
                    total.add(&delimiter);
                    total.add(&header);
                    starts.push(total);
                }
                Piece::End { entity, rest } => {
                    total.add(&rest);
                    let (node, start) = (entity.node(), starts.pop().unwrap_or_default());
                    if let Some(close) = node.close().filter(|_| !node.outline.is_encoded()) {
                        last_close = Some(close.end);
                    }
                    let mut size = Size {
                        bytes: total.bytes - start.bytes,
                        lines: total.lines - start.lines,
                        shares_line_break: last_close == Some(node.end)
                            && node.end < entity.buffer().len(),
                    };
                    if size.shares_line_break {
                        size.add(b"\r\n");
                    }
                    self.0.insert(entity.index, size);
                }
            }
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    pub(super) bytes: usize,
    pub(super) lines: usize,
    /// Whether the body ends with a closing delimiter, whose line break also starts an outer
    /// delimiter. Servers count that break in both, so that the body ends with a whole line.
    shares_line_break: bool,
}

impl Size {
    fn add(&mut self, bytes: &[u8]) {
        self.bytes += bytes.len();
        self.lines += memchr::memchr_iter(b'\n', bytes).count();
    }
}

/// `[section-spec]`, where `section-spec = section-msgtext / (section-part ["." section-text])`
/// and `section-text = section-msgtext / "MIME"`
pub(super) fn section_spec(input: &[u8]) -> Parsed<'_, Section> {
    let section_text = section_msgtext.or(value(Specifier::Mime, tag_no_case("MIME")));
    let numbered = (section_part, opt(preceded(byte(b'.'), section_text)));
    alt((numbered, (success(Vec::new()), opt(section_msgtext))))
        .map(|(numbers, specifier)| Section { numbers, specifier })
        .parse_complete(input)
}

/// The section that an item of IMAP4rev1 such as `RFC822.HEADER` stands for.
pub(super) fn rfc822_section(input: &[u8]) -> Parsed<'_, Section> {
    let header = value(Specifier::Header, tag_no_case(".HEADER"));
    let specifier = opt(header.or(value(Specifier::Text, tag_no_case(".TEXT"))));
    preceded(tag_no_case("RFC822"), specifier)
        .map(|specifier| Section { numbers: Vec::new(), specifier })
        .parse_complete(input)
}

/// `[section-part]`, the inside of a `section-binary`
pub(super) fn section_binary(input: &[u8]) -> Parsed<'_, Section> {
    opt(section_part)
        .map(|numbers| Section { numbers: numbers.unwrap_or_default(), specifier: None })
        .parse_complete(input)
}

/// `section-part = nz-number *("." nz-number)`
fn section_part(input: &[u8]) -> Parsed<'_, Vec<usize>> {
    let nz_number = preceded(not(byte(b'0')), number).map_res(usize::try_from);
    separated_list1(byte(b'.'), nz_number).parse_complete(input)
}

/// `section-msgtext = "HEADER" / "HEADER.FIELDS" [".NOT"] SP header-list / "TEXT"`, where
/// `header-list = "(" header-fld-name *(SP header-fld-name) ")"`
fn section_msgtext(input: &[u8]) -> Parsed<'_, Specifier> {
    let header_list = delimited(tag(" ("), separated_list1(byte(b' '), header_fld_name), tag(")"));
    let fields = preceded(tag_no_case("HEADER.FIELDS"), (opt(tag_no_case(".NOT")), header_list))
        .map(|(negation, names)| Specifier::Fields { names, is_negated: negation.is_some() });
    let header = value(Specifier::Header, tag_no_case("HEADER"));
    alt((fields, header, value(Specifier::Text, tag_no_case("TEXT")))).parse_complete(input)
}

/// `header-fld-name = astring`. It must be printable, since the response repeats it.
fn header_fld_name(input: &[u8]) -> Parsed<'_, String> {
    let length = delimited(tag("{"), terminated(number64, opt(tag("+"))), tag("}\r\n"));
    let literal = length_data(length.map_res(usize::try_from)).map(Cow::Borrowed);
    let quoted = quoted_string.map(|it| unescape(inside(it)));
    alt((take_while1(is_atom_char).map(Cow::Borrowed), quoted, literal))
        .map_opt(|name: Cow<'_, [u8]>| {
            let is_printable = name.iter().all(|byte| matches!(byte, b' '..=b'~'));
            String::from_utf8(name.to_ascii_uppercase()).ok().filter(|_| is_printable)
        })
        .parse_complete(input)
}

/// `ATOM-CHAR = <any CHAR except atom-specials>`
fn is_atom_char(byte: u8) -> bool {
    byte.is_ascii_graphic() && !br#"(){%*"\]"#.contains(&byte)
}
