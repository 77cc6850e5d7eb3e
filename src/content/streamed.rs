//! The attachments of a message that is read as a stream.

use std::io::{self, BufRead, Cursor, Read};

use super::attachment::Attachment;
use super::attachments::uuencoded_files;
use super::role::{Role, Roles};
use super::source::Source;
use super::uuencoded;
use super::winmail::{Winmail, is_winmail};
use crate::error::ParseError;
use crate::limits::{Limit, Limits};
use crate::scan::MAX_LINE;
use crate::stream::{Head, PushParser, Reader};

/// Gives what [`Message::attachments`](crate::Message::attachments) lists, from a stream.
///
/// Each attachment streams from the source. Only `winmail.dat`, and text from its first uuencoded
/// file on, are held in memory to be unpacked.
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
    unpacked: std::vec::IntoIter<Attachment<'static>>,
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
        Self { reader, roles: Roles::default(), unpacked: Vec::new().into_iter(), given: None }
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
        let limits = self.reader.parser().walk.options.limits;
        loop {
            if let Some(attachment) = self.unpacked.next() {
                return Ok(Some(attachment));
            }
            let Some(mut body) = self.reader.next_entity()? else {
                return Ok(None);
            };
            let head = body.head().clone();
            let mut held = Vec::new();
            match self.roles.next(head.header(), head.depth) {
                Role::Plain => {
                    skip_to_uuencoded(&mut body, &mut held)?;
                    hold(&mut body, &mut held, &limits)?;
                    let blocks = uuencoded::find(&held);
                    self.unpacked = uuencoded_files(head.header(), &held, &blocks).into_iter();
                }
                Role::Attachment { inline } => {
                    if is_winmail(head.header()) {
                        hold(&mut body, &mut held, &limits)?;
                        if let Some(winmail) = Winmail::parse(&held) {
                            self.unpacked = winmail.into_attachments().into_iter();
                            continue;
                        }
                    }
                    let source = Source::reader(Cursor::new(held).chain(self.reader.current()));
                    let header = self.given.insert(head).header();
                    return Ok(Some(Attachment::described(header, inline, source)));
                }
                _ => {}
            }
        }
    }
}

/// Reads up to the first `begin` line, and leaves it in `line`.
fn skip_to_uuencoded(text: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<()> {
    loop {
        line.clear();
        let length = text.by_ref().take(MAX_LINE as u64).read_until(b'\n', line)?;
        if !line.ends_with(b"\n") && length > 0 {
            text.skip_until(b'\n')?;
        } else if length == 0 || uuencoded::is_begin_line(line) {
            return Ok(());
        }
    }
}

fn hold(body: &mut impl Read, held: &mut Vec<u8>, limits: &Limits) -> io::Result<()> {
    let most = limits.get(Limit::MessageSize) as u64;
    body.take(most.saturating_add(1)).read_to_end(held)?;
    Ok(limits.check(Limit::MessageSize, held.len()).map_err(ParseError::from)?)
}
