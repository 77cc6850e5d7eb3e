//! The changes to the tree of a draft that all edits are made of.

use std::borrow::Cow;

use super::assemble::Assembler;
use super::encoding::Kind;
use super::media::Media;
use super::node::{Body, MIME_VERSION, Node, is_content_field};
use super::{BuildError, Draft, Part, Transport};
use crate::check::Domain;
use crate::content::source::Source;
use crate::entity::{Entity, Message};
use crate::header::TransferEncoding;
use crate::scan::{LineEnd, Options};

/// Fields that measure a body, and so are wrong once it changes.
const MEASURES: [&str; 3] = ["Content-Length", "Content-MD5", "Lines"];

impl<'a> Draft<'a> {
    /// The path that the entity has as the draft now stands.
    pub(super) fn path(&self, index: usize) -> String {
        if let Some(entity) = self.nodes[index].source {
            return entity.path();
        }
        let chain: Vec<_> = [index].into_iter().chain(self.ancestors(index)).collect();
        let number = |pair: &[usize]| {
            self.nodes[pair[1]]
                .children
                .iter()
                .take_while(|&&it| it != pair[0])
                .count()
                + 1
        };
        chain.windows(2).rev().fold("1".to_owned(), |path, pair| {
            format!("{path}.{}", number(pair))
        })
    }

