//! Walks a message and those embedded in it, and puts each together from its header and content.

use std::path::Path;

use super::attachment::{File, MESSAGE};
use super::compound::{CompoundFile, Name, Names, Storage, StorageKind};
use super::error::MsgError;
use super::item::Class;
use super::{code_page, content, header, id, ole};
use crate::codec::Charset;
use crate::error::ParseError;
use crate::limits::{Limit, Limits};
use crate::package::mapi::{BodyForms, FileDescription, Properties, Value};
use crate::wire::Parser;

/// The values of `ATTACH_METHOD` for an ordinary file and for an OLE object.
const BY_VALUE: u32 = 1;
const OLE_OBJECT: u32 = 6;

struct MsgConverter<'a> {
    file: CompoundFile<'a>,
    names: Names,
    parser: Parser,
    limits: Limits,
    attachment_count: usize,
    omissions: Vec<String>,
}

/// The MIME message, and a sentence on each thing that it lacks.
pub(super) fn convert(file: &[u8], parser: &Parser) -> Result<(Vec<u8>, Vec<String>), MsgError> {
    let mut limits = parser.options.limits;
    limits.check(Limit::MessageSize, file.len())?;
    // The conversion recurses, and the builder nests no deeper than the default.
    limits.set(Limit::Depth, limits.get(Limit::Depth).min(Limit::Depth.default_value()));
    let mut file = CompoundFile::open(file)?;
    let top = Storage::read(&mut file, Path::new("/"), StorageKind::TopMessage)?;
    if top.is_empty() {
        return Err(MsgError::NotMsg);
    }
    let mut converter = MsgConverter {
        names: Names::read(&mut file)?,
        file,
        parser: parser.clone().strict(false),
        limits,
        attachment_count: 0,
        omissions: Vec::new(),
    };
    let bytes = converter.message(&top, parser.options.fallback, 0)?;
    Ok((bytes, converter.omissions))
}

