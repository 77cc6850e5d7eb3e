//! Random ids, and boundaries that the content does not hold (RFC 2046 §5.1.1).
//!
//! The generator is our own so that a seed gives the same mail in every release.

use std::cell::LazyCell;
use std::hash::{BuildHasher, RandomState};
use std::time::SystemTime;

use memchr::memmem::Finder;

use super::node::NodeBody;
use super::tree::DraftTree;
use crate::header::TransferEncoding::{Base64, QuotedPrintable};

/// Whether the standard library has a clock and a source of randomness here. Without them,
/// asking for the time panics, and hash keys are the same on every run.
pub(crate) const HAS_CLOCK_AND_RANDOMNESS: bool =
    !cfg!(all(target_family = "wasm", target_os = "unknown"));

/// The SplitMix64 generator.
#[derive(Clone, Debug)]
pub(crate) struct Random(u64);

impl Random {
    /// A generator that starts from `seed`, or else at random. On a platform without randomness it
    /// starts from 0, which suits boundaries, as they are checked against the content, but not ids.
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

    /// A number from 0 to just under `end`.
    pub(crate) fn below(&mut self, end: u32) -> u32 {
        (self.next() % u64::from(end)) as u32
    }

    /// Random lower-case letters and digits, with five bits in each.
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

/// A boundary that occurs in no node from `first` on, nor among the `outer` delimiters.
pub(crate) fn new_boundary(
    tree: &DraftTree<'_>,
    first: usize,
    outer: &[Vec<u8>],
    random: &mut Random,
) -> String {
    loop {
        // Neither quoted-printable nor base64 can hold `=_`.
        let boundary = random.token("=_", "");
        let clash = {
            let finder = LazyCell::new(|| Finder::new(&boundary));
            let inner = (first..tree.nodes.len()).flat_map(|index| unencoded_bytes(tree, index));
            let mut texts = inner.chain(outer.iter().map(Vec::as_slice));
            texts.find(|text| !text.is_empty() && finder.find(text).is_some())
        };
        match clash {
            // The next boundary depends on the clashing bytes, so a sender cannot make it clash
            // too.
            Some(clash) => random.absorb(clash),
            None => return boundary,
        }
    }
}

/// The bytes of a node in which a line could start like a delimiter.
fn unencoded_bytes<'t>(tree: &'t DraftTree<'_>, index: usize) -> [&'t [u8]; 3] {
    if let Some(entity) = tree.untouched(index).filter(|_| !tree.is_multipart(index)) {
        return [if entity.is_leaf() { entity.raw_body() } else { &[] }, &[], &[]];
    }
    match tree[index].body() {
        NodeBody::Stored => [tree.origin(index).map_or(&[], |it| it.raw_body()), &[], &[]],
        NodeBody::New(payload) if matches!(payload.encoding, Base64 | QuotedPrintable) => [&[]; 3],
        NodeBody::New(payload) => [payload.source.held(), &[], &[]],
        NodeBody::Multipart { delimiter, preamble, tail } => {
            [delimiter, preamble, tail.as_deref().unwrap_or_default()]
        }
        NodeBody::Message => [&[]; 3],
    }
}
