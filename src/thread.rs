//! Sorts messages into threads by their headers: the REFERENCES algorithm of RFC 5256.
//!
//! ```
//! use mimewright::{Message, thread::Threader};
//!
//! let mut threader = Threader::new();
//! for raw in ["Message-ID: <a@x>\n", "Subject: Other\n", "In-Reply-To: <a@x>\n"] {
//!     threader.add(Message::parse_header(raw.as_bytes())?.header());
//! }
//! let threads = threader.finish();
//! assert_eq!(threads[0].messages().collect::<Vec<_>>(), [0, 2]);
//! assert_eq!(threads[0].to_imap(|index| index + 1), "(1 3)");
//! # Ok::<(), mimewright::ParseError>(())
//! ```

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::{Display, Write};
use std::hash::BuildHasher;
use std::ops::Range;

use crate::header::DateTime;
use crate::header::subject::is_reply_or_forward;
use crate::wire::Header;

/// Collects what threading needs of each header. The messages are known by the order in which they
/// were added, from 0.
#[derive(Clone, Debug, Default)]
pub struct Threader {
    ignores_subjects: bool,
    messages: Vec<Summary>,
    /// The references of all messages, as nodes.
    references: Vec<usize>,
    /// A node for each id, whether a message has it or only cites it, and for each message
    /// without an id of its own. The RFC calls a node that holds no message a dummy.
    nodes: Vec<Option<usize>>,
    node_of_id: HashMap<Fingerprint, usize>,
    /// A number for each base subject.
    subjects: HashMap<Fingerprint, usize>,
}

/// Stands for a text in a table, which then need not follow a million pointers when it grows. It
/// is 128 bits under the table's secret key, so no sender can make two texts collide.
type Fingerprint = [u64; 2];

/// The number that `table` has for `text`. A new text gets `next`.
fn number_of(table: &mut HashMap<Fingerprint, usize>, text: &str, next: usize) -> usize {
    let fingerprint = [0_u8, 1].map(|half| table.hasher().hash_one((half, text)));
    *table.entry(fingerprint).or_insert(next)
}

#[derive(Clone, Debug)]
struct Summary {
    node: usize,
    references: Range<usize>,
    timestamp: i64,
    subject: Option<usize>,
    is_reply: bool,
}

impl Threader {
    /// A threader that gives what an IMAP server does.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether threads with the same [base subject](Header::base_subject) are joined, as they are
    /// by default. Turn it off where strangers may each write under "Help".
    #[must_use]
    pub fn join_by_subject(self, joins: bool) -> Self {
        Self { ignores_subjects: !joins, ..self }
    }

    /// Adds a message. Without a Date that can be read, it sorts before all others.
    pub fn add(&mut self, header: Header<'_>) {
        self.add_dated(header, header.date());
    }

    /// Adds a message that sorts by its `arrival` if it has no Date, as by IMAP's INTERNALDATE.
    pub fn add_with_arrival(&mut self, header: Header<'_>, arrival: DateTime) {
        self.add_dated(header, header.date().or(Some(arrival)));
    }

    fn add_dated(&mut self, header: Header<'_>, date: Option<DateTime>) {
        let start = self.references.len();
        let is_valid = header.references().any(|id| id.contains('@'));
        let parent = if is_valid { None } else { header.in_reply_to().next() };
        let ids = parent.is_none().then(|| header.references()).into_iter().flatten();
        for id in ids.chain(parent) {
            let node = self.node_of(id);
            self.references.push(node);
        }
        // A repeated id belongs to the first message that has it.
        let node = header.message_id().map(|id| self.node_of(id));
        let node = node.filter(|&it| self.nodes[it].is_none()).unwrap_or_else(|| self.new_node());
        self.nodes[node] = Some(self.messages.len());

        let subject = (!self.ignores_subjects).then(|| header.base_subject()).flatten();
        let subject = subject.filter(|it| !it.is_empty()).map(|it| {
            let next = self.subjects.len();
            number_of(&mut self.subjects, &it.to_lowercase(), next)
        });
        self.messages.push(Summary {
            node,
            references: start..self.references.len(),
            timestamp: date.map_or(i64::MIN, |it| it.timestamp()),
            subject,
            is_reply: subject.is_some()
                && header.subject().is_some_and(|it| is_reply_or_forward(&it)),
        });
    }

