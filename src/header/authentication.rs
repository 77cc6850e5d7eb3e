//! What servers record about the origin of a message: Authentication-Results (RFC 8601), its ARC
//! form (RFC 8617), and tag lists such as DKIM-Signature's (RFC 6376 §3.2).
//!
//! These types only read fields, and a sender can write any field. Believe only the results that
//! your own server added.

use std::collections::HashSet;

use super::Field;
use super::charset::unlabelled;
use super::lexical::{
    before, comment, inside, is_space, quoted_string, skip_cfws, split_while, trim, trim_start,
    unescape, unfold,
};

impl Field<'_> {
    /// The value as that of Authentication-Results or ARC-Authentication-Results.
    pub fn authentication_results(&self) -> AuthenticationResults {
        authres_payload(self.raw_value())
    }

    /// The value as a tag list, such as that of DKIM-Signature or ARC-Seal.
    pub fn tags(&self) -> TagList {
        TagList::parse(&unlabelled(self.raw_value(), None))
    }
}

/// What one server says it found when it checked a message (RFC 8601 §2.2).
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
    instance: Option<u32>,
    authserv_id: Option<String>,
    results: Vec<MethodResult>,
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
    method: Box<str>,
    result: Box<str>,
    reason: Option<Box<str>>,
    comment: Option<Box<str>>,
    properties: Box<[(Box<str>, Box<str>)]>,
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

/// `authres-payload = [CFWS] authserv-id [CFWS authres-version] (no-result / 1*resinfo)`,
/// which in the ARC form follows `instance ";"`
fn authres_payload(value: &[u8]) -> AuthenticationResults {
    let mut reader = Reader { rest: value, comment: None };
    let instance = reader.instance();
    let (mut authserv_id, mut results) = (None, Vec::new());
    match reader.resinfo() {
        // Microsoft starts with the first result.
        Some(result) => results.push(result),
        None => authserv_id = Some(reader.value().into_string()).filter(|id| !id.is_empty()),
    }
    while reader.pass_semicolon() {
        // An item that is no result is skipped: `none`, or a domain that Microsoft puts there.
        results.extend(reader.resinfo());
    }
    AuthenticationResults { instance, authserv_id, results }
}

/// Reads Authentication-Results by RFC 8601 §2.2, and as real servers depart from it.
///
/// Servers copy text that the sender chose into comments and values. So a result starts only after
/// a semicolon outside those, and a quote or comment that nothing closes takes all the rest.
#[derive(Clone, Copy)]
struct Reader<'a> {
    rest: &'a [u8],
    /// The inside of the first comment of the current result.
    comment: Option<&'a [u8]>,
}

impl<'a> Reader<'a> {
    /// `instance = [CFWS] "i" [CFWS] "=" [CFWS] position [CFWS] ";"` (RFC 8617 §4.1.1)
    fn instance(&mut self) -> Option<u32> {
        let mut ahead = *self;
        if !ahead.keyword().eq_ignore_ascii_case(b"i") || !ahead.eat(b'=') {
            return None;
        }
        let position = str::from_utf8(ahead.keyword()).ok()?.parse().ok()?;
        ahead.eat(b';');
        *self = ahead;
        Some(position)
    }

    /// `resinfo = methodspec [CFWS reasonspec] *(CFWS propspec)`, after its semicolon
    fn resinfo(&mut self) -> Option<MethodResult> {
        let mut ahead = Self { comment: None, ..*self };
        let (method, result) = ahead.methodspec()?;
        *self = ahead;
        let (mut reason, mut properties) = (None, Vec::new());
        while self.has_more() {
            match self.property_name() {
                Some(name) if &*name == "reason" && reason.is_none() => {
                    reason = Some(self.pvalue())
                }
                Some(name) => properties.push((name, self.pvalue())),
                None => _ = self.word(),
            }
        }
        let comment = self.comment.map(|it| text(&unescape(trim(it)))).filter(|it| !it.is_empty());
        Some(MethodResult { method, result, reason, comment, properties: properties.into() })
    }

    /// `methodspec = method [CFWS] "=" [CFWS] result`, where
    /// `method = Keyword [[CFWS] "/" [CFWS] method-version]`
    fn methodspec(&mut self) -> Option<(Box<str>, Box<str>)> {
        let method = self.keyword();
        if self.eat(b'/') {
            self.keyword();
        }
        if method.is_empty() || !self.eat(b'=') {
            return None;
        }
        self.cfws();
        // The whole word counts, so that `pass.example` is no pass.
        let result = self.word();
        let result = result.strip_suffix(b",").unwrap_or(result);
        (!result.is_empty()).then(|| (lower_case(method), lower_case(result)))
    }

    /// `ptype [CFWS] "." [CFWS] property [CFWS] "="`, or a name with more dots or none
    fn property_name(&mut self) -> Option<Box<str>> {
        let mut name = self.keyword().to_vec();
        while self.eat(b'.') {
            name.push(b'.');
            name.extend(self.keyword());
        }
        (!name.is_empty() && self.eat(b'=')).then(|| lower_case(&name))
    }

    /// `pvalue = [CFWS] (value / [[local-part] "@"] domain-name) [CFWS]`, which may be missing
    fn pvalue(&mut self) -> Box<str> {
        let next = skip_cfws(self.rest);
        let starts_property = ["smtp.", "header.", "body.", "policy."].iter().any(|ptype| {
            let after = next.strip_prefix(ptype.as_bytes());
            after.is_some_and(|it| split_while(it, is_keyword).1.starts_with(b"="))
        });
        if next.len() < self.rest.len() && starts_property { "".into() } else { self.value() }
    }

