//! Protocol parts: those that a message needs in order to work, such as a signature.
//!
//! Removing attachments leaves them in, so a label must not be enough to make one. Each needs the
//! right place, media type and content, and no file name such as `run.exe`.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::{Reading, Tree, children};
use crate::header::ContentType;
use crate::package::openpgp;
use crate::package::smime::{SmimeType, has_trailer};
use crate::wire::scan::Shape;
use crate::wire::{Entity, Header};

const SIGNATURE_EXTENSIONS: &[&str] = &["asc", "sig", "pgp", "gpg", "ng", "p7s", "p7m"];

/// The kinds of protocol part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ProtocolPart {
    Signature,
    /// Either part of `multipart/encrypted`.
    Encrypted,
    SmimeEnveloped,
    SmimeCompressed,
    /// Opaque S/MIME. It is a package or a mere file, so only `protocol_form` gives this.
    SmimeSigned,
    /// The machine-readable part of a report (RFC 6522 §3).
    Status,
    /// The message that an abuse report is about, or its header (RFC 5965 §2).
    Reported,
    /// A calendar part that mail programs act on (RFC 6047 §2.4), and not a file sent along.
    Invitation,
    /// A message that is one `message/partial`.
    Fragment,
}

impl ProtocolPart {
    /// Whether the message's content is inside it, where only a mail program can get at it.
    pub(crate) fn hides_content(self) -> bool {
        matches!(self, Self::Encrypted | Self::SmimeEnveloped | Self::SmimeCompressed)
    }
}

/// The protocol parts of a tree and of the messages attached to it, by index.
pub(super) type ProtocolParts = BTreeMap<usize, ProtocolPart>;

impl<'a> Reading<'a> {
    /// The kind of protocol part that an entity is in its own message, which may be an attached
    /// one.
    pub(crate) fn protocol_part(self, index: usize) -> Option<ProtocolPart> {
        self.protocol_parts().get(&index).copied()
    }

    /// Found on first request, since listing the attachments has no need of them.
    fn protocol_parts(self) -> &'a ProtocolParts {
        self.memo.protocol_parts.get_or_init(|| {
            let (tree, mut found) = (self.tree, ProtocolParts::default());
            let mut add = |part: Part<'_>, kind: Option<ProtocolPart>| {
                let kind = kind.filter(|_| !self.fate(part.index).is_package());
                found.extend(kind.map(|it| (part.index, it)));
            };
            let root = Part { tree, index: 0 };
            add(root, root.kind_as_message());
            for container in (0..tree.end(0)).map(|index| Part { tree, index }) {
                if container.header().outline.shape == Shape::Multipart {
                    let multipart = Multipart::of(container);
                    container.parts().for_each(|part| add(part, multipart.kind_of(part)));
                } else {
                    container.parts().for_each(|root| add(root, root.kind_as_message()));
                }
            }
            found
        })
    }
}

impl Entity<'_> {
    /// See [`Reading::protocol_part`].
    pub(crate) fn protocol_part(&self) -> Option<ProtocolPart> {
        self.message.reading().protocol_part(self.index)
    }

    /// The kind of status part or S/MIME that the entity is, by type and content alone. A part in
    /// the wrong place can thus still be read, though edits treat it as an ordinary file.
    pub(crate) fn protocol_form(&self) -> Option<ProtocolPart> {
        Part { tree: self.message, index: self.index }.form()
    }

    /// Whether it is labelled as a signature or holds one, but is also some other file.
    pub(crate) fn poses_as_signature(&self) -> bool {
        let part = Part { tree: self.message, index: self.index };
        let has_signature =
            |bytes: &[u8]| openpgp::has_signature(bytes) || SmimeType::of_cms(bytes).is_some();
        let is_misnamed = part.has_signature_type() && !part.is_named_as(SIGNATURE_EXTENSIONS);
        !part.is_signature() && (is_misnamed || part.holds(has_signature))
    }
}

/// The facts about a multipart that decide which of its parts are protocol parts.
struct Multipart<'t> {
    media: ContentType<'t>,
    is_root: bool,
    report_type: Cow<'t, str>,
    first_parts: [Option<Part<'t>>; 4],
}

impl<'t> Multipart<'t> {
    fn of(container: Part<'t>) -> Self {
        let (media, mut parts) = (container.header().content_type(), container.parts());
        Self {
            is_root: container.index == 0,
            report_type: media.parameter("report-type").unwrap_or_default(),
            first_parts: [(); 4].map(|()| parts.next()),
            media,
        }
    }

