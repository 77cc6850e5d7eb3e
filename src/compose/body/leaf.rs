//! Prepares the content of a leaf, and the parameters that follow from it.

use std::borrow::Cow;

use super::encoding::domain_of;
use super::media_type::MediaType;
use super::payload::Fidelity;
use crate::codec::charset::{self, Charset, Hints};
use crate::codec::survey::Survey;
use crate::compose::BuildError;
use crate::header::TransferEncoding;
use crate::reading::attachment::source::Source;
use crate::wire::Message;
use crate::wire::check::Domain;
use crate::wire::scan::{HeaderBuf, Options, starts_wide};

/// The content of a new leaf, before its transfer encoding is chosen.
pub(crate) struct Leaf<'a> {
    pub(crate) source: Source<'a>,
    pub(crate) fidelity: Fidelity,
    /// For an attached message: the widest label inside it, if that is wider than its bytes need.
    pub(crate) least_label: Option<TransferEncoding>,
}

impl<'a> Leaf<'a> {
    pub(crate) fn new(source: Source<'a>, fidelity: Fidelity) -> Self {
        Self { source, fidelity, least_label: None }
    }

    /// Text in the charset of `media`, which is UTF-8 unless it names one.
    pub(crate) fn text(text: Cow<'a, str>, media: &mut MediaType<'a>) -> Result<Self, BuildError> {
        let charset = match media.get("charset") {
            None => Charset::UTF_8,
            Some(label) => {
                Charset::for_label(label).filter(|it| !it.is_wide()).ok_or_else(|| {
                    BuildError::conflict(
                        "Content-Type",
                        label,
                        "is no charset for mail text; use UTF-8",
                    )
                })?
            }
        };
        if media.is("text") {
            media.set_trusted("charset", charset.name());
        }
        let bytes = match text {
            Cow::Borrowed(text) if charset == Charset::UTF_8 => text.as_bytes().into(),
            Cow::Owned(text) if charset == Charset::UTF_8 => text.into_bytes().into(),
            text => match charset.encode(&text) {
                Ok(bytes) => bytes.into_owned().into(),
                Err(character) => {
                    return Err(BuildError::NotInCharset { charset: charset.name(), character });
                }
            },
        };
        Ok(Self::new(Source::Bytes(bytes), Fidelity::Lines))
    }

    /// The bytes that `source` holds.
    pub(crate) fn bytes(source: Source<'a>, media: &mut MediaType<'a>) -> Result<Self, BuildError> {
        if matches!(&*media.essence, "message/rfc822" | "message/global") {
            return Self::message(source, media);
        }
        name_charset(media, source.held());
        let is_wide = starts_wide(source.held())
            || media.get("charset").and_then(Charset::for_label).is_some_and(Charset::is_wide);
        let fidelity = if media.is("message") || media.is("text") && !is_wide {
            Fidelity::Lines
        } else {
            Fidelity::Data
        };
        Ok(Self::new(source, fidelity))
    }

    /// A whole message, less an mbox `From ` line or a byte-order mark above its fields.
    fn message(source: Source<'a>, media: &mut MediaType<'a>) -> Result<Self, BuildError> {
        let message = Message::build(source.held().into(), Options::default())
            .map_err(BuildError::NotAMessage)?;
        let root = message.root();
        let mail = &root.buffer()[root.node().outline.header.start..];
        let labelled = message.entities().map(|it| Domain::of_label(it.node().outline.label)).max();
        // RFC 6532 §3.7
        if has_utf8_fields(&message) {
            media.essence = "message/global".into();
        }
        let survey = Survey::of(mail);
        // Line ends can be made canonical only if everything is lines.
        let has_data = labelled == Some(Domain::Binary) || survey.nul;
        let fidelity = if has_data { Fidelity::Data } else { Fidelity::Lines };
        let least_label =
            labelled.filter(|&it| it > domain_of(&survey, fidelity).0).map(Domain::label);
        let trimmed =
            (mail.len() != source.held().len()).then(|| Source::Bytes(mail.to_vec().into()));
        drop(message);
        Ok(Self { source: trimmed.unwrap_or(source), fidelity, least_label })
    }

    /// Checks what the type requires, and takes the method of an invitation from its body.
    pub(crate) fn check(&self, media: &mut MediaType<'a>) -> Result<(), BuildError> {
        let has_inner_id = || {
            self.source
                .in_memory()
                .is_some_and(|it| HeaderBuf::parse(&it, None).view().content_id().is_some())
        };
        let problem = if media.is("multipart") {
            "cannot be given as bytes; use `Part::multipart` or `Part::raw`"
        } else if media.essence == "message/external-body" && !has_inner_id() {
            "has no Content-ID; add one to the fields in its body"
        } else {
            if media.essence == "text/calendar"
                && let Some(bytes) = self.source.in_memory()
            {
                set_method(media, &bytes);
            }
            return Ok(());
        };
        Err(BuildError::conflict("Content-Type", &media.essence, problem))
    }
}

/// Whether a message, or a part that is not inside a further message, has raw UTF-8 in its fields.
fn has_utf8_fields(message: &Message<'_>) -> bool {
    let mut headers = message.own_entities().map(|it| it.header().raw());
    headers.any(|raw| !raw.is_ascii() && str::from_utf8(raw).is_ok())
}

/// Names the charset of text that has none, as a reader would find it.
pub(crate) fn name_charset(media: &mut MediaType<'_>, text: &[u8]) {
    if media.is("text") && media.get("charset").is_none() && !correct_charset(media, text) {
        media.set("charset", Charset::UTF_8.name());
    }
}

/// Sets the charset if `text` is not in the declared one, and says whether it did.
pub(crate) fn correct_charset(media: &mut MediaType<'_>, text: &[u8]) -> bool {
    let hints = Hints {
        label: media.get("charset"),
        declared_within: (media.essence == "text/html").then_some(crate::html::meta_charset),
        ..Hints::default()
    };
    let found = media.is("text").then(|| charset::decode(text, hints));
    let guessed = found.and_then(|it| it.problem.and(Some(it.charset)));
    guessed.inspect(|it| media.set("charset", it.name())).is_some()
}

/// RFC 6047 §2.4: the `method` parameter repeats the METHOD property.
pub(crate) fn set_method(media: &mut MediaType<'_>, calendar: &[u8]) {
    let method = calendar.split(|byte| b"\r\n".contains(byte)).find_map(|line| {
        let (name, value) = line.split_at_checked("METHOD:".len())?;
        name.eq_ignore_ascii_case(b"METHOD:").then(|| String::from_utf8_lossy(value.trim_ascii()))
    });
    match method {
        Some(method) => media.set("method", method.into_owned()),
        None => media.remove("method"),
    }
}
