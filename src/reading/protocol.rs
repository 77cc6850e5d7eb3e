//! Protocol parts: those that a message needs in order to work, such as a signature.
//!
//! A filter leaves them in, so a label must not be enough to make one. Each needs its place, its
//! type and its form, and no name of a program or document.

use super::{Tree, children};
use crate::package::openpgp;
use crate::package::smime::{SmimeType, has_trailer};
use crate::wire::scan::Shape;
use crate::wire::{Entity, Header};

const SIGNATURE_EXTENSIONS: &[&str] = &["asc", "sig", "pgp", "gpg", "ng", "p7s", "p7m"];

/// What a protocol part does for the working of the message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Duty {
    Signature,
    /// A part of `multipart/encrypted`, or a message that is all S/MIME ciphertext, or compressed.
    Encrypted,
    /// The machine-readable part of a report (RFC 6522 §3).
    Status,
    /// The message that an abuse report is about, or its header (RFC 5965 §2).
    Reported,
    /// A calendar part that mail programs act on (RFC 6047 §2.4), and not a file sent along.
    Invitation,
    /// A message that is one `message/partial`.
    Fragment,
}

/// The duty of the entity at `index`. `parent` is its multipart, or `None` for a whole message.
pub(crate) fn duty(tree: &dyn Tree, parent: Option<usize>, index: usize) -> Option<Duty> {
    let part = Part { tree, index };
    let Some(parent) = parent else {
        let duty = (part.is_smime_ciphertext() || part.is_compressed()).then_some(Duty::Encrypted);
        let duty = duty.or_else(|| part.is_fragment().then_some(Duty::Fragment));
        return duty.or_else(|| part.is_invitation(true).then_some(Duty::Invitation));
    };
    let container = tree.header(parent).content_type();
    let mut parts = children(tree, parent).map(|index| Part { tree, index });
    let first_four = [(); 4].map(|()| parts.next());
    let is = |other: Part<'_>| other.index == index;
    let is_pair = |control: Part<'_>, data: Part<'_>| {
        let media = control.header().content_type();
        let is_named = || {
            container
                .parameter("protocol")
                .is_some_and(|it| it.eq_ignore_ascii_case(media.essence()))
        };
        (is(control) && control.is_control() || is(data))
            && (media == "application/pgp-encrypted" || is_named())
            && data.is_ciphertext()
    };
    let named_type = container.parameter("report-type").unwrap_or_default();
    match (container.subtype(), first_four) {
        ("signed", [_, Some(second), ..]) if is(second) && part.is_signature() => {
            Some(Duty::Signature)
        }
        ("encrypted", [Some(control), Some(data), ..]) if is_pair(control, data) => {
            Some(Duty::Encrypted)
        }
        // Exchange rewrites PGP/MIME so, and mail programs still decrypt it.
        ("mixed", [Some(text), Some(control), Some(data), None])
            if parent == 0 && is_pair(control, data) =>
        {
            text.is_blank_text().then_some(Duty::Encrypted)
        }
        ("report", [_, Some(second), ..]) if is(second) && part.is_report_of(&named_type) => {
            Some(Duty::Status)
        }
        ("report", _) if part.is_status() => Some(Duty::Status),
        ("report", [_, Some(second), Some(third), _])
            if is(third) && second.has_type("feedback-report") && second.is_status() =>
        {
            part.is_returned_message().then_some(Duty::Reported)
        }
        (subtype, _) => part.is_invitation(subtype == "alternative").then_some(Duty::Invitation),
    }
}

