//! What mail programs note in the header of a stored message: read, answered, deleted.

use super::lines::{header_lines, value_of};

/// The bit of X-Mozilla-Status for a message that waits for the folder to be compacted.
const EXPUNGED: u32 = 0x0008;
/// The bit of X-Mozilla-Status2 for a message that has the IMAP flag `\Deleted`.
const IMAP_DELETED: u32 = 0x0020_0000;

/// Whether Thunderbird has marked a message as deleted. It leaves such messages in the mbox until
/// the folder is compacted.
///
/// ```
/// use mimewright::mailbox::is_deleted;
///
/// assert!(is_deleted(b"X-Mozilla-Status: 0009\nSubject: Plan\n\n"));
/// assert!(!is_deleted(b"X-Mozilla-Status: 0001\nSubject: Plan\n\n"));
/// ```
pub fn is_deleted(message: &[u8]) -> bool {
    bits(message, "X-Mozilla-Status") & EXPUNGED != 0
        || bits(message, "X-Mozilla-Status2") & IMAP_DELETED != 0
}

/// The Maildir [flags](super::MaildirEntry::flags) that the Status, X-Status and X-Mozilla-Status
/// fields of a message from an mbox stand for.
///
/// ```
/// assert_eq!(mimewright::mailbox::status_flags(b"Status: RO\nX-Status: A\n\n"), "RS");
/// ```
pub fn status_flags(message: &[u8]) -> String {
    let letters = ["Status", "X-Status"].map(|name| field(message, name).unwrap_or_default());
    // The same names are used for other things, such as the status of a delivery.
    let is_flags = |value: &&str| value.chars().all(|letter| "ROAFTDNU ".contains(letter));
    let has = |letter| letters.into_iter().filter(is_flags).any(|value| value.contains(letter));
    let mozilla = bits(message, "X-Mozilla-Status");
    let flags = [
        ('D', has('T')),
        ('F', has('F') || mozilla & 0x0004 != 0),
        ('P', mozilla & 0x1000 != 0),
        ('R', has('A') || mozilla & 0x0002 != 0),
        ('S', has('R') || mozilla & 0x0001 != 0),
        ('T', has('D') || is_deleted(message)),
    ];
    flags.into_iter().filter_map(|(flag, is_set)| is_set.then_some(flag)).collect()
}

fn field<'a>(message: &'a [u8], name: &str) -> Option<&'a str> {
    header_lines(message).find_map(|line| value_of(line, name))
}

fn bits(message: &[u8], name: &str) -> u32 {
    field(message, name).and_then(|hex| u32::from_str_radix(hex, 16).ok()).unwrap_or(0)
}
