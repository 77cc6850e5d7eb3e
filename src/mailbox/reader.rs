//! Reading an mbox one message at a time.

use std::fmt;
use std::io::{self, ErrorKind, Read};
use std::iter::FusedIterator;

use memchr::memmem::Finder;

use super::from_line::{self, BYTE_ORDER_MARK, FROM, LOOK_AHEAD};
use super::window::Window;

const DEFAULT_MAX_MESSAGE_SIZE: usize = 1 << 30;
/// How far past a separator Content-Length may reach. Checking it means buffering that much.
const MAX_LENGTH_REACH: usize = 4 << 20;
/// The most that is needed to see whether the line before a separator is blank.
const LOOK_BEHIND: usize = b"\n\r\r\n".len();

/// The messages of an mbox, holding only one in memory at a time.
///
/// - A `From ` line starts a message if it has a sender and date, or a sender and a
///   header after it. Any other stays in the body, even if it was not quoted.
/// - One `>` is taken from each quoted `From ` line, as in mboxrd. In an mboxo file a
///   line that the sender began with `>From ` loses it too: the format cannot tell.
/// - Content-Length overrules the separators within it if it ends at another or at the
///   end of the input, at most 4 MiB past the first. Such a message is not unquoted.
/// - The file may have any kind of line end, and may be UTF-16. Its messages keep that form.
///
/// After a message that is too large, reading goes on with the next. Any other error is
/// the last item.
///
/// ```no_run
/// use mimewright::mailbox::MboxReader;
///
/// for entry in MboxReader::new(std::fs::File::open("archive.mbox")?) {
///     let entry = entry?;
///     println!("{} bytes at {}", entry.bytes().len(), entry.offset());
/// }
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct MboxReader<R> {
    window: Window<R>,
    finder: Finder<'static>,
    max_message_size: usize,
    failed: bool,
}

/// One message of an mbox.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MboxEntry {
    from_line: String,
    offset: u64,
    bytes: Vec<u8>,
}

impl MboxEntry {
    /// The message, unquoted, without its `From ` line and the blank line after it.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Takes the [bytes](Self::bytes).
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// The `From ` line without its line break, with U+FFFD for what is not UTF-8.
    pub fn from_line(&self) -> &str {
        &self.from_line
    }

    /// Where the `From ` line starts in the input, or in the UTF-8 form of a UTF-16 file.
    pub fn offset(&self) -> u64 {
        self.offset
    }
}

impl<R: Read> MboxReader<R> {
    /// Reads from `reader`, which needs no buffer of its own.
    pub fn new(reader: R) -> Self {
        Self {
            window: Window::new(reader),
            finder: Finder::new(b"\nFrom "),
            max_message_size: DEFAULT_MAX_MESSAGE_SIZE,
            failed: false,
        }
    }

    /// Sets how many bytes a message may take in the mbox. The default is 1 GiB.
    ///
    /// A larger one is skipped, with an error of kind [`ErrorKind::FileTooLarge`].
    #[must_use]
    pub fn max_message_size(mut self, bytes: usize) -> Self {
        self.max_message_size = bytes;
        self
    }

    /// The outer error ends the reading, and the inner concerns one message.
    fn read_entry(&mut self) -> io::Result<Option<io::Result<MboxEntry>>> {
        let Some((offset, from_line)) = self.read_from_line()? else {
            return Ok(None);
        };
        let message = self.read_message()?.map(|it| self.window.form.restore(it));
        let bytes = message.ok_or_else(|| {
            let text = format!(
                "the message at byte {offset} is larger than {} bytes; \
                 raise the limit with `MboxReader::max_message_size`",
                self.max_message_size
            );
            io::Error::new(ErrorKind::FileTooLarge, text)
        });
        Ok(Some(bytes.map(|bytes| MboxEntry { from_line, offset, bytes })))
    }

    fn read_from_line(&mut self) -> io::Result<Option<(u64, String)>> {
        if self.window.fill(LOOK_AHEAD)?.starts_with(BYTE_ORDER_MARK) {
            self.window.consume(BYTE_ORDER_MARK.len());
        }
        while self.window.fill(LOOK_AHEAD)?.first().is_some_and(u8::is_ascii_whitespace) {
            self.window.consume(1);
        }
        let (offset, bytes) = (self.window.offset(), self.window.bytes());
        let Some(line) = lines(&bytes[..bytes.len().min(LOOK_AHEAD)]).next() else {
            return Ok(None);
        };
        if !line.starts_with(FROM) || !line.ends_with(b"\n") {
            let text = "the input is not an mbox, for its first line is no `From ` line; \
                        read it as a single message";
            return Err(io::Error::new(ErrorKind::InvalidData, text));
        }
        let text = String::from_utf8_lossy(line).trim_end_matches(['\r', '\n']).to_owned();
        self.window.consume(line.len());
        Ok(Some((offset, text)))
    }

