//! What a caller may give where addresses go.

use std::borrow::Cow;

use crate::header::{Address, FieldError, Group, Mailbox, write};

/// One or more addresses for a [`Builder`](crate::Builder), made by `From`:
///
/// - text, such as `"Kim Roe <kim@example.org>, lee@example.com"`
/// - a name and an address, such as `("Roe, Kim", "kim@example.org")`, which needs no quoting
/// - a [`Mailbox`], [`Group`] or [`Address`]
/// - an array or `Vec` of any of these, or a slice of strings; `collect` takes an iterator
///
/// In text, a semicolon separates addresses too, and the name before `<` is taken as typed, with
/// its parentheses, brackets and inner quotes.
///
/// ```
/// use mimewright::{Message, Recipients};
///
/// let original = Message::parse(b"Cc: lee@example.com, max@example.com\n\n")?;
/// let draft = Message::builder()
///     .from(("Lind, Zoë", "zoe@example.com"))
///     .to(["kim@example.com", "Ann Roe <ann@example.com>"])
///     .cc(original.cc().collect::<Recipients>())
///     .build()?;
/// assert_eq!(draft.envelope().recipients().len(), 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Recipients<'a>(Given<'a>);

#[derive(Clone, Debug)]
enum Given<'a> {
    Text(Cow<'a, str>),
    Address(Address<'a>),
    /// A flat list: `from_iter` splices nested ones in, which bounds the recursion.
    List(Vec<Recipients<'a>>),
}

impl Recipients<'_> {
    pub(super) fn append_to<'s>(
        &'s self,
        list: &mut Vec<Address<'s>>,
        field: &str,
    ) -> Result<(), FieldError> {
        match &self.0 {
            // A form's empty Cc is no fault, but a message must have an author.
            Given::Text(text) if field != "From" && text.trim_matches([' ', '\t']).is_empty() => {}
            Given::Text(text) => list.append(&mut write::parse_addresses(field, text)?),
            Given::Address(address) => list.push(address.clone()),
            Given::List(all) => all.iter().try_for_each(|it| it.append_to(list, field))?,
        }
        Ok(())
    }
}

impl<'a> From<Cow<'a, str>> for Recipients<'a> {
    fn from(text: Cow<'a, str>) -> Self {
        Self(Given::Text(text))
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

impl<'a> From<&Mailbox<'a>> for Recipients<'a> {
    fn from(mailbox: &Mailbox<'a>) -> Self {
        mailbox.clone().into()
    }
}

impl<'a> From<Group<'a>> for Recipients<'a> {
    fn from(group: Group<'a>) -> Self {
        Address::Group(group).into()
    }
}

impl<'a> From<Address<'a>> for Recipients<'a> {
    fn from(address: Address<'a>) -> Self {
        Self(Given::Address(address))
    }
}

impl<'a, T: Into<Recipients<'a>>> FromIterator<T> for Recipients<'a> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut all = Vec::new();
        for item in items {
            match item.into() {
                Self(Given::List(list)) => all.extend(list),
                one => all.push(one),
            }
        }
        Self(Given::List(all))
    }
}

impl<'a, T: Into<Recipients<'a>>> From<Vec<T>> for Recipients<'a> {
    fn from(items: Vec<T>) -> Self {
        items.into_iter().collect()
    }
}

impl<'a, T: Into<Recipients<'a>>, const N: usize> From<[T; N]> for Recipients<'a> {
    fn from(items: [T; N]) -> Self {
        items.into_iter().collect()
    }
}

impl<'a, T: AsRef<str>> From<&'a [T]> for Recipients<'a> {
    fn from(texts: &'a [T]) -> Self {
        texts.iter().map(AsRef::as_ref).collect()
    }
}

impl<'a, T: AsRef<str>> From<&'a Vec<T>> for Recipients<'a> {
    fn from(texts: &'a Vec<T>) -> Self {
        texts.as_slice().into()
    }
}

impl<'a, T: AsRef<str>, const N: usize> From<&'a [T; N]> for Recipients<'a> {
    fn from(texts: &'a [T; N]) -> Self {
        texts.as_slice().into()
    }
}
