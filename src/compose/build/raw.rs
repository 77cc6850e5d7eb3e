//! Checks a ready-made part, which is copied as it is.

use std::borrow::Cow;

use super::type_rules::check_type;
use crate::codec::survey::Survey;
use crate::compose::BuildError;
use crate::compose::body::{Fidelity, MediaType, Payload, Placement, domain_of};
use crate::compose::draft::HeaderBytes;
use crate::header::TransferEncoding;
use crate::reading::attachment::source::Source;
use crate::wire::check::{Domain, forbids_encoding};
use crate::wire::scan::{HeaderBuf, LineEnd, Options};
use crate::wire::{Entity, Message};

const WHAT: &str = "a ready-made part";

/// Divides `bytes`, which start with `header`, into fields, put after those `above`, and a body.
/// The encoding of that body is the label that a container around the part needs.
pub(super) fn prepare<'a>(
    bytes: Cow<'a, [u8]>,
    header: &HeaderBuf,
    was_received: bool,
    mut above: Vec<u8>,
    placement: &Placement,
) -> Result<(HeaderBytes<'a>, Payload<'a>), BuildError> {
    let refuse = |problem| Err(BuildError::conflict("Content-Type", "Part::raw", problem));
    let (end, body) = (header.outline.header.end, header.outline.body);
    if end == body {
        return refuse("has no blank line after its fields; give a whole entity, header and body");
    }
    let (of_bytes, reason) = domain_of(&Survey::of(&bytes), Fidelity::Data);
    let domain = of_bytes.max(Domain::of_label(header.outline.label));
    if domain > placement.transport.domain() {
        let reason = format!("it has {reason}, and must be copied as it is");
        return Err(BuildError::too_wide(placement.transport, WHAT, reason));
    }
    if placement.rules(WHAT, Fidelity::Data, None).holds_delimiter(&bytes, domain.label()) {
        return refuse("holds the boundary of the multipart around it; put it in another one");
    }
    if !was_received {
        if let Some(declared) = header.view().declared_type() {
            check_type(&MediaType::read(&declared))?;
        }
        let parsed = Message::build(Cow::Borrowed(&bytes), Options::default());
        parsed.map_err(BuildError::NotAMessage)?.entities().try_for_each(check_label)?;
    }

    above.extend_from_slice(&bytes[..end]);
    let separator = LineEnd::leading(&bytes[end..body], false).map_or(&[][..], LineEnd::bytes);
    let source = Source::Bytes(match bytes {
        Cow::Borrowed(bytes) => bytes[body..].into(),
        Cow::Owned(mut bytes) => bytes.split_off(body).into(),
    });
    let fields = HeaderBytes { separator: separator.into(), ..HeaderBytes::new(above) };
    Ok((fields, Payload::new(source, Fidelity::Data, domain.label())))
}

/// Refuses a transfer encoding that the type forbids, or that the body is not in.
fn check_label(entity: Entity<'_>) -> Result<(), BuildError> {
    use TransferEncoding::{Base64, QuotedPrintable};
    let header = entity.header();
    let declared = header.declared_type().unwrap_or_else(|| header.content_type());
    let (content_type, encoding) = (declared.essence().to_owned(), header.transfer_encoding());
    if matches!(encoding, Base64 | QuotedPrintable) && forbids_encoding(&content_type) {
        return Err(BuildError::EncodedComposite { content_type, encoding });
    }
    // Inside an encoded container, lines may end in any way.
    let fidelity = if entity.node().buffer() == 0 { Fidelity::Data } else { Fidelity::Lines };
    let (domain, reason) = domain_of(&Survey::of(entity.raw_body()), fidelity);
    if domain > Domain::of_label(encoding) {
        return Err(BuildError::DoesNotFit { content_type, encoding, reason: reason.into() });
    }
    Ok(())
}
