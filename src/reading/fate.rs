//! Decides the fate of each entity, once, and stores it.
//!
//! An entity starts with the [`Role`] that its header suggests. Two things that a header cannot
//! tell may change that: the message has no other body, or a package does not open.

use std::cell::LazyCell;
use std::collections::HashSet;
use std::iter::successors;
use std::num::NonZeroU32;
use std::sync::OnceLock;

use super::alternatives::{OpeningWords, looks_like_footer};
use super::body::{DecodedText, is_blank_text};
use super::files::{Package, Packages, WinmailContent};
use super::protocol::ProtocolParts;
use super::resources::Index;
use super::roles::{Format, Role, Roles, Subtype, has_fitting_name, is_body_despite_name};
use super::{Reading, Tree, children};
use crate::wire::scan::Shape;
use crate::wire::{Header, Message};

/// What an entity is to someone who reads the message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Multipart(Subtype),
    /// A piece of the body, or one of its alternatives. It may hold uuencoded files too.
    Body(Format),
    /// One attachment, which may be an attached message or a protocol part.
    File,
    /// `winmail.dat`, whose files are listed in its place. It may supply a missing body.
    Winmail {
        gives_text: bool,
        gives_html: bool,
    },
    /// Opaque S/MIME or a signed `winmail.dat`, whose body and files are read in its place.
    SignedData,
    /// The first part of an AppleDouble pair, which is not listed but goes with the next part.
    ResourceFork,
    /// An entity inside an attached message.
    Enclosed,
}

impl Fate {
    /// The fate that a role leads to, if any package that it names opens.
    fn of(role: Role) -> Self {
        match role {
            Role::Multipart(subtype) => Self::Multipart(subtype),
            Role::Text(format) => Self::Body(format),
            Role::NamedText(_) | Role::UndecodedText(_) | Role::File => Self::File,
            Role::Tnef => Self::Winmail { gives_text: false, gives_html: false },
            Role::SignedData => Self::SignedData,
            Role::ResourceFork => Self::ResourceFork,
            Role::Enclosed => Self::Enclosed,
        }
    }

    pub(super) fn is_package(self) -> bool {
        matches!(self, Self::Winmail { .. } | Self::SignedData | Self::ResourceFork)
    }
}

/// The fates of a tree, with what has been decoded from it so far. It borrows nothing, so a
/// message can keep it.
#[derive(Clone, Default)]
pub(crate) struct Memo {
    pub(super) slots: Vec<Slot>,
    /// The body, if making it took a copy.
    pub(super) text: OnceLock<String>,
    pub(super) html: OnceLock<String>,
    pub(super) packages: OnceLock<Packages>,
    pub(super) protocol_parts: OnceLock<ProtocolParts>,
    pub(super) resources: OnceLock<Box<Index>>,
}

/// What is stored for one entity. A part can be five bytes of input, so this is kept small.
#[derive(Clone)]
pub(super) struct Slot {
    role: Role,
    pub(super) fate: Fate,
    /// The index of its multipart, plus one.
    after_parent: Option<NonZeroU32>,
    pub(super) text: OnceLock<DecodedText>,
}

impl Slot {
    pub(super) fn parent(&self) -> Option<usize> {
        self.after_parent.map(|it| it.get() as usize - 1)
    }
}

impl Memo {
    pub(crate) fn new(tree: &dyn Tree) -> Self {
        let mut slots = with_roles(tree);
        find_fallback_body(tree, &mut slots);
        slots.iter_mut().for_each(|slot| slot.fate = Fate::of(slot.role));
        let mut memo = Self { slots, ..Self::default() };
        if memo.slots.iter().any(|slot| slot.fate.is_package()) {
            memo.set_fates(tree, package_fates);
            memo.set_fates(tree, winmail_fates);
        }
        memo
    }

