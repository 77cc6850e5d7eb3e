//! Recognises OpenPGP data by its outer form (RFC 9580 §4.2, §6.2). Nothing is verified.

/// The tag of a signature packet.
const SIGNATURE: u8 = 2;
/// The tags of the packets that can start ciphertext: session keys, a marker, or the data.
const ENCRYPTED: [u8; 6] = [1, 3, 9, 10, 18, 20];

/// Whether `bytes` are signatures and nothing else.
pub(crate) fn is_signature(bytes: &[u8]) -> bool {
    let mut rest = bytes;
    while let Some(after) = after_signature_packet(rest) {
        rest = after;
    }
    rest.len() < bytes.len() && rest.trim_ascii().is_empty() || is_armor(bytes)
}

/// Whether a verifier could find a signature in `bytes`, whatever else they hold.
pub(crate) fn has_signature(bytes: &[u8]) -> bool {
    after_signature_packet(bytes).is_some()
        || memchr::memmem::find(bytes, b"-----BEGIN PGP ").is_some()
}

pub(crate) fn is_ciphertext(bytes: &[u8]) -> bool {
    bytes.first().and_then(|&first| tag(first)).is_some_and(|tag| ENCRYPTED.contains(&tag))
        || starts_with_armor(bytes)
}

/// Whether the first line opens ASCII armor. The end is not checked: a gateway may add a footer.
pub(crate) fn starts_with_armor(bytes: &[u8]) -> bool {
    let first = bytes.trim_ascii_start().split(|byte| b"\r\n".contains(byte)).next();
    first.is_some_and(|line| is_armor_line(line.trim_ascii(), b"-----BEGIN"))
}

/// Whether `line` opens or closes ASCII armor.
pub(crate) fn frames_armor(line: &[u8]) -> bool {
    [&b"-----BEGIN"[..], b"-----END"].iter().any(|start| is_armor_line(line.trim_ascii(), start))
}

/// The tag of the packet that starts with this byte, in the legacy or the current format.
fn tag(first: u8) -> Option<u8> {
    match first {
        ..0x80 => None,
        0x80..0xC0 => Some(first >> 2 & 0x0F),
        0xC0.. => Some(first & 0x3F),
    }
}

fn after_signature_packet(bytes: &[u8]) -> Option<&[u8]> {
    let (&first, rest) =
        bytes.split_first().filter(|&(&first, _)| tag(first) == Some(SIGNATURE))?;
    let number = |digits: &[u8]| digits.iter().fold(0, |sum, &it| sum << 8 | usize::from(it));
    let (size, length) = match *rest {
        _ if first < 0xC0 => (1 << (first & 3), number(rest.get(..1 << (first & 3))?)),
        [length @ ..192, ..] => (1, length.into()),
        [high @ 192..224, low, ..] => (2, number(&[high - 192, low]) + 192),
        [255, a, b, c, d, ..] => (5, number(&[a, b, c, d])),
        _ => return None,
    };
    rest[size..].get(length..)
}

/// Whether `bytes` are blocks of ASCII armor with no text around them. The last may be cut short.
fn is_armor(bytes: &[u8]) -> bool {
    let lines = bytes.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii);
    let mut is_inside = false;
    let fits = |line: &[u8]| {
        let fits = is_inside || is_armor_line(line, b"-----BEGIN");
        is_inside = !is_armor_line(line, b"-----END");
        fits && !line.contains(&0)
    };
    !bytes.trim_ascii().is_empty() && lines.filter(|line| !line.is_empty()).all(fits)
}

/// Whether `line` is an armor line that begins with `start`, such as `-----BEGIN PGP MESSAGE-----`.
///
/// RFC 2015 labels a signature `PGP MESSAGE` too, and some S/MIME senders use this form (PEM).
fn is_armor_line(line: &[u8], start: &[u8]) -> bool {
    matches!(
        line.strip_prefix(start),
        Some(b" PGP SIGNATURE-----" | b" PGP MESSAGE-----" | b" PKCS7-----" | b" CMS-----")
    )
}
