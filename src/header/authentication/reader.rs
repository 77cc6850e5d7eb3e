//! Reads Authentication-Results by RFC 8601 §2.2, and as real servers depart from it.
//!
//! Servers copy text that the sender chose into comments and values. So a result starts only after
//! a semicolon outside those, and a quote or comment that nothing closes takes all the rest.

use super::results::{AuthenticationResults, MethodResult};
use crate::header::charset::unlabelled;
use crate::header::lexical::{
    before, comment, inside, is_space, quoted_string, skip_cfws, split_while, trim, trim_start,
    unescape, unfold,
};

/// `authres-payload = [CFWS] authserv-id [CFWS authres-version] (no-result / 1*resinfo)`,
/// which in the ARC form follows `instance ";"`
pub(super) fn read(value: &[u8]) -> AuthenticationResults {
    let mut reader = Reader { rest: value, comment: None };
    let instance = reader.instance();
    let (mut authserv_id, mut results) = (None, Vec::new());
    match reader.resinfo() {
        // Microsoft starts with the first result.
        Some(result) => results.push(result),
        None => authserv_id = Some(reader.value().into_string()).filter(|id| !id.is_empty()),
    }
    while reader.pass_semicolon() {
        // What is no result is `none`, or a domain that Microsoft puts between results.
        results.extend(reader.resinfo());
    }
    AuthenticationResults { instance, authserv_id, results }
}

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
