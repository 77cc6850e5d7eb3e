//! Makes several changes to a draft as one, without copying the nodes that they leave alone.

use std::collections::BTreeMap;
use std::mem::take;

use super::Draft;
use super::node::{DraftNode, Nodes, ReadNode};

/// The nodes of a tree as they were at some moment.
#[derive(Clone, Debug)]
pub(super) struct Checkpoint<'a> {
    /// How many nodes there were.
    count: usize,
    /// Those that have changed since. `None` for one that was untouched.
    originals: BTreeMap<usize, Option<Box<DraftNode<'a>>>>,
}

impl<'a> Checkpoint<'a> {
    /// To be called before the node at `index` changes.
    pub(super) fn remember(&mut self, index: usize, nodes: &Nodes<'a>) {
        if index < self.count {
            self.originals.entry(index).or_insert_with(|| match nodes.read.get(index) {
                Some(ReadNode::Untouched(_)) => None,
                Some(ReadNode::Changed(node)) => Some(node.clone()),
                None => Some(nodes.added[index - nodes.read.len()].clone().into()),
            });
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
        let nodes = &mut draft.tree.nodes;
        nodes.truncate(checkpoint.count);
        for (index, node) in checkpoint.originals {
            match (index.checked_sub(nodes.read.len()), node) {
                (Some(added), Some(node)) => nodes.added[added] = *node,
                (_, node) => {
                    nodes.read[index] = node.map_or_else(ReadNode::untouched, ReadNode::Changed)
                }
            }
        }
        // A node that was made meanwhile may name a parent that is gone.
        for node in nodes.read.iter_mut().filter(|it| matches!(it, ReadNode::Untouched(_))) {
            *node = ReadNode::untouched();
        }
    }
    result
}
