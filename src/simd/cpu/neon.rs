//! NEON: a block is four registers, and so is a mask.

use std::arch::aarch64::*;
use std::mem::transmute;

use super::KEEP_SHUFFLES;
use crate::simd::vector::{Block, Cpu, Mask};
use crate::simd::{Kernel, base64, tables};

#[derive(Clone, Copy, Debug)]
pub(in crate::simd) struct Neon(());

#[derive(Clone, Copy)]
pub(in crate::simd) struct Quad(uint8x16x4_t);

/// Works out `$lanes` for all four registers of the named quads.
macro_rules! each {
    ($($name:ident = $quad:expr),+ => $lanes:expr) => {
        // SAFETY: a `Quad` proves NEON, and every use in this file only computes on registers.
        Quad(unsafe {
            uint8x16x4_t(
                { $(let $name = $quad.0.0;)+ $lanes },
                { $(let $name = $quad.0.1;)+ $lanes },
                { $(let $name = $quad.0.2;)+ $lanes },
                { $(let $name = $quad.0.3;)+ $lanes },
            )
        })
    };
}

impl Neon {
    pub(super) fn detect() -> Option<Self> {
        std::arch::is_aarch64_feature_detected!("neon").then_some(Self(()))
    }

    #[inline]
    pub(super) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        #[target_feature(enable = "neon")]
        fn enter<K: Kernel>(cpu: Neon, kernel: K) -> K::Output {
            kernel.vector(cpu)
        }
        // SAFETY: `self` comes from `detect`, which found NEON.
        unsafe { enter(self, kernel) }
    }
}

// SAFETY: only `detect` makes a value, and `store_escaped` writes the form of every lane in order.
unsafe impl Cpu for Neon {
    type Block = Quad;
    type Register = [u8; 16];

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> Quad {
        // SAFETY: `self` proves NEON, and the slice is the 64 bytes read.
        Quad(unsafe { vld1q_u8_x4(bytes[..64].as_ptr()) })
    }

    #[inline(always)]
    fn encode_base64(self, bytes: &[u8]) -> [u8; 16] {
        const SPREAD_GROUPS: [u8; 16] = [1, 0, 2, 1, 4, 3, 5, 4, 7, 6, 8, 7, 10, 9, 11, 10];
        // SAFETY: `self` proves NEON, each load has its 16 bytes, and any register is 16 valid
        // bytes.
        unsafe {
            let groups =
                vqtbl1q_u8(vld1q_u8(bytes[..16].as_ptr()), vld1q_u8(SPREAD_GROUPS.as_ptr()));
            let halves = vreinterpretq_u16_u8(groups);
            // Each 16-bit lane holds two 6-bit values: `even` shifts one into the low byte, and
            // `odd` shifts the other into the high byte.
            let even = vshlq_u16(halves, vld1q_s16([-10, -6, -10, -6, -10, -6, -10, -6].as_ptr()));
            let odd = vshlq_u16(halves, vld1q_s16([4, 8, 4, 8, 4, 8, 4, 8].as_ptr()));
            let values = vreinterpretq_u8_u16(vbslq_u16(vdupq_n_u16(0x00ff), even, odd));
            transmute(vqtbl4q_u8(self.load(base64::DIGITS).0, vandq_u8(values, vdupq_n_u8(63))))
        }
    }

