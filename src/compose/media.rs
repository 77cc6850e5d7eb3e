//! A Content-Type that is being put together.

use std::borrow::Cow;

use super::BuildError;
use crate::header::{ContentType, write};

#[derive(Clone, Debug)]
pub(super) struct Media<'a> {
    pub(super) essence: Cow<'a, str>,
    parameters: Vec<(Cow<'a, str>, Cow<'a, str>)>,
    /// The only parameter, while it is one that needs no check. Most parts have no other.
    own: Option<(&'static str, Cow<'a, str>)>,
}

impl<'a> Media<'a> {
    /// `essence` must be a valid `type/subtype` in lower case.
    pub(super) fn of(essence: &'a str) -> Self {
        Self { essence: essence.into(), parameters: Vec::new(), own: None }
    }

    /// Checks a caller's text.
    pub(super) fn given(text: Cow<'a, str>) -> Result<Self, BuildError> {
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
            return Ok(Self { essence: text, parameters: Vec::new(), own: None });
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
    pub(super) fn read(content_type: &ContentType<'_>) -> Self {
        let essence = content_type.essence();
        let can_write = |name: &str, value: &str| {
            write::parameterized(&mut Vec::new(), "Content-Type", essence, &[(name, value)], false)
                .is_ok()
        };
        let parameters = content_type.parameters().filter(|(name, value)| can_write(name, value));
        let owned =
            parameters.map(|(name, value)| (name.to_string().into(), value.into_owned().into()));
        Self { essence: essence.to_owned().into(), parameters: owned.collect(), own: None }
    }

    pub(super) fn is(&self, main_type: &str) -> bool {
        self.essence.strip_prefix(main_type).is_some_and(|rest| rest.starts_with('/'))
    }

    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.all().find(|(it, _)| it.eq_ignore_ascii_case(name)).map(|(_, value)| value)
    }

    pub(super) fn set(&mut self, name: impl Into<Cow<'a, str>>, value: impl Into<Cow<'a, str>>) {
        let (name, value) = (name.into(), value.into());
        self.parameters.extend(self.own.take().map(|(name, value)| (name.into(), value)));
        match self.parameters.iter_mut().find(|(it, _)| it.eq_ignore_ascii_case(&name)) {
            Some((_, old)) => *old = value,
            None => self.parameters.push((name, value)),
        }
    }

    /// Sets the name of a charset, or a boundary that we made.
    pub(super) fn set_own(&mut self, name: &'static str, value: impl Into<Cow<'a, str>>) {
        if self.parameters.is_empty() && self.own.is_none() {
            self.own = Some((name, value.into()));
        } else {
            self.set(name, value);
        }
    }

    pub(super) fn remove(&mut self, name: &str) {
        self.own.take_if(|(it, _)| it.eq_ignore_ascii_case(name));
        self.parameters.retain(|(it, _)| !it.eq_ignore_ascii_case(name));
    }

    fn all(&self) -> impl Iterator<Item = (&str, &str)> {
        let own = self.own.iter().map(|(name, value)| (*name, &**value));
        own.chain(self.parameters.iter().map(|(name, value)| (&**name, &**value)))
    }

    pub(super) fn write(&self, out: &mut Vec<u8>, legacy_name: bool) -> Result<(), BuildError> {
        match &self.own {
            Some((name, value)) => write::own_content_type(out, &self.essence, name, value)?,
            None => {
                let parameters: Vec<_> = self.all().collect();
                write::parameterized(out, "Content-Type", &self.essence, &parameters, legacy_name)?;
            }
        }
        Ok(())
    }
}
