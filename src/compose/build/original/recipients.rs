//! Who a reply goes to (RFC 5322 §3.6.3).

use std::collections::HashSet;

use percent_encoding::percent_decode_str;

use super::{Purpose, one_line};
use crate::compose::build::addresses::{CC, FROM, TO, mailboxes};
use crate::header::{Address, Mailbox, write};
use crate::wire::Header;

/// The addresses in the first `mailto:` URL of List-Post that has any (RFC 2369 §3.4, RFC 6068).
pub(crate) fn list_addresses(original: Header<'_>) -> Vec<Mailbox<'static>> {
    let addresses = |url: &str| {
        let (_, rest) =
            url.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("mailto"))?;
        let listed = rest.split('?').next()?.split(',').map(percent_decode_str);
        let usable =
            listed.map(|it| Mailbox::new(it.decode_utf8_lossy().into_owned())).filter(is_usable);
        Some(usable.collect::<Vec<_>>()).filter(|it| !it.is_empty())
    };
    let mut urls = original.field("List-Post").into_iter().flat_map(|field| field.urls());
    urls.find_map(|url| addresses(&url)).unwrap_or_default()
}

/// `lists` holds what the caller gave for each address field. Returns the addresses that are left
/// out because they cannot be written.
pub(super) fn add(
    original: Header<'_>,
    purpose: Purpose,
    lists: &mut [Vec<Address<'_>>],
) -> Vec<String> {
    let own: HashSet<_> = mailboxes(&lists[FROM]).map(key).collect();
    let is_own = |mailbox: &Mailbox<'_>| own.contains(&key(mailbox));
    let followup = || original.fields_named("Mail-Followup-To").flat_map(|it| it.mailboxes());
    let (to, cc) = match purpose {
        Purpose::Forward => return Vec::new(),
        Purpose::ReplyToList => (list_addresses(original), Vec::new()),
        Purpose::Reply => (addressees(original, is_own), Vec::new()),
        Purpose::ReplyAll if followup().next().is_some() => (followup().collect(), Vec::new()),
        Purpose::ReplyAll => {
            (addressees(original, is_own), original.to().chain(original.cc()).collect())
        }
    };
    // A note to oneself is answered to oneself.
    let is_note_to_self = to.iter().all(is_own);
    let mut seen: HashSet<_> = lists[TO..].iter().flat_map(|it| mailboxes(it)).map(key).collect();
    let mut unusable = Vec::new();
    for (field, found) in [(TO, to), (CC, cc)] {
        // With nobody else to go to, a damaged address is kept so that building names it.
        let is_needed = field == TO && lists[TO].is_empty();
        let (wanted, damaged): (Vec<_>, Vec<_>) = found
            .iter()
            .map(cleaned)
            .filter(|it| (field == TO && is_note_to_self || !is_own(it)) && seen.insert(key(it)))
            .partition(|it| is_needed || is_usable(it));
        lists[field].splice(..0, wanted.into_iter().map(Address::Mailbox));
        unusable
            .extend(damaged.iter().map(|it| it.address().to_owned()).filter(|it| !it.is_empty()));
    }
    unusable
}

fn cleaned(mailbox: &Mailbox<'_>) -> Mailbox<'static> {
    Mailbox::new(without_root_dot(mailbox).to_owned())
        .with_name(one_line(mailbox.name().unwrap_or_default()))
}

/// In the DNS `example.com.` is `example.com`, but mail allows only the latter.
fn without_root_dot<'m>(mailbox: &'m Mailbox<'_>) -> &'m str {
    let address = mailbox.address();
    address.strip_suffix('.').filter(|it| it.contains('@')).unwrap_or(address)
}

/// Reply-To, or else From. For a message of one's own, those whom it went to.
fn addressees<'a>(original: Header<'a>, is_own: impl Fn(&Mailbox<'_>) -> bool) -> Vec<Mailbox<'a>> {
    let mut to: Vec<_> = original.reply_to().collect();
    if to.is_empty() {
        to.extend(original.from());
    }
    if to.iter().all(&is_own) && original.to().any(|it| !is_own(&it)) {
        return original.to().collect();
    }
    to
}

/// The same for two ways of writing one address.
fn key(mailbox: &Mailbox<'_>) -> String {
    without_root_dot(mailbox).to_lowercase().replace('"', "")
}

fn is_usable(mailbox: &Mailbox<'_>) -> bool {
    write::wire_address("To", mailbox.address(), true).is_ok()
}