    fn node_of(&mut self, id: Cow<'_, str>) -> usize {
        // `"a"@b` and `a@b` are one id.
        let id = if id.contains('"') { id.replace(['"', '\\'], "").into() } else { id };
        let node = number_of(&mut self.node_of_id, &id, self.nodes.len());
        if node == self.nodes.len() { self.new_node() } else { node }
    }

    fn new_node(&mut self) -> usize {
        self.nodes.push(None);
        self.nodes.len() - 1
    }

    /// The threads, oldest first. Each message is in exactly one.
    pub fn finish(mut self) -> Vec<Thread> {
        let mut by_date: Vec<_> = self.messages.iter().map(|it| it.timestamp).zip(0..).collect();
        by_date.sort_unstable();
        let by_date: Vec<_> =
            by_date.iter().map(|it: &(_, usize)| self.messages[it.1].node).collect();

        let mut parents = self.link();
        self.prune(&mut parents);
        if !self.ignores_subjects {
            self.join_subjects(&mut parents, &by_date);
            self.prune(&mut parents);
        }
        self.arrange(&parents, &by_date)
    }

    /// Step 1: the parent of each node, by the references.
    ///
    /// The RFC links a message below the id before it in another's references, and breaks that link
    /// when the message itself comes. Such a link is never made here. Trees then only grow together,
    /// so a union-find tells in constant time whether a link would close a loop.
    fn link(&self) -> Vec<Option<usize>> {
        let mut parents = vec![None; self.nodes.len()];
        let mut trees = UnionFind((0..self.nodes.len()).collect());
        for (index, message) in self.messages.iter().enumerate() {
            let references = &self.references[message.references.clone()];
            let pairs = references.iter().zip(references.iter().skip(1));
            let pairs = pairs.filter(|(_, child)| self.nodes[**child].is_none_or(|it| it < index));
            for (&parent, &child) in pairs.chain(references.last().zip(Some(&message.node))) {
                if parents[child].is_none() && trees.root(parent) != child {
                    (parents[child], trees.0[child]) = (Some(parent), parent);
                }
            }
        }
        parents
    }

    /// Step 3: takes out the dummies, but for those that hold several messages together at the top.
    fn prune(&self, parents: &mut [Option<usize>]) {
        let is_dummy = |node: usize| self.nodes[node].is_none();
        let passed =
            (0..parents.len()).map(|it| parents[it].filter(|_| is_dummy(it)).unwrap_or(it));
        let mut nearest = UnionFind(passed.collect());
        let mut children = vec![0_usize; parents.len()];
        for Summary { node, .. } in &self.messages {
            parents[*node] = parents[*node].map(|it| nearest.root(it));
            parents[*node].inspect(|&it| children[it] += 1);
        }
        for Summary { node, .. } in &self.messages {
            parents[*node].take_if(|&mut it| is_dummy(it) && children[it] == 1);
        }
    }

    /// Step 4: the top node of each thread, by date, with the message that stands for it.
    fn tops(&self, parents: &[Option<usize>], by_date: &[usize]) -> Vec<(usize, &Summary)> {
        let mut is_listed = vec![false; parents.len()];
        let tops = by_date.iter().filter_map(|&node| {
            let top =
                parents[node].map_or(Some(node), |it| self.nodes[it].is_none().then_some(it))?;
            let message = &self.messages[self.nodes[node]?];
            (!std::mem::replace(&mut is_listed[top], true)).then_some((top, message))
        });
        tops.collect()
    }

