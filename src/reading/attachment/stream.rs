//! The attachments of a message that is read as a stream.

use std::collections::HashSet;
use std::hash::BuildHasher;
use std::io::{self, BufRead, Cursor, Read};

use super::source::Source;
use super::{Attachment, Inline};
use crate::error::ParseError;
use crate::html;
use crate::limits::{Limit, Limits, MAX_LINE};
use crate::package::{smime, uuencoded};
use crate::reading::resources::{Base, bare_id, can_be_resource, cited_ids};
use crate::reading::roles::{Format, Role, Roles};
use crate::reading::winmail::Unpacked;
use crate::wire::scan::{Options, Shape, starts_wide};
use crate::wire::stream::{Head, PushParser, Reader};
use crate::wire::{Header, Message, Parser};

/// How much of an HTML body is searched for the parts that it cites.
const MOST_HTML: usize = 1 << 20;
/// How much of an attached message is searched for its subject.
const MOST_HEADER: usize = 64 << 10;
/// Larger S/MIME is listed as it is, so that memory stays bounded.
const MOST_SIGNED: usize = 64 << 20;

/// Gives the files of [`Message::attachments`](crate::Message::attachments), from a stream.
///
/// A stream cannot look ahead, so it also lists a few parts that turn out not to be files, such as
/// a body that has a name. An image that comes before the HTML that cites it is not inline.
///
/// Each attachment streams from the source. Only `winmail.dat`, opaque S/MIME, and text from its
/// first uuencoded file on are held in memory to be unpacked.
///
/// ```
/// use mimewright::AttachmentReader;
///
/// let folder = tempfile::tempdir()?;
/// let mail = std::fs::File::open("fixtures/welcome.eml")?;
/// let mut attachments = AttachmentReader::new(mail);
/// while let Some(attachment) = attachments.next_attachment()? {
///     attachment.save_in(&folder)?;
/// }
/// assert_eq!(std::fs::read_dir(&folder)?.count(), 2);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct AttachmentReader<R> {
    reader: Reader<R>,
    roles: Roles,
    citations: Citations,
    unpacked: std::vec::IntoIter<Attachment<'static>>,
    /// How many entities have been met, with the files that were packed in them.
    entities: usize,
    /// The entity that was given out last.
    given: Option<Head>,
}

impl<R: Read + Send> AttachmentReader<R> {
    /// A reader with the default options. An attachment is `Send`, so `source` must be: give it
    /// `stdin()`, and not its lock.
    pub fn new(source: R) -> Self {
        Self::with_parser(source, PushParser::new())
    }

    /// A reader that drives this parser.
    pub fn with_parser(source: R, parser: PushParser) -> Self {
        let reader = Reader::with_parser(source, parser);
        Self {
            reader,
            roles: Roles::default(),
            citations: Citations::default(),
            unpacked: Vec::new().into_iter(),
            entities: 0,
            given: None,
        }
    }

    /// The next attachment, or `None` at the end. Its content can be read once.
    ///
    /// # Errors
    ///
    /// As [`Reader::next_entity`].
    pub fn next_attachment(&mut self) -> io::Result<Option<Attachment<'_>>> {
        if self.given.take().is_some() {
            self.reader.current().skip();
        }
        let options = self.reader.parser().walk.options;
        loop {
            if let Some(attachment) = self.unpacked.next() {
                return Ok(Some(attachment));
            }
            let Some(mut body) = self.reader.next_entity()? else {
                return Ok(None);
            };
            let head = body.head().clone();
            let (header, mut held) = (head.header(), Vec::new());
            let role = self.roles.next(header, head.depth, |_| true);
            self.citations.bases.truncate(head.depth);
            let packed = match role {
                Role::Multipart(_) => {
                    self.citations.bases.push(self.citations.base().within(header));
                    Some(Vec::new())
                }
                Role::Text(Format::Html) => {
                    fits(&mut body, &mut held, MOST_HTML)?;
                    self.citations
                        .add(header, &header.read_text(held[..].into(), options.fallback));
                    Some(Vec::new())
                }
                _ => unpack(role, header, &mut body, &mut held, options)?,
            };
            if let Some(files) = packed {
                self.entities += 1 + files.len();
                options.limits.check(Limit::Entities, self.entities).map_err(ParseError::from)?;
                self.unpacked = files.into_iter();
                continue;
            }
            self.entities += 1;

            let mut subject = None;
            if header.outline.shape == Shape::Message {
                fits(&mut body, &mut held, MOST_HEADER)?;
                // `held` may be cut short, so the caller's strict mode and limits do not apply.
                let options = Options { fallback: options.fallback, ..Options::default() };
                subject = Parser { options }
                    .parse_header(&held)
                    .ok()
                    .and_then(|it| Some(it.subject()?.into_owned()));
            }
            let source = Source::reader(Cursor::new(held).chain(self.reader.current()));
            let header = self.given.insert(head).header();
            let mut file = Attachment::described(header, source, || {
                Inline::Known(self.citations.include(header))
            });
            file.subject = subject.map(Into::into);
            if role == Role::ResourceFork {
                // A resource fork has its data file's name, so it gets macOS's `._` prefix.
                file.filename = file.filename.map(|name| format!("._{name}").into());
            }
            return Ok(Some(file));
        }
    }
}

