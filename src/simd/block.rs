//! Compares 32 bytes at once, for runs that are too short to repay the cost of CPU dispatch.
//!
//! Every x86-64 has SSE2, so these comparisons are inlined into their callers.

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
use scalar::{equal, unprintable};
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
use sse2::{equal, unprintable};

/// 32 bytes. A comparison gives a bit for each, with the first byte lowest.
#[derive(Clone, Copy)]
pub(crate) struct Block([[u8; 16]; 2]);

impl Block {
    pub const SIZE: usize = 32;

    /// The bytes from `at`, with zeros past the end.
    #[inline(always)]
    pub fn at(bytes: &[u8], at: usize) -> Self {
        match bytes.get(at..at + Self::SIZE).map(<[u8]>::as_chunks) {
            Some((&[low, high], _)) => Self([low, high]),
            _ => Self::last(bytes.get(at..).unwrap_or_default()),
        }
    }

    #[cold]
    fn last(rest: &[u8]) -> Self {
        let mut halves = [[0; 16]; 2];
        halves.as_flattened_mut()[..rest.len()].copy_from_slice(rest);
        Self(halves)
    }

    #[inline(always)]
    pub fn equal(self, byte: u8) -> u32 {
        equal(self.0[0], byte) | equal(self.0[1], byte) << 16
    }

    /// Each position in `bytes` of one of `wanted`, none of which is NUL.
    #[inline(always)]
    pub fn positions<const N: usize>(bytes: &[u8], wanted: [u8; N]) -> impl Iterator<Item = usize> {
        let (mut next, mut marks) = (0, 0u32);
        std::iter::from_fn(move || {
            while marks == 0 && next < bytes.len() {
                let block = Self::at(bytes, next);
                marks = wanted.iter().fold(0, |marks, &byte| marks | block.equal(byte));
                next += Self::SIZE;
            }
            let at = (marks != 0).then(|| next - Self::SIZE + marks.trailing_zeros() as usize)?;
            marks &= marks - 1;
            Some(at)
        })
    }

    /// Marks the bytes below the space, and those outside ASCII.
    #[inline(always)]
    pub fn unprintable(self) -> u32 {
        unprintable(self.0[0]) | unprintable(self.0[1]) << 16
    }
}

#[cfg(any(test, not(all(target_arch = "x86_64", target_feature = "sse2"))))]
mod scalar {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    const LOW_BITS: u64 = 0x7f * ONES;

    /// Gathers the top bit of each byte that `mark` gives for the two words.
    #[inline(always)]
    fn gather(bytes: [u8; 16], mark: impl Fn(u64) -> u64) -> u32 {
        let both = u128::from_le_bytes(bytes);
        let bits =
            |word| ((mark(word) & !LOW_BITS).wrapping_mul(0x0002_0408_1020_4081) >> 56) as u32;
        bits(both as u64) | bits((both >> 64) as u64) << 8
    }

    #[inline(always)]
    pub fn equal(bytes: [u8; 16], byte: u8) -> u32 {
        gather(bytes, |word| {
            let difference = word ^ (u64::from(byte) * ONES);
            !(((difference & LOW_BITS) + LOW_BITS) | difference)
        })
    }

    #[inline(always)]
    pub fn unprintable(bytes: [u8; 16]) -> u32 {
        gather(bytes, |word| !((word & LOW_BITS) + 0x60 * ONES) | word)
    }
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod sse2 {
    use std::arch::x86_64::*;

    #[inline(always)]
    pub fn equal(bytes: [u8; 16], byte: u8) -> u32 {
        // SAFETY: the cfg ensures SSE2; `bytes` is the 16 bytes read, which need no alignment.
        unsafe {
            let bytes = _mm_loadu_si128(bytes.as_ptr().cast());
            _mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(byte as i8))) as u32
        }
    }

    #[inline(always)]
    pub fn unprintable(bytes: [u8; 16]) -> u32 {
        // SAFETY: as in `equal`.
        unsafe {
            let bytes = _mm_loadu_si128(bytes.as_ptr().cast());
            // The comparison is signed, so the bytes outside ASCII are less too.
            _mm_movemask_epi8(_mm_cmplt_epi8(bytes, _mm_set1_epi8(b' ' as i8))) as u32
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Block, scalar};

    #[test]
    fn positions_are_those_of_a_plain_search() {
        let bytes = b"<>a<bcdefg&".repeat(9);
        for bytes in (0..=bytes.len()).map(|length| &bytes[..length]) {
            let plain = (0..bytes.len()).filter(|&at| b"<&".contains(&bytes[at]));
            assert!(Block::positions(bytes, *b"<&").eq(plain));
        }
    }

    #[test]
    fn each_byte_is_marked_alike_at_every_position() {
        let bytes: Vec<u8> = (0..=255).chain(*b"<<=<;\0\x7f\x80 \x1f").collect();
        for at in 0..bytes.len() + 2 {
            let block = Block::at(&bytes, at);
            let byte_at = |place: usize| bytes.get(at + place).copied().unwrap_or(0);
            let marks = |test: &dyn Fn(u8) -> bool| {
                (0..Block::SIZE).map(|place| u32::from(test(byte_at(place))) << place).sum::<u32>()
            };
            let unprintable = marks(&|it| !(b' '..0x80).contains(&it));
            assert_eq!(block.unprintable(), unprintable);
            assert_eq!(scalar::unprintable(block.0[0]), unprintable & 0xffff);
            for byte in [0, b'<', 0x7f, 0x80, 0xff] {
                let equal = marks(&|it| it == byte);
                assert_eq!(block.equal(byte), equal);
                assert_eq!(scalar::equal(block.0[0], byte), equal & 0xffff);
            }
        }
    }
}
