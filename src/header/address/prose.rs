//! Addresses in running text, where no grammar says where they begin and end.

use std::ops::Range;

/// The places of the addresses in running text.
pub(crate) fn addresses(text: &str) -> impl Iterator<Item = Range<usize>> {
    let is_letter = |it: char| it.is_alphanumeric() && !is_ideographic(it);
    let mut end = 0;
    text.match_indices('@').filter_map(move |(at, _)| {
        let before = &text[end..at];
        end = at + 1;
        let local = match before.strip_suffix('"') {
            Some(quoted) => {
                &before[quoted.rfind(['"', '\n']).filter(|&it| &quoted[it..=it] == "\"")?..]
            }
            None => {
                let start =
                    before.trim_end_matches(|it| is_letter(it) || ".-_+=%'&#$!~".contains(it));
                if start.ends_with(['/', '?']) {
                    return None;
                }
                let local = before[start.len()..].rsplit("..").next()?;
                local.trim_start_matches(|it| !is_letter(it) && !"_+".contains(it))
            }
        };
        let domain = text[end..].split(|it| !is_letter(it) && !".-_".contains(it)).next()?;
        let domain = domain.split("..").next()?.trim_end_matches(|it| !is_letter(it));
        end += domain.len();
        (!local.is_empty() && !domain.is_empty()).then_some(at - local.len()..end)
    })
}

/// Whether a character is of Chinese, Japanese or Korean, which set no space around an address.
pub(crate) fn is_ideographic(character: char) -> bool {
    character >= '\u{2E80}'
}
