//! Opens the packages of a tree, once, and keeps what was inside.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::roles::{Format, Role};
use super::{Attachment, Reading, Winmail};
use crate::limits::Limit;
use crate::package::{apple_double, smime, uuencoded};
use crate::wire::Message;

/// The packages that could be opened, by the index of their leaf.
pub(super) type Packages = BTreeMap<usize, Package>;

#[derive(Clone)]
pub(super) enum Package {
    Uuencoded(Vec<uuencoded::Block>),
    Winmail(Unpacked),
    Signed(Box<Message<'static>>),
    /// The next part is the file that it belongs to.
    ResourceFork,
}

/// What a `winmail.dat` held.
#[derive(Clone)]
pub(super) struct Unpacked {
    pub(super) text: Option<String>,
    pub(super) html: Option<String>,
    pub(super) files: Vec<Attachment<'static>>,
}

impl<'a> Reading<'a> {
    /// Where in [`text_of`](Self::text_of) the files lie that a leaf of the body holds.
    pub(crate) fn uuencoded_blocks(self, index: usize) -> &'a [uuencoded::Block] {
        match self.packages().get(&index) {
            Some(Package::Uuencoded(blocks)) => blocks,
            _ => &[],
        }
    }

    /// The entity inside opaque S/MIME.
    pub(crate) fn signed(self, index: usize) -> Option<&'a Message<'static>> {
        match self.packages().get(&index)? {
            Package::Signed(message) => Some(message),
            _ => None,
        }
    }

    pub(super) fn winmails(self) -> impl Iterator<Item = (usize, &'a Unpacked)> {
        let labelled = self.roles().filter(|&(_, role)| role == Role::Tnef);
        labelled.filter_map(move |(index, _)| match self.packages().get(&index)? {
            Package::Winmail(unpacked) => Some((index, unpacked)),
            _ => None,
        })
    }

    pub(super) fn packages(self) -> &'a Packages {
        self.memo.packages.get_or_init(|| {
            // What packages hold counts as entities. One that would pass the limit stays shut.
            let limit = self.tree.options().limits.get(Limit::Entities);
            let mut room = limit.saturating_sub(self.memo.slots.len());
            let mut packages = Packages::new();
            for (index, role) in self.roles() {
                if let Some((package, entities)) = self.open(index, role, room) {
                    room -= entities;
                    packages.insert(index, package);
                }
            }
            packages
        })
    }

    /// The package, and how many entities it counts as, which is at most `room`.
    fn open(self, index: usize, role: Role, room: usize) -> Option<(Package, usize)> {
        let source = || self.tree.source(index);
        match role {
            Role::Text(Format::Plain | Format::Other) => {
                let blocks: Vec<_> = uuencoded::find(self.text_of(index)).take(room).collect();
                let count = blocks.len();
                (count > 0).then_some((Package::Uuencoded(blocks), count))
            }
            Role::Tnef => {
                let winmail = Winmail::parse(&source().in_memory()?)?;
                let text = winmail.text().map(Cow::into_owned);
                let html = winmail.html().map(str::to_owned);
                let files = winmail.into_attachments();
                let count = files.len();
                (count <= room).then_some((Package::Winmail(Unpacked { text, html, files }), count))
            }
            Role::SignedData => {
                let mut options = self.tree.options();
                options.limits.set(Limit::Entities, room);
                let inner = smime::open(&source().in_memory()?, options)?;
                let count = inner.entities().len();
                Some((Package::Signed(inner.into()), count.min(room)))
            }
            Role::ResourceFork => {
                // A classic Mac program is all resource fork, and has nothing else to list.
                let data = index + 1;
                let is_pair = self.memo.slots.get(data)?.parent() == self.parent(index)
                    && self.role(data) == Role::File
                    && self
                        .tree
                        .entity(data)
                        .is_none_or(|it| !it.raw_body().trim_ascii().is_empty());
                (is_pair && apple_double::is_header(&source().in_memory()?))
                    .then_some((Package::ResourceFork, 0))
            }
            _ => None,
        }
    }
}
