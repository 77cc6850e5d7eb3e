//! Decodes the quoted-printable that needs no repair.

pub(crate) fn hex_value(digit: u8) -> Option<u8> {
    char::from(digit).to_digit(16).map(|value| value as u8)
}

pub(crate) fn decode(input: &[u8], out: &mut Vec<u8>) -> usize {
    let plain = input
        .iter()
        .take_while(|&&byte| byte > b' ' && byte != b'=')
        .count();
    out.extend_from_slice(&input[..plain]);
    plain
}
