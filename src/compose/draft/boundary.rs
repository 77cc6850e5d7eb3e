//! Choosing a boundary that the content does not hold (RFC 2046 §5.1.1).

use std::cell::LazyCell;

use memchr::memmem::Finder;

use super::node::NodeBody;
use super::random::Random;
use super::tree::DraftTree;
use crate::header::TransferEncoding::{Base64, QuotedPrintable};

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
            // Content cannot foresee a boundary that depends on it, so the next try succeeds.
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