    fn set_fates(&mut self, tree: &dyn Tree, decide: fn(Reading<'_>) -> Vec<(usize, Fate)>) {
        for (index, fate) in decide(Reading::new(tree, self)) {
            self.slots[index].fate = fate;
        }
    }
}

/// A slot for each entity, with the role that its header suggests.
fn with_roles(tree: &dyn Tree) -> Vec<Slot> {
    let count = tree.end(0);
    let (mut roles, mut slots) = (Roles::default(), Vec::<Slot>::with_capacity(count));
    let (mut parent, mut depth) = (None::<usize>, 0);
    while slots.len() < count {
        let index = slots.len();
        while let Some(ended) = parent.filter(|&open| tree.end(open) <= index) {
            (parent, depth) = (slots[ended].parent(), depth - 1);
        }
        let has_part = |id: &str| {
            children(tree, index)
                .any(|part| tree.header(part).content_id().is_some_and(|it| it == id))
        };
        let header = tree.header(index);
        let after_parent = parent.and_then(|it| NonZeroU32::new(it as u32 + 1));
        let slot = |role| Slot { role, fate: Fate::File, after_parent, text: OnceLock::new() };
        slots.push(slot(roles.next(header, depth, has_part)));
        if header.outline.shape == Shape::Multipart {
            (parent, depth) = (Some(index), depth + 1);
        } else {
            slots.resize_with(tree.end(index), || slot(Role::Enclosed));
        }
    }
    slots
}

/// A package that is damaged, or past a limit, is a file. A `winmail.dat` may turn out to be signed.
fn package_fates(reading: Reading<'_>) -> Vec<(usize, Fate)> {
    let packages = reading.fates().filter(|(_, fate)| fate.is_package());
    // The mail around a `winmail.dat` often has a copy of its text, which must not show twice.
    let own = LazyCell::new(|| {
        reading.own_text().unwrap_or_default().split_whitespace().collect::<String>()
    });
    let is_copied = |inner: &Message<'_>| {
        !own.is_empty()
            && *own == inner.text().unwrap_or_default().split_whitespace().collect::<String>()
    };
    let fates = packages.map(|(index, fate)| match reading.packages().get(&index) {
        None => (index, Fate::File),
        Some(Package::Signed(inner)) if fate != Fate::SignedData && !is_copied(inner) => {
            (index, Fate::SignedData)
        }
        Some(_) => (index, fate),
    });
    fates.collect()
}

/// The fate of each `winmail.dat`. The first with text supplies the body text if the message's own
/// is missing or blank, and the first with HTML supplies missing HTML. A `winmail.dat` that
/// supplies neither and has no files is listed as a file.
fn winmail_fates(reading: Reading<'_>) -> Vec<(usize, Fate)> {
    let first = |has: fn(&WinmailContent) -> bool| Some(reading.winmails().find(|it| has(it.1))?.0);
    let text = first(|it| it.text.is_some())
        .filter(|_| reading.own_text().is_none_or(|text| is_blank_text(&text)));
    let html =
        first(|it| it.html.is_some()).filter(|_| !reading.has_html(&reading.pieces(Format::Html)));
    let fates = reading.winmails().map(|(index, content)| {
        let (gives_text, gives_html) = (text == Some(index), html == Some(index));
        let is_used = gives_text || gives_html || !content.files.is_empty();
        (index, if is_used { Fate::Winmail { gives_text, gives_html } } else { Fate::File })
    });
    fates.collect()
}

/// Fallback body: text that looks like a file gets [`Role::Text`] if the body, or one of its
/// alternatives, would otherwise be missing. A stream cannot tell that, and lists such text.
fn find_fallback_body(tree: &dyn Tree, slots: &mut [Slot]) {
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

/// Whether all text of the body is blank, or looks like a mailing list's footer.
fn has_only_footers(tree: &dyn Tree, slots: &[Slot]) -> bool {
    slots.iter().enumerate().all(|(index, slot)| match slot.role {
        Role::Text(Format::Plain) => {
            let text = tree.text(index);
            is_blank_text(&text) || looks_like_footer(&text)
        }
        role => !matches!(role, Role::Text(_)),
    })
}

/// Some mailers give each alternative a file name. A named part counts as an alternative if no
/// unnamed part has its format, and it has a generic name or repeats the unnamed text.
fn named_alternatives(tree: &dyn Tree, slots: &mut [Slot], alternative: usize) {
    let parts = children(tree, alternative);
    let unnamed = parts.clone().find_map(|part| match slots[part].role {
        Role::Text(format) => Some((part, format)),
        _ => None,
    });
    let is_rendering = |part: usize, format: Format| {
        has_generic_name(tree.header(part))
            || unnamed.is_none_or(|(other, its_format)| {
                OpeningWords::of(&tree.text(other), its_format).are_in(&tree.text(part), format)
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

/// An MMS message has a SMIL script as its root, and its text in a part that the script plays.
fn text_behind_smil(tree: &dyn Tree, slots: &mut [Slot]) {
    let is_smil = |index: &usize| {
        slots[*index].role == Role::File
            && tree.header(*index).content_type().essence().starts_with("application/smil")
    };
    let Some(script) = (0..slots.len()).find(is_smil) else { return };
    let Some(parent) = slots[script].parent() else { return };
    // The text stays a file if it is in an alternative and the message has a body. As body text of
    // an alternative that is not chosen, it would be neither shown nor listed.
    let mut around = successors(Some(parent), |&index| slots[index].parent());
    let in_alternative =
        around.any(|index| slots[index].role == Role::Multipart(Subtype::Alternative));
    if in_alternative && has_body(slots) {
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

/// In a message with no body, the first named text becomes the body if it is marked inline, or
/// is the first part and the only one of its format.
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

/// Text under an unknown Content-Transfer-Encoding is the body if it does not look encoded:
/// senders write all sorts of values in that field.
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
