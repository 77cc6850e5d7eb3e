//! Keeps the containers of a draft true to their parts when those change.

use super::fields::MIME_VERSION;
use super::node::{Children, ReadNode};
use super::tree::DraftTree;
use crate::header::TransferEncoding;
use crate::wire::check::Domain;

impl DraftTree<'_> {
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
                node.fields_mut().remove_measures();
                node.declare_boundary();
            }
            if let Some(encoding) = encoding {
                if encoding == TransferEncoding::Uuencode && !was_edited {
                    node.fields_mut().set_label(TransferEncoding::Base64);
                }
                domain = Domain::SevenBit;
            } else if domain > Domain::SevenBit && domain > node.domain() {
                node.fields_mut().set_label(domain.label());
            }
            next = node.parent;
        }
    }

    /// Updates the headers of a node and the containers around it, after it got a new body.
    pub(crate) fn changed_body(&mut self, index: usize) {
        self[index].body_edited = true;
        self[index].fields_mut().remove_measures();
        self.declare_mime(index);
        self.changed_inside(self[index].parent, self[index].outer_domain());
    }

    /// Gives a message the MIME-Version that it needs once it has `Content-*` fields.
    pub(crate) fn declare_mime(&mut self, index: usize) {
        if self.is_message(index) && self[index].header().field("MIME-Version").is_none() {
            self[index].fields_mut().set("MIME-Version", MIME_VERSION);
        }
    }
}
