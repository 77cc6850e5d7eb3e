//! The tree of a draft: finding its nodes, keeping containers true to their parts, and undoing a
//! failed edit.

use std::collections::BTreeMap;
use std::io;
use std::iter::successors;
use std::mem::take;
use std::ops::{Index, IndexMut};
use std::sync::{Arc, OnceLock};

use super::Draft;
use super::fields::MIME_VERSION;
use super::node::{Children, DraftNode, NodeBody};
use crate::compose::Transport;
use crate::compose::body::Placement;
use crate::header::TransferEncoding;
use crate::limits::Limit;
use crate::wire::check::Domain;
use crate::wire::scan::{LineEnd, Options, Shape};
use crate::wire::{Entity, Message};

/// Two dashes and the longest boundary that RFC 2046 allows.
const LONGEST_DELIMITER: usize = 72;

/// The index of the message itself.
pub(crate) const ROOT: usize = 0;

#[derive(Clone, Debug)]
pub(crate) struct DraftTree<'a> {
    /// The root comes first. For a parsed message, an entity has the index that it had there.
    /// Change a node by indexing the tree, which keeps the checkpoints.
    pub(crate) nodes: Nodes<'a>,
    /// For a container of the original whose parts were moved, the node that now holds them.
    moved: BTreeMap<usize, usize>,
    /// The parsed message that the draft was made from.
    original: Option<Parsed<'a>>,
    /// The node that took over the root's content when that was wrapped in a multipart/mixed.
    pub(crate) wrapped_root: Option<usize>,
    /// Whether anything has changed since the message was read or built.
    edited: bool,
    /// One for each change in progress that may have to be undone, the outermost first.
    checkpoints: Vec<Checkpoint<'a>>,
}

#[derive(Clone, Debug)]
enum Parsed<'a> {
    Borrowed(&'a Message<'a>),
    Owned(Arc<Message<'static>>),
}

impl<'a> DraftTree<'a> {
    pub(super) fn new() -> Self {
        Self::of(Nodes { read: Vec::new(), added: Vec::with_capacity(3) }, None)
    }

    pub(super) fn of_message(message: &'a Message<'a>) -> Self {
        let read = message.entities().map(|_| ReadNode::untouched()).collect();
        Self::of(Nodes { read, added: Vec::new() }, Some(Parsed::Borrowed(message)))
    }

    fn of(nodes: Nodes<'a>, original: Option<Parsed<'a>>) -> Self {
        let (moved, checkpoints) = (BTreeMap::new(), Vec::new());
        Self { nodes, moved, original, wrapped_root: None, edited: false, checkpoints }
    }

