//! Asks the CPU to load input before it is read.
//!
//! A message is seldom in the cache, and is too short for the CPU to notice by itself that it is
//! read in order. Waiting for memory then takes longer than the work.

/// How many bytes before its reader the input is asked for.
const DISTANCE: usize = 4096;

/// Asks for the start of `input`, which [`ahead`] does not reach.
#[inline]
pub(crate) fn start(input: &[u8]) {
    for offset in (0..DISTANCE.min(input.len())).step_by(64) {
        cache_line(input.as_ptr().wrapping_add(offset));
    }
}

/// Asks for bytes further on. A kernel calls this for each block of 64.
#[inline(always)]
pub(super) fn ahead(block: &[u8]) {
    cache_line(block.as_ptr().wrapping_add(DISTANCE));
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn cache_line(address: *const u8) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
    // SAFETY: every x86-64 CPU has the instruction. It is only a hint, which reads nothing for the
    // program and faults at no address.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
}

/// Stable Rust has no such hint for other CPUs.
#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn cache_line(_: *const u8) {}
