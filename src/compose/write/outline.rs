//! A draft as readable text.

use std::fmt::{Result, Write};

use super::flatten::read_leaf;
use crate::compose::draft::{DraftTree, NodeBody};
use crate::wire::{Entity, Header};

pub(super) fn write_outline(out: &mut String, tree: &DraftTree<'_>) -> Result {
    let mut numbers: Vec<usize> = Vec::new();
    for (index, depth) in tree.walk(|_| true) {
        numbers.resize(depth + 1, 0);
        numbers[depth] += 1;
        let path = numbers.iter().map(usize::to_string).collect::<Vec<_>>().join(".");
        write_header(out, &path, tree[index].header())?;
        match tree[index].body() {
            NodeBody::Multipart { .. } | NodeBody::Message => {}
            _ if tree[index].is_streamed() => writeln!(out, "  (streamed)")?,
            _ => match read_leaf(tree, index, |leaf| write_content(out, &path, leaf)) {
                Ok(written) => written?,
                Err(error) => writeln!(out, "  ({error})")?,
            },
        }
    }
    Ok(())
}

/// Leaves out what only serves the transport: the version, the encoding and the boundary.
fn write_header(out: &mut String, path: &str, header: Header<'_>) -> Result {
    let content_type = header.content_type();
    write!(out, "{path} {}", content_type.essence())?;
    for (name, value) in content_type.parameters().filter(|(name, _)| name != "boundary") {
        write!(out, "; {name}={value}")?;
    }
    writeln!(out)?;
    let hidden = ["Content-Type", "Content-Transfer-Encoding", "MIME-Version"];
    for field in header.fields().filter(|field| !hidden.iter().any(|name| field.is(name))) {
        write!(out, "  {}: ", field.name())?;
        if field.is("Content-Disposition") {
            let disposition = field.disposition();
            out.push_str(disposition.kind());
            disposition
                .parameters()
                .try_for_each(|(name, value)| write!(out, "; {name}={value}"))?;
        } else {
            out.push_str(&field.text());
        }
        writeln!(out)?;
    }
    Ok(())
}

/// A ready-made part or a built attached message is a leaf of the draft, but may hold entities.
fn write_content(out: &mut String, path: &str, leaf: Entity<'_>) -> Result {
    for entity in (leaf.index..leaf.node().after()).map(|index| leaf.message.entity_at(index)) {
        if entity != leaf {
            write_header(out, &format!("{path}{}", &entity.path()[1..]), entity.header())?;
        }
        if let Some(text) = entity.text() {
            for line in text.lines() {
                writeln!(out, "  |{}{line}", if line.is_empty() { "" } else { " " })?;
            }
        } else if entity.is_leaf() {
            writeln!(out, "  ({} bytes)", entity.decoded().len())?;
        }
    }
    Ok(())
}