impl MsgConverter<'_> {
    /// Converts a message that lies inside `nesting` others, whose strings are in `outer_charset`.
    fn message(
        &mut self,
        storage: &Storage,
        outer_charset: Option<Charset>,
        nesting: usize,
    ) -> Result<Vec<u8>, MsgError> {
        // Each message around this one adds a multipart and a message/rfc822 entity.
        self.limits.check(Limit::Depth, 2 * nesting)?;
        let properties = storage.properties(code_page::of_strings(storage).or(outer_charset));
        let mut files = Vec::new();
        for path in &storage.attachments {
            files.extend(self.attachment(path, properties.charset, nesting)?);
        }

        let mut omissions = Vec::new();
        let class = Class::new(properties.text(id::MESSAGE_CLASS));
        omissions.extend(class.omission());
        if storage.values().any(|(id, _)| matches!(self.names.get(id), Some(Name::VotingButtons))) {
            omissions.push("its voting buttons are left out".into());
        }
        let mut bytes = self.header(storage, &properties, &mut omissions)?;
        bytes.extend(content(&properties, &class, files, nesting, &mut omissions)?);
        if let Err(ParseError::Limit(error)) = self.parser.parse(&bytes) {
            return Err(error.into());
        }
        self.report(&properties, nesting, omissions);
        Ok(bytes)
    }

    fn header(
        &mut self,
        storage: &Storage,
        properties: &Properties<'_>,
        omissions: &mut Vec<String>,
    ) -> Result<Vec<u8>, MsgError> {
        let read = |path| Storage::read(&mut self.file, path, StorageKind::RecipientOrAttachment);
        let recipients: Vec<_> =
            storage.recipients.iter().map(|it| &**it).map(read).collect::<Result<_, _>>()?;
        let recipients: Vec<_> =
            recipients.iter().map(|it| it.properties(properties.charset)).collect();
        let named = storage.values().filter_map(|(id, value)| Some((self.names.get(id)?, value)));
        let source =
            header::HeaderSource { properties, recipients: &recipients, named: named.collect() };
        header::write(&source, &self.limits, omissions)
    }

    /// `None` for an attachment that has no content in the file.
    fn attachment(
        &mut self,
        path: &Path,
        charset: Option<Charset>,
        nesting: usize,
    ) -> Result<Option<File>, MsgError> {
        self.attachment_count += 1;
        self.limits.check(Limit::Entities, self.attachment_count)?;
        let storage = Storage::read(&mut self.file, path, StorageKind::RecipientOrAttachment)?;
        let properties = storage.properties(charset);
        let mut description = FileDescription::read(&properties);
        let label = description.name.clone().unwrap_or_else(|| "attachment".into());
        let method = properties.number(id::ATTACH_METHOD).unwrap_or(BY_VALUE);
        let bytes = match &storage.object {
            None => properties.get(id::ATTACH_DATA).map(Value::bytes).map(<[u8]>::to_vec),
            Some(object) if method == OLE_OBJECT => ole::file_in(&mut self.file, object, &label)?
                .map(|(name, bytes)| {
                    description.name = Some(name);
                    bytes
                }),
            Some(object) => {
                let message = Storage::read(&mut self.file, object, StorageKind::EmbeddedMessage)?;
                description.name = description.name.map(|name| as_eml(&name));
                description.media_type = Some(MESSAGE.into());
                Some(self.message(&message, charset, nesting + 1)?)
            }
        };
        let link = [id::ATTACH_LONG_PATHNAME, id::ATTACH_PATHNAME]
            .into_iter()
            .find_map(|id| properties.text(id));
        // A link has no data, or empty data.
        let Some(bytes) = bytes.filter(|bytes| !bytes.is_empty() || method == BY_VALUE) else {
            self.omissions.push(match (link, storage.object.is_some()) {
                (_, true) => format!("the embedded object {label:?} is left out: it is not a file"),
                (Some(link), _) => {
                    format!("the attachment {label:?} is left out: it is only a link to {link:?}")
                }
                (None, _) => {
                    format!("the attachment {label:?} is left out: the file has no content for it")
                }
            });
            return Ok(None);
        };
        Ok(Some(File {
            description,
            location: properties.text(id::ATTACH_CONTENT_LOCATION),
            bytes,
        }))
    }

    /// Adds the omissions of one message, which they name if it is an embedded one.
    fn report(&mut self, message: &Properties<'_>, nesting: usize, omissions: Vec<String>) {
        let subject = message.text(id::SUBJECT).unwrap_or_default();
        let subject: String = subject.chars().take(60).collect();
        self.omissions.extend(omissions.into_iter().map(|omission| match nesting {
            0 => omission,
            _ => format!("in the attached message {subject:?}, {omission}"),
        }));
    }
}

/// The `Content-*` fields, the blank line and the body.
fn content(
    properties: &Properties<'_>,
    class: &Class,
    files: Vec<File>,
    nesting: usize,
    omissions: &mut Vec<String>,
) -> Result<Vec<u8>, MsgError> {
    let BodyForms { text, html, has_damaged_rtf, is_rich_text, .. } = BodyForms::read(properties);
    let text = text.or_else(|| properties.text(id::REPORT_TEXT));
    let is_content = |file: &File| match file.description.media_type.as_deref() {
        // Some writers keep the plain class. Beside a body, the file is one that was sent along.
        Some("multipart/signed") if text.is_none() && html.is_none() => true,
        media_type => class.is_secured() && media_type != Some(MESSAGE),
    };
    if let [only] = &files[..]
        && is_content(only)
        && let Some(content) = content::secured(&only.bytes)?
    {
        return Ok(content);
    }
    if has_damaged_rtf {
        omissions.push("the RTF body is damaged, so some of the text may be missing".into());
    }
    if is_rich_text {
        omissions.push(
            "the body is rich text: its words are kept, but not its formatting or pictures".into(),
        );
    }
    content::ordinary(text, html, files, nesting as u64)
}

/// The file name for an embedded message, which Outlook labels with its subject.
fn as_eml(label: &str) -> String {
    let is_mail =
        |extension: &str| ["msg", "eml"].iter().any(|it| extension.eq_ignore_ascii_case(it));
    let stem = label.rsplit_once('.').filter(|(_, extension)| is_mail(extension));
    format!("{}.eml", stem.map_or(label, |(stem, _)| stem))
}