    /// Step 5: joins the threads that have one base subject.
    fn join_subjects(&mut self, parents: &mut Vec<Option<usize>>, by_date: &[usize]) {
        /// What may head a subject's thread, the best last.
        #[derive(Clone, Copy, PartialEq, PartialOrd)]
        enum Rank {
            Reply,
            Original,
            Dummy,
        }
        let tops = self.tops(parents, by_date).into_iter().filter_map(|(top, message)| {
            let rank = if message.is_reply { Rank::Reply } else { Rank::Original };
            Some((message.subject?, top, if top == message.node { rank } else { Rank::Dummy }))
        });
        let tops: Vec<_> = tops.collect();
        let mut heads = vec![None; self.subjects.len()];
        for &(subject, top, rank) in &tops {
            if heads[subject].is_none_or(|(_, best)| rank > best) {
                heads[subject] = Some((top, rank));
            }
        }
        for (subject, top, rank) in tops {
            let Some((head, best)) = heads[subject].as_mut().filter(|it| it.0 != top) else {
                continue;
            };
            if rank == *best && rank != Rank::Dummy {
                let dummy = self.new_node();
                parents.push(None);
                parents[*head] = Some(dummy);
                (*head, *best) = (dummy, Rank::Dummy);
            }
            parents[top] = Some(*head);
        }
    }

    /// Step 6: lists each thread depth first, with siblings by date.
    fn arrange(&self, parents: &[Option<usize>], by_date: &[usize]) -> Vec<Thread> {
        let mut first_child = vec![None; parents.len()];
        let mut next_sibling = first_child.clone();
        for &node in by_date.iter().rev() {
            next_sibling[node] = parents[node].and_then(|it| first_child[it].replace(node));
        }
        let mut pending = Vec::new();
        let threads = self.tops(parents, by_date).into_iter().map(|(top, _)| {
            let mut entries = Vec::with_capacity(1);
            pending.push((top, 0, true));
            while let Some((node, depth, follows_sibling)) = pending.pop() {
                let is_branch = follows_sibling || next_sibling[node].is_some();
                entries.push(Entry { message: self.nodes[node], depth, is_branch });
                pending.extend(next_sibling[node].map(|it| (it, depth, true)));
                pending.extend(first_child[node].map(|it| (it, depth + 1, false)));
            }
            Thread(entries)
        });
        threads.collect()
    }
}

/// For each node, one nearer to the root of its tree. A root has itself.
struct UnionFind(Vec<usize>);

impl UnionFind {
    /// Halves the path on the way, so that long ones are not walked again.
    fn root(&mut self, mut node: usize) -> usize {
        while self.0[node] != node {
            self.0[node] = self.0[self.0[node]];
            node = self.0[node];
        }
        node
    }
}

/// A tree of messages. It is a flat list, so that no depth can overflow the stack.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Thread(Vec<Entry>);

impl Thread {
    /// The entries as a reader lists them: each is followed by its replies, oldest first.
    pub fn entries(&self) -> &[Entry] {
        &self.0
    }

    /// The messages of the entries, of which there is at least one.
    pub fn messages(&self) -> impl Iterator<Item = usize> + Clone {
        self.0.iter().filter_map(Entry::message)
    }

    /// The `thread-list` of a THREAD response, such as `(3 6 (4 23)(44 7))`. `number` gives the
    /// sequence number or the UID of a message.
    pub fn to_imap<N: Display>(&self, number: impl Fn(usize) -> N) -> String {
        let (mut list, mut open_depths) = (String::new(), Vec::new());
        for entry in &self.0 {
            while open_depths.pop_if(|it| *it >= entry.depth).is_some() {
                list.push(')');
            }
            if !list.is_empty() && !list.ends_with(['(', ')']) {
                list.push(' ');
            }
            if entry.is_branch {
                list.push('(');
                open_depths.push(entry.depth);
            }
            if let Some(message) = entry.message {
                let _ = write!(list, "{}", number(message));
            }
        }
        list + &")".repeat(open_depths.len())
    }
}

/// A place in a [`Thread`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    message: Option<usize>,
    depth: usize,
    /// Whether it is the top, or one of several siblings.
    is_branch: bool,
}

impl Entry {
    /// The message, by the order of adding. `None` at the top of a thread that has no one first
    /// message: that is missing, or several share a subject.
    pub fn message(&self) -> Option<usize> {
        self.message
    }

    /// How many ancestors it has. Its parent is the nearest entry before it with one fewer.
    pub fn depth(&self) -> usize {
        self.depth
    }
}
