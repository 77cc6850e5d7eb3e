//! Refuses edits that would break a signature, or hide a message from the program that opens it.

use super::view::with_reading;
use crate::codec::Charset;
use crate::compose::draft::ROOT;
use crate::compose::{BuildError, Draft};
use crate::reading::{Fate, ProtocolPart, children};

/// Refuses a change inside the body of `container`, if a signature covers it.
pub(super) fn check_inside(draft: &Draft<'_>, container: Option<usize>) -> Result<(), BuildError> {
    let tree = &draft.tree;
    let mut around = tree.outwards(container);
    match around.find(|&index| !draft.may_break_signatures && tree[index].is_signed()) {
        Some(signed) => Err(BuildError::BreaksSignature { path: tree.path(signed) }),
        None => Ok(()),
    }
}

/// Whether a leaf that holds `text` can be written anew in UTF-8, with more text below.
pub(super) fn may_rewrite(draft: &Draft<'_>, leaf: usize, text: &str) -> bool {
    let node = &draft.tree[leaf];
    // Inline OpenPGP signs the bytes of the text, which another charset would change.
    let breaks_inline_signature = !draft.may_break_signatures
        && !text.is_ascii()
        && text.contains("-----BEGIN PGP SIGNED MESSAGE-----")
        && node.header().declared_charset() != Some(Charset::UTF_8);
    !node.is_streamed() && !breaks_inline_signature && check_inside(draft, Some(leaf)).is_ok()
}

/// Refuses to add to a message that mail programs decrypt, open or join only in its present form.
pub(super) fn check_unsealed(draft: &Draft<'_>) -> Result<(), BuildError> {
    if draft.may_break_signatures {
        return Ok(());
    }
    let path = draft.tree.path(ROOT);
    with_reading(&draft.tree, ROOT, |reading, view| {
        if reading.fate(0) == Fate::SignedData {
            return Err(BuildError::BreaksSignature { path });
        }
        let mut outermost = [0].into_iter().chain(children(view, 0));
        let what = outermost.find_map(|number| match reading.protocol_part(number)? {
            ProtocolPart::Fragment => Some("fragment"),
            kind => kind.hides_content().then_some("encrypted message"),
        });
        what.map_or(Ok(()), |what| Err(BuildError::BreaksStructure { path, what }))
    })
}
