//! Whole groups of base64, in both directions.

pub(crate) const DIGITS: &[u8; 64] =
    b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
pub(crate) const LINE_BYTES: usize = 57;
pub(super) const VALUES: [u8; 256] = values_of(DIGITS);

pub(crate) const fn values_of(digits: &[u8]) -> [u8; 256] {
    let mut values = [0x80; 256];
    let mut value = 0;
    while value < digits.len() {
        values[digits[value] as usize] = value as u8;
        value += 1;
    }
    values
}

pub(crate) fn value(digit: u8) -> Option<u8> {
    Some(VALUES[usize::from(digit)]).filter(|&value| value < 64)
}

pub(crate) fn encode_groups(groups: &[[u8; 3]], out: &mut Vec<u8>) {
    for &[a, b, c] in groups {
        let bits = u32::from_be_bytes([0, a, b, c]);
        out.extend([18, 12, 6, 0].map(|shift| DIGITS[(bits >> shift) as usize & 63]));
    }
}

pub(crate) fn encode_lines(lines: &[[u8; LINE_BYTES]], out: &mut Vec<u8>) {
    for line in lines {
        encode_groups(line.as_chunks().0, out);
        out.extend_from_slice(b"\r\n");
    }
}

pub(crate) fn decode_groups(input: &[u8], out: &mut Vec<u8>) -> usize {
    let mut read = 0;
    for group in input.as_chunks::<4>().0 {
        let [a, b, c, d] = group.map(|digit| VALUES[usize::from(digit)]);
        if a | b | c | d >= 64 {
            break;
        }
        out.extend([a << 2 | b >> 4, b << 4 | c >> 2, c << 6 | d]);
        read += 4;
    }
    read
}

pub(crate) fn decode_lines(input: &[u8], width: usize, out: &mut Vec<u8>) -> usize {
    let newline: &[u8] = if input.starts_with(b"\n") {
        b"\n"
    } else {
        b"\r\n"
    };
    let mut read = 0;
    for line in input.chunks_exact(newline.len() + width) {
        let before = out.len();
        if !line.starts_with(newline) || decode_groups(&line[newline.len()..], out) < width {
            out.truncate(before);
            break;
        }
        read += line.len();
    }
    read
}
