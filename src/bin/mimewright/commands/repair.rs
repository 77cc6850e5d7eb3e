//! `mimewright repair`: a message without its errors.

use std::collections::HashSet;
use std::io::Write;
use std::iter::successors;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use mimewright::diagnostic::Code;
use mimewright::{Entity, Message};

use crate::failure::{Failure, Outcome, note, warn};
use crate::input::Origin;
use crate::options::Limits;
use crate::rewrite::{Change, InputAndOutput};

/// Mend the errors that `lint` finds, so that other programs read a message as this one does
#[derive(clap::Args)]
#[command(after_help = "\
Only what has an error changes, and each change is named on standard error. What a new field cannot \
say is kept under X-Original-. If an error cannot be mended, such as a missing Date, the message is \
still written, and the exit status is 1.

Examples:
  mimewright repair broken.eml -o mended.eml
  mimewright repair archive.mbox -o archive.mbox
  mimewright repair inbox -o mended")]
pub struct Repair {
    #[command(flatten)]
    files: InputAndOutput,
    /// Also mend signed content, though its signature then fails
    #[arg(long)]
    break_signatures: bool,
}

impl Repair {
    pub fn run(self, limits: &Limits) -> Outcome {
        let mut mender =
            Mender { break_signatures: self.break_signatures, left_errors: false.into() };
        match self.files.rewrite(&mut mender, limits) {
            Ok(()) | Err(Failure::ClosedPipe) if mender.left_errors.load(Relaxed) => {
                Err(Failure::Reported)
            }
            outcome => outcome,
        }
    }
}

struct Mender {
    break_signatures: bool,
    left_errors: AtomicBool,
}

impl Change for Mender {
    fn write(&self, origin: &Origin, message: &Message<'_>, out: &mut dyn Write) -> Outcome {
        let mut draft = message.edit();
        draft.allow_breaking_signatures(self.break_signatures);
        let repair = draft.repair().map_err(|error| Failure::of(origin, error))?;
        repair.changes().iter().for_each(|change| note(&format!("{origin}: {change}")));
        if repair.breaks_dkim() {
            warn(&format!(
                "{origin}: its DKIM signature no longer holds; sign it again to send it"
            ));
        }
        let mut named = HashSet::new();
        for error in repair.remaining().iter().filter(|it| named.insert((it.path(), it.code()))) {
            let (path, code) = (error.path(), error.code());
            let is_signed = |part: Entity<'_>| {
                let parent = part.parent().filter(|it| it.content_type() == "multipart/signed");
                parent.is_some_and(|it| it.children().next() == Some(part))
            };
            let is_locked = !self.break_signatures
                && (code == Code::WrongPartCount
                    || successors(message.entity(path), Entity::parent).any(is_signed));
            let remedy = if is_locked {
                "it is signed, so try --break-signatures"
            } else {
                "change it with `mimewright edit`"
            };
            let text = format!("entity {path}: not mended: {} [{code}]; {remedy}", code.problem());
            Failure::of(origin, text).report();
            self.left_errors.store(true, Relaxed);
        }
        Ok(draft.write_to(out)?)
    }
}
