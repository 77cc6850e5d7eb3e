//! Parameters as the sender wrote them, for protocols that pass them on undecoded.

use super::reader::Reader;
use crate::diagnostic::Findings;

/// One `name=value` of a field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct WrittenParameter {
    /// In the sender's case, without a section number or an asterisk.
    pub(crate) name: Vec<u8>,
    pub(crate) section: Option<u32>,
    pub(crate) is_extended: bool,
    /// Unquoted and unfolded, with its charset, percent escapes and encoded words left in it.
    pub(crate) value: Vec<u8>,
}

pub(super) fn all(raw: &[u8]) -> Vec<WrittenParameter> {
    let mut reader = Reader::new(raw);
    std::iter::from_fn(|| reader.next(&mut Findings::default()))
        .map(|parameter| WrittenParameter {
            name: parameter.name.to_vec(),
            section: parameter.section_number(),
            is_extended: parameter.is_extended,
            value: parameter.bytes().into_owned(),
        })
        .collect()
}
