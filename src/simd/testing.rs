//! Helpers that test each vector kernel against its scalar twin.

use std::fmt::Debug;
use std::io::Write;
use std::sync::Once;

use super::cpu::{Level, RANKS};

/// Asserts that `job` gives the scalar result at every level that the CPU has.
pub(super) fn assert_levels_agree<T: PartialEq + Debug>(
    input: &[u8],
    job: impl Fn(Level, &[u8]) -> T,
) {
    say_what_is_skipped();
    let expected = job(Level::Scalar, input);
    for (name, level) in Level::available().skip(1) {
        assert_eq!(job(level, input), expected, "{name} on \"{}\"", input.escape_ascii());
    }
}

/// Names the instruction sets that this CPU lacks, once, and past the harness's capture of output.
fn say_what_is_skipped() {
    static SAID: Once = Once::new();
    SAID.call_once(|| {
        let is_missing = |name: &&str| Level::available().all(|(available, _)| available != *name);
        let skipped: Vec<_> = RANKS.into_iter().map(|(name, _)| name).filter(is_missing).collect();
        let line = format!("kernel tests skip {}: not on this CPU\n", skipped.join(", "));
        let _ = std::io::stderr().write_all(line.as_bytes());
    });
}

/// Compares the levels on `filler` with each of `marks` at every place in three blocks, on every
/// byte value, and on random mixtures of every length and alignment.
pub(super) fn assert_twins<T: PartialEq + Debug>(
    filler: u8,
    marks: &[&[u8]],
    job: impl Fn(Level, &[u8]) -> T,
) {
    let placed = |mark: &[u8], at: usize, after: usize| {
        [&vec![filler; at], mark, &vec![filler; after]].concat()
    };
    for mark in marks {
        for at in 0..=200 {
            assert_levels_agree(&placed(mark, at, 0), &job);
            assert_levels_agree(&placed(mark, at, 140), &job);
        }
    }
    for byte in 0..=255 {
        assert_levels_agree(&placed(&[byte], usize::from(byte) % 67, 140), &job);
    }

    let mut random = Random::default();
    for length in 0..=330 {
        for rarity in [1, 4, 40] {
            // Only some of the marks are used, or a kernel that stops at one would never get far.
            let marks = &marks[..1 + random.below(marks.len())];
            let mut input = Vec::new();
            while input.len() < length + 64 {
                match random.below(rarity) {
                    0 => input.extend_from_slice(marks[random.below(marks.len())]),
                    _ => input.push(filler),
                }
            }
            assert_levels_agree(&input[length % 64..][..length], &job);
        }
    }
}

/// What `job` returns and what it appends to a `Vec` that has no spare room.
pub(super) fn appended<T>(job: impl FnOnce(&mut Vec<u8>) -> T) -> (T, Vec<u8>) {
    let mut out = b"before".to_vec();
    (job(&mut out), out)
}

/// The same scattered numbers on every run.
#[derive(Default)]
pub(super) struct Random(u64);

impl Random {
    pub(super) fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }
}
