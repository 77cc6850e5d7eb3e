//! AVX-512 with VBMI2: a block is one register, and a mask is its bits.

use std::arch::x86_64::*;
use std::mem::transmute;

use crate::simd::vector::{Block, Cpu, Mask, store_few_escaped};
use crate::simd::{Kernel, base64, tables};

#[derive(Clone, Copy, Debug)]
pub(in crate::simd) struct Avx512(());

#[derive(Clone, Copy)]
pub(in crate::simd) struct Register(__m512i);

impl Avx512 {
    pub(super) fn detect() -> Option<Self> {
        let found = is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512vbmi")
            && is_x86_feature_detected!("avx512vbmi2")
            && super::avx2::Avx2::detect().is_some();
        found.then_some(Self(()))
    }

    #[inline]
    pub(super) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        #[target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,bmi1,bmi2,lzcnt,popcnt")]
        fn enter<K: Kernel>(cpu: Avx512, kernel: K) -> K::Output {
            kernel.vector(cpu)
        }
        // SAFETY: `self` comes from `detect`, which found these features.
        unsafe { enter(self, kernel) }
    }
}

/// Permute indices that interleave three registers byte by byte. An index from 64 up selects the
/// second register in a two-register permute; the third register is merged in under a mask.
const INTERLEAVE: [u8; 192] = stepping(&[0, 64, 0], 1);

/// Repeats `pattern`, adding `step` each time round.
const fn stepping<const N: usize>(pattern: &[u8], step: u8) -> [u8; N] {
    let mut lanes = [0; N];
    let mut lane = 0;
    while lane < N {
        lanes[lane] = pattern[lane % pattern.len()] + (lane / pattern.len()) as u8 * step;
        lane += 1;
    }
    lanes
}

// SAFETY: only `detect` makes a value, and `store_escaped` writes the form of every lane in order.
unsafe impl Cpu for Avx512 {
    type Block = Register;
    type Register = [u8; 64];

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> Register {
        // SAFETY: `self` proves AVX-512, and the slice is the 64 bytes read.
        Register(unsafe { _mm512_loadu_si512(bytes[..64].as_ptr().cast()) })
    }

    #[inline(always)]
    fn encode_base64(self, bytes: &[u8]) -> [u8; 64] {
        // Each group becomes a little-endian word, from which four fields of six bits are cut.
        let words = self.load(&const { stepping::<64>(&[2, 1, 0, 0], 3) }).0;
        let fields = i64::from_le_bytes([18, 12, 6, 0, 50, 44, 38, 32]);
        // SAFETY: `self` proves AVX-512 VBMI, and any register is 64 valid bytes.
        unsafe {
            let groups = _mm512_permutexvar_epi8(words, self.load(bytes).0);
            let values = _mm512_multishift_epi64_epi8(_mm512_set1_epi64(fields), groups);
            transmute(_mm512_permutexvar_epi8(values, self.load(base64::DIGITS).0))
        }
    }

    #[inline(always)]
    fn decode_base64(self, digits: &[u8]) -> ([u8; 64], u64) {
        let values = self.load(digits).look_up(&base64::VALUES).0;
        let order = self.load(&const { stepping::<64>(&[2, 1, 0], 4) }).0;
        // SAFETY: `self` proves AVX-512 VBMI, and any register is 64 valid bytes.
        unsafe {
            let pairs = _mm512_maddubs_epi16(values, _mm512_set1_epi16(0x0140));
            let groups = _mm512_madd_epi16(pairs, _mm512_set1_epi32(0x0001_1000));
            let bytes = transmute::<__m512i, [u8; 64]>(_mm512_permutexvar_epi8(order, groups));
            (bytes, _mm512_movepi8_mask(values))
        }
    }

