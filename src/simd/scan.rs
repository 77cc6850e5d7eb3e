//! Searches for the line breaks that matter to the scanner.

/// The index of the first CR or LF that `--` follows.
pub(crate) fn find_dashes(haystack: &[u8]) -> Option<usize> {
    haystack
        .windows(3)
        .position(|bytes| matches!(bytes, [b'\r' | b'\n', b'-', b'-']))
}

/// The index of the first LF that no blank follows, or CR that no LF follows.
pub(crate) fn find_field_end(haystack: &[u8]) -> Option<usize> {
    (0..haystack.len()).find(|&at| match haystack[at] {
        b'\n' => !matches!(haystack.get(at + 1), Some(b' ' | b'\t')),
        b'\r' => haystack.get(at + 1) != Some(&b'\n'),
        _ => false,
    })
}
