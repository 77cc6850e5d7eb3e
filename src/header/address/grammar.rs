//! The address grammar of RFC 5322 §3.4, with the obsolete forms of §4.4.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{eof, opt, peek, recognize, value};
use nom::multi::many0_count;
use nom::sequence::{preceded, separated_pair, terminated};

use crate::header::lexical::{
    Parsed, atom, byte, cfws, comment, domain_literal, dot_atom_text, lenient_quoted_string, whole,
    word,
};

/// The parts of a mailbox, as they are written in the field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct RawMailbox<'a> {
    pub(crate) phrase: Option<&'a [u8]>,
    pub(crate) route: Option<&'a [u8]>,
    pub(crate) address: &'a [u8],
    /// The first comment after the address.
    pub(crate) comment: Option<&'a [u8]>,
}

/// A mailbox or the start of a group. Groups do not nest, so a list is read without recursion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ListEntry<'a> {
    Mailbox(RawMailbox<'a>),
    /// The `display-name ":"` that opens a group.
    Group(&'a [u8]),
}

/// The start of an `address = mailbox / group`, up to the separator after it.
pub(crate) fn entry(input: &[u8]) -> Parsed<'_, ListEntry<'_>> {
    let separator = alt((value((), eof), byte(b','), byte(b';')));
    alt((
        terminated(mailbox, peek(separator)).map(ListEntry::Mailbox),
        terminated(phrase, (cfws, byte(b':'))).map(ListEntry::Group),
    ))
    .parse_complete(input)
}

/// `mailbox = name-addr / addr-spec`
fn mailbox(input: &[u8]) -> Parsed<'_, RawMailbox<'_>> {
    let bare = addr_spec.map(|address| RawMailbox { address, ..RawMailbox::default() });
    let (rest, (mut mailbox, after)) = (alt((name_addr, bare)), cfws).parse_complete(input)?;
    mailbox.comment = comment(after.trim_ascii_start()).ok().map(|(_, text)| text);
    Ok((rest, mailbox))
}

/// `name-addr = [display-name] [CFWS] "<" [obs-route] addr-spec ">"`
fn name_addr(input: &[u8]) -> Parsed<'_, RawMailbox<'_>> {
    let (rest, phrase) = terminated(opt(phrase), (cfws, byte(b'<'), cfws)).parse_complete(input)?;
    let (rest, route) = opt(terminated(obs_route, cfws)).parse_complete(rest)?;
    let (rest, address) = terminated(addr_spec, (cfws, byte(b'>'))).parse_complete(rest)?;
    let mailbox = RawMailbox { phrase, route, address, comment: None };
    Ok((rest, mailbox))
}

/// `path = angle-addr / ([CFWS] "<" [CFWS] ">" [CFWS])` (RFC 5322 §3.6.7)
pub(crate) fn path(input: &[u8]) -> Parsed<'_> {
    let address = (opt((obs_route, cfws)), addr_spec, cfws);
    recognize((cfws, byte(b'<'), cfws, opt(address), byte(b'>'), cfws)).parse_complete(input)
}

/// `obs-phrase = word *(word / "." / CFWS)`, which takes in `phrase = 1*word`
pub(crate) fn phrase(input: &[u8]) -> Parsed<'_> {
    let more = preceded(cfws, alt((value((), word), byte(b'.'))));
    recognize((word, many0_count(more))).parse_complete(input)
}

/// `obs-route = *(CFWS / ",") "@" domain *("," [CFWS] ["@" domain]) ":"`
fn obs_route(input: &[u8]) -> Parsed<'_> {
    let hop = || (byte(b'@'), cfws, domain, cfws);
    let comma = || (byte(b','), cfws);
    let hops = (hop(), many0_count((comma(), opt(hop()))));
    recognize((many0_count(comma()), hops, byte(b':'))).parse_complete(input)
}

/// `addr-spec = local-part "@" domain`
pub(crate) fn addr_spec(input: &[u8]) -> Parsed<'_> {
    recognize((local_part, cfws, byte(b'@'), cfws, domain)).parse_complete(input)
}

/// `obs-local-part = word *("." word)`, which takes in `dot-atom / quoted-string`
fn local_part(input: &[u8]) -> Parsed<'_> {
    recognize((word, many0_count((cfws, byte(b'.'), cfws, word)))).parse_complete(input)
}

/// `domain = dot-atom / domain-literal / obs-domain`
fn domain(input: &[u8]) -> Parsed<'_> {
    let obs_domain = recognize((atom, many0_count((cfws, byte(b'.'), cfws, atom))));
    alt((obs_domain, domain_literal)).parse_complete(input)
}

/// The local part and domain of an `addr-spec` with no comment and nothing obsolete.
#[inline]
pub(crate) fn split_addr_spec(address: &[u8]) -> Option<(&[u8], &[u8])> {
    let local_part = alt((dot_atom_text, lenient_quoted_string));
    let domain = alt((dot_atom_text, domain_literal));
    whole(separated_pair(local_part, byte(b'@'), domain), address)
}

/// Whether `address` is an `addr-spec` that needs none of the obsolete rules.
pub(crate) fn is_current_addr_spec(address: &[u8]) -> bool {
    let local_part = alt((dot_atom_text, lenient_quoted_string));
    let domain = alt((dot_atom_text, domain_literal));
    whole((local_part, cfws, byte(b'@'), cfws, domain), address).is_some()
}

/// Whether `phrase` is `1*word`, with none of the dots of `obs-phrase`.
pub(crate) fn is_current_phrase(phrase: &[u8]) -> bool {
    whole(many0_count((cfws, word)), phrase).is_some()
}
