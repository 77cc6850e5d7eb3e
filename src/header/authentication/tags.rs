//! Tag lists (RFC 6376 §3.2).

use std::collections::HashSet;

/// `FWS`, as the characters that it is made of.
const FWS: [char; 4] = [' ', '\t', '\r', '\n'];

/// The `name=value` pairs of DKIM-Signature, ARC-Seal, or a DKIM or DMARC record in the DNS.
///
/// ```
/// use mimewright::header::authentication::TagList;
///
/// let tags = TagList::parse("v=1; d=example.com; h=From :\r\n To; b=dGhl\r\n IGtleQ==;");
/// assert_eq!(tags.get("d"), Some("example.com"));
/// assert_eq!(tags.compact("h").unwrap(), "From:To");
/// assert_eq!(tags.compact("b").unwrap(), "dGhlIGtleQ==");
/// assert!(tags.is_well_formed());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TagList {
    tags: Vec<(Box<str>, Box<str>)>,
    is_well_formed: bool,
}

impl TagList {
    /// Reads `tag-list = tag-spec *(";" tag-spec) [";"]`. An item with no `=` is left out.
    pub fn parse(text: &str) -> Self {
        let list = text.trim_end_matches(FWS);
        let (mut tags, mut names, mut is_well_formed) = (Vec::new(), HashSet::new(), true);
        for tag_spec in list.strip_suffix(';').unwrap_or(list).split(';') {
            let Some((name, value)) = tag_spec.split_once('=') else {
                is_well_formed = false;
                continue;
            };
            let name = name.trim_matches(FWS);
            let value = value.trim_matches(FWS).replace(['\r', '\n'], "");
            is_well_formed &= is_tag_name(name) && is_tag_value(&value) && names.insert(name);
            tags.push((name.into(), value.into()));
        }
        Self { tags, is_well_formed }
    }

    /// The unfolded value of the first tag with this name. Names are case-sensitive.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.iter().find(|&(it, _)| it == name).map(|(_, value)| value)
    }

    /// The same with no white space, as base64 values and lists of fields are meant to be read.
    pub fn compact(&self, name: &str) -> Option<String> {
        Some(self.get(name)?.replace(FWS, ""))
    }

    /// The names with their values, in order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.tags.iter().map(|(name, value)| (&**name, &**value))
    }

    /// Whether the list follows the grammar and repeats no name. A verifier must ignore one that
    /// does not. This says nothing about any signature in it.
    pub fn is_well_formed(&self) -> bool {
        self.is_well_formed
    }
}

/// `tag-name = ALPHA *ALNUMPUNC`
fn is_tag_name(name: &str) -> bool {
    name.starts_with(|it: char| it.is_ascii_alphabetic())
        && name.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_')
}

/// `tag-value = [tval *(1*(WSP / FWS) tval)]`, with the UTF-8 that RFC 8616 allows
fn is_tag_value(value: &str) -> bool {
    value.bytes().all(|it| it == b'\t' || !it.is_ascii_control())
}