    /// Where many bytes change, gives every byte three lanes and keeps those that it needs.
    #[inline(always)]
    unsafe fn store_escaped(
        self,
        window: &[u8; 128],
        escaped: u64,
        bare_lfs: u64,
        mut to: *mut u8,
    ) {
        const EVERY_THIRD: u64 = 0x9249_2492_4924_9249;
        if (escaped | bare_lfs).count_ones() <= 4 {
            // SAFETY: the caller's promises are the same.
            return unsafe { store_few_escaped(window, escaped, bare_lfs, to) };
        }
        let block = self.load(window).0;
        // SAFETY: `self` proves AVX-512 VBMI2, and the load has its 16 bytes. Each of the three
        // stores moves `to` by at most 64.
        unsafe {
            let digits =
                _mm512_broadcast_i32x4(_mm_loadu_si128(tables::HEX_DIGITS.as_ptr().cast()));
            let firsts = _mm512_mask_set1_epi8(block, escaped, b'=' as i8);
            let firsts = _mm512_mask_set1_epi8(firsts, bare_lfs, b'\r' as i8);
            let seconds =
                _mm512_maskz_permutexvar_epi8(escaped, _mm512_srli_epi16::<4>(block), digits);
            let seconds = _mm512_mask_set1_epi8(seconds, bare_lfs, b'\n' as i8);
            let thirds = _mm512_maskz_permutexvar_epi8(escaped, block, digits);

            for part in 0..3 {
                let order = self.load(&INTERLEAVE[64 * part..]).0;
                let (first_lanes, third_lanes) =
                    (EVERY_THIRD << ((3 - part) % 3), EVERY_THIRD << (2 - part));
                let lanes = _mm512_permutex2var_epi8(firsts, order, seconds);
                let lanes = _mm512_mask_permutexvar_epi8(lanes, third_lanes, order, thirds);
                let keep = first_lanes | _mm512_test_epi8_mask(lanes, lanes);
                Register(lanes).store_kept(keep, to);
                to = to.add(keep.count_ones() as usize);
            }
        }
    }
}

impl Register {
    /// Looks ASCII up in `table`. A byte that is not ASCII keeps its top bit.
    #[inline(always)]
    fn look_up(self, table: &[u8; 256]) -> Self {
        let (low, high) = (Avx512(()).load(table).0, Avx512(()).load(&table[64..]).0);
        // SAFETY: `self` proves AVX-512 VBMI.
        Self(unsafe {
            let top_bits = _mm512_and_si512(self.0, _mm512_set1_epi8(i8::MIN));
            _mm512_or_si512(_mm512_permutex2var_epi8(low, self.0, high), top_bits)
        })
    }
}

// SAFETY: `store_kept` writes every kept lane, with no gaps, and each comparison is lane by lane.
unsafe impl Block for Register {
    type Mask = u64;

    #[inline(always)]
    fn is(self, byte: u8) -> u64 {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_cmpeq_epi8_mask(self.0, _mm512_set1_epi8(byte as i8)) }
    }

    #[inline(always)]
    fn within(self, low: u8, high: u8) -> u64 {
        // SAFETY: `self` proves AVX-512.
        unsafe {
            let above = _mm512_sub_epi8(self.0, _mm512_set1_epi8(low as i8));
            _mm512_cmple_epu8_mask(above, _mm512_set1_epi8((high - low) as i8))
        }
    }

    #[inline(always)]
    fn hex_values(self) -> Self {
        self.look_up(&tables::HEX_VALUES)
    }

    #[inline(always)]
    fn with_nibbles(self, lanes: u64, high: Self, low: Self) -> Self {
        // SAFETY: `self` proves AVX-512.
        Self(unsafe {
            let high = _mm512_slli_epi16::<4>(_mm512_and_si512(high.0, _mm512_set1_epi8(15)));
            _mm512_mask_add_epi8(self.0, lanes, high, low.0)
        })
    }

    #[inline(always)]
    unsafe fn store_kept(self, keep: u64, to: *mut u8) {
        // SAFETY: `self` proves AVX-512 VBMI2, and the caller gives room for 64 bytes.
        unsafe { _mm512_storeu_si512(to.cast(), _mm512_maskz_compress_epi8(keep, self.0)) }
    }
}

impl Mask for u64 {
    #[inline(always)]
    fn and(self, other: Self) -> Self {
        self & other
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        self | other
    }

    #[inline(always)]
    fn and_not(self, other: Self) -> Self {
        self & !other
    }

    #[inline(always)]
    fn bits(self) -> u64 {
        self
    }

    #[inline(always)]
    fn any(self) -> bool {
        self != 0
    }
}
