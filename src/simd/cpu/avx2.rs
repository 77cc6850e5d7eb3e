//! AVX2: a block is two registers, and so is a mask.
//!
//! The base64 arithmetic follows Muła and Lemire, "Faster Base64 Encoding and Decoding Using AVX2
//! Instructions" (2018).

use std::arch::x86_64::*;
use std::mem::transmute;

use super::KEEP_SHUFFLES;
use crate::simd::vector::{Block, Cpu, Mask};
use crate::simd::{Kernel, base64};

#[derive(Clone, Copy, Debug)]
pub(in crate::simd) struct Avx2(());

#[derive(Clone, Copy)]
pub(in crate::simd) struct Pair([__m256i; 2]);

/// Works out `$lanes` for both registers of the named pairs.
macro_rules! each {
    ($($name:ident = $pair:expr),+ => $lanes:expr) => {
        // SAFETY: a `Pair` proves AVX2, and every use in this file only computes on registers.
        Pair(unsafe { [{ $(let $name = $pair.0[0];)+ $lanes }, { $(let $name = $pair.0[1];)+ $lanes }] })
    };
}

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        let found = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        found.then_some(Self(()))
    }

    #[inline]
    pub(super) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn enter<K: Kernel>(cpu: Avx2, kernel: K) -> K::Output {
            kernel.vector(cpu)
        }
        // SAFETY: `self` comes from `detect`, which found these features.
        unsafe { enter(self, kernel) }
    }
}

/// A table for the byte shuffle, which works on each half of a register by itself.
const fn table(entries: [i8; 16]) -> __m256i {
    // SAFETY: any 32 bytes are a valid register.
    unsafe { transmute([entries; 2]) }
}

/// The base64 alphabet as a bitmap: entry `low` has bit `high` set if the byte with those two
/// nibbles is a digit.
const DIGIT_ROWS: __m256i = {
    let (mut rows, mut value) = ([0; 16], 0);
    while value < 64 {
        let digit = base64::DIGITS[value];
        rows[digit as usize % 16] |= 1 << (digit / 16);
        value += 1;
    }
    table(rows)
};
const ROW_BITS: __m256i = table([1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0]);
/// What to add to a digit to get its value, by high nibble. `/` shares its entry with `+`, so it
/// comes to 66 and is then clamped to 63.
const TO_VALUE: __m256i = table([0, 0, 19, 4, -65, -65, -71, -71, 0, 0, 0, 0, 0, 0, 0, 0]);
/// What to add to a value to get its digit: for uppercase, lowercase, `0` to `9`, `+` and `/`.
const TO_DIGIT: __m256i = table([65, 71, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -19, -16, 0, 0]);
const SPREAD_GROUPS: __m256i = table([1, 0, 2, 1, 4, 3, 5, 4, 7, 6, 8, 7, 10, 9, 11, 10]);
const PACK_GROUPS: __m256i = table([2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12, 0, 0, 0, 0]);

// SAFETY: only `detect` makes a value, and `store_escaped` writes the form of every lane in order.
unsafe impl Cpu for Avx2 {
    type Block = Pair;
    type Register = [u8; 32];
    // A store for each half is faster than a shuffle across them.
    const PIECE: usize = 16;

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> Pair {
        // SAFETY: the slice is the 64 bytes read, and any bytes are valid registers.
        Pair(unsafe { bytes[..64].as_ptr().cast::<[__m256i; 2]>().read_unaligned() })
    }

    #[inline(always)]
    fn encode_base64(self, bytes: &[u8]) -> [u8; 32] {
        let bytes = &bytes[..32];
        // SAFETY: `self` proves AVX2, the loads end at byte 28, and any register is 32 valid bytes.
        unsafe {
            let halves = _mm256_loadu2_m128i(bytes[12..].as_ptr().cast(), bytes.as_ptr().cast());
            let groups = _mm256_shuffle_epi8(halves, SPREAD_GROUPS);
            // Multiplying shifts the two halves of a group by different amounts. The spare bit in a
            // factor changes no result, but stops the compiler from making it into slower shifts.
            let even = _mm256_and_si256(groups, _mm256_set1_epi32(0x0fc0_fc00));
            let even = _mm256_mulhi_epu16(even, _mm256_set1_epi32(0x0401_0041));
            let odd = _mm256_and_si256(groups, _mm256_set1_epi32(0x003f_03f0));
            let odd = _mm256_mullo_epi16(odd, _mm256_set1_epi32(0x0100_1010));
            let values = _mm256_or_si256(even, odd);

            let past_letters = _mm256_subs_epu8(values, _mm256_set1_epi8(51));
            let past_uppercase = _mm256_cmpgt_epi8(values, _mm256_set1_epi8(25));
            let class = _mm256_sub_epi8(past_letters, past_uppercase);
            transmute(_mm256_add_epi8(values, _mm256_shuffle_epi8(TO_DIGIT, class)))
        }
    }

