//! Writes the strings and lists of IMAP (RFC 9051 §4), so that no text can break out of one.

/// The byte that replaces a NUL, which only a `literal8` may hold. Replacing keeps the size right.
const NUL_SUBSTITUTE: u8 = 0x80;

/// `string = quoted / literal`. 8-bit text is a literal, which IMAP4rev1 clients read too.
pub(super) fn string(out: &mut Vec<u8>, text: impl AsRef<[u8]>) {
    let text = text.as_ref();
    if text.iter().any(|byte| matches!(byte, 0 | b'\r' | b'\n' | 0x80..)) {
        return literal(out, text);
    }
    out.push(b'"');
    for &byte in text {
        if matches!(byte, b'"' | b'\\') {
            out.push(b'\\');
        }
        out.push(byte);
    }
    out.push(b'"');
}

/// `nstring = string / nil`
pub(super) fn nstring(out: &mut Vec<u8>, text: Option<impl AsRef<[u8]>>) {
    match text {
        Some(text) => string(out, text),
        None => out.extend_from_slice(b"NIL"),
    }
}

/// `literal = "{" number64 "}" CRLF *CHAR8`
pub(super) fn literal(out: &mut Vec<u8>, bytes: &[u8]) {
    out.extend_from_slice(format!("{{{}}}\r\n", bytes.len()).as_bytes());
    out.extend(bytes.iter().map(|&byte| if byte == 0 { NUL_SUBSTITUTE } else { byte }));
}

/// `literal8 = "~{" number64 "}" CRLF *OCTET`, or a `literal` where that can hold the bytes.
pub(super) fn binary(out: &mut Vec<u8>, bytes: &[u8]) {
    let mark = if bytes.contains(&0) { "~" } else { "" };
    out.extend_from_slice(format!("{mark}{{{}}}\r\n", bytes.len()).as_bytes());
    out.extend_from_slice(bytes);
}

/// `"(" item *(separator item) ")" / nil`
pub(super) fn list<T>(
    out: &mut Vec<u8>,
    items: &[T],
    separator: &[u8],
    write: impl Fn(&mut Vec<u8>, &T),
) {
    for (index, item) in items.iter().enumerate() {
        out.extend_from_slice(if index == 0 { b"(" } else { separator });
        write(out, item);
    }
    out.extend_from_slice(if items.is_empty() { b"NIL" } else { b")" });
}

/// Writes the space before the next member of a list, and gives `out` back for that member.
pub(super) fn spaced(out: &mut Vec<u8>) -> &mut Vec<u8> {
    out.push(b' ');
    out
}

pub(super) fn number(out: &mut Vec<u8>, number: usize) {
    out.extend_from_slice(number.to_string().as_bytes());
}
