//! The body of one leaf: its media type, its content and charset, and its transfer encoding.

mod encoding;
mod flowed;

use std::borrow::Cow;

pub use encoding::Transport;
pub(crate) use encoding::{Fidelity, Payload, Placement, ShrinkCheck, domain_of, load};
pub(crate) use flowed::{FLOWED_WIDTH, flow, lines};

use super::BuildError;
use crate::codec::charset::{self, Charset, Hints};
use crate::header::content_type::is_message_type;
use crate::header::{ContentType, TransferEncoding, write};
use crate::reading::attachment::source::Source;
use crate::simd::survey::Survey;
use crate::wire::Message;
use crate::wire::check::Domain;
use crate::wire::scan::{HeaderBuf, Options, starts_wide};

/// A Content-Type value that is being put together for writing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct MediaType<'a> {
    pub(crate) essence: Cow<'a, str>,
    parameters: Vec<(Cow<'a, str>, Cow<'a, str>)>,
    /// The fast path for a type whose only parameter is a charset or a generated boundary, as in
    /// most parts. Such a parameter is written with no check or allocation.
    trusted: Option<(&'static str, Cow<'a, str>)>,
}

impl<'a> MediaType<'a> {
    /// `essence` must be a valid `type/subtype` in lower case.
    pub(crate) fn of(essence: &'a str) -> Self {
        Self { essence: essence.into(), parameters: Vec::new(), trusted: None }
    }

    /// Parses a Content-Type value that the caller gave, and refuses an invalid one.
    pub(crate) fn given(text: Cow<'a, str>) -> Result<Self, BuildError> {
        let is_plain = |word: &str| {
            !word.is_empty()
                && word
                    .bytes()
                    .all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'.' | b'+'))
        };
        let is_usual = matches!(
            &*text,
            "text/plain" | "text/html" | "multipart/mixed" | "multipart/alternative"
        );
        if is_usual
            || text.split_once('/').is_some_and(|(main, sub)| is_plain(main) && is_plain(sub))
        {
            return Ok(Self { essence: text, parameters: Vec::new(), trusted: None });
        }
        write::field(&mut Vec::new(), "Content-Type", &text, false)?;
        match ContentType::parse(text.as_bytes(), None) {
            Some(content_type) => Ok(Self::read(&content_type)),
            None => Err(BuildError::conflict(
                "Content-Type",
                &text,
                "is no media type",
                "write it as type/subtype",
            )),
        }
    }

    /// Takes over a parsed type, less any parameter that cannot be written.
    pub(crate) fn read(content_type: &ContentType<'_>) -> Self {
        let essence = content_type.essence();
        let can_write = |name: &str, value: &str| {
            write::parameterized(&mut Vec::new(), "Content-Type", essence, &[(name, value)], false)
                .is_ok()
        };
        let parameters = content_type.parameters().filter(|(name, value)| can_write(name, value));
        let owned =
            parameters.map(|(name, value)| (name.to_string().into(), value.into_owned().into()));
        Self { essence: essence.to_owned().into(), parameters: owned.collect(), trusted: None }
    }

    pub(crate) fn main_type(&self) -> &str {
        self.essence.bytes().position(|byte| byte == b'/').map_or("", |at| &self.essence[..at])
    }

    pub(crate) fn is(&self, main_type: &str) -> bool {
        self.essence.strip_prefix(main_type).is_some_and(|rest| rest.starts_with('/'))
    }

    pub(crate) fn get(&self, name: &str) -> Option<&str> {
        self.all().find(|(it, _)| it.eq_ignore_ascii_case(name)).map(|(_, value)| value)
    }

    pub(crate) fn set(&mut self, name: impl Into<Cow<'a, str>>, value: impl Into<Cow<'a, str>>) {
        let (name, value) = (name.into(), value.into());
        self.parameters.extend(self.trusted.take().map(|(name, value)| (name.into(), value)));
        match self.parameters.iter_mut().find(|(it, _)| it.eq_ignore_ascii_case(&name)) {
            Some((_, old)) => *old = value,
            None => self.parameters.push((name, value)),
        }
    }

    /// Sets a parameter that is known to be valid: a charset's name or a generated boundary.
    pub(crate) fn set_trusted(&mut self, name: &'static str, value: impl Into<Cow<'a, str>>) {
        if self.parameters.is_empty() && self.trusted.is_none() {
            self.trusted = Some((name, value.into()));
        } else {
            self.set(name, value);
        }
    }

    pub(crate) fn remove(&mut self, name: &str) {
        self.trusted.take_if(|(it, _)| it.eq_ignore_ascii_case(name));
        self.parameters.retain(|(it, _)| !it.eq_ignore_ascii_case(name));
    }

    fn all(&self) -> impl Iterator<Item = (&str, &str)> {
        let trusted = self.trusted.iter().map(|(name, value)| (*name, &**value));
        trusted.chain(self.parameters.iter().map(|(name, value)| (&**name, &**value)))
    }

    pub(crate) fn write(&self, out: &mut Vec<u8>, legacy_name: bool) -> Result<(), BuildError> {
        match &self.trusted {
            Some((name, value)) => write::trusted_content_type(out, &self.essence, name, value)?,
            None => {
                let parameters: Vec<_> = self.all().collect();
                write::parameterized(out, "Content-Type", &self.essence, &parameters, legacy_name)?;
            }
        }
        Ok(())
    }
}

/// The content of a new leaf, before its transfer encoding is chosen.
pub(crate) struct Leaf<'a> {
    pub(crate) source: Source<'a>,
    pub(crate) fidelity: Fidelity,
    /// The narrowest transfer encoding that an attached message may declare, where a part inside it
    /// declares a wider one than the bytes need, such as `8bit` for ASCII.
    pub(crate) least_label: Option<TransferEncoding>,
}

impl<'a> Leaf<'a> {
    pub(crate) fn new(source: Source<'a>, fidelity: Fidelity) -> Self {
        Self { source, fidelity, least_label: None }
    }

    pub(crate) fn in_memory(bytes: impl Into<Cow<'a, [u8]>>, fidelity: Fidelity) -> Self {
        Self::new(Source::Bytes(bytes.into()), fidelity)
    }

    /// Text in the charset of `media`, which is UTF-8 unless it names one.
    pub(crate) fn text(text: Cow<'a, str>, media: &mut MediaType<'a>) -> Result<Self, BuildError> {
        let charset = match media.get("charset") {
            None => Charset::UTF_8,
            Some(label) => {
                Charset::for_label(label).filter(|it| !it.is_wide()).ok_or_else(|| {
                    let problem = "is no charset for mail text";
                    BuildError::conflict("Content-Type", label, problem, "use UTF-8")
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

    /// Content given as bytes. Text without a charset in `media` gets one.
    pub(crate) fn bytes(source: Source<'a>, media: &mut MediaType<'a>) -> Result<Self, BuildError> {
        if is_message_type(&media.essence) {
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
        // Turning line ends into CRLF would damage a binary part.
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
        let (problem, remedy) = if media.is("multipart") {
            ("cannot be given as bytes", "use `Part::multipart` or `Part::raw`")
        } else if media.essence == "message/external-body" && !has_inner_id() {
            ("has no Content-ID", "add one to the fields in its body")
        } else {
            if media.essence == "text/calendar"
                && let Some(bytes) = self.source.in_memory()
            {
                set_method(media, &bytes);
            }
            return Ok(());
        };
        Err(BuildError::conflict("Content-Type", &media.essence, problem, remedy))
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
