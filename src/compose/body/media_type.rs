//! A Content-Type that is being put together.

use std::borrow::Cow;

use crate::compose::BuildError;
use crate::header::{ContentType, write};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct MediaType<'a> {
    pub(crate) essence: Cow<'a, str>,
    parameters: Vec<(Cow<'a, str>, Cow<'a, str>)>,
    /// A charset or generated boundary, while it is the only parameter. Most parts have no other,
    /// and writing it needs no check or allocation.
    trusted: Option<(&'static str, Cow<'a, str>)>,
}

impl<'a> MediaType<'a> {
    /// `essence` must be a valid `type/subtype` in lower case.
    pub(crate) fn of(essence: &'a str) -> Self {
        Self { essence: essence.into(), parameters: Vec::new(), trusted: None }
    }

    /// Checks a caller's text.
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
                "is no media type; write it as type/subtype",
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
