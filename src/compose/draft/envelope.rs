//! The SMTP addresses of a draft.

use std::collections::HashSet;

use super::tree::{DraftTree, ROOT};
use crate::header::Field;
use crate::wire::Header;
use crate::wire::check::is_resent_field;

/// Who a draft is from and for, as SMTP's `MAIL FROM` and `RCPT TO` want it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Envelope {
    sender: Option<String>,
    recipients: Vec<String>,
    needs_utf8: bool,
}

impl Envelope {
    /// The address of the Sender, or else of the first author. A built message always has one.
    ///
    /// It is empty for a delivery report or read receipt, which must not cause another.
    pub fn sender(&self) -> Option<&str> {
        self.sender.as_deref()
    }

    /// The To, Cc and Bcc addresses, each once.
    pub fn recipients(&self) -> &[String] {
        &self.recipients
    }

    /// Whether an address or a field is not ASCII, so that the server must offer `SMTPUTF8`.
    pub fn needs_utf8(&self) -> bool {
        self.needs_utf8
    }

    pub(super) fn of(tree: &DraftTree<'_>, hidden_recipients: &[String]) -> Self {
        let header = tree[ROOT].header();
        let resent = latest_resending(header);
        let (prefix, fields, hidden_recipients) = if resent.is_empty() {
            ("", header.fields().collect(), hidden_recipients)
        } else {
            ("Resent-", resent, &[][..])
        };
        let addresses = |names: &[&str]| -> Vec<String> {
            let named = names.iter().map(|name| [prefix, name].concat());
            let found = named.flat_map(|name| fields.iter().filter(move |it| it.is(&name)));
            found.flat_map(Field::mailboxes).map(|it| it.into_address().into()).collect()
        };
        let is_bounce = prefix.is_empty() && is_notification(header);
        let sender = if is_bounce {
            Some(String::new())
        } else {
            addresses(&["Sender", "From"]).into_iter().next()
        };
        // A domain matches in any case, and a local part only as it is written.
        let key = |address: &str| {
            address
                .rsplit_once('@')
                .map(|(local, domain)| (local.to_owned(), domain.to_lowercase()))
        };
        let mut seen = HashSet::new();
        let mut recipients = [&addresses(&["To", "Cc", "Bcc"]), hidden_recipients].concat();
        recipients.retain(|address| {
            !address.is_empty()
                && seen.insert(key(address).unwrap_or_else(|| (address.clone(), String::new())))
        });
        let mut own = tree.walk(|index| tree[index].is_multipart());
        Self {
            sender,
            needs_utf8: own.any(|(index, _)| !tree[index].fields().bytes.is_ascii())
                || recipients.iter().any(|address| !address.is_ascii()),
            recipients,
        }
    }
}

/// The topmost block of `Resent-` fields (RFC 5322 §3.6.6). A trace field or a repeat ends it.
fn latest_resending(header: Header<'_>) -> Vec<Field<'_>> {
    let mut seen = HashSet::new();
    let from_first = header.fields().skip_while(|it| !is_resent_field(it));
    let block = from_first.take_while(|it| !it.is("Received") && !it.is("Return-Path"));
    block
        .filter(is_resent_field)
        .take_while(|it| seen.insert(it.name().to_ascii_lowercase()))
        .collect()
}

/// Whether the message goes with the null sender (RFC 3464 §2, RFC 8098 §3).
fn is_notification(header: Header<'_>) -> bool {
    let content_type = header.content_type();
    content_type == "multipart/report"
        && content_type.parameter("report-type").is_some_and(|kind| {
            let kind = kind.to_ascii_lowercase();
            kind.ends_with("delivery-status") || kind.ends_with("disposition-notification")
        })
}
