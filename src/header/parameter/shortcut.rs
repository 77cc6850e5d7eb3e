//! Looking up a parameter in the plainest kind of list. A test holds this to the grammar.

use crate::header::lexical::{is_attribute_char, is_token, split_while, trim_start};

/// The value of `name`, or its absence, in a list of `; name=token` and `; name="no escapes"`.
///
/// `None` if the list holds anything else.
#[inline]
pub(super) fn find<'a>(raw: &'a [u8], name: &str) -> Option<Option<&'a [u8]>> {
    let mut found = None;
    let mut rest = trim_start(raw);
    while !rest.is_empty() {
        let (attribute, after) =
            split_while(trim_start(rest.strip_prefix(b";")?), is_attribute_char);
        let (value, after) = match after {
            _ if attribute.is_empty() => return None,
            [b'=', b'"', quoted @ ..] => {
                let (value, after) = split_while(quoted, |b| b >= b' ' && b != b'"' && b != b'\\');
                (value, after.strip_prefix(b"\"")?)
            }
            [b'=', first, ..] if is_token(*first) => split_while(&after[1..], is_token),
            _ => return None,
        };
        if found.is_none() && attribute.eq_ignore_ascii_case(name.as_bytes()) {
            found = Some(value);
        }
        rest = trim_start(after);
    }
    Some(found)
}
