//! The value of an Authentication-Results field (RFC 8601 §2.2).

/// What one server says it found when it checked a message.
///
/// ```
/// use mimewright::header::authentication::Verdict;
///
/// let raw = b"Authentication-Results: mx.example.org; dkim=pass header.d=example.com\r\n\r\n";
/// let message = mimewright::Message::parse(raw)?;
/// let field = message.header().authentication_results().next().unwrap();
/// assert_eq!(field.authserv_id(), Some("mx.example.org"));
/// let dkim = &field.results()[0];
/// assert_eq!((dkim.method(), dkim.verdict()), ("dkim", Verdict::Pass));
/// assert_eq!(dkim.property("header.d"), Some("example.com"));
/// # Ok::<(), mimewright::ParseError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AuthenticationResults {
    pub(super) instance: Option<u32>,
    pub(super) authserv_id: Option<String>,
    pub(super) results: Vec<MethodResult>,
}

impl AuthenticationResults {
    /// The `i=` number of an ARC-Authentication-Results field.
    pub fn instance(&self) -> Option<u32> {
        self.instance
    }

    /// The name that the server gives itself. Microsoft's servers give none.
    ///
    /// It proves nothing, unless your own server removes incoming fields that use its name
    /// (RFC 8601 §5).
    pub fn authserv_id(&self) -> Option<&str> {
        self.authserv_id.as_deref()
    }

    /// The checks, in order. A method may occur several times, as DKIM does for each signature.
    pub fn results(&self) -> &[MethodResult] {
        &self.results
    }
}

/// The outcome of one check, such as `spf=pass smtp.mailfrom=example.com`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MethodResult {
    pub(super) method: Box<str>,
    pub(super) result: Box<str>,
    pub(super) reason: Option<Box<str>>,
    pub(super) comment: Option<Box<str>>,
    pub(super) properties: Box<[(Box<str>, Box<str>)]>,
}

impl MethodResult {
    /// The method in lower case and without a version, such as `spf`, `dkim` or `dmarc`.
    pub fn method(&self) -> &str {
        &self.method
    }

    /// The result in lower case, such as `pass`.
    pub fn result(&self) -> &str {
        &self.result
    }

    /// The [result](Self::result) as a value to match on.
    pub fn verdict(&self) -> Verdict {
        match self.result() {
            "none" => Verdict::None,
            "pass" => Verdict::Pass,
            "fail" | "hardfail" => Verdict::Fail,
            "softfail" => Verdict::SoftFail,
            "neutral" => Verdict::Neutral,
            "policy" => Verdict::Policy,
            "temperror" => Verdict::TempError,
            "permerror" => Verdict::PermError,
            _ => Verdict::Other,
        }
    }

    /// The value of `reason=`.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }

    /// The first comment, where many servers explain the result.
    pub fn comment(&self) -> Option<&str> {
        self.comment.as_deref()
    }

    /// The first property with this name, in any case, such as `header.d` or `smtp.mailfrom`.
    pub fn property(&self, name: &str) -> Option<&str> {
        self.properties().find(|(it, _)| it.eq_ignore_ascii_case(name)).map(|(_, value)| value)
    }

    /// The names in lower case, with their values. A name may lack a type, as Microsoft's
    /// `action` does.
    pub fn properties(&self) -> impl Iterator<Item = (&str, &str)> {
        self.properties.iter().map(|(name, value)| (&**name, &**value))
    }
}

/// The results that the methods of RFC 8601 §2.7 share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// There was nothing to check.
    None,
    /// The check succeeded.
    Pass,
    /// The check failed.
    Fail,
    /// The check failed, but the domain is not sure of its own policy.
    SoftFail,
    /// The check says nothing either way.
    Neutral,
    /// The check succeeded, but the server does not accept the result.
    Policy,
    /// The check could not be made, and might be later.
    TempError,
    /// The check cannot be made.
    PermError,
    /// Any other word, which [`MethodResult::result`] gives.
    Other,
}