    #[inline(always)]
    fn decode_base64(self, digits: &[u8]) -> ([u8; 16], u64) {
        const PACK_GROUPS: [u8; 16] = [2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12, 0, 0, 0, 0];
        let (low, high) = (self.load(&base64::VALUES).0, self.load(&base64::VALUES[64..]).0);
        // SAFETY: `self` proves NEON, each load has its 16 bytes, and any register is 16 valid
        // bytes.
        unsafe {
            let digits = vld1q_u8(digits[..16].as_ptr());
            // A lookup that is out of range leaves its lane alone, so 8-bit bytes stay foreign.
            let values = vqtbx4q_u8(digits, low, digits);
            let values = vqtbx4q_u8(values, high, vsubq_u8(digits, vdupq_n_u8(64)));
            let foreign = vandq_u8(vcgtq_u8(values, vdupq_n_u8(63)), lane_bits());
            let foreign = u64::from(vaddv_u8(vget_low_u8(foreign)))
                | u64::from(vaddv_u8(vget_high_u8(foreign))) << 8;

            let pairs = vreinterpretq_u16_u8(values);
            let pairs = vreinterpretq_u32_u16(vsliq_n_u16::<6>(vshrq_n_u16::<8>(pairs), pairs));
            let pairs = vandq_u32(pairs, vdupq_n_u32(0x0fff_0fff));
            let groups = vreinterpretq_u8_u32(vsliq_n_u32::<12>(vshrq_n_u32::<16>(pairs), pairs));
            let bytes = vqtbl1q_u8(groups, vld1q_u8(PACK_GROUPS.as_ptr()));
            (transmute::<uint8x16_t, [u8; 16]>(bytes), foreign)
        }
    }
}

/// For each lane, its bit within a byte of a mask.
const fn lane_bits() -> uint8x16_t {
    // SAFETY: any 16 bytes are a valid register.
    unsafe { transmute([[1_u8, 2, 4, 8, 16, 32, 64, 128]; 2]) }
}

// SAFETY: `store_kept` writes every kept lane, with no gaps, and each comparison is lane by lane.
unsafe impl Block for Quad {
    type Mask = Self;

    #[inline(always)]
    fn is(self, byte: u8) -> Self {
        each!(a = self => vceqq_u8(a, vdupq_n_u8(byte)))
    }

    #[inline(always)]
    fn within(self, low: u8, high: u8) -> Self {
        each!(a = self => vcleq_u8(vsubq_u8(a, vdupq_n_u8(low)), vdupq_n_u8(high - low)))
    }

    #[inline(always)]
    fn hex_values(self) -> Self {
        let table = Neon(()).load(&tables::HEX_VALUES[usize::from(b'0')..]).0;
        each!(a = self => vqtbx4q_u8(vdupq_n_u8(0x80), table, vsubq_u8(a, vdupq_n_u8(b'0'))))
    }

    #[inline(always)]
    fn with_nibbles(self, lanes: Self, high: Self, low: Self) -> Self {
        each!(a = self, mask = lanes, high = high, low = low => vbslq_u8(mask, vsliq_n_u8::<4>(low, high), a))
    }

    #[inline(always)]
    unsafe fn store_kept(self, keep: u64, mut to: *mut u8) {
        // SAFETY: `self` proves NEON. Each store of 8 bytes starts no later than the lanes that it
        // holds, so it ends within the 64 bytes that the caller gives.
        unsafe {
            let eighths = transmute::<uint8x16x4_t, [uint8x8_t; 8]>(self.0);
            for (lanes, keep) in eighths.into_iter().zip(keep.to_le_bytes()) {
                vst1_u8(to, vtbl1_u8(lanes, vcreate_u8(KEEP_SHUFFLES[usize::from(keep)])));
                to = to.add(keep.count_ones() as usize);
            }
        }
    }
}

impl Mask for Quad {
    #[inline(always)]
    fn and(self, other: Self) -> Self {
        each!(a = self, b = other => vandq_u8(a, b))
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        each!(a = self, b = other => vorrq_u8(a, b))
    }

    #[inline(always)]
    fn and_not(self, other: Self) -> Self {
        each!(a = self, b = other => vbicq_u8(a, b))
    }

    #[inline(always)]
    fn bits(self) -> u64 {
        let uint8x16x4_t(a, b, c, d) = each!(a = self => vandq_u8(a, lane_bits())).0;
        // SAFETY: `self` proves NEON.
        unsafe {
            let sums = vpaddq_u8(vpaddq_u8(a, b), vpaddq_u8(c, d));
            vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)))
        }
    }

    #[inline(always)]
    fn any(self) -> bool {
        let uint8x16x4_t(a, b, c, d) = self.0;
        // SAFETY: `self` proves NEON.
        unsafe { vmaxvq_u8(vorrq_u8(vorrq_u8(a, b), vorrq_u8(c, d))) != 0 }
    }
}
