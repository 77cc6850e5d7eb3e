//! The attachments that each entity stands for.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::roles::{Format, Role};
use super::{Attachment, Reading, Winmail};
use crate::limits::Limit;
use crate::package::{apple_double, smime, uuencoded};
use crate::wire::Message;

impl<'a> Reading<'a> {
    pub(crate) fn attachments(self) -> impl Iterator<Item = Attachment<'a>> {
        let (mut roles, mut packed) = (self.roles(), Vec::new().into_iter());
        std::iter::from_fn(move || {
            loop {
                if let Some(file) = packed.next() {
                    return Some(file);
                }
                let (index, role) = roles.next()?;
                match self.package(index) {
                    Some(package) => packed = self.files_in(index, package).into_iter(),
                    None if role.is_listed() => return Some(self.file(index)),
                    None => {}
                }
            }
        })
    }

    /// The entity itself if it is listed, or else the files that are packed in it.
    pub(crate) fn files(self, index: usize) -> Vec<Attachment<'a>> {
        match self.package(index) {
            Some(package) => self.files_in(index, package),
            None if self.role(index).is_listed() => vec![self.file(index)],
            None => Vec::new(),
        }
    }

    fn files_in(self, index: usize, package: &'a Package) -> Vec<Attachment<'a>> {
        let mut files: Vec<Attachment<'a>> = match package {
            Package::Uuencoded(blocks) => {
                let text = self.text_of(index);
                blocks.iter().map(|block| Attachment::uuencoded(block, text)).collect()
            }
            Package::Winmail(winmail) => winmail.files.iter().map(Attachment::borrowed).collect(),
            Package::Signed(inner) => inner.attachments().collect(),
            Package::ResourceFork => Vec::new(),
        };
        for file in &mut files {
            file.entity = self.tree.entity(index);
        }
        files
    }

    /// The resource fork that goes wherever this file goes.
    pub(crate) fn resource_fork(self, index: usize) -> Option<usize> {
        let fork = index.checked_sub(1).filter(|&fork| self.role(fork) == Role::ResourceFork)?;
        self.is_replaced(fork).then_some(fork)
    }

    /// Whether what is inside an entity stands for it.
    pub(super) fn is_replaced(self, index: usize) -> bool {
        self.package(index).is_some()
    }

    /// An entity as one attachment, whatever is inside it.
    pub(super) fn file(self, index: usize) -> Attachment<'a> {
        let (header, source) = (self.tree.header(index), self.tree.source(index));
        let mut file = Attachment::described(header, source, || self.is_resource(index));
        file.entity = self.tree.entity(index);
        if let Some(fork) = self.resource_fork(index).filter(|_| file.filename.is_none()) {
            file.filename = self.tree.header(fork).filename();
        }
        file
    }

    /// Whether this `winmail.dat` gives the text or the HTML.
    pub(crate) fn gives_body(self, index: usize) -> bool {
        let givers = || [self.packed_text(), self.packed_html()].map(|it| Some(it?.0));
        self.memo.body_givers.get_or_init(givers).contains(&Some(index))
    }

    /// The package in a leaf, if anything in it is used.
    fn package(self, index: usize) -> Option<&'a Package> {
        self.packages().get(&index).filter(|package| match package {
            Package::Winmail(winmail) if winmail.files.is_empty() => self.gives_body(index),
            _ => true,
        })
    }
}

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
