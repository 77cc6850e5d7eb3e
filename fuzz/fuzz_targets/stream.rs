//! The stream against the tree. The last two bytes choose the chunk sizes.
#![no_main]

#[path = "../../tests/reading/agreement.rs"]
mod agreement;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let [raw @ .., first, second] = data {
        agreement::check(raw, &[usize::from(first % 16) + 1, usize::from(*second) + 1]);
    }
});
