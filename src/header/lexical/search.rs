//! Finding the end of a run of bytes, eight bytes at a time.
//!
//! The runs in a field are too short for `memchr` or a vector kernel to repay its dispatch.

const ONES: u64 = u64::from_ne_bytes([1; 8]);

/// Splits `input` before the first byte that is less than `limit` or is one of `stops`.
/// `limit` is at most 0x80.
#[inline(always)]
pub(crate) fn split_before<const N: usize>(
    input: &[u8],
    limit: u8,
    stops: [u8; N],
) -> (&[u8], &[u8]) {
    // A subtraction sets the top bit of a byte that is too small. Its borrow can spoil only the
    // bytes after that one.
    let less_than = |word: u64, limit: u8| word.wrapping_sub(ONES * u64::from(limit)) & !word;
    let mut at = 0;
    while let Some(chunk) = input[at..].first_chunk() {
        let word = u64::from_le_bytes(*chunk);
        let equal = stops.iter().map(|&stop| less_than(word ^ (ONES * u64::from(stop)), 1));
        let found = equal.fold(less_than(word, limit), |all, one| all | one) & (ONES * 0x80);
        if found != 0 {
            return input.split_at(at + found.trailing_zeros() as usize / 8);
        }
        at += 8;
    }
    let is_stop = |byte: &u8| *byte < limit || stops.iter().any(|stop| stop == byte);
    input.split_at(input[at..].iter().position(is_stop).map_or(input.len(), |index| at + index))
}

#[test]
fn every_byte_is_told_apart_at_every_position() {
    for (byte, at, filler) in (0..=255).flat_map(|byte| {
        (0..19).flat_map(move |at| [b' ', b')', 0xA8].map(|filler| (byte, at, filler)))
    }) {
        let mut input = [filler; 19];
        input[at] = byte;
        let expected = if byte < b' ' || b"(>".contains(&byte) { at } else { input.len() };
        assert_eq!(split_before(&input, b' ', *b"(>").0.len(), expected, "{input:?}");
    }
}
