//! Looking up a parameter in the plainest kind of list. A test holds this to the grammar.

use super::rfc2231::is_attribute_char;
use crate::header::lexical::{split_before, split_while, trim_start};
use crate::header::rfc2045::is_token;

/// The value of `name`, or its absence, in a list of `; name=token` and `; name="no escapes"`.
///
/// `None` if the list holds anything else that might change the answer.
#[inline]
pub(super) fn find<'a>(raw: &'a [u8], name: &str) -> Option<Option<&'a [u8]>> {
    let mut rest = trim_start(raw);
    while !rest.is_empty() {
        let (attribute, after) =
            split_while(trim_start(rest.strip_prefix(b";")?), is_attribute_char);
        let (value, after) = match after {
            [] if attribute.is_empty() => break,
            _ if attribute.is_empty() => return None,
            [b'=', b'"', quoted @ ..] => {
                let (value, after) = split_before(quoted, b' ', *b"\"\\");
                (value, after.strip_prefix(b"\"")?)
            }
            [b'=', first, ..] if is_token(*first) => split_while(&after[1..], is_token),
            _ => return None,
        };
        rest = trim_start(after);
        if attribute.eq_ignore_ascii_case(name.as_bytes()) {
            // Only an RFC 2231 form, which has an asterisk, can overrule the first value.
            let is_final =
                matches!(rest, [] | [b';', ..]) && split_before(rest, 0, *b"*").1.is_empty();
            return is_final.then_some(Some(value));
        }
    }
    Some(None)
}
