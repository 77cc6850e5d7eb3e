//! Prepares an attachment: its type, its disposition, and how its bytes are kept.

use std::io::{self, Read};

use super::BuildError;
use super::assemble::{Assembler, Head};
use super::encoding::Kind;
use super::leaf::{Leaf, name_charset, set_method};
use super::media::Media;
use crate::check::forbids_encoding;
use crate::content::source::{Source, naming};
use crate::content::{Attachment, GivenType, OCTET_STREAM};
use crate::header::{TransferEncoding, write};

/// How much of a file on disk is read to find its charset.
const SAMPLE: u64 = 64 << 10;

/// A message on disk that is larger than this is streamed as a plain file, not held and checked.
const LARGEST_MESSAGE: u64 = 64 << 20;

impl<'a> Media<'a> {
    pub(super) fn of_attachment(attachment: &Attachment<'a>) -> Result<Self, BuildError> {
        match &attachment.media {
            GivenType::Read(content_type) => Ok(Self::read(content_type)),
            GivenType::Text(text) => Self::given(text.clone()),
        }
    }
}

impl<'a> Assembler<'_, 'a> {
    /// Completes the type, and writes the fields that describe the file unless they were given.
    pub(super) fn attachment(
        &self,
        attachment: Attachment<'a>,
        head: &mut Head<'a>,
    ) -> Result<Leaf<'a>, BuildError> {
        let Head { media, forced, described: fields, given } = head;
        let was_read = attachment.was_read();
        let Attachment { filename, content_id, inline, source, .. } = attachment;
        let leaf = self.file_content(source, media, *forced)?;

        let is_given = |name: &str| given.iter().any(|(it, _)| it.eq_ignore_ascii_case(name));
        // A sender's name may hold line breaks, which a caller's may not.
        let filename = filename
            .map(|name| if was_read { name.replace(char::is_control, " ").into() } else { name });
        let filename = filename.filter(|name| !name.is_empty());
        media.remove("name");
        if !is_given("Content-Disposition") {
            let parameter = filename.as_deref().map(|name| ("filename", name));
            let kind = if inline { "inline" } else { "attachment" };
            write::parameterized(fields, "Content-Disposition", kind, parameter.as_slice(), false)?;
            if let Some(name) = filename {
                media.set("name", name);
            }
        }
        if let Some(id) = content_id.filter(|_| !is_given("Content-ID")) {
            let written = write::ids(fields, "Content-ID", &[id], self.transport.has_utf8_fields());
            // A sender's id that cannot be written is left out.
            if !was_read {
                written?;
            }
        }
        Ok(leaf)
    }

    fn file_content(
        &self,
        mut source: Source<'a>,
        media: &mut Media<'a>,
        forced: Option<TransferEncoding>,
    ) -> Result<Leaf<'a>, BuildError> {
        let (size, sample) = measure(&source, media.is("text")).map_err(BuildError::Io)?;
        if media.is("text") {
            let in_memory = source.in_memory();
            let text = in_memory.as_deref().unwrap_or(&sample);
            name_charset(media, text);
            if media.essence == "text/calendar" && !text.is_empty() {
                set_method(media, text);
            }
        } else if media.is("message") && (size <= LARGEST_MESSAGE || forced.is_some()) {
            let bytes = source.into_bytes().map_err(BuildError::Io)?;
            if forced.is_some() || self.can_carry(&bytes, media) {
                return Leaf::bytes(bytes, media);
            }
            source = Source::Bytes(bytes);
        }
        if forbids_encoding(&media.essence) {
            *media = Media::of(OCTET_STREAM);
        }
        Ok(Leaf::new(source, Kind::File))
    }

    /// Whether `bytes` can travel under their message type.
    fn can_carry(&self, bytes: &[u8], media: &Media<'a>) -> bool {
        let mut media: Media<'_> = media.clone();
        Leaf::bytes(bytes.into(), &mut media).is_ok_and(|leaf| {
            leaf.check(&mut media, &[]).is_ok()
                && self.choice(&media.essence, leaf.kind, None).content(leaf.source).is_ok()
        })
    }
}

/// The size of what is not in memory, or the greatest if it is unknown, and the start of a text.
fn measure(source: &Source<'_>, is_text: bool) -> io::Result<(u64, Vec<u8>)> {
    let mut sample = Vec::new();
    let path = match source {
        Source::File(path) => path,
        Source::Reader(_) => return Ok((u64::MAX, sample)),
        Source::Bytes(_) | Source::Entity(_) => return Ok((0, sample)),
    };
    let metadata = path.metadata().map_err(|error| naming(path, &error))?;
    if metadata.is_dir() {
        return Err(naming(path, &io::Error::other("this is a folder; attach the files in it")));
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
