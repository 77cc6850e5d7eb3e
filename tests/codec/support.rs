//! Drives the codecs in chunks, and makes input for them.

use std::ops::Range;

use mimewright::diagnostic::Code;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// The code and range of each finding.
pub type Found = Vec<(Code, Range<usize>)>;

/// Runs a forgiving decoder over some chunks, with a limit on its findings.
pub type Decode = fn(&[&[u8]], usize) -> (Vec<u8>, Found);

/// The [`Decode`] for a decoder type.
macro_rules! decoding {
    ($decoder:ty) => {
        |chunks, limit| {
            let (mut decoder, mut out) = (<$decoder>::new().reporting(limit), Vec::new());
            chunks.iter().for_each(|chunk| decoder.push(chunk, &mut out));
            decoder.finish(&mut out);
            (
                out,
                decoder.take_findings().iter().map(|found| (found.code(), found.span())).collect(),
            )
        }
    };
}
pub(crate) use decoding;

/// What an encoder or translator writes for some chunks.
macro_rules! written {
    ($encoder:expr, $chunks:expr) => {{
        let (mut encoder, mut out) = ($encoder, Vec::new());
        for chunk in $chunks {
            encoder.push(chunk, &mut out);
        }
        encoder.finish(&mut out);
        out
    }};
}
pub(crate) use written;

/// Asserts the bytes and findings for `input`, whole and in chunks of every small size.
#[track_caller]
pub fn assert_decodes(
    decode: Decode,
    input: impl AsRef<[u8]>,
    bytes: impl AsRef<[u8]>,
    found: &[(Code, Range<usize>)],
) {
    let (input, bytes) = (input.as_ref(), bytes.as_ref().escape_ascii().to_string());
    for size in (1..=9).chain([usize::MAX]).rev() {
        let chunks: Vec<_> = input.chunks(size).collect();
        for (limit, found) in [(usize::MAX, found), (0, &[])] {
            let (out, findings) = decode(&chunks, limit);
            let got = (&out.escape_ascii().to_string(), &findings[..]);
            assert_eq!(got, (&bytes, found), "\"{}\" in chunks of {size}", input.escape_ascii());
        }
    }
}

/// Asserts that neither chunking nor reporting changes a result, and that ranges are in bounds.
pub fn assert_steady(decode: Decode, input: &[u8], sizes: &[usize]) {
    let (bytes, found) = decode(&[input], usize::MAX);
    assert!(found.iter().all(|(_, range)| range.start <= range.end && range.end <= input.len()));
    for chunks in [vec![input], split(input, sizes), split(input, &[1])] {
        assert_eq!(decode(&chunks, 0).0, bytes);
        assert_eq!(decode(&chunks, usize::MAX), (bytes.clone(), found.clone()));
    }
}

/// Cuts `input` into chunks of `sizes`, over and over, with an empty chunk after each.
pub fn split<'a>(mut input: &'a [u8], sizes: &[usize]) -> Vec<&'a [u8]> {
    let mut chunks = Vec::new();
    for &size in sizes.iter().cycle() {
        if input.is_empty() {
            break;
        }
        let (chunk, rest) = input.split_at(size.min(input.len()));
        chunks.extend([chunk, b""]);
        input = rest;
    }
    chunks
}

pub fn config() -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(2045),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

pub fn sizes() -> impl Strategy<Value = Vec<usize>> {
    prop::collection::vec(prop_oneof![1..6_usize, 1..300_usize], 1..5)
}

pub fn bytes() -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(any::<u8>(), 0..500)
}

/// Up to 60 of `pieces` in a row, with a random byte now and then.
pub fn mixture(pieces: &'static [&'static str]) -> impl Strategy<Value = Vec<u8>> {
    let piece = prop_oneof![
        15 => prop::sample::select(pieces).prop_map(|piece| piece.as_bytes().to_vec()),
        1 => any::<u8>().prop_map(|byte| vec![byte]),
    ];
    prop::collection::vec(piece, 0..60).prop_map(|pieces| pieces.concat())
}