    pub(super) fn into_owned(self) -> io::Result<DraftTree<'static>> {
        let Self { nodes, moved, original, wrapped_root, edited, .. } = self;
        let nodes = nodes.into_owned()?;
        let original = original.map(|original| match original {
            Parsed::Borrowed(message) => Parsed::Owned(message.clone().into_owned().into()),
            Parsed::Owned(message) => Parsed::Owned(message),
        });
        Ok(DraftTree { moved, wrapped_root, edited, ..DraftTree::of(nodes, original) })
    }

    pub(crate) fn is_edited(&self) -> bool {
        self.edited
    }

    pub(crate) fn original(&self) -> Option<&Message<'_>> {
        self.original.as_ref().map(|original| match original {
            Parsed::Borrowed(message) => *message,
            Parsed::Owned(message) => &**message,
        })
    }

    /// The limits and fallback charset under which content is read. It is in memory already, so
    /// its size has no limit.
    pub(crate) fn options(&self) -> Options {
        let mut options = self.original().map_or_else(Options::default, |it| it.options);
        options.limits.set(Limit::MessageSize, usize::MAX);
        options
    }

    /// The entity of the original message that a node's content was read as.
    pub(crate) fn origin(&self, index: usize) -> Option<Entity<'_>> {
        self.untouched(index).or_else(|| Some(self.original()?.entity_at(self[index].origin?)))
    }

    /// The entity that a node stands for, if nothing in it has changed. Code that visits every part
    /// asks this first, since indexing the tree makes the node.
    pub(crate) fn untouched(&self, index: usize) -> Option<Entity<'_>> {
        let is_untouched = matches!(self.nodes.read.get(index)?, ReadNode::Untouched(_));
        Some(self.original().filter(|_| is_untouched)?.entity_at(index))
    }

    pub(crate) fn is_multipart(&self, index: usize) -> bool {
        let read = self.untouched(index).map(|it| it.node().outline.shape == Shape::Multipart);
        read.unwrap_or_else(|| self[index].is_multipart())
    }

    pub(crate) fn is_removed(&self, index: usize) -> bool {
        self.untouched(index).is_none() && self[index].removed
    }

    /// The [origin](Self::origin) of a leaf whose body is unchanged.
    pub(crate) fn stored(&self, index: usize) -> Option<Entity<'_>> {
        self.origin(index).filter(|_| matches!(self[index].body(), NodeBody::Stored))
    }

    /// The [origin](Self::origin) of a container that is inside a transfer encoding.
    pub(crate) fn encoded_container(&self, index: usize) -> Option<Entity<'_>> {
        self.origin(index).filter(|entity| entity.node().outline.is_encoded_container())
    }

    pub(crate) fn push(&mut self, node: DraftNode<'a>) -> usize {
        let added = &mut self.nodes.added;
        // Doubling would waste more memory than a message of many empty parts may take.
        if added.len() == added.capacity() {
            added.reserve_exact(added.len() / 8 + 4);
        }
        added.push(node);
        self.nodes.len() - 1
    }

    /// The children that have not been removed.
    pub(crate) fn children(&self, index: usize) -> impl DoubleEndedIterator<Item = usize> {
        self[index].children.indices.iter().copied().filter(|&child| !self.is_removed(child))
    }

    /// `entity` and the containers around it, from the inside out.
    pub(crate) fn outwards(&self, entity: Option<usize>) -> impl Iterator<Item = usize> {
        successors(entity, |&index| self[index].parent)
    }

    /// Each node with its depth, depth first. It goes into those containers that `enter` accepts.
    pub(crate) fn walk(
        &self,
        enter: impl Fn(usize) -> bool,
    ) -> impl Iterator<Item = (usize, usize)> {
        self.walk_from(ROOT, enter)
    }

    /// [`walk`](Self::walk) over `start` and the nodes inside it.
    pub(crate) fn walk_from(
        &self,
        start: usize,
        enter: impl Fn(usize) -> bool,
    ) -> impl Iterator<Item = (usize, usize)> {
        let (mut first, mut stack) = (Some((start, 0)), Vec::new());
        std::iter::from_fn(move || {
            let (index, depth) = first.take().or_else(|| stack.pop())?;
            if enter(index) {
                stack.extend(self.children(index).rev().map(|child| (child, depth + 1)));
            }
            Some((index, depth))
        })
    }

    /// The node that holds the content which this one had when it was read or built.
    pub(crate) fn content_of(&self, index: usize) -> usize {
        self.wrapped_root.filter(|_| index == ROOT).unwrap_or(index)
    }

    /// The node that had this path when the message was read or built, unless it is removed.
    pub(crate) fn find(&self, path: &str) -> Option<usize> {
        let child = |parent: usize, number: &str| {
            let parent = &self[self.content_of(parent)];
            let place = number.parse::<usize>().ok()?.checked_sub(1)?;
            let child = *parent.children.indices.get(place)?;
            (!parent.removed && !self[child].removed).then_some(child)
        };
        let mut numbers = path.split('.');
        numbers.next().filter(|&root| root == "1").and_then(|_| numbers.try_fold(ROOT, child))
    }

    /// The first of `parts` that has this Content-ID, given with or without its brackets.
    pub(crate) fn part_with_id(
        &self,
        parts: impl IntoIterator<Item = usize>,
        id: &str,
    ) -> Option<usize> {
        let id = id.trim_matches(['<', '>', ' ']);
        parts.into_iter().find(|&part| self[part].header().content_id().is_some_and(|it| it == id))
    }

    /// The path by which an error names a node.
    pub(crate) fn path(&self, index: usize) -> String {
        if let Some(entity) = self.origin(index) {
            return entity.path();
        }
        let chain: Vec<_> = self.outwards(Some(index)).collect();
        let number = |pair: &[usize]| {
            self[pair[1]].children.indices.iter().take_while(|&&it| it != pair[0]).count() + 1
        };
        chain.windows(2).rev().fold("1".to_owned(), |path, pair| format!("{path}.{}", number(pair)))
    }

    /// Whether a node is the root or an attached message, and not a part of a multipart.
    pub(crate) fn is_message(&self, index: usize) -> bool {
        self[index].parent.is_none_or(|parent| matches!(self[parent].body(), NodeBody::Message))
    }

    /// Where a new body goes that is put into `container`, in lines that end in `newline`.
    pub(crate) fn placement(
        &self,
        container: Option<usize>,
        newline: LineEnd,
        transport: Transport,
    ) -> Placement {
        let delimiter = |index: usize| match self[index].body() {
            NodeBody::Multipart { delimiter, .. } => {
                // Cut before trimming: a boundary can end in any number of spaces, and trimming
                // them all for each edit would be slow.
                Some(delimiter[..delimiter.len().min(LONGEST_DELIMITER)].trim_ascii_end().to_vec())
            }
            _ => None,
        };
        let local_lines = newline != LineEnd::CrLf;
        let keeps_bytes = self.original().is_some_and(|it| it.options.detached);
        Placement {
            transport: match transport {
                // Binary content would be lost among local line ends.
                Transport::Binary if local_lines && !keeps_bytes => Transport::EightBit,
                transport => transport,
            },
            delimiters: self.outwards(container).filter_map(delimiter).collect(),
            local_lines,
            keeps_bytes,
        }
    }

    /// Makes `children` the parts of `parent`.
    pub(crate) fn adopt(&mut self, parent: usize, children: Children) {
        for &child in &children.indices {
            match self.untouched(child).and_then(|it| it.parent()).map(|it| it.index) {
                Some(read_in) => {
                    self.moved.insert(read_in, parent);
                    self.nodes.read[child] = ReadNode::untouched();
                }
                None => self[child].parent = Some(parent),
            }
        }
        self[parent].children = children;
    }

    /// Takes a part out of its multipart, unless it is the only one. Says whether it did.
    pub(crate) fn detach(&mut self, index: usize) -> bool {
        let has_others = |it: &Children| it.indices.len() - it.removed > 1;
        let Some(parent) = self[index].parent.filter(|&it| has_others(&self[it].children)) else {
            return false;
        };
        self[parent].children.removed += 1;
        self[index].removed = true;
        self.changed_inside(Some(parent), Domain::SevenBit);
        true
    }

    /// Updates the headers of `container` and those around it, after a change in its body that
    /// needs `domain`.
    pub(crate) fn changed_inside(&mut self, container: Option<usize>, mut domain: Domain) {
        self.edited = true;
        let mut next = container;
        while let Some(index) = next {
            let encoding = self.encoded_container(index).map(|it| it.node().outline.label);
            let node = &mut self[index];
            let was_edited = std::mem::replace(&mut node.body_edited, true);
            if !was_edited {
                node.fields_mut().ensure_blank_line();
                node.fields_mut().remove_size_and_checksum();
                node.declare_boundary();
            }
            if let Some(encoding) = encoding {
                if encoding == TransferEncoding::Uuencode && !was_edited {
                    node.fields_mut().set_transfer_encoding(TransferEncoding::Base64);
                }
                domain = Domain::SevenBit;
            } else if domain > Domain::SevenBit && domain > node.domain() {
                node.fields_mut().set_transfer_encoding(domain.label());
            }
            next = node.parent;
        }
    }

    /// Updates the headers of a node and the containers around it, after it got a new body.
    pub(crate) fn changed_body(&mut self, index: usize) {
        self[index].body_edited = true;
        self[index].fields_mut().remove_size_and_checksum();
        self.declare_mime(index);
        self.changed_inside(self[index].parent, self[index].outer_domain());
    }

    /// Gives a message the MIME-Version that it needs once it has `Content-*` fields.
    pub(crate) fn declare_mime(&mut self, index: usize) {
        if self.is_message(index) && self[index].header().field("MIME-Version").is_none() {
            self[index].fields_mut().set("MIME-Version", MIME_VERSION);
        }
    }

    fn read_node(&self, index: usize) -> Box<DraftNode<'static>> {
        let original = self.original().expect("only a parsed message has nodes that were read");
        let mut node = DraftNode::of_entity(original.entity_at(index));
        node.parent = node.parent.map(|parent| *self.moved.get(&parent).unwrap_or(&parent));
        node.into()
    }
}

