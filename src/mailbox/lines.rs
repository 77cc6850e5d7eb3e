//! The lines and header fields of a stored message, found without parsing it.

/// The most bytes that a blank line and the line break before it take.
pub(super) const BLANK_LINE_SIZE: usize = b"\n\r\r\n".len();

/// Each line with its line break.
pub(super) fn lines(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let length = memchr::memchr(b'\n', bytes).map_or(bytes.len(), |at| at + 1);
        bytes.split_off(..length).filter(|line| !line.is_empty())
    })
}

/// Whether `line` is only a line break. CR CR LF comes from converting a CRLF file to CRLF again.
pub(super) fn is_blank(line: &[u8]) -> bool {
    matches!(line, b"\n" | b"\r\n" | b"\r\r\n")
}

/// `bytes` without their last line, if that is blank.
pub(super) fn without_blank_line(bytes: &[u8]) -> &[u8] {
    let rest = match bytes {
        [rest @ .., b'\r', b'\r', b'\n'] | [rest @ .., b'\r', b'\n'] | [rest @ .., b'\n'] => rest,
        _ => return bytes,
    };
    if matches!(rest, [] | [.., b'\n']) { rest } else { bytes }
}

/// What follows the colon, if `line` starts a field with this name.
pub(super) fn value_of<'a>(line: &'a [u8], name: &str) -> Option<&'a str> {
    let (start, rest) = line.split_at_checked(name.len())?;
    let value = rest.strip_prefix(b":").filter(|_| start.eq_ignore_ascii_case(name.as_bytes()))?;
    str::from_utf8(value.trim_ascii()).ok()
}

/// The name of the field that `bytes` start with, and the rest of its first line.
pub(super) fn field(bytes: &[u8]) -> Option<(&str, &[u8])> {
    let length = bytes.iter().position(|&byte| byte == b':' || !byte.is_ascii_graphic())?;
    let (name, rest) = bytes.split_at(length);
    let value = lines(rest.strip_prefix(b":").filter(|_| length > 0)?).next();
    Some((str::from_utf8(name).ok()?, value.unwrap_or_default()))
}
