//! The attachments that each entity stands for.

use super::roles::Role;
use super::unpack::Package;
use super::{Attachment, Reading};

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
