//! The attachments of a message: its files, and those inside its packages, which are opened once.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::attachment::Inline;
use super::winmail::Unpacked;
use super::{Attachment, Fate, Format, Reading};
use crate::limits::Limit;
use crate::package::{apple_double, smime, uuencoded};
use crate::wire::Message;

/// The packages that could be opened, by the index of their leaf.
pub(super) type Packages = BTreeMap<usize, Package>;

#[derive(Clone)]
pub(super) enum Package {
    Uuencoded(Vec<uuencoded::Block>),
    Winmail(WinmailContent),
    Signed(Box<Message<'static>>),
    ResourceFork,
}

/// What a `winmail.dat` held.
#[derive(Clone)]
pub(super) struct WinmailContent {
    pub(super) text: Option<String>,
    pub(super) html: Option<String>,
    pub(super) files: Vec<Attachment<'static>>,
}

impl<'a> Reading<'a> {
    pub(crate) fn attachments(self) -> impl Iterator<Item = Attachment<'a>> {
        // Not a `flat_map` over `files`, which would allocate for each attachment.
        let (mut fates, mut packed) = (self.fates(), Vec::new().into_iter());
        std::iter::from_fn(move || {
            loop {
                if let Some(file) = packed.next() {
                    return Some(file);
                }
                match fates.next()? {
                    (index, Fate::File) => return Some(self.file(index)),
                    (_, Fate::Multipart(_) | Fate::Enclosed) => {}
                    (index, _) => packed = self.files(index).into_iter(),
                }
            }
        })
    }

    /// The attachments that one entity gives: itself if it is a file, or else the files inside it.
    pub(crate) fn files(self, index: usize) -> Vec<Attachment<'a>> {
        if self.fate(index) == Fate::File {
            return vec![self.file(index)];
        }
        let mut files: Vec<Attachment<'a>> = match self.packages().get(&index) {
            Some(Package::Uuencoded(blocks)) => {
                let text = self.text_of(index);
                blocks.iter().map(|block| Attachment::uuencoded(block, text)).collect()
            }
            Some(Package::Winmail(winmail)) => {
                winmail.files.iter().map(Attachment::borrowed).collect()
            }
            Some(Package::Signed(inner)) => inner.attachments().collect(),
            Some(Package::ResourceFork) | None => return Vec::new(),
        };
        for file in &mut files {
            file.entity = self.tree.entity(index);
        }
        files
    }

    /// An entity as one attachment, whatever is inside it.
    pub(super) fn file(self, index: usize) -> Attachment<'a> {
        let (header, source) = (self.tree.header(index), self.tree.source(index));
        let mut file = Attachment::described(header, source, || Inline::IfCited(self, index));
        file.entity = self.tree.entity(index);
        if let Some(fork) = self.resource_fork(index).filter(|_| file.filename.is_none()) {
            file.filename = self.tree.header(fork).filename();
        }
        file
    }

    /// The resource fork that belongs to a file, and is removed with it.
    pub(crate) fn resource_fork(self, index: usize) -> Option<usize> {
        index.checked_sub(1).filter(|&fork| self.fate(fork) == Fate::ResourceFork)
    }

    /// The uuencoded files in a leaf of the body, as ranges of [`text_of`](Self::text_of).
    pub(crate) fn uuencoded_blocks(self, index: usize) -> &'a [uuencoded::Block] {
        match self.packages().get(&index) {
            Some(Package::Uuencoded(blocks)) => blocks,
            _ => &[],
        }
    }

    /// The entity inside opaque S/MIME, or the signed one inside a `winmail.dat`.
    pub(crate) fn signed(self, index: usize) -> Option<&'a Message<'static>> {
        match self.packages().get(&index)? {
            Package::Signed(message) => Some(message),
            _ => None,
        }
    }

    pub(super) fn winmails(self) -> impl Iterator<Item = (usize, &'a WinmailContent)> {
        let winmails = self.fates().filter(|(_, fate)| matches!(fate, Fate::Winmail { .. }));
        winmails.filter_map(move |(index, _)| match self.packages().get(&index)? {
            Package::Winmail(unpacked) => Some((index, unpacked)),
            _ => None,
        })
    }

    pub(super) fn packages(self) -> &'a Packages {
        self.memo.packages.get_or_init(|| {
            // A package is not opened if the files in it would pass the limit on entities.
            let limit = self.tree.options().limits.get(Limit::Entities);
            let mut room = limit.saturating_sub(self.memo.slots.len());
            let mut packages = Packages::new();
            for (index, fate) in self.fates() {
                if let Some((package, entities)) = self.open(index, fate, room) {
                    room -= entities;
                    packages.insert(index, package);
                }
            }
            packages
        })
    }

    /// Opens the package in a leaf, and counts the entities in it, of which `room` are allowed.
    fn open(self, index: usize, fate: Fate, room: usize) -> Option<(Package, usize)> {
        let source = || self.tree.source(index);
        let mut options = self.tree.options();
        options.limits.set(Limit::Entities, room);
        let signed = |inner: Message<'static>| {
            let count = inner.entities().len();
            (Package::Signed(inner.into()), count.min(room))
        };
        match fate {
            Fate::Body(Format::Plain | Format::Other) => {
                let blocks: Vec<_> = uuencoded::find(self.text_of(index)).take(room).collect();
                let count = blocks.len();
                (count > 0).then_some((Package::Uuencoded(blocks), count))
            }
            Fate::Winmail { .. } => {
                let winmail = match Unpacked::of(&source().in_memory()?, options)? {
                    Unpacked::Open(winmail) => winmail,
                    Unpacked::Signed(inner) => return Some(signed(*inner)),
                };
                let text = winmail.text().map(Cow::into_owned);
                let html = winmail.html().map(str::to_owned);
                let files = winmail.into_attachments();
                let count = files.len();
                (count <= room)
                    .then_some((Package::Winmail(WinmailContent { text, html, files }), count))
            }
            Fate::SignedData => smime::open(&source().in_memory()?, options).map(signed),
            Fate::ResourceFork => {
                // A classic Mac program has an empty data fork, so its resource fork is listed.
                let data = index + 1;
                let is_pair = self.memo.slots.get(data)?.parent() == self.parent(index)
                    && self.fate(data) == Fate::File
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
