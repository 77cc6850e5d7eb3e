//! `message/external-body` (RFC 2046 §5.2.3).

use std::borrow::Cow;

use crate::header::ContentType;
use crate::wire::scan::HeaderBuf;
use crate::wire::{Entity, Header};

/// A pointer to content that is kept elsewhere. mimewright never fetches it.
#[derive(Clone, Debug)]
pub struct ExternalBody<'a> {
    entity: Entity<'a>,
    access_type: Option<String>,
    inner: HeaderBuf,
}

impl<'a> Entity<'a> {
    /// What a `message/external-body` entity points to.
    pub fn external_body(&self) -> Option<ExternalBody<'a>> {
        let content_type = self.content_type();
        (content_type == "message/external-body").then(|| ExternalBody {
            entity: *self,
            access_type: content_type.parameter("access-type").map(|it| it.to_ascii_lowercase()),
            inner: HeaderBuf::parse(&self.decoded(), None),
        })
    }
}

impl<'a> ExternalBody<'a> {
    /// How to get the content, in lower case: `url`, `anon-ftp`, `local-file`, `mail-server`…
    pub fn access_type(&self) -> Option<&str> {
        self.access_type.as_deref()
    }

    /// A parameter that says where the content is, such as `url`, `site`, `name` or `expiration`.
    pub fn parameter(&self, name: &str) -> Option<Cow<'a, str>> {
        let value = self.entity.content_type().parameter(name)?;
        // RFC 2017 §3.1 lets a URL be split by white space.
        Some(if name.eq_ignore_ascii_case("url") {
            value.split_whitespace().collect()
        } else {
            value
        })
    }

    /// The fields that describe the content.
    pub fn header(&self) -> Header<'_> {
        self.inner.view()
    }

    /// The media type of the content.
    pub fn content_type(&self) -> ContentType<'_> {
        self.header().declared_type().unwrap_or(ContentType::TEXT_PLAIN_ASCII)
    }

    /// The id of the content, without angle brackets.
    pub fn content_id(&self) -> Option<Cow<'_, str>> {
        self.header().content_id().or_else(|| self.entity.header().content_id())
    }
}
