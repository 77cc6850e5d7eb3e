//! Finds the messages in a file: tells an mbox from a single message, and both from other files.

use std::io::{self, Read};
use std::iter;
use std::path::{Path, PathBuf};

use mimewright::Message;
use mimewright::mailbox::{MboxEntry, MboxReader, is_deleted, is_mbox};
use mimewright::outlook::{Msg, MsgError, is_msg};

use super::compression::Decompressed;
use super::file::{self, Stream};
use super::mail::{Content, Mail, Origin, needs_converting};
use super::marks::Store;
use super::walk::{
    FileKind, FoundFile, has_msf_index, is_named_mbox, is_thunderbirds_cache, mbox_folder,
};
use crate::failure::warn;
use crate::folder::Folder;

/// The most to hold in memory while looking for a second message.
const LOOK_AHEAD: usize = 4 << 20;

pub type MailsOfFile = Box<dyn Iterator<Item = Mail>>;

/// The messages of a file, or its path if it was found in a folder and is no mail. A message of
/// more than `most` bytes in an mbox is refused.
pub fn messages_in_file(found: FoundFile, most: usize) -> Result<MailsOfFile, PathBuf> {
    let FoundFile { path, kind, mut folder } = found;
    let (content, mut store, is_deleted) = match kind.and_then(|kind| open(&path, kind, most)) {
        Ok(Layout::NotMail) => return Err(path),
        Ok(Layout::Mbox(stream)) => return Ok(Box::new(mbox_mails(path, &folder, stream, most))),
        Ok(Layout::One { content, store, is_deleted }) => (Ok(content), store, is_deleted),
        Err(error) => (Err(error), Store::None, false),
    };
    // `Sent` is a mailbox even with one message, but `17` and `a.txt` are saved messages.
    let is_word = || !file::file_name(&path).contains(|c: char| c == '.' || c.is_ascii_digit());
    if matches!(store, Store::Mbox) && is_word() {
        (folder, store) = (mbox_folder(&folder, &path), mbox_store(&path));
    }
    let origin = Origin { path, number: None };
    Ok(Box::new(iter::once(Mail { origin, content, folder, store, is_deleted })))
}

/// The messages of a file that the command line names.
pub fn messages_in_named_file(path: &Path, most: usize) -> MailsOfFile {
    messages_in_file(FoundFile::named(path.to_owned()), most).unwrap_or(Box::new(iter::empty()))
}

fn mbox_mails(
    path: PathBuf,
    parent: &Folder,
    mbox: Stream,
    most: usize,
) -> impl Iterator<Item = Mail> + use<> {
    let entries = MboxReader::new(mbox).max_message_size(most);
    let has_msf_index = has_msf_index(&path);
    let folder = mbox_folder(parent, &path);
    let store = mbox_store(&path);
    entries.zip(1..).map(move |(entry, number)| {
        let origin = Origin { path: path.clone(), number: Some(number) };
        if entry.as_ref().is_ok_and(MboxEntry::spans_separator) {
            warn(&format!(
                "{origin}: by its Content-Length it holds a `From ` line; if the store did not \
                 write that field, other messages are inside this one"
            ));
        }
        let is_deleted = entry.as_ref().is_ok_and(|it| is_deleted_entry(it, has_msf_index));
        let content = entry.map(Content::MboxEntry).map_err(|error| match error.kind() {
            io::ErrorKind::FileTooLarge => file::too_large(most),
            _ => error,
        });
        Mail { origin, content, folder: folder.clone(), store: store.clone(), is_deleted }
    })
}

fn mbox_store(path: &Path) -> Store {
    if is_thunderbirds_cache(path) { Store::ThunderbirdCache } else { Store::Mbox }
}

/// Whether Thunderbird deleted this entry. Any sender can write its status fields, so the `From `
/// line or an index must show that the store is Thunderbird's.
fn is_deleted_entry(entry: &MboxEntry, has_msf_index: bool) -> bool {
    entry.is_deleted() || has_msf_index && is_deleted(entry.bytes())
}

enum Layout {
    One { content: Content, store: Store, is_deleted: bool },
    Mbox(Stream),
    NotMail,
}

/// What a look at the start of a file has shown.
enum Seen {
    One { was_compressed: bool, store: Store, is_deleted: bool },
    Mbox,
    NotMail,
}

fn open(path: &Path, kind: FileKind, most: usize) -> io::Result<Layout> {
    let (stream, size) = file::open(path)?;
    let look = |input: &mut (dyn Read + Send)| look(path, kind, Decompressed::new(input)?, most);
    let (seen, input) = file::look_ahead((stream, size), look)?;
    Ok(match seen {
        Seen::One { was_compressed, store, is_deleted } => {
            let content = if was_compressed { Content::Compressed } else { Content::Plain };
            Layout::One { content: content(input), store, is_deleted: is_deleted && size.is_some() }
        }
        Seen::Mbox => Layout::Mbox(Decompressed::new(input.open(path)?.0)?.into_stream()),
        Seen::NotMail => Layout::NotMail,
    })
}

