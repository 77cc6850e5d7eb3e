//! Makes several changes to a draft as one, without copying the nodes that they leave alone.

use std::collections::BTreeMap;
use std::mem::take;

use super::Draft;
use super::node::DraftNode;

/// The nodes of a tree as they were at some moment.
#[derive(Clone, Debug)]
pub(super) struct Checkpoint<'a> {
    /// How many nodes there were.
    count: usize,
    /// Those that have changed since.
    originals: BTreeMap<usize, DraftNode<'a>>,
}

impl<'a> Checkpoint<'a> {
    /// To be called before the node at `index` changes.
    pub(super) fn remember(&mut self, index: usize, node: &DraftNode<'a>) {
        if index < self.count {
            self.originals.entry(index).or_insert_with(|| node.clone());
        }
    }
}

/// Runs `change`, and if it fails, puts the draft back as it was.
pub(crate) fn atomically<'a, T, E>(
    draft: &mut Draft<'a>,
    change: impl FnOnce(&mut Draft<'a>) -> Result<T, E>,
) -> Result<T, E> {
    let (nodes, mut checkpoints) = (take(&mut draft.tree.nodes), take(&mut draft.tree.checkpoints));
    let without_nodes = draft.clone();
    checkpoints.push(Checkpoint { count: nodes.len(), originals: BTreeMap::new() });
    (draft.tree.nodes, draft.tree.checkpoints) = (nodes, checkpoints);

    let result = change(draft);
    if let Some(checkpoint) = draft.tree.checkpoints.pop().filter(|_| result.is_err()) {
        let changed = std::mem::replace(draft, without_nodes).tree;
        (draft.tree.nodes, draft.tree.checkpoints) = (changed.nodes, changed.checkpoints);
        draft.tree.nodes.truncate(checkpoint.count);
        for (index, node) in checkpoint.originals {
            draft.tree.nodes[index] = node;
        }
    }
    result
}
