//! Random boundaries and ids. The generator is our own so that a seed gives the same mail in every release.

use std::hash::{BuildHasher, RandomState};
use std::time::SystemTime;

/// Whether the standard library has a clock and a source of randomness here. Without them,
/// asking for the time panics, and hash keys are the same on every run.
pub(crate) const HAS_CLOCK_AND_RANDOMNESS: bool =
    !cfg!(all(target_family = "wasm", target_os = "unknown"));

/// SplitMix64.
#[derive(Clone, Debug)]
pub(crate) struct Random(u64);

impl Random {
    /// Without a seed or a source of randomness it starts from 0. That will do for boundaries,
    /// which are checked against the content, but not for ids.
    pub(crate) fn new(seed: Option<u64>) -> Self {
        let seed = seed.or((!HAS_CLOCK_AND_RANDOMNESS).then_some(0));
        // The time tells apart processes that were forked with the same hash keys.
        Self(seed.unwrap_or_else(|| RandomState::new().hash_one(SystemTime::now())))
    }

    /// Makes what follows depend on `bytes` (FNV-1a).
    pub(crate) fn absorb(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        }
    }

    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// Letters and digits.
    pub(crate) fn digits(&mut self) -> [u8; 24] {
        let bits = [self.next(), self.next()];
        std::array::from_fn(|place| {
            b"0123456789abcdefghjkmnpqrstvwxyz"
                [(bits[place / 12] >> (5 * (place % 12))) as usize % 32]
        })
    }

    /// [`digits`](Self::digits) between `prefix` and `suffix`.
    #[inline]
    pub(crate) fn token(&mut self, prefix: &str, suffix: &str) -> String {
        [prefix, str::from_utf8(&self.digits()).unwrap_or_default(), suffix].concat()
    }
}