/// The files inside a leaf, or `None` if it is to be listed itself. What was read is in `held`.
fn unpack(
    role: Role,
    header: Header<'_>,
    body: &mut impl BufRead,
    held: &mut Vec<u8>,
    options: Options,
) -> io::Result<Option<Vec<Attachment<'static>>>> {
    match role {
        Role::Text(_) => {
            fits(body, held, 1)?;
            let is_wide =
                starts_wide(held) || header.declared_charset().is_some_and(|it| it.is_wide());
            if !is_wide {
                let start = std::mem::take(held);
                let mut text = start.as_slice().chain(&mut *body);
                skip_to_uuencoded(&mut text, held)?;
                text.into_inner().0.read_to_end(held)?;
            }
            hold(body, held, &options.limits)?;
            let text = header.read_text(held[..].into(), options.fallback);
            let most = options.limits.get(Limit::Entities);
            Ok(Some(
                uuencoded::find(&text)
                    .take(most)
                    .map(|it| Attachment::uuencoded(&it, &text))
                    .collect(),
            ))
        }
        Role::Tnef => {
            hold(body, held, &options.limits)?;
            match Unpacked::of(held, options) {
                Some(Unpacked::Open(it)) => {
                    Ok(Some(it.into_attachments()).filter(|it| !it.is_empty()))
                }
                Some(Unpacked::Signed(inner)) => owned_files(*inner).map(Some),
                None => Ok(None),
            }
        }
        Role::SignedData if fits(body, held, MOST_SIGNED)? => {
            smime::open(held, options).map(owned_files).transpose()
        }
        _ => Ok(None),
    }
}

fn owned_files(message: Message<'_>) -> io::Result<Vec<Attachment<'static>>> {
    message.attachments().map(Attachment::into_owned).collect()
}

/// What the HTML so far has cited. Keys are kept as hashes, since a resolved URL may be long.
#[derive(Debug, Default)]
struct Citations {
    /// The base inside each open multipart.
    bases: Vec<Base>,
    keys: HashSet<u64>,
}

impl Citations {
    fn base(&self) -> Base {
        self.bases.last().cloned().unwrap_or_default()
    }

    fn add(&mut self, header: Header<'_>, page: &str) {
        let base = self.base().within(header).of_page(page);
        for url in html::cited_urls(page) {
            let ids = cited_ids(&url).chain(bare_id(&url).map(Into::into));
            for key in ids.chain([base.key(&url).into()]) {
                if self.keys.len() < MOST_HTML / 8 {
                    self.keys.insert(self.keys.hasher().hash_one(key));
                }
            }
        }
    }

    fn include(&self, part: Header<'_>) -> bool {
        let keys = [part.content_id(), self.base().location_key(part).map(Into::into)];
        let is_cited = |key| self.keys.contains(&self.keys.hasher().hash_one(key));
        can_be_resource(part) && keys.into_iter().flatten().any(is_cited)
    }
}

/// Reads up to the first line that may begin a uuencoded file, and leaves its start in `line`.
fn skip_to_uuencoded(text: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<()> {
    loop {
        line.clear();
        let length = text.by_ref().take(MAX_LINE as u64).read_until(b'\n', line)?;
        let is_cut = !line.ends_with(b"\n");
        if length == 0 || uuencoded::is_begin_line(line) || is_cut && line.starts_with(b"begin ") {
            return Ok(());
        }
        if is_cut {
            text.skip_until(b'\n')?;
        }
    }
}

/// Reads on into `held`, and tells whether the rest of the body was at most `most` bytes.
fn fits(body: &mut impl Read, held: &mut Vec<u8>, most: usize) -> io::Result<bool> {
    Ok(body.take((most as u64).saturating_add(1)).read_to_end(held)? <= most)
}

fn hold(body: &mut impl Read, held: &mut Vec<u8>, limits: &Limits) -> io::Result<()> {
    fits(body, held, limits.get(Limit::MessageSize))?;
    Ok(limits.check(Limit::MessageSize, held.len()).map_err(ParseError::from)?)
}
