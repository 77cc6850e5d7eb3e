//! `Draft::repair` and its report.
//!
//! Mending one fault can uncover another, as decoding an attached message uncovers its long lines.
//! So the work goes in passes: each edits the entities that have an error, and the next reads and
//! checks what was written.

mod bodies;
mod fields;
mod pass;

use std::collections::{HashMap, HashSet};
use std::fmt;

use crate::compose::{BuildError, Draft};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::header::Field;
use crate::limits::Limit;
use crate::wire::Message;

/// What [`Draft::repair`] did, and what it could not do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Repair {
    changes: Vec<Change>,
    remaining: Vec<Diagnostic>,
    breaks_dkim: bool,
}

impl Repair {
    /// The changes, in the order in which they were made.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// The errors that are left. Their lines and spans count in the repaired message.
    pub fn remaining(&self) -> &[Diagnostic] {
        &self.remaining
    }

    /// Whether the body or a field that a DKIM-Signature covers has changed.
    pub fn breaks_dkim(&self) -> bool {
        self.breaks_dkim
    }
}

/// One change that [`Draft::repair`] made. It displays as a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    code: Code,
    path: String,
    action: String,
}

impl Change {
    /// The error that called for it.
    pub fn code(&self) -> Code {
        self.code
    }

    /// The [path](crate::Entity::path) of the entity that was changed.
    pub fn path(&self) -> &str {
        &self.path
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "entity {}: {} [{}]", self.path, self.action, self.code)
    }
}

pub(super) fn repair(draft: &mut Draft<'_>) -> Result<Repair, BuildError> {
    let errors = |mut all: Vec<Diagnostic>| {
        all.retain(|it| it.severity() == Severity::Error);
        all
    };
    // This reads no file or reader, so a sound draft stays as it is in every way.
    if errors(draft.diagnostics()?).is_empty() {
        return Ok(Repair { changes: Vec::new(), remaining: Vec::new(), breaks_dkim: false });
    }
    let original = draft.to_message()?;
    let (mut latest, mut changes) = (None, Vec::new());
    // Each encoded container takes passes of its own, from the inside out.
    let levels = original.options.limits.get(Limit::EncodedDepth);
    for _ in 0..levels.saturating_add(2).saturating_mul(4) {
        match pass::run(latest.as_ref().unwrap_or(&original), draft, &mut changes)? {
            Some(mended) => latest = Some(mended),
            None => break,
        }
    }
    let breaks_dkim = latest.as_ref().is_some_and(|it| breaks_dkim(&original, it));
    let result = latest.unwrap_or(original);
    let remaining = errors(result.diagnostics());
    let Draft { tree, utf16, .. } = result.edit().into_owned().map_err(BuildError::Io)?;
    (draft.tree, draft.utf16) = (tree, utf16);
    Ok(Repair { changes, remaining, breaks_dkim })
}

fn breaks_dkim(old: &Message<'_>, new: &Message<'_>) -> bool {
    if old.header().field("DKIM-Signature").is_none() {
        return false;
    }
    let [simple, relaxed] = [false, true].map(|is_relaxed| {
        let (before, after) = (fields_by_name(old, is_relaxed), fields_by_name(new, is_relaxed));
        let names = before.keys().chain(after.keys());
        names.filter(|&it| before.get(it) != after.get(it)).cloned().collect::<HashSet<_>>()
    });
    // RFC 6376 §3.5: the tag `h` lists the signed fields, and `c` says if white space counts.
    let covers_a_change = |signature: Field<'_>| {
        let text = signature.text().to_ascii_lowercase();
        let tags = text.split(';').filter_map(|it| it.split_once('='));
        let tag = |name| tags.clone().find(|it| it.0.trim() == name).map_or("", |it| it.1.trim());
        let changed = if tag("c").starts_with("relaxed") { &relaxed } else { &simple };
        tag("h").split(':').chain(["dkim-signature"]).any(|it| changed.contains(it.trim()))
    };
    old.root().canonical_body() != new.root().canonical_body()
        || old.header().fields_named("DKIM-Signature").any(covers_a_change)
}

/// The fields of the top header as DKIM sees them (RFC 6376 §3.4).
fn fields_by_name(message: &Message<'_>, is_relaxed: bool) -> HashMap<String, Vec<Vec<u8>>> {
    let mut all = HashMap::<_, Vec<_>>::new();
    for field in message.header().fields() {
        let words = field.raw_value().split(u8::is_ascii_whitespace).filter(|it| !it.is_empty());
        let form = match is_relaxed {
            true => words.collect::<Vec<_>>().join(&b' '),
            false => message.root().with_crlf(field.raw()).into_owned(),
        };
        all.entry(field.name().to_ascii_lowercase()).or_default().push(form);
    }
    all
}