/// Tells an mbox from one message. A lone message under a `From ` line is no mbox unless its name
/// says so: unquoting it and taking off its last blank line would change it.
fn look(path: &Path, kind: FileKind, content: Decompressed<'_>, most: usize) -> io::Result<Seen> {
    let (start, was_compressed) = (&content.start, content.was_compressed);
    let is_in_maildir = matches!(kind, FileKind::MaildirEntry(_));
    let is_one = is_in_maildir || extension_is_one_of(path, "eml");
    let may_be_mbox = !is_one && is_mbox(start);
    let is_named_mbox = !is_one && is_named_mbox(path);
    if is_named_mbox && (may_be_mbox || start.is_empty()) {
        return Ok(Seen::Mbox);
    }
    // Thunderbird's deleted mark counts in an mbox or Maildir, and not in a saved message.
    let is_deleted = (may_be_mbox || is_in_maildir) && is_deleted(start) && {
        is_in_maildir && path.ancestors().nth(2).is_some_and(has_msf_index)
            || MboxReader::new(&start[..]).flatten().next().is_some_and(|it| it.is_deleted())
    };
    if may_be_mbox {
        let mut entries = MboxReader::new(content.into_stream()).max_message_size(LOOK_AHEAD);
        if entries.nth(1).is_some() {
            return Ok(Seen::Mbox);
        }
    } else if is_named_mbox && !needs_converting(start) {
        refuse_damaged_mbox(content.into_stream())?;
    } else if matches!(kind, FileKind::InFolder)
        && !is_named_mbox
        && !is_named_message(path)
        && !holds_mail(content, most)?
    {
        return Ok(Seen::NotMail);
    }
    let store = match kind {
        FileKind::MaildirEntry(store) => store,
        _ if may_be_mbox => Store::Mbox,
        _ => Store::None,
    };
    Ok(Seen::One { was_compressed, store, is_deleted })
}

/// Whether a file is meant to be mail by its name. If it cannot be read, that is an error.
fn is_named_message(path: &Path) -> bool {
    extension_is_one_of(path, "eml emlx msg oft mht mhtml pst ost olm")
}

fn extension_is_one_of(path: &Path, extensions: &str) -> bool {
    let path = file::without_gz(path);
    extensions.split(' ').any(|it| file::has_extension(&path, it))
}

/// Whether a file is a message by its content. The parser is no judge, as it reads any text.
fn holds_mail(content: Decompressed<'_>, most: usize) -> io::Result<bool> {
    const SEARCHED: u64 = 16 << 10;
    if is_msg(&content.start) {
        // Office documents and Thumbs.db start as a .msg file does.
        let file = file::read_stream(content.into_stream(), None, most)?;
        return Ok(!matches!(Msg::parse(&file), Err(MsgError::NotMsg)));
    }
    if needs_converting(&content.start) {
        return Ok(true);
    }
    let (mut start, mut rest) = (Vec::new(), content.into_stream());
    rest.by_ref().take(SEARCHED).read_to_end(&mut start)?;
    let is_mail = has_mail_fields(&start);
    if !is_mail {
        refuse_damaged_mbox(start.chain(rest))?;
    }
    Ok(is_mail)
}

/// Refuses a file that does not start as an mbox, but goes on as one. Read as one message, or passed
/// over as no mail, it would lose its messages unnoticed.
fn refuse_damaged_mbox(content: impl Read) -> io::Result<()> {
    const FROM_LINE: &[u8] = b"From a Thu Jan  1 00:00:00 1970\n";
    // Under a first `From ` line the reader tells a separator from prose. A lost block is zeros.
    let mut start = FROM_LINE.to_vec();
    content.take(LOOK_AHEAD as u64).read_to_end(&mut start)?;
    start.iter_mut().filter(|byte| **byte == 0).for_each(|byte| *byte = b'\n');
    MboxReader::new(&start[..]).flatten().nth(1).map_or(Ok(()), |second| {
        let at = second.offset() - FROM_LINE.len() as u64;
        Err(io::Error::other(format!(
            "this mbox is damaged: {at} bytes come before its first `From ` line; \
             cut them off, as with `tail -c +{}`",
            at + 1
        )))
    })
}

fn has_mail_fields(start: &[u8]) -> bool {
    let Ok(message) = Message::parse_header(start) else { return false };
    // Damage can hide a header from the parser. One such line alone may be prose.
    let lines = start.split(|byte| b"\r\n".contains(byte));
    let mut names = lines.filter_map(|line| line.get(..line.iter().position(|&it| it == b':')?));
    message.header().fields().any(|field| is_mail_field(field.name().as_bytes()))
        || (0..2).all(|_| names.any(is_mail_field))
}

fn is_mail_field(name: &[u8]) -> bool {
    const NAMES: &str = "From To Cc Sender Subject Date Message-ID Received Return-Path \
                         Delivered-To MIME-Version Content-Type Newsgroups DKIM-Signature";
    NAMES.split(' ').any(|it| name.eq_ignore_ascii_case(it.as_bytes()))
}
