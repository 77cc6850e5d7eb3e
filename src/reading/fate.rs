//! Text that looks like a file, but is the body because nothing else is.
//!
//! These rules need the whole tree. A stream lists such text instead.

use std::collections::HashSet;
use std::iter::successors;

use super::alternatives::{Gist, is_blank_text, looks_like_footer};
use super::roles::{Format, Role, Subtype, has_fitting_name, is_body_despite_name};
use super::{Slot, Tree, children};
use crate::wire::Header;

/// Gives the role of [`Role::Text`] to the parts that stand in for a missing body or rendering.
pub(super) fn promote(tree: &dyn Tree, slots: &mut [Slot]) {
    let has_named = slots.iter().any(|slot| matches!(slot.role, Role::NamedText(_)));
    if has_named {
        for index in 0..slots.len() {
            if slots[index].role == Role::Multipart(Subtype::Alternative) {
                named_alternatives(tree, slots, index);
            }
        }
    }
    if has_named || !has_body(slots) {
        text_behind_smil(tree, slots);
    }
    if !has_body(slots) {
        named_body(tree, slots);
    }
    let has_undecoded = slots.iter().any(|slot| matches!(slot.role, Role::UndecodedText(_)));
    if has_undecoded && has_only_footers(tree, slots) {
        undecoded_text(tree, slots);
    }
}

fn has_body(slots: &[Slot]) -> bool {
    slots.iter().any(|slot| matches!(slot.role, Role::Text(_)))
}

/// Whether the body so far is no more than a list may have added.
fn has_only_footers(tree: &dyn Tree, slots: &[Slot]) -> bool {
    slots.iter().enumerate().all(|(index, slot)| match slot.role {
        Role::Text(Format::Plain) => {
            let text = tree.text(index);
            is_blank_text(&text) || looks_like_footer(&text)
        }
        role => !matches!(role, Role::Text(_)),
    })
}

/// Some mailers name each rendering. One is taken if no unnamed part has its format, unless it
/// has a name of its own and says something else than the unnamed text.
fn named_alternatives(tree: &dyn Tree, slots: &mut [Slot], alternative: usize) {
    let parts = children(tree, alternative);
    let unnamed = parts.clone().find_map(|part| match slots[part].role {
        Role::Text(format) => Some((part, format)),
        _ => None,
    });
    let is_rendering = |part: usize, format: Format| {
        has_generic_name(tree.header(part))
            || unnamed.is_none_or(|(other, its_format)| {
                Gist::of(&tree.text(other), its_format).is_in(&tree.text(part), format)
            })
    };
    for format in [Format::Plain, Format::Html] {
        let is_taken = |part: usize| match slots[part].role {
            Role::Multipart(_) => format == Format::Html,
            role => role == Role::Text(format),
        };
        if parts.clone().any(is_taken) {
            continue;
        }
        // Plain text comes first among alternatives (RFC 2046 §5.1.4). Later, it is a file.
        let places = if format == Format::Plain { 1 } else { usize::MAX };
        let found = parts.clone().take(places).find(|&part| {
            slots[part].role == Role::NamedText(format) && has_fitting_name(tree.header(part))
        });
        if let Some(part) = found.filter(|&part| is_rendering(part, format)) {
            slots[part].role = Role::Text(format);
        }
    }
}

/// Whether the name is missing, or one that a program gives to any body, such as `ATT0001.htm`.
fn has_generic_name(header: Header<'_>) -> bool {
    let name = header.filename().unwrap_or_default();
    let stem = name.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
    let usual = ["att", "body", "email", "html", "mail", "message", "msg", "part", "text"];
    name.is_empty() || usual.iter().any(|usual| stem.eq_ignore_ascii_case(usual))
}

/// A picture message has a SMIL script for its root, and its words in a part that the script plays.
fn text_behind_smil(tree: &dyn Tree, slots: &mut [Slot]) {
    let is_smil = |index: &usize| {
        slots[*index].role == Role::File
            && tree.header(*index).content_type().essence().starts_with("application/smil")
    };
    let Some(script) = (0..slots.len()).find(is_smil) else { return };
    let Some(parent) = slots[script].parent() else { return };
    // In an alternative that is passed over, the text would be neither shown nor listed.
    let mut around = successors(Some(parent), |&index| slots[index].parent());
    let has_rival = around.any(|index| slots[index].role == Role::Multipart(Subtype::Alternative));
    if has_rival && has_body(slots) {
        return;
    }
    let source = tree.source(script);
    let script = source.in_memory().unwrap_or_default();
    let values = script.split(|byte| matches!(byte, b'"' | b'\''));
    let played: HashSet<_> = values.map(|it| it.strip_prefix(b"cid:").unwrap_or(it)).collect();
    for part in children(tree, parent) {
        let header = tree.header(part);
        let location = header.field("Content-Location").map(|field| field.text());
        let mut names = [header.filename(), header.content_id(), location].into_iter().flatten();
        let is_played = names.any(|name| played.contains(name.as_bytes()));
        if matches!(slots[part].role, Role::NamedText(_) | Role::File)
            && header.content_type() == "text/plain"
            && (is_played || slots[part].role != Role::File)
        {
            slots[part].role = Role::Text(Format::Plain);
        }
    }
}

/// The first text is the body despite its name, if it is marked inline or nothing else in the
/// message looks like it.
fn named_body(tree: &dyn Tree, slots: &mut [Slot]) {
    let mut named = slots.iter().enumerate().filter_map(|(index, slot)| match slot.role {
        Role::NamedText(format) => Some((index, format)),
        _ => None,
    });
    let Some((index, format)) = named.next() else { return };
    let header = tree.header(index);
    let is_first = slots[..index].iter().all(|slot| matches!(slot.role, Role::Multipart(_)));
    let is_alone = named.all(|(_, other)| other != format);
    if is_body_despite_name(header, is_first && is_alone) {
        slots[index].role = Role::Text(format);
    }
}

/// Senders write all sorts of things where the encoding goes, above text that is not encoded.
fn undecoded_text(tree: &dyn Tree, slots: &mut [Slot]) {
    for (index, slot) in slots.iter_mut().enumerate() {
        if let Role::UndecodedText(format) = slot.role
            && tree.header(index).filename().is_none()
            && tree.source(index).in_memory().is_some_and(|bytes| looks_unencoded(&bytes))
        {
            slot.role = Role::Text(format);
        }
    }
}

/// False for binary data, and for a block of letters and digits such as x-gzip64 writes.
fn looks_unencoded(bytes: &[u8]) -> bool {
    let is_control = |&byte: &u8| byte < b' ' && !byte.is_ascii_whitespace() && byte != 0x1B;
    let is_digit = |byte: &u8| byte.is_ascii_alphanumeric() || b"+/=\r\n".contains(byte);
    let first_word = bytes.trim_ascii().split(u8::is_ascii_whitespace).next().unwrap_or_default();
    !(bytes.iter().any(is_control) || first_word.len() >= 24 && bytes.iter().all(is_digit))
}
