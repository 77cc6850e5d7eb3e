//! Prepares the content of a leaf, and the parameters that follow from it.

use std::borrow::Cow;

use super::BuildError;
use super::encoding::{Kind, domain_of};
use super::media::Media;
use crate::check::{Domain, required_parameters};
use crate::codec::charset::{self, Charset, Hints};
use crate::codec::survey::Survey;
use crate::content::source::Source;
use crate::entity::Message;
use crate::header::TransferEncoding;
use crate::scan::{HeaderBuf, Options, starts_wide};

pub(super) struct Leaf<'a> {
    pub(super) source: Source<'a>,
    pub(super) kind: Kind,
    /// The label that the entities inside an attached message call for.
    pub(super) least_label: Option<TransferEncoding>,
}

impl<'a> Leaf<'a> {
    pub(super) fn new(source: Source<'a>, kind: Kind) -> Self {
        Self { source, kind, least_label: None }
    }

    /// Text in the charset of `media`, which is UTF-8 unless it names one.
    pub(super) fn text(text: Cow<'a, str>, media: &mut Media<'a>) -> Result<Self, BuildError> {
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
            media.set_own("charset", charset.name());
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
        Ok(Self::new(Source::Bytes(bytes), Kind::Lines))
    }

    pub(super) fn bytes(bytes: Cow<'a, [u8]>, media: &mut Media<'a>) -> Result<Self, BuildError> {
        if matches!(&*media.essence, "message/rfc822" | "message/global") {
            return Self::message(bytes);
        }
        name_charset(media, &bytes);
        let is_wide = starts_wide(&bytes)
            || media.get("charset").and_then(Charset::for_label).is_some_and(Charset::is_wide);
        let kind = if media.is("message") || media.is("text") && !is_wide {
            Kind::Lines
        } else {
            Kind::Data
        };
        Ok(Self::new(Source::Bytes(bytes), kind))
    }

    /// A whole message, without what saving it put on top.
    pub(super) fn message(bytes: Cow<'a, [u8]>) -> Result<Self, BuildError> {
        let message = Message::build(Cow::Borrowed(&bytes), Options::default())
            .map_err(BuildError::NotAMessage)?;
        let root = message.root();
        let mail = &root.buffer()[root.node().outline.header.start..];
        let labelled = message.entities().map(|it| Domain::of_label(it.node().outline.label)).max();
        let survey = Survey::of(mail);
        // Line ends can be made canonical only if everything is lines.
        let has_data = labelled == Some(Domain::Binary) || survey.nul;
        let kind = if has_data { Kind::Data } else { Kind::Lines };
        let least_label = labelled.filter(|&it| it > domain_of(&survey, kind).0).map(Domain::label);
        let trimmed = (mail.len() != bytes.len()).then(|| mail.to_vec());
        drop(message);
        Ok(Self { source: Source::Bytes(trimmed.map_or(bytes, Cow::Owned)), kind, least_label })
    }

    /// Checks what the type requires, and takes the method of an invitation from its body.
    pub(super) fn check(
        &self,
        media: &mut Media<'a>,
        fields: &[(Cow<'_, str>, Cow<'_, str>)],
    ) -> Result<(), BuildError> {
        let is_id = |(name, _): &(Cow<'_, str>, _)| name.eq_ignore_ascii_case("Content-ID");
        let has_inner_id = || {
            self.source
                .in_memory()
                .is_some_and(|it| HeaderBuf::parse(&it, None).view().content_id().is_some())
        };
        let problem = if media.is("multipart") {
            "cannot be given as bytes; use `Part::multipart` or `Part::raw`"
        } else if required_parameters(&media.essence).iter().any(|name| media.get(name).is_none()) {
            "lacks a parameter; a fragment needs `id` and `number`, an external body `access-type`"
        } else if media.essence == "message/external-body"
            && !fields.iter().any(is_id)
            && !has_inner_id()
        {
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

/// Names the charset of text that has none, as a reader would find it.
pub(super) fn name_charset(media: &mut Media<'_>, text: &[u8]) {
    if media.is("text") && media.get("charset").is_none() && !correct_charset(media, text) {
        media.set("charset", Charset::UTF_8.name());
    }
}

/// Names the charset that a reader would have to guess, if any, and says whether there was one.
pub(super) fn correct_charset(media: &mut Media<'_>, text: &[u8]) -> bool {
    let hints = Hints {
        label: media.get("charset"),
        html: media.essence == "text/html",
        ..Hints::default()
    };
    let found = media.is("text").then(|| charset::decode(text, hints));
    let guessed = found.and_then(|it| it.problem.and(Some(it.charset)));
    guessed.inspect(|it| media.set("charset", it.name())).is_some()
}

/// RFC 6047 §2.4: the `method` parameter repeats the METHOD property.
pub(super) fn set_method(media: &mut Media<'_>, calendar: &[u8]) {
    let method = calendar.split(|byte| b"\r\n".contains(byte)).find_map(|line| {
        let (name, value) = line.split_at_checked("METHOD:".len())?;
        name.eq_ignore_ascii_case(b"METHOD:").then(|| String::from_utf8_lossy(value.trim_ascii()))
    });
    match method {
        Some(method) => media.set("method", method.into_owned()),
        None => media.remove("method"),
    }
}
