//! Tests of the fields that have no folder of their own, and what all header tests share.

mod fields;
mod from_str;
mod garbage;
mod mime_fields;
mod rfc2045;

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed};

use super::Field;
use crate::diagnostic::{Code, Findings};

pub(super) fn field<T: AsRef<[u8]> + ?Sized>(raw: &T) -> Field<'_> {
    let raw = raw.as_ref();
    Field::new(raw, memchr::memchr(b':', raw).expect("a field has a colon"), 0, None)
}

/// Each finding, with the text that its range covers.
pub(super) fn findings(raw: &str) -> Vec<(Code, &str)> {
    let mut findings = Findings::keeping(usize::MAX).within(raw.as_bytes());
    field(raw).check(&mut findings);
    findings.take().iter().map(|finding| (finding.code(), &raw[finding.span()])).collect()
}

/// The same cases on every run, and no files left behind.
pub(super) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2045), failure_persistence: None, ..Config::default() }
}

/// Strings made of up to `most` of `pieces`.
pub(super) fn made_of(
    pieces: &'static [&'static str],
    most: usize,
) -> impl Strategy<Value = String> {
    proptest::collection::vec(proptest::sample::select(pieces), 0..=most)
        .prop_map(|pieces| pieces.concat())
}
