//! What particular media types require of a new part.

use crate::compose::BuildError;
use crate::compose::body::MediaType;
use crate::compose::draft::DraftTree;
use crate::diagnostic::Code;
use crate::header::content_type::is_registered_type;
use crate::wire::Message;
use crate::wire::check::{Domain, required_parameters};
use crate::wire::scan::Options;

/// Refuses a type that is not registered, or that lacks a parameter.
pub(super) fn check_type(media: &MediaType<'_>) -> Result<(), BuildError> {
    let refuse = |problem| Err(BuildError::conflict("Content-Type", &media.essence, problem));
    if !media.is("text") && !media.is("multipart") && !is_registered_type(media.main_type()) {
        let remedy = "use application/octet-stream, or start it with x-";
        return refuse(format!("has no registered top-level type; {remedy}"));
    }
    match required_parameters(&media.essence).iter().find(|name| media.get(name).is_none()) {
        Some(name) => {
            refuse(format!("lacks the parameter `{name}`; set it with `Part::parameter`"))
        }
        None if media.essence == "message/partial" => {
            let mut field = Vec::new();
            media.write(&mut field, false)?;
            if has_fault(&field, Code::InvalidFragmentNumber) {
                return refuse("has a wrong `number` or `total`; count fragments from 1".into());
            }
            Ok(())
        }
        None => Ok(()),
    }
}

/// Sets the parameters that follow from the `parts` of a multipart, and checks those parts.
/// `domain` is the widest among them.
pub(super) fn complete_multipart(
    media: &mut MediaType<'_>,
    tree: &DraftTree<'_>,
    parts: &[usize],
    domain: Domain,
) -> Result<(), BuildError> {
    let type_of = |part: usize| tree[part].header().content_type().essence().to_owned();
    let refuse = |problem: &str| Err(BuildError::conflict("Content-Type", &media.essence, problem));
    let (name, value) = match (&*media.essence, parts) {
        // RFC 2387 §3
        ("multipart/related", [first, ..]) => match media.get("start") {
            None => ("type", type_of(*first)),
            Some(start) => match tree.part_with_id(parts.iter().copied(), start) {
                Some(root) => ("type", type_of(root)),
                None => return refuse("has a `start` that is no part's Content-ID; correct it"),
            },
        },
        // RFC 1847 §2
        ("multipart/signed", [_, _]) if domain > Domain::SevenBit => {
            return refuse("may hold only 7bit content; sign what `Part::to_vec` gives");
        }
        ("multipart/signed", [_, control]) | ("multipart/encrypted", [control, _]) => {
            ("protocol", type_of(*control))
        }
        ("multipart/signed" | "multipart/encrypted", _) => {
            return refuse("needs exactly two parts; put the content in one multipart");
        }
        // RFC 6522 §3
        ("multipart/report", [_, status, ..]) => match type_of(*status).strip_prefix("message/") {
            Some(subtype) => ("report-type", subtype.to_owned()),
            None => return Ok(()),
        },
        _ => return Ok(()),
    };
    if media.get(name).is_none() {
        media.set(name, value);
    }
    Ok(())
}

/// Whether lint finds `code` in a message with these fields. It keeps each rule in one place, and
/// is slow, so it serves only for fields that few messages have.
pub(super) fn has_fault(fields: &[u8], code: Code) -> bool {
    let message = Message::build([fields, b"\r\n"].concat().into(), Options::default());
    message.is_ok_and(|it| it.diagnostics().iter().any(|it| it.code() == code))
}
