//! Keeps edits from breaking a signature, or a multipart whose type says what its parts are:
//! encrypted, report and related.

use Invariant::{Fixed, Related};

use super::view::{View, with_reading};
use crate::codec::Charset;
use crate::compose::body::MediaType;
use crate::compose::draft::{DraftTree, ROOT, atomically};
use crate::compose::{BuildError, Draft};
use crate::reading::{Fate, Memo, ProtocolPart, Reading, children};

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
pub(super) fn check_may_append(draft: &Draft<'_>) -> Result<(), BuildError> {
    if draft.may_break_signatures {
        return Ok(());
    }
    let path = draft.tree.path(ROOT);
    // The type is enough here: a fragment that is no protocol part may still be joined.
    if draft.tree[ROOT].header().content_type() == "message/partial" {
        return Err(BuildError::BreaksStructure { path, what: "fragment" });
    }
    with_reading(&draft.tree, ROOT, |reading, view| {
        if reading.fate(0) == Fate::SignedData {
            return Err(BuildError::BreaksSignature { path });
        }
        let mut outermost = [0].into_iter().chain(children(view, 0));
        if outermost.any(|it| reading.protocol_part(it).is_some_and(ProtocolPart::hides_content)) {
            return Err(BuildError::BreaksStructure { path, what: "encrypted message" });
        }
        Ok(())
    })
}

/// Makes a `change` to the parts or types of `containers`. It is refused if it breaks an encrypted
/// message or a report, and a multipart/related gets the parameters for its new root.
pub(super) fn preserving<'a, T>(
    draft: &mut Draft<'a>,
    containers: impl IntoIterator<Item = usize>,
    change: impl FnOnce(&mut Draft<'a>) -> Result<T, BuildError>,
) -> Result<T, BuildError> {
    let before = Invariants::of(&draft.tree, containers);
    if before.0.is_empty() {
        return change(draft);
    }
    atomically(draft, |draft| {
        let result = change(draft)?;
        before.restore(draft).map(|()| result)
    })
}

/// What must stay true of a multipart.
enum Invariant {
    /// An encrypted message (RFC 1847 §2.2) or a report (RFC 6522 §3). Its required parts must keep
    /// their `types`, and the number of `surplus` parts, past those that the RFC allows, must not
    /// grow. `what` names it in an error.
    Fixed { what: &'static str, types: Vec<String>, surplus: usize },
    /// A multipart/related, whose `type` and `start` must describe its root part (RFC 2387 §3).
    Related { root: usize, root_type: String },
}

/// The invariants of some multiparts before a change, each with the index of its node.
pub(super) struct Invariants(Vec<(usize, Invariant)>);

impl Invariants {
    pub(super) fn of(tree: &DraftTree<'_>, containers: impl IntoIterator<Item = usize>) -> Self {
        let with_invariant = |index| Some((index, invariant(tree, index)?));
        Self(containers.into_iter().filter_map(with_invariant).collect())
    }

    /// Checks the invariants after a change, and updates the parameters of a multipart/related. On
    /// an error the caller must undo the change.
    pub(super) fn restore(self, draft: &mut Draft<'_>) -> Result<(), BuildError> {
        for (index, old) in self.0 {
            let new = invariant(&draft.tree, index);
            match (old, new) {
                (Related { root: old, root_type: old_type }, Some(Related { root, root_type }))
                    if root != old || root_type != old_type =>
                {
                    describe_root(&mut draft.tree, index, root, root_type)?;
                }
                (
                    Fixed { types: old, surplus: allowed, .. },
                    Some(Fixed { types, surplus, .. }),
                ) if types == old && surplus <= allowed => {}
                (Fixed { what, .. }, _) if !draft.may_break_signatures => {
                    return Err(BuildError::BreaksStructure { path: draft.tree.path(index), what });
                }
                _ => {}
            }
        }
        Ok(())
    }
}

fn invariant(tree: &DraftTree<'_>, index: usize) -> Option<Invariant> {
    let content_type = tree[index].is_multipart().then(|| tree[index].header().content_type())?;
    let type_of = |part: usize| tree[part].header().content_type().essence().to_owned();
    let surplus = |most: usize| tree.children(index).skip(most).count();
    match content_type.subtype() {
        "encrypted" => {
            let types = tree.children(index).take(2).map(type_of).collect();
            Some(Fixed { what: "encrypted message", types, surplus: surplus(2) })
        }
        "report" => {
            let required = required_parts(tree, index);
            let mut types = vec![type_of(*required.first()?)];
            // The reported message may be exchanged for its header, so its type may change.
            types.resize(required.len(), String::new());
            Some(Fixed { what: "report", types, surplus: surplus(3) })
        }
        "related" => {
            let start = content_type.parameter("start");
            let named = start.and_then(|id| tree.part_with_id(tree.children(index), &id));
            let root = named.or_else(|| tree.children(index).next())?;
            Some(Related { root, root_type: type_of(root) })
        }
        _ => None,
    }
}

/// The parts that a report cannot do without: the second, which programs read (RFC 6522 §3), and
/// in an abuse report the third, which is the reported message (RFC 5965 §2).
fn required_parts(tree: &DraftTree<'_>, report: usize) -> Vec<usize> {
    let view = View::of_parts(tree, report);
    let memo = Memo::new(&view);
    let reading = Reading::new(&view, &memo);
    let parts = children(&view, 0).skip(1).zip([ProtocolPart::Status, ProtocolPart::Reported]);
    let required = parts.take_while(|&(part, kind)| reading.protocol_part(part) == Some(kind));
    required.map(|(part, _)| view.node(part)).collect()
}

/// Makes multipart/mixed of a multipart that is signed or encrypted in name only.
pub(super) fn relabel_as_mixed(tree: &mut DraftTree<'_>, index: usize) -> Result<(), BuildError> {
    let mut media = MediaType::read(&tree[index].header().content_type());
    media.essence = "multipart/mixed".into();
    media.remove("protocol");
    media.remove("micalg");
    set_type(tree, index, &media)
}

fn describe_root(
    tree: &mut DraftTree<'_>,
    related: usize,
    root: usize,
    root_type: String,
) -> Result<(), BuildError> {
    let mut media = MediaType::read(&tree[related].header().content_type());
    media.set("type", root_type);
    if media.get("start").is_some_and(|id| tree.part_with_id([root], id).is_none()) {
        media.remove("start");
        media.remove("start-info");
    }
    set_type(tree, related, &media)
}

fn set_type(tree: &mut DraftTree<'_>, index: usize, media: &MediaType) -> Result<(), BuildError> {
    let mut field = Vec::new();
    media.write(&mut field, false)?;
    tree[index].fields_mut().set("Content-Type", &field);
    Ok(())
}
