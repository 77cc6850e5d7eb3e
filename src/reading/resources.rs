//! Finds the parts that the HTML cites.

use std::collections::{HashMap, HashSet};
use std::sync::OnceLock;

use super::links::{Base, can_be_resource, cited_ids};
use super::roles::{Format, Role};
use super::unpack::Package;
use super::{Attachment, Reading};
use crate::html;
use crate::wire::Entity;

/// The parts that can be cited, by their keys. Of two with one key, the first counts.
#[derive(Clone, Default)]
pub(super) struct Index {
    ids: HashMap<String, usize>,
    locations: HashMap<String, usize>,
    /// The files inside `winmail.dat` parts by Content-ID: the leaf, and the place among its files.
    packed: HashMap<String, (usize, usize)>,
    /// The parts in HTML or a format like it, each with the base of its links.
    pages: Vec<(usize, Base)>,
    /// The base of the links in `html()`.
    base: Base,
    /// The first opaque S/MIME part, which has an index of its own.
    signed: Option<usize>,
    cited: OnceLock<HashSet<usize>>,
}

impl Index {
    fn find(&self, url: &str, base: &Base) -> Option<usize> {
        let by_id = cited_ids(url).find_map(|id| self.ids.get(&*id));
        let by_location = || {
            let locations = Some(&self.locations).filter(|it| !it.is_empty())?;
            locations.get(&base.key(url))
        };
        by_id.or_else(by_location).copied()
    }
}

impl<'a> Reading<'a> {
    /// The entity that the HTML body means by `url`.
    pub(crate) fn resource(self, url: &str) -> Option<Entity<'a>> {
        match self.find(url) {
            Some(index) => self.tree.entity(index),
            None => self.signed(self.index().signed?)?.resource(url),
        }
    }

    /// A function from a URL in the HTML body to what `describe` says of the file that it means,
    /// which may be one inside a package. Each file is described once, however often it is cited.
    pub(crate) fn cited_files<T: Copy>(
        self,
        describe: impl Fn(Attachment<'a>) -> Option<T>,
    ) -> impl FnMut(&str) -> Option<T> {
        let mut known = HashMap::new();
        move |url| {
            let (mut reading, mut depth) = (self, 0_usize);
            let (leaf, place) = loop {
                let packed = || cited_ids(url).find_map(|id| reading.index().packed.get(&*id));
                let found = reading.find(url).map(|leaf| (leaf, None));
                if let Some(found) = found.or_else(|| packed().map(|it| (it.0, Some(it.1)))) {
                    break found;
                }
                (reading, depth) = (reading.signed(reading.index().signed?)?.reading(), depth + 1);
            };
            *known.entry((depth, leaf, place)).or_insert_with(|| {
                describe(match (place, reading.packages().get(&leaf)) {
                    (Some(place), Some(Package::Winmail(winmail))) => {
                        winmail.files[place].borrowed()
                    }
                    _ => reading.tree.header(leaf).outline.is_leaf().then(|| reading.file(leaf))?,
                })
            })
        }
    }

    /// Whether the HTML shows this part.
    pub(super) fn is_resource(self, part: usize) -> bool {
        can_be_resource(self.tree.header(part))
            && self.index().cited.get_or_init(|| self.cited_parts()).contains(&part)
    }

    fn cited_parts(self) -> HashSet<usize> {
        let index = self.index();
        let parts = index.pages.iter().flat_map(|(page, base)| {
            html::cited_urls(self.text_of(*page)).filter_map(|url| index.find(&url, base))
        });
        parts.collect()
    }

    fn find(self, url: &str) -> Option<usize> {
        let index = self.index();
        index.find(url, &index.base)
    }

    fn index(self) -> &'a Index {
        self.memo.resources.get_or_init(|| {
            let mut index = Box::<Index>::default();
            // The multiparts around the current entity, each with the base inside it.
            let mut open: Vec<(usize, Base)> = Vec::new();
            let outermost = Base::default();
            for (part, role) in self.roles().filter(|&(_, role)| role != Role::Enclosed) {
                open.truncate(open.partition_point(|&(it, _)| Some(it) <= self.parent(part)));
                let base = open.last().map_or(&outermost, |(_, base)| base);
                let header = self.tree.header(part);
                if let Some(id) = header.content_id() {
                    index.ids.entry(id.into_owned()).or_insert(part);
                }
                if let Some(key) = base.location_key(header).filter(|_| header.outline.is_leaf()) {
                    index.locations.entry(key).or_insert(part);
                }
                match role {
                    Role::Multipart(_) => open.push((part, base.within(header))),
                    Role::Text(Format::Html | Format::Other) => {
                        index.pages.push((part, base.within(header)));
                    }
                    Role::SignedData if self.signed(part).is_some() => {
                        index.signed.get_or_insert(part);
                    }
                    _ => {}
                }
            }
            // HTML proper goes first, since `html()` has its base.
            index.pages.sort_by_key(|&(page, _)| self.role(page) != Role::Text(Format::Html));
            if !index.locations.is_empty() {
                for (page, base) in &mut index.pages {
                    *base = base.of_page(self.text_of(*page));
                }
            }
            for (leaf, winmail) in self.winmails() {
                for (place, file) in winmail.files.iter().enumerate() {
                    if let Some(id) = file.content_id() {
                        index.packed.entry(id.to_owned()).or_insert((leaf, place));
                    }
                }
            }
            index.base = match index.pages.first() {
                Some((_, base)) => base.clone(),
                None => outermost.within(self.tree.header(0)),
            };
            index
        })
    }
}
