//! Tells an edit which parts of a draft are body and which are files, as a reader would find them.

use std::borrow::Cow;

use crate::compose::draft::{DraftTree, NodeBody};
use crate::compose::write::{bytes_in_memory, read_leaf};
use crate::reading::attachment::source::Source;
use crate::reading::{self, Memo, Reading};
use crate::wire::scan::Options;
use crate::wire::{Entity, Header};

/// Calls `read` with the reading of the message whose node is `root`.
pub(crate) fn with_reading<T>(
    tree: &DraftTree<'_>,
    root: usize,
    read: impl FnOnce(Reading<'_>, &View<'_>) -> T,
) -> T {
    let view = View::new(tree, root, |index| tree.is_multipart(index));
    read(Reading::new(&view, &Memo::new(&view)), &view)
}

/// The nodes of one message, numbered depth first from 0, as [`Reading`] needs them.
pub(crate) struct View<'t> {
    tree: &'t DraftTree<'t>,
    entries: Vec<ViewNode<'t>>,
}

struct ViewNode<'t> {
    node: usize,
    /// The number that follows those of the node and all its descendants.
    end: usize,
    /// The entity of the original, if its header and body still read the same.
    unchanged: Option<Entity<'t>>,
}

impl<'t> View<'t> {
    /// A multipart and its own parts, without those of any multipart among them.
    pub(super) fn of_parts(tree: &'t DraftTree<'t>, multipart: usize) -> Self {
        Self::new(tree, multipart, |index| index == multipart)
    }

    fn new(tree: &'t DraftTree<'t>, root: usize, enters: impl Fn(usize) -> bool) -> Self {
        let (mut entries, mut open) = (Vec::<ViewNode<'t>>::new(), Vec::<usize>::new());
        for (node, depth) in tree.walk_from(root, enters) {
            let number = entries.len();
            open.drain(depth..).for_each(|closed| entries[closed].end = number);
            open.push(number);
            let unchanged = tree.untouched(node).or_else(|| {
                let same_fields =
                    tree.origin(node).filter(|it| *tree[node].fields().bytes == *it.header().raw());
                same_fields.filter(|_| !tree[node].body_edited)
            });
            entries.push(ViewNode { node, end: 0, unchanged });
        }
        let count = entries.len();
        open.into_iter().for_each(|closed| entries[closed].end = count);
        Self { tree, entries }
    }

    /// The node that the reading knows by this number.
    pub(super) fn node(&self, number: usize) -> usize {
        self.entries[number].node
    }
}

impl reading::Tree for View<'_> {
    fn header(&self, number: usize) -> Header<'_> {
        let ViewNode { node, unchanged, .. } = self.entries[number];
        unchanged.map_or_else(|| self.tree[node].header(), |it| it.header())
    }

    fn end(&self, number: usize) -> usize {
        self.entries[number].end
    }

    fn source(&self, number: usize) -> Source<'_> {
        let (tree, node) = (self.tree, self.node(number));
        if let Some(entity) = tree.untouched(node) {
            return Source::Entity(entity);
        }
        match (tree[node].body(), tree.origin(node)) {
            (NodeBody::New(payload), _) => payload.source.borrowed(),
            (_, Some(entity)) if !tree[node].body_edited => Source::Entity(entity),
            _ => {
                let inner = tree.children(node).next();
                let bytes = inner.and_then(|root| bytes_in_memory(tree, root, true).ok());
                Source::Bytes(bytes.unwrap_or_default().into())
            }
        }
    }

    fn text(&self, number: usize) -> Cow<'_, str> {
        let ViewNode { node, unchanged, .. } = self.entries[number];
        match unchanged {
            Some(entity) => entity.read_text().text,
            None if self.tree[node].is_streamed() => "".into(),
            None => read_leaf(self.tree, node, |it| it.read_text().text.into_owned())
                .unwrap_or_default()
                .into(),
        }
    }

    fn entity(&self, number: usize) -> Option<Entity<'_>> {
        let node = self.node(number);
        let is_stored = |_: &Entity<'_>| !matches!(self.tree[node].body(), NodeBody::New(_));
        self.tree.untouched(node).or_else(|| self.tree.origin(node).filter(is_stored))
    }

    fn options(&self) -> Options {
        self.tree.options()
    }
}
