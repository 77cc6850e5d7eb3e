//! Tables of digits, which the kernels and the instruction sets share.

pub(super) const HEX_DIGITS: &[u8; 16] = b"0123456789ABCDEF";

/// The quoted-printable escape of each byte, padded to four bytes.
pub(super) static ESCAPES: [[u8; 4]; 256] = {
    let mut escapes = [[0; 4]; 256];
    let mut byte = 0;
    while byte < 256 {
        escapes[byte] = [b'=', HEX_DIGITS[byte / 16], HEX_DIGITS[byte % 16], 0];
        byte += 1;
    }
    escapes
};

/// For each byte its value as a hexadecimal digit in either case, or `0x80`.
pub(super) const HEX_VALUES: [u8; 256] = {
    let mut values = values_of(HEX_DIGITS);
    let mut letter = b'a';
    while letter <= b'f' {
        values[letter as usize] = letter - b'a' + 10;
        letter += 1;
    }
    values
};

/// For each byte its index in `digits`, or `0x80`.
pub(crate) const fn values_of(digits: &[u8]) -> [u8; 256] {
    let mut values = [0x80; 256];
    let mut value = 0;
    while value < digits.len() {
        values[digits[value] as usize] = value as u8;
        value += 1;
    }
    values
}
