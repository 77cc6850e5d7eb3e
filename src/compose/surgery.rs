//! The changes to the tree of a draft that all edits are made of.

use std::collections::HashSet;

use super::assemble::Assembler;
use super::encoding::Kind;
use super::fields::{MIME_VERSION, is_content_field};
use super::media::Media;
use super::node::{Body, Node};
use super::{BuildError, Draft, Part};
use crate::check::{Domain, forbids_encoding};
use crate::content::source::Source;
use crate::entity::{Entity, Message};
use crate::header::TransferEncoding;
use crate::scan::{Header, LineEnd, Options};

impl<'a> Draft<'a> {
    /// The path that the entity has as the draft now stands.
    pub(super) fn path(&self, index: usize) -> String {
        if let Some(entity) = self.nodes[index].source {
            return entity.path();
        }
        let chain: Vec<_> = self.outwards(Some(index)).collect();
        let number = |pair: &[usize]| {
            self.nodes[pair[1]].children.iter().take_while(|&&it| it != pair[0]).count() + 1
        };
        chain.windows(2).rev().fold("1".to_owned(), |path, pair| format!("{path}.{}", number(pair)))
    }

    /// Refuses a change inside the body of `container`, if a signature covers it.
    pub(super) fn check_signatures(&self, container: Option<usize>) -> Result<(), BuildError> {
        let mut around = self.outwards(container);
        match around.find(|&index| !self.may_break_signatures && self.nodes[index].is_signed) {
            Some(signed) => Err(BuildError::BreaksSignature { path: self.path(signed) }),
            None => Ok(()),
        }
    }

    /// Runs several changes as one: if one fails, none is made.
    pub(super) fn atomically<T>(
        &mut self,
        change: impl FnOnce(&mut Self) -> Result<T, BuildError>,
    ) -> Result<T, BuildError> {
        let before = self.clone();
        change(self).inspect_err(|_| *self = before)
    }

    /// Notes that something of this domain has changed in the body of `container`.
    pub(super) fn changed_inside(&mut self, container: Option<usize>, mut domain: Domain) {
        self.edited = true;
        let mut next = container;
        while let Some(index) = next {
            let node = &mut self.nodes[index];
            let was_edited = std::mem::replace(&mut node.body_edited, true);
            if !was_edited {
                node.end_header();
                node.remove_measures();
                node.declare_boundary();
            }
            if let Some(entity) = node.encoded_container() {
                if entity.node().outline.label == TransferEncoding::Uuencode && !was_edited {
                    node.set_label(TransferEncoding::Base64);
                }
                domain = Domain::SevenBit;
            } else if domain > node.domain {
                node.set_label(domain.label());
            }
            next = node.parent;
        }
    }

    /// Declares a message to be a MIME one, as it must once it has `Content-*` fields.
    pub(super) fn declare_mime(&mut self, index: usize) {
        let lacks_version = |node: &Node<'_>| node.header().view().field("MIME-Version").is_none();
        if self.is_message(index) && lacks_version(&self.nodes[index]) {
            self.nodes[index].set_field("MIME-Version", MIME_VERSION);
        }
    }

    /// Notes that the entity has a new body.
    fn changed_body(&mut self, index: usize) {
        self.nodes[index].body_edited = true;
        self.nodes[index].remove_measures();
        self.declare_mime(index);
        self.changed_inside(self.nodes[index].parent, self.nodes[index].outer_domain());
    }

    pub(super) fn is_message(&self, index: usize) -> bool {
        self.nodes[index]
            .parent
            .is_none_or(|parent| matches!(self.nodes[parent].body, Body::Message))
    }

    /// Builds a part that is not in the tree yet, with `newline` as its line end.
    fn assemble(
        &mut self,
        mut part: Part<'a>,
        parent: Option<usize>,
        newline: LineEnd,
    ) -> Result<usize, BuildError> {
        self.check_signatures(parent)?;
        let first = self.nodes.len();
        let added = Assembler::inside(self, parent, newline).add(&mut part, parent, Vec::new());
        added.inspect_err(|_| self.nodes.truncate(first))?;
        for node in &mut self.nodes[first..] {
            let fields = std::mem::take(&mut node.fields);
            (node.newline, node.separator) = (newline, newline.bytes());
            node.cr_breaks = newline == LineEnd::Cr;
            node.insert_fields(0, &fields);
        }
        Ok(first)
    }

    /// Adds a last part to a multipart.
    pub(super) fn append(&mut self, multipart: usize, part: Part<'a>) -> Result<(), BuildError> {
        let node = &self.nodes[multipart];
        let newline = if node.encoded_container().is_some() { LineEnd::CrLf } else { node.newline };
        let child = self.assemble(part, Some(multipart), newline)?;
        let node = &mut self.nodes[multipart];
        node.children.push(child);
        if let Body::Multipart { tail, .. } = &mut node.body {
            *tail = tail.filter(|tail| !tail.is_empty());
        }
        self.changed_inside(Some(multipart), self.nodes[child].outer_domain());
        Ok(())
    }

    /// Puts `part` in place of an entity. A message keeps the fields that are not about its content.
    pub(super) fn replace(&mut self, index: usize, part: Part<'a>) -> Result<(), BuildError> {
        let Node { parent, newline, .. } = self.nodes[index];
        let built = self.assemble(part, parent, newline)?;
        let new =
            std::mem::replace(&mut self.nodes[built], Node::new(Vec::new(), Body::Message, None));
        let is_message = self.is_message(index);
        let node = &mut self.nodes[index];
        let header = new.header();
        let names = header.view().fields().map(|it| it.name().to_ascii_lowercase());
        let replaced: HashSet<_> = names.collect();
        let goes =
            |name: &str| is_content_field(name) || replaced.contains(&name.to_ascii_lowercase());
        node.replace_fields(|old| !is_message || goes(old.name()), &[]);
        node.set_body(new.body);
        node.fields.to_mut().extend_from_slice(&new.fields);
        (node.source, node.moved, node.domain, node.is_signed) =
            (None, None, new.domain, new.is_signed);
        node.removed_children = 0;
        self.adopt(index, new.children);
        self.changed_body(index);
        Ok(())
    }

