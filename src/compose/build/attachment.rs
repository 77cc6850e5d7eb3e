//! Prepares an attachment: its type, its disposition, and how its bytes are kept.

use std::io::{self, Read};

use super::assemble::{PartHeader, check_type};
use crate::compose::BuildError;
use crate::compose::body::{Fidelity, Leaf, MediaType, Placement, load, name_charset, set_method};
use crate::error::at_path;
use crate::header::content_type::is_registered_type;
use crate::header::{TransferEncoding, write};
use crate::reading::Attachment;
use crate::reading::attachment::source::Source;
use crate::reading::attachment::{GivenType, OCTET_STREAM};
use crate::wire::check::forbids_encoding;

/// How much of a file on disk is read to find its charset.
const SAMPLE: u64 = 64 << 10;

/// A message on disk that is larger than this is streamed as a plain file, not held and checked.
const LARGEST_MESSAGE: u64 = 64 << 20;

pub(super) fn media_type<'a>(attachment: &Attachment<'a>) -> Result<MediaType<'a>, BuildError> {
    match &attachment.media {
        GivenType::Read(content_type) => Ok(MediaType::read(content_type)),
        GivenType::Text(text) => MediaType::given(text.clone()),
    }
}

/// Completes the type, and writes the fields that describe the file unless they were given.
pub(super) fn prepare<'a>(
    attachment: Attachment<'a>,
    header: &mut PartHeader<'a>,
    placement: &Placement,
) -> Result<Leaf<'a>, BuildError> {
    let was_read = attachment.was_read();
    let is_nameless_message = header.media.is("message") && attachment.filename.is_none();
    let name_by_type = is_nameless_message.then(|| attachment.safe_filename());
    let inline = attachment.is_inline();
    let Attachment { filename, content_id, source, .. } = attachment;
    // An invalid type from a parsed message is no error, since the caller cannot correct it.
    if was_read && check_type(&header.media).is_err() {
        header.media = MediaType::of(OCTET_STREAM);
    }
    let leaf = file_content(source, &mut header.media, header.forced, placement)?;

    // Control characters in a file name from a parsed message become spaces. A line break in a name
    // that the caller gave is an error.
    let filename = filename
        .map(|name| if was_read { name.replace(char::is_control, " ").into() } else { name });
    // An unnamed message that is not sent as message/rfc822 gets a file name, so it can be opened.
    let name_by_type = name_by_type.filter(|_| header.media.essence != "message/rfc822");
    let filename = filename.filter(|name| !name.is_empty()).or(name_by_type.map(Into::into));
    header.media.remove("name");
    if !header.is_given("Content-Disposition") {
        let parameter = filename.as_deref().map(|name| ("filename", name));
        let kind = if inline { "inline" } else { "attachment" };
        write::parameterized(
            &mut header.file_fields,
            "Content-Disposition",
            kind,
            parameter.as_slice(),
            false,
        )?;
        if let Some(name) = filename {
            header.media.set("name", name);
        }
    }
    if let Some(id) = content_id.filter(|_| !header.is_given("Content-ID")) {
        let written = write::ids(
            &mut header.file_fields,
            "Content-ID",
            &[id],
            placement.transport.has_utf8_fields(),
        );
        // An invalid id from a parsed message is left out.
        if !was_read {
            written?;
        }
    }
    Ok(leaf)
}

fn file_content<'a>(
    mut source: Source<'a>,
    media: &mut MediaType<'a>,
    forced: Option<TransferEncoding>,
    placement: &Placement,
) -> Result<Leaf<'a>, BuildError> {
    let (size, sample) = measure(&source, media.is("text")).map_err(BuildError::Io)?;
    if media.is("text") {
        let in_memory = source.in_memory();
        let text = in_memory.as_deref().unwrap_or(&sample);
        name_charset(media, text);
        if media.essence == "text/calendar" && !text.is_empty() {
            set_method(media, text);
        }
    } else if placement.keeps_bytes {
        return Ok(Leaf::new(source, Fidelity::Data));
    } else if media.is("message") && (size <= LARGEST_MESSAGE || forced.is_some()) {
        source = load(source).map_err(BuildError::Io)?;
        if forced.is_some() || can_carry(source.held(), media, placement) {
            return Leaf::bytes(source, media);
        }
    }
    if forbids_encoding(&media.essence) || !is_registered_type(media.main_type()) {
        *media = MediaType::of(OCTET_STREAM);
    }
    Ok(Leaf::new(source, Fidelity::File))
}

/// Whether the transport can carry `bytes` under a `message/*` type, which may forbid encoding.
fn can_carry(bytes: &[u8], media: &MediaType<'_>, placement: &Placement) -> bool {
    let mut media: MediaType<'_> = media.clone();
    Leaf::bytes(Source::Bytes(bytes.into()), &mut media).is_ok_and(|leaf| {
        leaf.check(&mut media).is_ok()
            && placement.rules(&media.essence, leaf.fidelity, None).payload(leaf.source).is_ok()
    })
}

/// The size of a file on disk and, if it is text, its first bytes. The size is 0 for content in
/// memory, and `u64::MAX` for a stream of unknown length.
fn measure(source: &Source<'_>, is_text: bool) -> io::Result<(u64, Vec<u8>)> {
    let mut sample = Vec::new();
    let path = match source {
        Source::File(path) => path,
        Source::Reader(_) => return Ok((u64::MAX, sample)),
        _ => return Ok((0, sample)),
    };
    let metadata = path.metadata().map_err(|error| at_path(path, error))?;
    if metadata.is_dir() {
        return Err(at_path(path, io::Error::other("this is a folder; attach the files in it")));
    } else if !metadata.is_file() {
        // Reading ahead would take bytes out of a pipe.
        return Ok((u64::MAX, sample));
    }
    source.open()?.take(if is_text { SAMPLE } else { 0 }).read_to_end(&mut sample)?;
    sample.truncate(whole_characters(&sample, metadata.len()));
    Ok((metadata.len(), sample))
}

/// The length of a sample without a UTF-8 character that its end has cut.
fn whole_characters(sample: &[u8], size: u64) -> usize {
    match std::str::from_utf8(sample) {
        Err(error) if error.error_len().is_none() && size > SAMPLE => error.valid_up_to(),
        _ => sample.len(),
    }
}