    /// Refuses a change inside the body of `container`, if a signature covers it.
    pub(super) fn check_signatures(&self, container: Option<usize>) -> Result<(), BuildError> {
        let mut around = container
            .into_iter()
            .flat_map(|index| [index].into_iter().chain(self.ancestors(index)));
        match around.find(|&index| !self.may_break_signatures && self.nodes[index].is_signed) {
            Some(signed) => Err(BuildError::BreaksSignature(self.path(signed))),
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

    /// Notes that the entity has a new body, which makes its message a MIME one.
    fn changed_body(&mut self, index: usize) {
        self.nodes[index].body_edited = true;
        if self.is_message(index)
            && self.nodes[index]
                .header()
                .view()
                .field("MIME-Version")
                .is_none()
        {
            self.nodes[index].set_field("MIME-Version", MIME_VERSION);
        }
        self.changed_inside(self.nodes[index].parent, self.nodes[index].outer_domain());
    }

    pub(super) fn is_message(&self, index: usize) -> bool {
        self.nodes[index]
            .parent
            .is_none_or(|parent| matches!(self.nodes[parent].body, Body::Message))
    }

    /// An assembler for what goes into the body of `container`, in lines that end in `newline`.
    fn assembler(&mut self, container: Option<usize>, newline: LineEnd) -> Assembler<'_, 'a> {
        let around = container
            .into_iter()
            .flat_map(|index| [index].into_iter().chain(self.ancestors(index)));
        let delimiters = around.filter_map(|index| match &self.nodes[index].body {
            Body::Multipart { delimiter, .. } => Some(delimiter.clone()),
            _ => None,
        });
        let delimiters = delimiters.collect();
        let mut assembler = Assembler::new(self);
        assembler.delimiters = delimiters;
        // Binary content would be lost among local line ends.
        if newline != LineEnd::CrLf && assembler.transport == Transport::Binary {
            assembler.transport = Transport::EightBit;
        }
        assembler
    }

    /// Builds a part that is not in the tree yet, with `newline` as its line end.
    fn assemble(
        &mut self,
        part: Part<'a>,
        parent: Option<usize>,
        newline: LineEnd,
    ) -> Result<usize, BuildError> {
        self.check_signatures(parent)?;
        let first = self.nodes.len();
        let added = self
            .assembler(parent, newline)
            .add(part, parent, Vec::new());
        added.inspect_err(|_| self.nodes.truncate(first))?;
        for node in &mut self.nodes[first..] {
            let fields = std::mem::take(&mut node.fields);
            node.newline = newline;
            node.insert_fields(0, &fields);
            node.separator = if node.separator.is_empty() {
                &[]
            } else {
                newline.bytes()
            };
        }
        Ok(first)
    }

    /// Adds a last part to a multipart.
    pub(super) fn append(&mut self, multipart: usize, part: Part<'a>) -> Result<(), BuildError> {
        let node = &self.nodes[multipart];
        let newline = if node.encoded_container().is_some() {
            LineEnd::CrLf
        } else {
            node.newline
        };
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
        let Node {
            parent, newline, ..
        } = self.nodes[index];
        let built = self.assemble(part, parent, newline)?;
        let new = std::mem::replace(
            &mut self.nodes[built],
            Node::new(Vec::new(), Body::Message, None),
        );
        let is_message = self.is_message(index);
        let node = &mut self.nodes[index];
        let replaced = new.header();
        node.replace_fields(
            |old| {
                !is_message
                    || is_content_field(old.name())
                    || replaced.view().field(old.name()).is_some()
            },
            &[],
        );
        node.set_body(new.body);
        node.fields.to_mut().extend_from_slice(&new.fields);
        (node.source, node.moved, node.domain, node.is_signed) =
            (None, None, new.domain, new.is_signed);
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
        if parent.is_none_or(|parent| self.children(parent).rev().all(|child| child == index)) {
            return self.replace(index, Part::text(""));
        }
        self.nodes[index].removed = true;
        self.changed_inside(parent, Domain::SevenBit);
        Ok(())
    }

    pub(super) fn is_mixed(&self) -> bool {
        self.nodes[0].header().view().content_type() == "multipart/mixed"
    }

    /// Makes the root a multipart/mixed, with its content as the first part.
    pub(super) fn make_mixed(&mut self) -> Result<(), BuildError> {
        let boundary = self.new_boundary(&[0]);
        let (mut media, mut field) = (Media::of("multipart/mixed"), Vec::new());
        media.set("boundary", &*boundary);
        media.write(&mut field, false)?;

        let (index, root) = (self.nodes.len(), &mut self.nodes[0]);
        root.set_body(root.body.clone());
        root.replace_fields(|it| it.is("Content-Length"), &[]);
        let mut inner = Node {
            lead: None,
            top: &[],
            parent: Some(0),
            ..root.clone()
        };
        inner.fields = root
            .replace_fields(|it| is_content_field(it.name()), &field)
            .into();
        root.body = Body::Multipart {
            delimiter: [b"--", boundary.as_bytes()].concat(),
            preamble: &[],
            tail: None,
        };
        (root.moved, root.domain, root.is_signed) = (Some(index), Domain::SevenBit, false);
        let (children, domain) = (
            std::mem::replace(&mut root.children, vec![index]),
            inner.outer_domain(),
        );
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
        let Node {
            parent, newline, ..
        } = self.nodes[index];
        self.check_signatures(Some(index))?;
        let header = self.nodes[index].header();
        let (old, mut field) = (header.view().content_type(), Vec::new());
        if let Some(media) = media {
            media.write(&mut field, self.legacy_names)?;
        }
        let essence = media.map_or(old.essence(), |media| &media.essence);
        let content = self
            .assembler(parent, newline)
            .choice(essence, kind, forced)
            .content(source)?;

        let node = &mut self.nodes[index];
        if media.is_some() {
            node.set_field("Content-Type", &field);
        }
        if content.encoding != header.outline.label {
            node.set_label(content.encoding);
        }
        node.replace_fields(|it| MEASURES.iter().any(|name| it.is(name)), &[]);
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
        if let (Body::Stored(entity), Cow::Borrowed(_)) = (&node.body, &node.fields) {
            return Ok(read(*entity));
        }
        // A first field keeps the blank line and the body from being taken for anything else.
        let (newline, header) = (node.newline.bytes(), node.header());
        let mut bytes = [b"MIME-Version: 1.0", newline].concat();
        for field in header
            .view()
            .fields()
            .filter(|it| it.is("Content-Type") || it.is("Content-Transfer-Encoding"))
        {
            bytes.extend([field.raw().trim_ascii_end(), newline].concat());
        }
        bytes.extend([newline, &self.render_body(index)?].concat());
        let options = self
            .source
            .map_or_else(Options::default, |message| message.options);
        let message = Message::build(bytes.into(), options).map_err(std::io::Error::from)?;
        Ok(read(message.root()))
    }
}
