//! Writes the `Content-*` fields and the body of a converted message.

use super::attachment::{File, link_images};
use super::error::MsgError;
use crate::codec::line_ends::to_crlf;
use crate::compose::{Builder, Part, Transport, is_content_field};
use crate::header::DateTime;
use crate::package::smime::SmimeType;
use crate::wire::Message;
use crate::wire::scan::HeaderBuf;

/// A body with its files. Messages inside each other need different values of `seed`, so that
/// their boundaries differ.
pub(super) fn ordinary(
    text: Option<String>,
    html: Option<String>,
    mut files: Vec<File>,
    seed: u64,
) -> Result<Vec<u8>, MsgError> {
    let html = link_images(html, &mut files);
    let mut builder = Message::builder().seed(seed).strict_filenames(true);
    if let Some(text) = text {
        builder = builder.text(text);
    }
    if let Some(html) = html {
        builder = builder.html(html);
    }
    for file in &files {
        let attachment = file.attachment();
        // An attached message cannot be encoded, so the containers around it must allow its bytes.
        if attachment.content_type().main_type() == "message" && !file.bytes.is_ascii() {
            builder = builder.transport(Transport::EightBit);
        }
        builder = builder.attach(attachment);
    }
    build(builder)
}

/// Signed or encrypted content, which Outlook keeps as the only attachment: either a whole MIME
/// entity, or the CMS data of an application/pkcs7-mime one ([MS-OXOSMIME] §2.1).
pub(super) fn secured(bytes: &[u8]) -> Result<Option<Vec<u8>>, MsgError> {
    let start = &bytes[..bytes.len().min(32)];
    let is_named = |it: &SmimeType| memchr::memmem::find(start, it.identifier()).is_some();
    if let Some(smime_type) = SmimeType::ALL.into_iter().find(is_named) {
        let part = Part::new("application/pkcs7-mime", bytes)
            .parameter("smime-type", smime_type.name())
            .parameter("name", "smime.p7m")
            .field("Content-Disposition", "attachment; filename=smime.p7m");
        return build(Message::builder().body(part)).map(Some);
    }
    // A signature covers lines that end in CRLF (RFC 1847 §2.1).
    let canonical = (!bytes.contains(&b'\r')).then(|| to_crlf(bytes, false));
    let entity = canonical.as_deref().unwrap_or(bytes);
    let has_type = HeaderBuf::parse(entity, None).view().field("Content-Type").is_some();
    Ok(has_type.then(|| content_of(entity)))
}

/// The builder wants an author and makes up a date and an id. None of them is used.
fn build(builder: Builder<'_>) -> Result<Vec<u8>, MsgError> {
    let builder = builder.from("nobody@msg.invalid").date(DateTime::from(std::time::UNIX_EPOCH));
    let raw = builder.build().map_err(MsgError::damaged)?.to_vec().map_err(MsgError::damaged)?;
    Ok(content_of(&raw))
}

/// The `Content-*` fields of an entity, its blank line, and its body byte for byte.
fn content_of(entity: &[u8]) -> Vec<u8> {
    let parsed = HeaderBuf::parse(entity, None);
    let (header, body) = (parsed.view(), &entity[parsed.outline.body..]);
    let mut out = Vec::with_capacity(entity.len());
    for field in header.fields().filter(|it| is_content_field(it.name())) {
        out.extend([field.raw().trim_ascii_end(), b"\r\n"].concat());
    }
    if header.field("Content-Transfer-Encoding").is_none() && !body.is_ascii() {
        out.extend_from_slice(b"Content-Transfer-Encoding: 8bit\r\n");
    }
    out.extend_from_slice(b"\r\n");
    out.extend_from_slice(body);
    out
}
