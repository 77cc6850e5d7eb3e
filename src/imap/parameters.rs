//! The parameter lists of BODYSTRUCTURE (RFC 9051 §7.5.2).

use super::wire::{self, spaced};
use crate::header::parameter::WrittenParameter;

/// A parameter of a type or disposition, as IMAP gives it.
///
/// RFC 2231 sections are joined. A name that ends in `*` has a value that still starts with its
/// charset and has percent escapes, which the client decodes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameter {
    /// The name, in the sender's case.
    pub name: String,
    /// The value, without its quoting.
    pub value: Vec<u8>,
}

/// The plain parameters in order, then those of RFC 2231 by name.
pub(super) fn join_sections(written: Vec<WrittenParameter>) -> Vec<Parameter> {
    let (plain, mut sections): (Vec<_>, Vec<_>) =
        written.into_iter().partition(|it| it.section.is_none() && !it.is_extended);
    let key = |it: &WrittenParameter| (it.name.to_ascii_lowercase(), it.section.unwrap_or(0));
    sections.sort_by_cached_key(key);
    sections.dedup_by_key(|it| key(it));
    let plain = plain.into_iter().map(|it| Parameter { name: name_of(&it), value: it.value });
    let joined = sections.chunk_by(|a, b| a.name.eq_ignore_ascii_case(&b.name)).map(join);
    plain.chain(joined).collect()
}

fn join(sections: &[WrittenParameter]) -> Parameter {
    let is_extended = sections.iter().any(|it| it.is_extended);
    let mut joined = Parameter { name: name_of(&sections[0]), value: Vec::new() };
    if is_extended {
        joined.name.push('*');
        if !sections[0].is_extended {
            joined.value.extend_from_slice(b"''");
        }
    }
    for section in sections {
        for &byte in &section.value {
            joined.value.push(byte);
            if byte == b'%' && is_extended && !section.is_extended {
                joined.value.extend_from_slice(b"25");
            }
        }
    }
    joined
}

fn name_of(parameter: &WrittenParameter) -> String {
    String::from_utf8_lossy(&parameter.name).into_owned()
}

/// `body-fld-param = "(" string SP string *(SP string SP string) ")" / nil`
pub(super) fn write(out: &mut Vec<u8>, parameters: &[Parameter]) {
    wire::list(out, parameters, b" ", |out, parameter| {
        wire::string(out, &parameter.name);
        wire::string(spaced(out), &parameter.value);
    });
}