    #[inline(always)]
    fn decode_base64(self, digits: &[u8]) -> ([u8; 32], u64) {
        // SAFETY: `self` proves AVX2, the slice is the 32 bytes read, and any register is 32
        // valid bytes.
        unsafe {
            let digits = _mm256_loadu_si256(digits[..32].as_ptr().cast());
            let high = _mm256_and_si256(_mm256_srli_epi16::<4>(digits), _mm256_set1_epi8(15));
            let rows = _mm256_shuffle_epi8(DIGIT_ROWS, digits);
            let known = _mm256_and_si256(rows, _mm256_shuffle_epi8(ROW_BITS, high));
            let foreign = _mm256_movemask_epi8(_mm256_cmpeq_epi8(known, _mm256_setzero_si256()));

            let values = _mm256_add_epi8(digits, _mm256_shuffle_epi8(TO_VALUE, high));
            let values = _mm256_min_epu8(values, _mm256_set1_epi8(63));
            let pairs = _mm256_maddubs_epi16(values, _mm256_set1_epi16(0x0140));
            let groups = _mm256_madd_epi16(pairs, _mm256_set1_epi32(0x0001_1000));
            let bytes = _mm256_shuffle_epi8(groups, PACK_GROUPS);
            (transmute::<__m256i, [u8; 32]>(bytes), u64::from(foreign as u32))
        }
    }
}

// SAFETY: `store_kept` writes every kept lane, with no gaps, and each comparison is lane by lane.
unsafe impl Block for Pair {
    type Mask = Self;

    #[inline(always)]
    fn is(self, byte: u8) -> Self {
        each!(a = self => _mm256_cmpeq_epi8(a, _mm256_set1_epi8(byte as i8)))
    }

    #[inline(always)]
    fn within(self, low: u8, high: u8) -> Self {
        // The comparison is signed, so move the range to the top of `i8`.
        let lift = 127_u8.wrapping_sub(high);
        let floor = low.wrapping_add(lift).wrapping_sub(1);
        let lifted = each!(a = self => _mm256_add_epi8(a, _mm256_set1_epi8(lift as i8)));
        each!(a = lifted => _mm256_cmpgt_epi8(a, _mm256_set1_epi8(floor as i8)))
    }

    #[inline(always)]
    fn hex_values(self) -> Self {
        // Read each byte both as a decimal digit and as a letter; a wrong reading is over 15.
        let digits = each!(a = self => _mm256_sub_epi8(a, _mm256_set1_epi8(b'9' as i8 + 1)));
        let digits = each!(a = digits => _mm256_subs_epu8(a, _mm256_set1_epi8(6)));
        let digits = each!(a = digits => _mm256_add_epi8(a, _mm256_set1_epi8(16)));
        let letters = each!(a = self => _mm256_or_si256(a, _mm256_set1_epi8(0x20)));
        let letters = each!(a = letters => _mm256_sub_epi8(a, _mm256_set1_epi8(b'a' as i8)));
        let letters = each!(a = letters => _mm256_adds_epu8(a, _mm256_set1_epi8(10)));
        each!(a = digits, b = letters => _mm256_min_epu8(a, b))
    }

    #[inline(always)]
    fn with_nibbles(self, lanes: Self, high: Self, low: Self) -> Self {
        let high = each!(a = high.and(lanes) => _mm256_slli_epi16::<4>(a));
        each!(a = self, b = high.or(low), mask = lanes => _mm256_blendv_epi8(a, b, mask))
    }

    #[inline(always)]
    unsafe fn store_kept(self, keep: u64, to: *mut u8) {
        // SAFETY: `self` proves AVX2. Each store of 8 bytes starts no later than the lanes that it
        // holds, so it ends within the 64 bytes that the caller gives.
        unsafe {
            let quarters = transmute::<[__m256i; 2], [__m128i; 4]>(self.0);
            let mut to = to;
            for (index, keep) in keep.to_le_bytes().into_iter().enumerate() {
                let lanes = quarters[index / 2];
                let lanes = if index % 2 == 0 { lanes } else { _mm_unpackhi_epi64(lanes, lanes) };
                let shuffle = _mm_cvtsi64_si128(KEEP_SHUFFLES[usize::from(keep)] as i64);
                _mm_storel_epi64(to.cast(), _mm_shuffle_epi8(lanes, shuffle));
                to = to.add(keep.count_ones() as usize);
            }
        }
    }
}

impl Mask for Pair {
    #[inline(always)]
    fn and(self, other: Self) -> Self {
        each!(a = self, b = other => _mm256_and_si256(a, b))
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        each!(a = self, b = other => _mm256_or_si256(a, b))
    }

    #[inline(always)]
    fn and_not(self, other: Self) -> Self {
        each!(a = self, b = other => _mm256_andnot_si256(b, a))
    }

    #[inline(always)]
    fn bits(self) -> u64 {
        // SAFETY: `self` proves AVX2.
        let (low, high) =
            unsafe { (_mm256_movemask_epi8(self.0[0]), _mm256_movemask_epi8(self.0[1])) };
        u64::from(low as u32) | u64::from(high as u32) << 32
    }

    #[inline(always)]
    fn any(self) -> bool {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_movemask_epi8(_mm256_or_si256(self.0[0], self.0[1])) != 0 }
    }
}
