//! What a caller may give where addresses go.

use std::borrow::Cow;

use crate::header::{Address, FieldError, Group, Mailbox, write};

/// One or more addresses for a [`Builder`](super::Builder), made by `From`:
///
/// - text, such as `"Kim Roe <kim@example.org>, lee@example.com"`
/// - a name and an address, such as `("Roe, Kim", "kim@example.org")`, which needs no quoting
/// - a [`Mailbox`], [`Group`] or [`Address`]
#[derive(Clone, Debug)]
pub struct Recipients<'a>(Form<'a>);

#[derive(Clone, Debug)]
enum Form<'a> {
    Text(Cow<'a, str>),
    Address(Address<'a>),
}

impl Recipients<'_> {
    pub(super) fn append_to<'s>(
        &'s self,
        list: &mut Vec<Address<'s>>,
        field: &str,
    ) -> Result<(), FieldError> {
        match &self.0 {
            Form::Text(text) => list.append(&mut write::parse_addresses(field, text)?),
            Form::Address(address) => list.push(address.clone()),
        }
        Ok(())
    }
}

impl<'a> From<Cow<'a, str>> for Recipients<'a> {
    fn from(text: Cow<'a, str>) -> Self {
        Self(Form::Text(text))
    }
}

impl<'a> From<&'a str> for Recipients<'a> {
    fn from(text: &'a str) -> Self {
        Cow::from(text).into()
    }
}

impl<'a> From<&'a String> for Recipients<'a> {
    fn from(text: &'a String) -> Self {
        Cow::from(text).into()
    }
}

impl From<String> for Recipients<'_> {
    fn from(text: String) -> Self {
        Cow::<str>::from(text).into()
    }
}

impl<'a, N: Into<Cow<'a, str>>, A: Into<Cow<'a, str>>> From<(N, A)> for Recipients<'a> {
    fn from((name, address): (N, A)) -> Self {
        Mailbox::new(address).with_name(name).into()
    }
}

impl<'a> From<Mailbox<'a>> for Recipients<'a> {
    fn from(mailbox: Mailbox<'a>) -> Self {
        Address::Mailbox(mailbox).into()
    }
}

impl<'a> From<Group<'a>> for Recipients<'a> {
    fn from(group: Group<'a>) -> Self {
        Address::Group(group).into()
    }
}

impl<'a> From<Address<'a>> for Recipients<'a> {
    fn from(address: Address<'a>) -> Self {
        Self(Form::Address(address))
    }
}

/// The mailboxes of a list, with groups flattened.
pub(super) fn mailboxes<'l, 'a>(list: &'l [Address<'a>]) -> impl Iterator<Item = &'l Mailbox<'a>> {
    list.iter().flat_map(Address::mailboxes)
}
