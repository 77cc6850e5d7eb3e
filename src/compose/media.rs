//! A Content-Type that is being put together.

use std::borrow::Cow;

use super::BuildError;
use crate::header::{ContentType, write};

#[derive(Clone, Debug)]
pub(super) struct Media<'a> {
    pub(super) essence: Cow<'a, str>,
    parameters: Vec<(Cow<'a, str>, Cow<'a, str>)>,
}

impl<'a> Media<'a> {
    /// `essence` must be a valid `type/subtype` in lower case.
    pub(super) fn of(essence: &'a str) -> Self {
        Self {
            essence: essence.into(),
            parameters: Vec::new(),
        }
    }

    /// Checks a caller's text.
    pub(super) fn given(text: Cow<'a, str>) -> Result<Self, BuildError> {
        let is_plain = |word: &str| {
            !word.is_empty()
                && word
                    .bytes()
                    .all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'.' | b'+'))
        };
        if text
            .split_once('/')
            .is_some_and(|(main, sub)| is_plain(main) && is_plain(sub))
        {
            return Ok(Self {
                essence: text,
                parameters: Vec::new(),
            });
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
            write::parameterized(
                &mut Vec::new(),
                "Content-Type",
                essence,
                &[(name, value)],
                false,
            )
            .is_ok()
        };
        let parameters = content_type
            .parameters()
            .filter(|(name, value)| can_write(name, value));
        let owned =
            parameters.map(|(name, value)| (name.to_string().into(), value.into_owned().into()));
        Self {
            essence: essence.to_owned().into(),
            parameters: owned.collect(),
        }
    }

    pub(super) fn is(&self, main_type: &str) -> bool {
        self.essence
            .strip_prefix(main_type)
            .is_some_and(|rest| rest.starts_with('/'))
    }

    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.parameters
            .iter()
            .find(|(it, _)| it.eq_ignore_ascii_case(name))
            .map(|(_, value)| &**value)
    }

    pub(super) fn set(&mut self, name: impl Into<Cow<'a, str>>, value: impl Into<Cow<'a, str>>) {
        let (name, value) = (name.into(), value.into());
        match self
            .parameters
            .iter_mut()
            .find(|(it, _)| it.eq_ignore_ascii_case(&name))
        {
            Some((_, old)) => *old = value,
            None => self.parameters.push((name, value)),
        }
    }

    pub(super) fn remove(&mut self, name: &str) {
        self.parameters
            .retain(|(it, _)| !it.eq_ignore_ascii_case(name));
    }

    pub(super) fn write(&self, out: &mut Vec<u8>, legacy_name: bool) -> Result<(), BuildError> {
        let parameters: Vec<_> = self
            .parameters
            .iter()
            .map(|(name, value)| (&**name, &**value))
            .collect();
        Ok(write::parameterized(
            out,
            "Content-Type",
            &self.essence,
            &parameters,
            legacy_name,
        )?)
    }
}
