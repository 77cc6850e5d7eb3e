//! Puts content in a form that no relay will change (RFC 3156 §3, RFC 8551 §3.1): 7bit, with CRLF
//! line ends, no line that ends in a blank and none that starts with `From `.

use std::io;

use crate::codec::is_blank;
use crate::compose::{Draft, Transport};
use crate::header::{Field, TransferEncoding, is_mime_field};
use crate::limits::MAX_LINE;
use crate::wire::entity::canonical::{Piece, Visit};
use crate::wire::scan::Shape;
use crate::wire::{Entity, Parser};

const TRANSFER_ENCODING: &str = "Content-Transfer-Encoding";

/// The `Content-*` fields and the body of a draft, as one entity with CRLF line ends.
pub(super) fn content_of(draft: &Draft<'_>) -> io::Result<Vec<u8>> {
    let message = Parser::unlimited().parse_owned(draft.to_vec()?)?;
    let (root, mut content) = (message.root(), Vec::new());
    if root.header().type_field().is_none() {
        content.extend_from_slice(b"Content-Type: text/plain\r\n");
    }
    // A mailbox may have added Content-Length, which counts its own line ends.
    let is_kept = |field: &Field<'_>| is_mime_field(field.name());
    for field in root.header().fields().filter(is_kept) {
        push_field(&mut content, &root.with_crlf(field.raw()));
    }
    content.extend_from_slice(b"\r\n");
    content.extend_from_slice(&root.canonical_body());
    Ok(content)
}

/// The same `content` in a safe form. What is already signed is left as it is, and is an error if
/// it is not 7bit, unless the caller `may_break_signatures`.
pub(super) fn make_safe(content: &[u8], may_break_signatures: bool) -> io::Result<Vec<u8>> {
    let encoded = Parser::unlimited().parse_owned(encode_leaves(content, may_break_signatures)?)?;
    let (mut out, mut signed_until) = (Vec::with_capacity(encoded.raw().len()), None);
    for piece in encoded.root().pieces() {
        match piece {
            Piece::Start { delimiter, header, .. } if signed_until.is_some() => {
                out.extend_from_slice(&delimiter);
                out.extend_from_slice(&header);
            }
            Piece::Start { entity, delimiter, header } => {
                push_lines(&mut out, &delimiter, b">From ");
                if is_signed_content(entity) {
                    signed_until = Some(entity);
                    out.extend_from_slice(&header);
                } else {
                    push_fields(&mut out, &header);
                }
            }
            Piece::End { entity, rest } if signed_until.is_some() => {
                signed_until.take_if(|it| *it == entity);
                out.extend_from_slice(&rest);
            }
            Piece::End { entity, rest } => match entity.node().outline {
                ref it if it.encoding == TransferEncoding::Unknown => out.extend_from_slice(&rest),
                ref it if it.encoding == TransferEncoding::QuotedPrintable => {
                    push_lines(&mut out, &rest, b"=46rom ");
                }
                ref it if it.shape == Shape::OtherMessage && !it.is_encoded() => {
                    push_fields(&mut out, &rest)
                }
                _ => push_lines(&mut out, &rest, b">From "),
            },
        }
    }
    Ok(out)
}

/// Encodes each leaf that is not safe and may be encoded, and each field that is not 7bit.
fn encode_leaves(content: &[u8], may_break_signatures: bool) -> io::Result<Vec<u8>> {
    let message = Parser::unlimited().parse(content)?;
    let mut draft = message.edit();
    draft.allow_breaking_signatures(may_break_signatures);
    let opens = |it: Entity<'_>| !it.node().outline.is_encoded() && !is_signed_content(it);
    for visit in message.root().visits(opens) {
        if let Visit::Enter(entity) = visit
            && let Some(encoding) = safe_encoding(entity)
        {
            let mut leaf = draft.entity(&entity.path())?;
            // Quoted-printable is refused for a text with a line that starts like a delimiter.
            if leaf.set_field(TRANSFER_ENCODING, encoding.name()).is_err() {
                leaf.set_field(TRANSFER_ENCODING, TransferEncoding::Base64.name())?;
            }
        }
    }
    draft.reencode(Transport::SevenBit)?.root().remove_field("MIME-Version")?;
    draft.to_vec()
}

/// The encoding to give `entity`, if it needs a new one and may have it.
fn safe_encoding(entity: Entity<'_>) -> Option<TransferEncoding> {
    let outline = &entity.node().outline;
    let encoding = match outline.shape {
        Shape::Multipart | Shape::Message | Shape::OtherMessage => return None,
        _ if outline.label == TransferEncoding::Unknown || is_signed_content(entity) => {
            return None;
        }
        Shape::Data => TransferEncoding::Base64,
        _ if outline.encoding == TransferEncoding::Base64 => TransferEncoding::Base64,
        _ => TransferEncoding::QuotedPrintable,
    };
    let body = entity.raw_body();
    // A relay that changes line ends would take a lone CR or LF in binary data for one.
    let is_unsafe = outline.encoding == TransferEncoding::Binary
        || lines(body)
            .any(|(text, _)| text.starts_with(b"From ") || !split_blanks(text).1.is_empty());
    is_unsafe.then_some(encoding)
}

fn is_signed_content(entity: Entity<'_>) -> bool {
    entity.node().number() == 1
        && entity.parent().is_some_and(|it| it.content_type() == "multipart/signed")
}

/// Appends a field that has CRLF line ends, and ends its last line if that is not done.
pub(super) fn push_field(out: &mut Vec<u8>, field: &[u8]) {
    out.extend_from_slice(field.strip_suffix(b"\r\n").unwrap_or(field));
    out.extend_from_slice(b"\r\n");
}

/// Appends lines that cannot be encoded, without trailing white space, and with `from` in place of
/// a leading `From `.
fn push_lines(out: &mut Vec<u8>, bytes: &[u8], from: &[u8]) {
    for (text, line_end) in lines(bytes) {
        let text = split_blanks(text).0;
        let (start, rest) =
            text.strip_prefix(b"From ").map_or((&[][..], text), |rest| (from, rest));
        for piece in [start, rest, line_end] {
            out.extend_from_slice(piece);
        }
    }
}

/// Appends fields. Blanks before a fold move behind it, which leaves the value the same, and a line
/// of only blanks goes, since an empty one would end the header.
fn push_fields(out: &mut Vec<u8>, bytes: &[u8]) {
    let mut carried = Vec::new();
    for (line, line_end) in lines(bytes) {
        let (text, blanks) = split_blanks(line);
        if text.is_empty() && !blanks.is_empty() {
            carried.extend_from_slice(blanks);
            continue;
        }
        if text.first().copied().is_some_and(is_blank) && carried.len() + text.len() <= MAX_LINE {
            out.extend_from_slice(&carried);
        }
        carried = blanks.to_vec();
        match text.strip_prefix(b"From ").map(<[u8]>::trim_ascii_start) {
            Some(value @ [b':', ..]) => out.extend([b"From", value].into_iter().flatten()),
            // An mbox `From ` line above an attached message is quoted as `>From `.
            Some(_) => out.extend([b">", text].into_iter().flatten()),
            None => out.extend_from_slice(text),
        }
        out.extend_from_slice(line_end);
    }
}

/// The text and the line end of each line.
fn lines(bytes: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    let lines = bytes.split_inclusive(|&byte| byte == b'\n');
    lines.map(|line| line.split_at(line.strip_suffix(b"\r\n").unwrap_or(line).len()))
}

/// The text without the blanks at its end, and those blanks.
fn split_blanks(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().rposition(|&byte| !is_blank(byte)).map_or(0, |last| last + 1))
}