    /// Consumes a message, and returns it unless it is too large.
    fn read_message(&mut self) -> io::Result<Option<Vec<u8>>> {
        let start = self.window.offset();
        let separator = self.find_separator()?;
        if self.window.offset() > start {
            self.window.consume(separator);
            return Ok(None);
        }
        let declared = self.declared_extent(separator)?;
        let bytes = self.window.bytes();
        let (end, next) =
            declared.unwrap_or((without_blank_line(&bytes[..separator]).len(), separator));
        let message = (end <= self.max_message_size).then(|| {
            // A writer that left a separator in the body quoted nothing.
            if next > separator { bytes[..end].to_vec() } else { unquote(&bytes[..end]) }
        });
        self.window.consume(next);
        Ok(message)
    }

    /// Where the next separator or the end of the input lies in the window.
    ///
    /// Past the size limit, what has been searched is consumed.
    fn find_separator(&mut self) -> io::Result<usize> {
        let mut searched = 0;
        loop {
            if searched > self.max_message_size.saturating_add(LOOK_AHEAD) {
                self.window.consume(searched - LOOK_BEHIND);
                searched = LOOK_BEHIND;
            }
            let wanted = searched + LOOK_AHEAD;
            let bytes = self.window.fill(wanted)?;
            match self.finder.find(&bytes[searched..]) {
                Some(found) => {
                    searched += found + 1;
                    let (before, line) =
                        self.window.fill(searched + LOOK_AHEAD)?.split_at(searched);
                    let after_blank_line = without_blank_line(before).len() < before.len();
                    if from_line::is_separator(line, after_blank_line) {
                        return Ok(searched);
                    }
                }
                None if bytes.len() < wanted => return Ok(bytes.len()),
                None => searched = bytes.len() - FROM.len(),
            }
        }
    }

    /// Where the message ends and the next begins, if a credible Content-Length
    /// reaches to `separator` or beyond.
    fn declared_extent(&mut self, separator: usize) -> io::Result<Option<(usize, usize)>> {
        let reach = separator..=separator.saturating_add(MAX_LENGTH_REACH);
        let Some(end) =
            declared_end(&self.window.bytes()[..separator]).filter(|end| reach.contains(end))
        else {
            return Ok(None);
        };
        let Some((message, after)) = self.window.fill(end + 2 * LOOK_AHEAD)?.split_at_checked(end)
        else {
            return Ok(None);
        };
        let gap: usize = lines(&after[..after.len().min(2 * LOOK_BEHIND)])
            .take(4)
            .take_while(|line| is_blank(line))
            .map(<[u8]>::len)
            .sum();
        let at_line_start = gap > 0 || message.ends_with(b"\n");
        let lands =
            gap == after.len() || (at_line_start && from_line::is_separator(&after[gap..], true));
        Ok(lands.then_some((end, end + gap)))
    }
}

impl<R: Read> Iterator for MboxReader<R> {
    type Item = io::Result<MboxEntry>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.failed {
            return None;
        }
        self.read_entry().unwrap_or_else(|error| {
            self.failed = true;
            Some(Err(error))
        })
    }
}

impl<R: Read> FusedIterator for MboxReader<R> {}

impl<R> fmt::Debug for MboxReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MboxReader").field("offset", &self.window.offset()).finish_non_exhaustive()
    }
}

fn lines(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let length = memchr::memchr(b'\n', bytes).map_or(bytes.len(), |at| at + 1);
        bytes.split_off(..length).filter(|line| !line.is_empty())
    })
}

fn is_blank(line: &[u8]) -> bool {
    matches!(line, b"\n" | b"\r\n" | b"\r\r\n")
}

fn without_blank_line(bytes: &[u8]) -> &[u8] {
    let end = &bytes[bytes.len().saturating_sub(LOOK_BEHIND)..];
    let blank = lines(end).last().filter(|line| is_blank(line));
    &bytes[..bytes.len() - blank.map_or(0, <[u8]>::len)]
}

/// Where the body ends according to Content-Length.
fn declared_end(message: &[u8]) -> Option<usize> {
    const NAME: &[u8] = b"content-length:";
    let mut header_size = 0;
    let mut length = None;
    for line in lines(message) {
        header_size += line.len();
        if is_blank(line) {
            return header_size.checked_add(length?);
        }
        if let Some((name, value)) = line.split_at_checked(NAME.len())
            && name.eq_ignore_ascii_case(NAME)
        {
            length = str::from_utf8(value.trim_ascii()).ok()?.parse().ok();
        }
    }
    None
}

fn unquote(message: &[u8]) -> Vec<u8> {
    let mut out = Vec::with_capacity(message.len());
    let mut copied = 0;
    for (start, _) in from_line::occurrences(message).filter(|&(_, quotes)| quotes > 0) {
        out.extend_from_slice(&message[copied..start]);
        copied = start + 1;
    }
    out.extend_from_slice(&message[copied..]);
    out
}
