//! Mailboxes and groups (RFC 5322 §3.4).

pub(crate) mod grammar;
pub(crate) mod prose;
mod reader;
mod recover;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::fmt;

pub(crate) use reader::Reader;

use super::lexical::{is_atext, quoted_string, whole};
use super::text::{Quoted, owned};

/// An address, with the name of its owner if one is given.
///
/// It displays and parses as a person would write it, such as `"Roe, Kim" <kim@example.org>`.
///
/// ```
/// use mimewright::header::Mailbox;
///
/// let message = mimewright::Message::parse(b"To: Kim <kim@example.com>, lee@example.com\n\n")?;
/// let addresses: Vec<_> = message.to().map(Mailbox::into_address).collect();
/// assert_eq!(addresses, ["kim@example.com", "lee@example.com"]);
/// assert_eq!(message.to().next().and_then(Mailbox::into_name).unwrap(), "Kim");
/// # Ok::<(), mimewright::ParseError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Mailbox<'a> {
    name: Option<Cow<'a, str>>,
    address: Cow<'a, str>,
}

impl<'a> Mailbox<'a> {
    /// A mailbox with no name. The address is checked when a message is built.
    pub fn new(address: impl Into<Cow<'a, str>>) -> Self {
        Self { name: None, address: address.into() }
    }

    /// Sets the display name. An empty one counts as none.
    #[must_use]
    #[inline]
    pub fn with_name(mut self, name: impl Into<Cow<'a, str>>) -> Self {
        self.name = Some(name.into()).filter(|name| !name.is_empty());
        self
    }

    /// The display name, decoded. A comment after the address serves if there is none.
    #[inline]
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The address, such as `kim@example.org`.
    ///
    /// In damaged mail it is what the sender wrote, which may lack a domain or be empty.
    #[inline]
    pub fn address(&self) -> &str {
        &self.address
    }

    /// The address up to its `@`, such as `kim`, with any quotes. With no `@`, the whole address.
    pub fn local_part(&self) -> &str {
        &self.address[..self.at_sign().unwrap_or(self.address.len())]
    }

    /// The address after its `@`, such as `example.org`, in the case that the sender wrote it.
    pub fn domain(&self) -> Option<&str> {
        Some(&self.address[self.at_sign()? + 1..]).filter(|domain| !domain.is_empty())
    }

    /// A quoted local part and a domain literal may hold further at signs.
    fn at_sign(&self) -> Option<usize> {
        let address = self.address.as_bytes();
        match grammar::split_addr_spec(address) {
            Some((local_part, _)) => Some(local_part.len()),
            None if whole(quoted_string, address).is_some() => None,
            None => memchr::memrchr(b'@', address),
        }
    }

    /// The [name](Self::name), for as long as the message lives.
    pub fn into_name(self) -> Option<Cow<'a, str>> {
        self.name
    }

    /// The [address](Self::address), for as long as the message lives.
    pub fn into_address(self) -> Cow<'a, str> {
        self.address
    }

    /// A copy that borrows nothing.
    pub fn into_owned(self) -> Mailbox<'static> {
        Mailbox { name: self.name.map(owned), address: owned(self.address) }
    }
}

/// A named list of mailboxes, which may be empty: `undisclosed-recipients:;`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Group<'a> {
    name: Cow<'a, str>,
    mailboxes: Vec<Mailbox<'a>>,
}

impl<'a> Group<'a> {
    /// A group of these mailboxes.
    pub fn new(
        name: impl Into<Cow<'a, str>>,
        mailboxes: impl IntoIterator<Item = Mailbox<'a>>,
    ) -> Self {
        Self { name: name.into(), mailboxes: mailboxes.into_iter().collect() }
    }

    /// The display name, decoded.
    #[inline]
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The members.
    pub fn mailboxes(&self) -> &[Mailbox<'a>] {
        &self.mailboxes
    }

    /// A copy that borrows nothing.
    pub fn into_owned(self) -> Group<'static> {
        let mailboxes = self.mailboxes.into_iter().map(Mailbox::into_owned);
        Group::new(owned(self.name), mailboxes)
    }
}

/// An item of an address list.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Address<'a> {
    /// One mailbox.
    Mailbox(Mailbox<'a>),
    /// A named list of mailboxes.
    Group(Group<'a>),
}

impl<'a> Address<'a> {
    /// The mailbox, or the members of the group.
    pub fn mailboxes(&self) -> &[Mailbox<'a>] {
        match self {
            Self::Mailbox(mailbox) => std::slice::from_ref(mailbox),
            Self::Group(group) => group.mailboxes(),
        }
    }

    /// A copy that borrows nothing.
    pub fn into_owned(self) -> Address<'static> {
        match self {
            Self::Mailbox(mailbox) => mailbox.into_owned().into(),
            Self::Group(group) => group.into_owned().into(),
        }
    }
}

impl<'a> From<Mailbox<'a>> for Address<'a> {
    fn from(mailbox: Mailbox<'a>) -> Self {
        Self::Mailbox(mailbox)
    }
}

impl<'a> From<Group<'a>> for Address<'a> {
    fn from(group: Group<'a>) -> Self {
        Self::Group(group)
    }
}

/// Whether `name` is atoms with single spaces between them, and so needs no quotes.
pub(crate) fn is_plain_phrase(name: &str) -> bool {
    let is_atom = |word: &[u8]| !word.is_empty() && word.iter().all(|&b| is_atext(b));
    // Some readers drop a no-break space that is not quoted.
    let has_odd_space = !name.is_ascii() && name.contains(|c: char| c.is_whitespace() && c != ' ');
    !has_odd_space && name.as_bytes().split(|&b| b == b' ').all(is_atom)
}

pub(super) fn display_name(name: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    if is_plain_phrase(name) { f.write_str(name) } else { write!(f, "{}", Quoted(name)) }
}

impl fmt::Display for Mailbox<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(name) = self.name() else {
            return f.write_str(&self.address);
        };
        display_name(name, f)?;
        write!(f, " <{}>", self.address)
    }
}

impl fmt::Display for Group<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        display_name(&self.name, f)?;
        f.write_str(":")?;
        for (index, mailbox) in self.mailboxes.iter().enumerate() {
            write!(f, "{} {mailbox}", if index > 0 { "," } else { "" })?;
        }
        f.write_str(";")
    }
}

impl fmt::Display for Address<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Mailbox(mailbox) => mailbox.fmt(f),
            Self::Group(group) => group.fmt(f),
        }
    }
}