    fn adopt(&mut self, parent: usize, children: Vec<usize>) {
        for &child in &children {
            self.nodes[child].parent = Some(parent);
        }
        self.nodes[parent].children = children;
    }

    /// Takes out a part. What must hold something is left with an empty text.
    pub(super) fn remove(&mut self, index: usize) -> Result<(), BuildError> {
        let parent = self.nodes[index].parent;
        self.check_signatures(parent)?;
        let has_others = |it: &Node<'_>| it.children.len() - it.removed_children > 1;
        match parent.map(|parent| &mut self.nodes[parent]) {
            Some(container) if has_others(container) => container.removed_children += 1,
            _ => return self.replace(index, Part::text("")),
        }
        self.nodes[index].removed = true;
        self.changed_inside(parent, Domain::SevenBit);
        Ok(())
    }

    pub(super) fn is_mixed(&self) -> bool {
        let root = &self.nodes[0];
        root.is_container() && root.header().view().content_type() == "multipart/mixed"
    }

    /// Makes the root a multipart/mixed, with its content as the first part.
    pub(super) fn make_mixed(&mut self) -> Result<(), BuildError> {
        let boundary = self.new_boundary(0, &[]);
        let (mut media, mut field) = (Media::of("multipart/mixed"), Vec::new());
        media.set("boundary", &*boundary);
        media.write(&mut field, false)?;

        let (index, root) = (self.nodes.len(), &mut self.nodes[0]);
        let body = root.set_body(Body::multipart(&boundary));
        root.remove_measures();
        let fields = root.replace_fields(|it| is_content_field(it.name()), &field);
        let children = std::mem::replace(&mut root.children, vec![index]);
        let inner = Node {
            separator: root.separator,
            domain: std::mem::replace(&mut root.domain, Domain::SevenBit),
            is_signed: std::mem::take(&mut root.is_signed),
            newline: root.newline,
            cr_breaks: root.cr_breaks,
            charset: root.charset,
            source: root.source.take(),
            removed_children: std::mem::take(&mut root.removed_children),
            body_edited: root.body_edited,
            ..Node::new(fields, body, Some(0))
        };
        root.moved.get_or_insert(index);
        let domain = inner.outer_domain();
        self.nodes.push(inner);
        self.adopt(index, children);
        self.changed_inside(Some(0), domain);
        self.changed_body(0);
        Ok(())
    }

    /// Gives a leaf new content and the label for it. Its other fields stay, but for a new `media`.
    pub(super) fn set_content(
        &mut self,
        index: usize,
        source: Source<'a>,
        kind: Kind,
        media: Option<&Media<'_>>,
        forced: Option<TransferEncoding>,
    ) -> Result<(), BuildError> {
        let Node { parent, newline, .. } = self.nodes[index];
        self.check_signatures(Some(index))?;
        let header = self.nodes[index].header();
        let (old, mut field) = (header.view().content_type(), Vec::new());
        // A container that did not open has been read as a leaf, and now becomes that leaf.
        let declared = header.view().declared_type();
        let is_unopened = declared
            .is_some_and(|it| forbids_encoding(it.essence()) && it.essence() != old.essence());
        let as_read = is_unopened.then(|| Media::read(&old));
        let media = media.or(as_read.as_ref());
        if let Some(media) = media {
            media.write(&mut field, self.legacy_names)?;
        }
        let essence = media.map_or(old.essence(), |media| &media.essence);
        let content = Assembler::inside(self, parent, newline)
            .choice(essence, kind, forced)
            .content(source)?;

        let node = &mut self.nodes[index];
        if media.is_some() {
            node.set_field("Content-Type", &field);
        }
        if content.encoding != header.outline.label {
            node.set_label(content.encoding);
        }
        node.set_body(Body::Content(content));
        self.changed_body(index);
        Ok(())
    }

    /// Shows `read` a leaf as it now stands.
    pub(super) fn read_leaf<T>(
        &self,
        index: usize,
        read: impl FnOnce(Entity<'_>) -> T,
    ) -> Result<T, BuildError> {
        let node = &self.nodes[index];
        let (newline, header) = (node.newline.bytes(), node.header());
        let type_of = |header: Header<'_>| header.type_field().map(|it| it.raw_value().to_vec());
        if let Body::Stored(entity) = node.body
            && type_of(entity.header()) == type_of(header.view())
        {
            return Ok(read(entity));
        }
        // A first field keeps the blank line and the body from being taken for anything else.
        let mut bytes = [b"MIME-Version: 1.0", newline].concat();
        for field in header
            .view()
            .fields()
            .filter(|it| it.is("Content-Type") || it.is("Content-Transfer-Encoding"))
        {
            bytes.extend([field.raw().trim_ascii_end(), newline].concat());
        }
        bytes.extend([newline, &self.render_body(index).map_err(BuildError::Io)?].concat());
        let options = self.source.map_or_else(Options::default, |message| message.options);
        let message = Message::build(bytes.into(), options).map_err(BuildError::NotAMessage)?;
        Ok(read(message.root()))
    }
}