impl<'a> Index<usize> for DraftTree<'a> {
    type Output = DraftNode<'a>;

    fn index(&self, index: usize) -> &Self::Output {
        match self.nodes.read.get(index) {
            Some(ReadNode::Untouched(node)) => node.get_or_init(|| self.read_node(index)),
            Some(ReadNode::Changed(node)) => node,
            None => &self.nodes.added[index - self.nodes.read.len()],
        }
    }
}

impl IndexMut<usize> for DraftTree<'_> {
    fn index_mut(&mut self, index: usize) -> &mut Self::Output {
        self.checkpoints.iter_mut().for_each(|it| it.remember(index, &self.nodes));
        if self.untouched(index).is_some() {
            self.nodes.read[index] = ReadNode::Changed(self.read_node(index));
        }
        let first_added = self.nodes.read.len();
        match self.nodes.read.get_mut(index) {
            Some(ReadNode::Changed(node)) => node,
            _ => &mut self.nodes.added[index - first_added],
        }
    }
}

/// The nodes of a draft: one for each entity that was read, and then those that were added.
#[derive(Clone, Debug, Default)]
pub(crate) struct Nodes<'a> {
    read: Vec<ReadNode<'a>>,
    added: Vec<DraftNode<'a>>,
}

impl<'a> Nodes<'a> {
    pub(crate) fn len(&self) -> usize {
        self.read.len() + self.added.len()
    }