impl Entity<'_> {
    /// What it does for its own message, which may be an attached one.
    pub(crate) fn duty(&self) -> Option<Duty> {
        let parent = self.parent().filter(|it| it.node().outline.shape == Shape::Multipart);
        duty(self.message, parent.map(|it| it.index), self.index)
    }

    /// Whether it could pass for a signature, and is some other file too.
    pub(crate) fn poses_as_signature(&self) -> bool {
        let part = Part { tree: self.message, index: self.index };
        let has_signature =
            |bytes: &[u8]| openpgp::has_signature(bytes) || SmimeType::of_cms(bytes).is_some();
        let is_misnamed = part.has_signature_type() && !part.is_named_as(SIGNATURE_EXTENSIONS);
        !part.is_signature() && (is_misnamed || part.holds(has_signature))
    }

    /// Whether it would be the status part of a report in that place. Servers send one in any.
    pub(crate) fn is_status(&self) -> bool {
        Part { tree: self.message, index: self.index }.is_status()
    }

    /// Whether it would be S/MIME ciphertext as a whole message.
    pub(crate) fn is_smime_ciphertext(&self) -> bool {
        Part { tree: self.message, index: self.index }.is_smime_ciphertext()
    }
}

#[derive(Clone, Copy)]
struct Part<'t> {
    tree: &'t dyn Tree,
    index: usize,
}

