//! Which attachments `extract` takes, and how it finds them in a message of any size.

use std::io::{self, Cursor, Read};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use mimewright::outlook::is_msg;
use mimewright::{Attachment, AttachmentReader, Message, Parser};
use wildmatch::WildMatch;

use crate::failure::{Failure, Outcome, warn};
use crate::input::{self, Mail, Opened, Origin, attached, file, foreign};
use crate::interrupt::Interruptible;
use crate::options::Limits;
use crate::remedy::explain;

/// A message up to this size is parsed whole, as `json` parses it. That leaves room for the 25 MB
/// of files that mail services commonly allow. A stream cannot look ahead, so it may list more.
const LARGEST_PARSED_WHOLE: u64 = 40 << 20;

#[derive(clap::Args)]
pub struct Selection {
    /// Take only files with such a name; * and ? are wildcards, and case is ignored
    #[arg(long = "name", value_name = "PATTERN", value_parser = pattern)]
    names: Vec<WildMatch>,
    /// Take only files of such a type, such as application/pdf or 'image/*'
    #[arg(long = "type", value_name = "PATTERN", value_parser = pattern)]
    types: Vec<WildMatch>,
    /// Leave out the images that are shown within the body
    #[arg(long)]
    skip_inline: bool,
    /// Take the files inside attached messages and .msg files, in place of those messages
    #[arg(short, long)]
    recursive: bool,
}

impl Selection {
    pub fn why_nothing_was_found(&self) -> &'static str {
        if !self.names.is_empty() || !self.types.is_empty() || self.skip_inline {
            "nothing was extracted: no attachment matches; `mimewright show` lists them"
        } else {
            "nothing was extracted: there are no attachments"
        }
    }

    fn takes(&self, file: &Attachment<'_>) -> bool {
        let passes = |patterns: &[WildMatch], text: &str| {
            patterns.is_empty() || patterns.iter().any(|it| it.matches(text))
        };
        let content_type = file.content_type();
        // Apple Mail marks even a PDF as inline, and that is no part of the body.
        let is_inline_image = file.is_inline() && content_type.main_type() == "image";
        !(self.skip_inline && is_inline_image)
            && passes(&self.types, content_type.essence())
            && (passes(&self.names, &file.safe_filename())
                || file.filename().is_some_and(|name| passes(&self.names, name)))
    }
}

fn pattern(text: &str) -> Result<WildMatch, std::convert::Infallible> {
    Ok(WildMatch::new_case_insensitive(text))
}

type Visit<'v> = dyn FnMut(&Attachment<'_>) -> io::Result<()> + 'v;

/// Finds the selected attachments of each message.
pub struct Finder<'a> {
    pub selection: &'a Selection,
    pub parser: Parser,
    pub limits: &'a Limits,
    /// The folder that holds the start of a pipe while its size is not known.
    pub scratch: PathBuf,
    pub has_found: AtomicBool,
}

impl Finder<'_> {
    pub fn for_each(&self, mail: Mail, visit: &mut Visit<'_>) -> Outcome {
        let origin = mail.origin.clone();
        self.search(mail, visit).map_err(|error| Failure::of(origin, error))
    }

    fn search(&self, mail: Mail, visit: &mut Visit<'_>) -> io::Result<()> {
        let most = LARGEST_PARSED_WHOLE.min(self.limits.message_size() as u64);
        let (stream, size) = match mail.open(self.limits)? {
            Opened { stream, size: None, .. } => input::measure(stream, most, &self.scratch)?,
            Opened { stream, size, .. } => (stream, size),
        };
        if size.is_some_and(|size| size <= most) {
            let raw = file::read_stream(stream, size, self.limits.message_size())?;
            self.search_tree(&self.parser.parse_owned(raw)?, 0, visit)
        } else {
            self.search_stream(&mut Interruptible::new(stream)?, 0, visit)
        }
    }

    fn search_tree(
        &self,
        message: &Message<'_>,
        depth: usize,
        visit: &mut Visit<'_>,
    ) -> io::Result<()> {
        for attachment in message.attachments() {
            let inner = self.enters(depth).then(|| attachment.to_message());
            match inner.flatten() {
                Some(inner) => self.search_tree(&inner, depth + 1, visit)?,
                None => self.search_file(&attachment, depth, visit)?,
            }
        }
        Ok(())
    }

    fn search_stream(
        &self,
        stream: &mut (dyn Read + Send),
        depth: usize,
        visit: &mut Visit<'_>,
    ) -> io::Result<()> {
        let mut attachments = AttachmentReader::with_parser(stream, self.parser.stream());
        while let Some(attachment) = attachments.next_attachment()? {
            if self.enters(depth) && attached::is_message(&attachment) {
                self.search_stream(&mut attachment.open()?, depth + 1, visit)?;
            } else {
                self.search_file(&attachment, depth, visit)?;
            }
        }
        Ok(())
    }

    /// Offers a file, or the files in it if it is an Outlook message that can be opened.
    fn search_file(
        &self,
        file: &Attachment<'_>,
        depth: usize,
        visit: &mut Visit<'_>,
    ) -> io::Result<()> {
        if !self.enters(depth) || !attached::is_msg(file) {
            return self.offer(file, visit);
        }
        let (name, mut rest, mut start) = (file.safe_filename(), file.open()?, Vec::new());
        let count = rest.by_ref().take(LARGEST_PARSED_WHOLE).read_to_end(&mut start)?;
        if (count as u64) < LARGEST_PARSED_WHOLE && is_msg(&start) {
            let origin = Origin { path: name.as_str().into(), number: None };
            let converted = foreign::convert(&start, &origin, &self.limits.parser());
            match converted.and_then(|it| Ok(self.parser.parse_owned(it.message)?)) {
                Ok(inner) => return self.search_tree(&inner, depth + 1, visit),
                Err(error) => warn(&format!("{origin} is taken as a file: {}", explain(&error))),
            }
        }
        // What was read of a stream cannot be read again.
        let whole = Attachment::reader(name, Cursor::new(start).chain(rest));
        self.offer(&whole.with_content_type(file.content_type().essence()), visit)
    }

    fn enters(&self, depth: usize) -> bool {
        self.selection.recursive && depth < attached::MOST_LEVELS
    }

    fn offer(&self, attachment: &Attachment<'_>, visit: &mut Visit<'_>) -> io::Result<()> {
        if self.selection.takes(attachment) {
            self.has_found.store(true, Ordering::Relaxed);
            visit(attachment)?;
        }
        Ok(())
    }
}