    /// Drops the nodes that were added since there were `count`.
    pub(crate) fn truncate(&mut self, count: usize) {
        self.added.truncate(count - self.read.len());
    }

    /// The nodes that were added since there were `count`.
    pub(crate) fn added_since(&mut self, count: usize) -> &mut [DraftNode<'a>] {
        &mut self.added[count - self.read.len()..]
    }

    fn into_owned(self) -> io::Result<Nodes<'static>> {
        let read = self.read.into_iter().map(|node| match node {
            ReadNode::Untouched(node) => Ok(ReadNode::Untouched(node)),
            ReadNode::Changed(node) => Ok(ReadNode::Changed(node.into_owned()?.into())),
        });
        let added = self.added.into_iter().map(DraftNode::into_owned);
        Ok(Nodes {
            read: read.collect::<io::Result<_>>()?,
            added: added.collect::<io::Result<_>>()?,
        })
    }
}

/// The node for an entity of the parsed message. It is made on first use, since a part can be as
/// little as five bytes of input.
#[derive(Clone, Debug)]
enum ReadNode<'a> {
    /// An unchanged entity. Its node is `'static`, since a cell that borrowed would make `Draft`
    /// invariant in its lifetime.
    Untouched(OnceLock<Box<DraftNode<'static>>>),
    Changed(Box<DraftNode<'a>>),
}

impl ReadNode<'_> {
    fn untouched() -> Self {
        Self::Untouched(OnceLock::new())
    }
}

/// Runs `change`, and if it fails, puts the draft back as it was.
pub(crate) fn atomically<'a, T, E>(
    draft: &mut Draft<'a>,
    change: impl FnOnce(&mut Draft<'a>) -> Result<T, E>,
) -> Result<T, E> {
    let (nodes, mut checkpoints) = (take(&mut draft.tree.nodes), take(&mut draft.tree.checkpoints));
    let without_nodes = draft.working_copy();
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
        // Cached nodes of untouched entities are dropped: one that was made during the change may
        // point to a parent that the undo has removed.
        for node in nodes.read.iter_mut().filter(|it| matches!(it, ReadNode::Untouched(_))) {
            *node = ReadNode::untouched();
        }
    }
    result
}

/// The nodes of a tree as they were at some moment.
#[derive(Clone, Debug)]
struct Checkpoint<'a> {
    /// How many nodes there were.
    count: usize,
    /// The earlier state of each node that has changed since. `None` if it was untouched.
    originals: BTreeMap<usize, Option<Box<DraftNode<'a>>>>,
}

impl<'a> Checkpoint<'a> {
    /// Saves the node at `index`, which is about to change, unless it is saved already.
    fn remember(&mut self, index: usize, nodes: &Nodes<'a>) {
        if index < self.count {
            self.originals.entry(index).or_insert_with(|| match nodes.read.get(index) {
                Some(ReadNode::Untouched(_)) => None,
                Some(ReadNode::Changed(node)) => Some(node.clone()),
                None => Some(nodes.added[index - nodes.read.len()].clone().into()),
            });
        }
    }
}