    /// A word without its quotes, or the angle brackets that some servers put around an address.
    fn value(&mut self) -> Box<str> {
        self.cfws();
        match self.word() {
            word if matches!(quoted_string(word), Ok(([], _))) => text(&unescape(inside(word))),
            [b'<', address @ .., b'>'] => text(&unfold(address)),
            word => text(&unfold(word)),
        }
    }

    /// All up to white space, a comment or a semicolon outside quotes. Servers leave `/`, `=` and
    /// `:` unquoted.
    fn word(&mut self) -> &'a [u8] {
        let start = self.rest;
        loop {
            self.rest = split_while(self.rest, |it| !is_space(it) && !b"(;\"".contains(&it)).1;
            if !self.rest.starts_with(b"\"") {
                return before(start, self.rest);
            }
            self.rest = quoted_string(self.rest).map_or(&start[start.len()..], |(rest, _)| rest);
        }
    }

    /// `[CFWS] Keyword`, which is empty if there is none
    fn keyword(&mut self) -> &'a [u8] {
        self.cfws();
        let keyword;
        (keyword, self.rest) = split_while(self.rest, is_keyword);
        keyword
    }

    /// Takes `[CFWS] byte`, and tells whether the byte was there.
    fn eat(&mut self, byte: u8) -> bool {
        self.cfws();
        self.rest.strip_prefix(&[byte]).map(|rest| self.rest = rest).is_some()
    }

    fn cfws(&mut self) {
        self.rest = trim_start(self.rest);
        while let [b'(', unclosed @ ..] = self.rest {
            let (rest, text) =
                comment(self.rest).map_or((&[][..], unclosed), |(rest, all)| (rest, inside(all)));
            self.comment.get_or_insert(text);
            self.rest = trim_start(rest);
        }
    }

    /// Whether anything but comments comes before the next semicolon.
    fn has_more(&mut self) -> bool {
        self.cfws();
        !matches!(self.rest, [] | [b';', ..])
    }

    /// Moves past the next semicolon, and tells whether there was one.
    fn pass_semicolon(&mut self) -> bool {
        while self.has_more() {
            self.word();
        }
        self.eat(b';')
    }
}

/// A byte of a `Keyword` (RFC 5321 §4.1.2), or the underscore that some servers use in one.
fn is_keyword(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_')
}

fn text(bytes: &[u8]) -> Box<str> {
    unlabelled(bytes, None).into()
}

fn lower_case(bytes: &[u8]) -> Box<str> {
    text(&unfold(bytes).to_ascii_lowercase())
}

/// `FWS`, as the characters that it is made of.
const FWS: [char; 4] = [' ', '\t', '\r', '\n'];

/// The `name=value` pairs of DKIM-Signature, ARC-Seal, or a DKIM or DMARC record in the DNS.
///
/// ```
/// use mimewright::header::authentication::TagList;
///
/// let tags = TagList::parse("v=1; d=example.com; h=From :\r\n To; b=dGhl\r\n IGtleQ==;");
/// assert_eq!(tags.get("d"), Some("example.com"));
/// assert_eq!(tags.compact("h").unwrap(), "From:To");
/// assert_eq!(tags.compact("b").unwrap(), "dGhlIGtleQ==");
/// assert!(tags.is_well_formed());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TagList {
    tags: Vec<(Box<str>, Box<str>)>,
    is_well_formed: bool,
}

impl TagList {
    /// Reads `tag-list = tag-spec *(";" tag-spec) [";"]`. An item with no `=` is left out.
    pub fn parse(text: &str) -> Self {
        let list = text.trim_end_matches(FWS);
        let (mut tags, mut names, mut is_well_formed) = (Vec::new(), HashSet::new(), true);
        for tag_spec in list.strip_suffix(';').unwrap_or(list).split(';') {
            let Some((name, value)) = tag_spec.split_once('=') else {
                is_well_formed = false;
                continue;
            };
            let name = name.trim_matches(FWS);
            let value = value.trim_matches(FWS).replace(['\r', '\n'], "");
            is_well_formed &= is_tag_name(name) && is_tag_value(&value) && names.insert(name);
            tags.push((name.into(), value.into()));
        }
        Self { tags, is_well_formed }
    }

    /// The unfolded value of the first tag with this name. Names are case-sensitive.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.iter().find(|&(it, _)| it == name).map(|(_, value)| value)
    }

    /// The value that [`get`](Self::get) gives, without any white space. Base64 values and lists of
    /// field names are meant to be read so.
    pub fn compact(&self, name: &str) -> Option<String> {
        Some(self.get(name)?.replace(FWS, ""))
    }

    /// The names with their values, in order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.tags.iter().map(|(name, value)| (&**name, &**value))
    }

    /// Whether the list follows the grammar and repeats no name. A verifier must ignore one that
    /// does not. This says nothing about any signature in it.
    pub fn is_well_formed(&self) -> bool {
        self.is_well_formed
    }
}

/// `tag-name = ALPHA *ALNUMPUNC`
fn is_tag_name(name: &str) -> bool {
    name.starts_with(|it: char| it.is_ascii_alphabetic())
        && name.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_')
}

/// `tag-value = [tval *(1*(WSP / FWS) tval)]`, with the UTF-8 that RFC 8616 allows
fn is_tag_value(value: &str) -> bool {
    value.bytes().all(|it| it == b'\t' || !it.is_ascii_control())
}
