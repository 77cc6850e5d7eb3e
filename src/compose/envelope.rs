//! The SMTP addresses of a draft.

use std::collections::HashSet;

use super::Draft;
use super::node::Body;

/// Who a draft is from and for, as SMTP's `MAIL FROM` and `RCPT TO` want it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Envelope {
    sender: Option<String>,
    recipients: Vec<String>,
    needs_utf8: bool,
}

impl Envelope {
    /// The address of the Sender, or else of the first author. A built message always has one.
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
}

impl Draft<'_> {
    /// The addresses to send it with, Bcc recipients included.
    pub fn envelope(&self) -> Envelope {
        let header = self.nodes[0].header();
        let header = header.view();
        let sender = header.field("Sender").and_then(|field| field.mailboxes().next());
        let shown =
            header.to().chain(header.cc()).chain(header.bcc()).map(|it| it.address().to_owned());
        // Only the domain is the same in any case.
        let key = |address: &str| {
            address
                .rsplit_once('@')
                .map(|(local, domain)| (local.to_owned(), domain.to_lowercase()))
        };
        let mut seen = HashSet::new();
        let mut recipients: Vec<_> = shown.chain(self.hidden_recipients.iter().cloned()).collect();
        recipients.retain(|address| {
            !address.is_empty()
                && seen.insert(key(address).unwrap_or_else(|| (address.clone(), String::new())))
        });
        let mut own = self.walk(0, |node| matches!(node.body, Body::Multipart { .. }));
        Envelope {
            sender: sender.or_else(|| header.from().next()).map(|it| it.address().to_owned()),
            needs_utf8: own.any(|(index, _)| !self.nodes[index].fields.is_ascii())
                || recipients.iter().any(|address| !address.is_ascii()),
            recipients,
        }
    }
}