    fn kind_of(&self, part: Part<'_>) -> Option<ProtocolPart> {
        let is = |other: Part<'_>| other.index == part.index;
        let is_pair = |control: Part<'_>, data: Part<'_>| {
            let has_control_type = || {
                let media = control.header().content_type();
                let named = self.media.parameter("protocol");
                media == "application/pgp-encrypted"
                    || named.is_some_and(|it| it.eq_ignore_ascii_case(media.essence()))
            };
            // The place is tested first, or each of many parts would parse the same long field.
            (is(control) && control.is_control() || is(data))
                && has_control_type()
                && data.is_ciphertext()
        };
        match (self.media.subtype(), self.first_parts) {
            ("signed", [_, Some(second), ..]) if is(second) && part.is_signature() => {
                Some(ProtocolPart::Signature)
            }
            ("encrypted", [Some(control), Some(data), ..]) if is_pair(control, data) => {
                Some(ProtocolPart::Encrypted)
            }
            // Exchange rewrites PGP/MIME as these three parts, and mail programs still decrypt it.
            ("mixed", [Some(text), Some(control), Some(data), None])
                if self.is_root && is_pair(control, data) =>
            {
                text.is_blank_text().then_some(ProtocolPart::Encrypted)
            }
            ("report", [_, Some(second), ..])
                if is(second) && part.is_report_of(&self.report_type) =>
            {
                Some(ProtocolPart::Status)
            }
            ("report", _) if part.is_status() => Some(ProtocolPart::Status),
            ("report", [_, Some(second), Some(third), _])
                if is(third) && second.has_type("feedback-report") && second.is_status() =>
            {
                part.is_returned_message().then_some(ProtocolPart::Reported)
            }
            (subtype, _) => {
                part.is_invitation(subtype == "alternative").then_some(ProtocolPart::Invitation)
            }
        }
    }
}

/// One entity, with the tests of its type, name and form.
#[derive(Clone, Copy)]
struct Part<'t> {
    tree: &'t dyn Tree,
    index: usize,
}

impl<'t> Part<'t> {
    fn header(self) -> Header<'t> {
        self.tree.header(self.index)
    }

    fn parts(self) -> impl Iterator<Item = Self> {
        children(self.tree, self.index).map(move |index| Self { index, ..self })
    }

    /// Its kind, given that it is the root of a message.
    fn kind_as_message(self) -> Option<ProtocolPart> {
        let kind = self.is_smime_ciphertext().then_some(ProtocolPart::SmimeEnveloped);
        kind.or_else(|| self.is_compressed().then_some(ProtocolPart::SmimeCompressed))
            .or_else(|| self.is_fragment().then_some(ProtocolPart::Fragment))
            .or_else(|| self.is_invitation(true).then_some(ProtocolPart::Invitation))
    }

    /// The kind of status part or S/MIME that this is, whatever its place in the tree.
    fn form(self) -> Option<ProtocolPart> {
        let kind = self.is_status().then_some(ProtocolPart::Status);
        kind.or_else(|| self.is_smime_ciphertext().then_some(ProtocolPart::SmimeEnveloped))
            .or_else(|| self.is_smime_signed().then_some(ProtocolPart::SmimeSigned))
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
                // An attached message is named after its subject, whose last dot may be that of
                // a time, a sentence or an address.
                let is_prose = found.contains(' ')
                    || !found.contains(char::is_alphabetic)
                    || stem.contains('@') && ["com", "net", "org"].contains(&found);
                is_prose || fitting.any(|it| found.eq_ignore_ascii_case(it))
            })
        })
    }

    /// Whether it is a leaf whose content has this form. A file that takes I/O to read passes.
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

    fn is_smime_signed(self) -> bool {
        SmimeType::is_claimed_by(self.header())
            && self.holds(|bytes| SmimeType::of(self.header(), bytes) == Some(SmimeType::Signed))
    }

    /// S/MIME compressed-data (RFC 8551 §3.6).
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

    /// `is_rendering` is true for the root of a message, and for one of its alternatives.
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

/// Whether `bytes` are empty or one short word, which tests and redacted samples have for data.
fn is_placeholder(bytes: &[u8]) -> bool {
    let word = bytes.trim_ascii();
    word.len() <= 16 && !word.contains(&b' ') && !starts_as_file(word)
}

/// Whether `bytes` start as a program, an archive or a document does.
fn starts_as_file(bytes: &[u8]) -> bool {
    let starts = [&b"MZ"[..], b"#!", b"\x7FELF", b"PK", b"\xD0\xCF", b"%", b"<", b"{\\rtf"];
    starts.iter().any(|it| bytes.trim_ascii_start().starts_with(it))
}