impl<'t> Part<'t> {
    fn header(self) -> Header<'t> {
        self.tree.header(self.index)
    }

    fn has_type(self, subtype: &str) -> bool {
        self.header().content_type().subtype() == subtype
    }

    /// Whether each of its names has one of these extensions, none, or one that gateways give to
    /// any part. Mail programs differ in which name they use.
    fn is_named_as(self, extensions: &[&str]) -> bool {
        let header = self.header();
        let legacy = header.declared_type().and_then(|it| it.parameter("name"));
        [header.filename(), legacy].into_iter().flatten().all(|name| {
            // Windows drops these from the end of a name.
            name.trim_end_matches(['.', ' ']).rsplit_once('.').is_none_or(|(stem, found)| {
                let mut fitting = extensions.iter().chain(&["txt", "dat", "bin"]);
                // A subject may end in a time, a sentence or an address.
                let is_prose = found.contains(' ')
                    || !found.contains(char::is_alphabetic)
                    || stem.contains('@') && ["com", "net", "org"].contains(&found);
                is_prose || fitting.any(|it| found.eq_ignore_ascii_case(it))
            })
        })
    }

    /// Whether it is a leaf whose content has this form. A file that the caller attached has any.
    fn holds(self, has_form: impl FnOnce(&[u8]) -> bool) -> bool {
        self.header().outline.is_leaf()
            && self.tree.source(self.index).in_memory().is_none_or(|bytes| has_form(&bytes))
    }

    fn is_blank_text(self) -> bool {
        self.header().outline.is_text() && self.holds(|bytes| bytes.trim_ascii().is_empty())
    }

    fn has_signature_type(self) -> bool {
        let media = self.header().content_type();
        media.main_type() == "application" && media.subtype().ends_with("signature")
    }

    fn is_signature(self) -> bool {
        (self.has_signature_type() || self.has_type("octet-stream"))
            && self.is_named_as(SIGNATURE_EXTENSIONS)
            && self.holds(|bytes| {
                openpgp::is_signature(bytes)
                    || SmimeType::of_cms(bytes) == Some(SmimeType::Signed) && !has_trailer(bytes)
                    || is_placeholder(bytes)
            })
    }

    /// The first part of `multipart/encrypted`, which says how to decrypt the second.
    fn is_control(self) -> bool {
        self.has_type("pgp-encrypted")
            && self.is_named_as(&["asc", "pgp"])
            && self.holds(has_fields)
    }

    fn is_ciphertext(self) -> bool {
        ["octet-stream", "pgp-encrypted", "pgp", "plain"].iter().any(|it| self.has_type(it))
            && self.is_named_as(&["asc", "pgp", "gpg"])
            && self.holds(|bytes| openpgp::is_ciphertext(bytes) || is_placeholder(bytes))
    }

    fn is_smime_ciphertext(self) -> bool {
        SmimeType::is_claimed_by(self.header())
            && self.is_named_as(&["p7m"])
            && self.holds(|bytes| {
                (SmimeType::of_cms(bytes).is_some()
                    || openpgp::starts_with_armor(bytes)
                    || is_placeholder(bytes))
                    && SmimeType::of(self.header(), bytes).is_some_and(|it| it != SmimeType::Signed)
            })
    }

    /// RFC 8551 §3.6
    fn is_compressed(self) -> bool {
        let label = self.header().content_type().parameter("smime-type");
        SmimeType::is_claimed_by(self.header())
            && label.is_some_and(|it| it.eq_ignore_ascii_case("compressed-data"))
            && self.is_named_as(&["p7z"])
            && self.holds(|bytes| bytes.starts_with(b"\x30"))
    }

    fn is_status(self) -> bool {
        let media = self.header().content_type();
        let subtype = media.subtype().strip_prefix("global-").unwrap_or(media.subtype());
        let known =
            ["delivery-status", "disposition-notification", "feedback-report", "tracking-status"];
        media.main_type() == "message" && known.contains(&subtype) && self.holds_fields()
    }

    /// Whether it is the kind of report that the `report-type` parameter names.
    fn is_report_of(self, named_type: &str) -> bool {
        let media = self.header().content_type();
        let is_tls_report = |start: &[u8]| {
            let has_form =
                |bytes: &[u8]| bytes.trim_ascii().starts_with(start) || is_placeholder(bytes);
            // RFC 8460 §5.3
            named_type.eq_ignore_ascii_case("tlsrpt")
                && self.is_named_as(&["json", "gz"])
                && self.holds(has_form)
        };
        match media.essence() {
            "application/tlsrpt+json" => is_tls_report(b"{"),
            "application/tlsrpt+gzip" => is_tls_report(b"\x1F\x8B"),
            _ => {
                media.main_type() == "message"
                    && named_type.eq_ignore_ascii_case(media.subtype())
                    && self.holds_fields()
            }
        }
    }

    fn holds_fields(self) -> bool {
        self.is_named_as(&["eml"]) && self.holds(has_fields)
    }

    fn is_returned_message(self) -> bool {
        let media = self.header().content_type();
        // Some servers write `text/rfc822-header`.
        (media.main_type() == "message" || media.essence().starts_with("text/rfc822-header"))
            && self.is_named_as(&["eml"])
            && self.tree.source(self.index).in_memory().is_none_or(|bytes| has_fields(&bytes))
    }

    /// `is_rendering` says that it is the message, or one of its alternatives.
    fn is_invitation(self, is_rendering: bool) -> bool {
        let (header, media) = (self.header(), self.header().content_type());
        media == "text/calendar"
            && (is_rendering || media.parameter("method").is_some() || header.filename().is_none())
            && !header.disposition().is_some_and(|it| it.is_attachment())
            && self.is_named_as(&["ics", "vcs", "ical", "ifb"])
            && self.holds(|_| {
                let text = self.tree.text(self.index);
                let start = text.trim_start().lines().next().unwrap_or_default();
                start.trim_end().eq_ignore_ascii_case("BEGIN:VCALENDAR")
            })
    }

    fn is_fragment(self) -> bool {
        let media = self.header().content_type();
        media == "message/partial"
            && ["id", "number"].iter().all(|name| media.parameter(name).is_some())
            && self.is_named_as(&["eml"])
    }
}

/// Whether `bytes` have a line that is a field, and are no other kind of file.
fn has_fields(bytes: &[u8]) -> bool {
    let is_field = |line: &[u8]| {
        let name = line.iter().take_while(|&&it| it.is_ascii_alphanumeric() || it == b'-').count();
        name > 0 && line[name..].trim_ascii_start().starts_with(b":")
    };
    let mut lines = bytes.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii_start);
    !starts_as_file(bytes) && lines.any(is_field) || is_placeholder(bytes)
}

/// Nothing, or one short word such as a test or a redacted sample has in place of the data.
fn is_placeholder(bytes: &[u8]) -> bool {
    let word = bytes.trim_ascii();
    word.len() <= 16 && !word.contains(&b' ') && !starts_as_file(word)
}

/// Whether `bytes` start as a program, an archive or a document does.
fn starts_as_file(bytes: &[u8]) -> bool {
    let starts = [&b"MZ"[..], b"#!", b"\x7FELF", b"PK", b"\xD0\xCF", b"%", b"<", b"{\\rtf"];
    starts.iter().any(|it| bytes.trim_ascii_start().starts_with(it))
}
