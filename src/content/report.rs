//! Delivery reports (RFC 3464, RFC 6533) and read receipts (RFC 8098).

use crate::codec::line_ends::to_crlf;
use crate::entity::{Entity, Message};
use crate::header::DateTime;
use crate::scan::HeaderBuf;

/// What a bounce or another delivery report says of each recipient.
///
/// ```
/// let raw = std::fs::read("fixtures/bounce.eml")?;
/// let report = mimewright::Message::parse(&raw)?.delivery_report().unwrap();
/// let failed = report.recipients().iter().find(|it| it.has_failed()).unwrap();
/// assert!(failed.status().unwrap().starts_with("5."));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeliveryReport {
    fields: Fields,
    recipients: Vec<RecipientStatus>,
    original_message_id: Option<String>,
}

/// The outcome of a delivery to one recipient.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RecipientStatus(Fields);

/// A notice that a message was displayed or otherwise dealt with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadReceipt(Fields);

/// One group of fields, as names and decoded values.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Fields(Vec<(String, String)>);

impl Fields {
    fn get(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(it, _)| it.eq_ignore_ascii_case(name)).map(|(_, value)| &**value)
    }

    /// A value without the type in front of it, as in `rfc822; kim@example.org`.
    fn untyped(&self, name: &str) -> Option<&str> {
        let value = self.get(name)?;
        let typed = value.split_once(';').filter(|(kind, _)| !kind.trim().contains(' '));
        Some(typed.map_or(value, |(_, rest)| rest.trim()))
    }

    fn address(&self, name: &str) -> Option<&str> {
        Some(self.untyped(name)?.trim_matches(['<', '>']))
    }

    fn recipient(&self) -> Option<&str> {
        self.address("Final-Recipient").or_else(|| self.address("Original-Recipient"))
    }

    fn first_word(&self, name: &str) -> Option<&str> {
        self.get(name)?.split([' ', '(']).next()
    }
}

/// The usual spelling of `word`, if it is a `known` one.
fn keyword<'w>(word: &'w str, known: &[&'w str]) -> &'w str {
    known.iter().find(|it| it.eq_ignore_ascii_case(word)).unwrap_or(&word)
}

/// The fields that each recipient has once, and the report as a whole never.
const PER_RECIPIENT: [&str; 4] = ["Original-Recipient", "Final-Recipient", "Action", "Status"];

/// Groups end at a blank line or, where that was left out, when a recipient's field comes again.
fn groups(entity: Entity<'_>) -> Vec<Fields> {
    let decoded = entity.decoded();
    let text = to_crlf(&decoded, false);
    let ends = memchr::memmem::find_iter(&text, b"\r\n\r\n").chain([text.len()]);
    let (mut groups, mut start) = (Vec::new(), 0);
    for end in ends {
        let block =
            HeaderBuf::parse(text[std::mem::replace(&mut start, end)..end].trim_ascii(), None);
        let (mut group, mut seen) = (Fields::default(), [false; PER_RECIPIENT.len()]);
        for field in block.view().fields() {
            if let Some(index) = PER_RECIPIENT.iter().position(|name| field.is(name)) {
                if seen[index] {
                    groups.push(std::mem::take(&mut group));
                    seen.fill(false);
                }
                seen[index] = true;
            }
            group.0.push((field.name().to_owned(), field.text().into_owned()));
        }
        groups.extend((!group.0.is_empty()).then_some(group));
    }
    groups
}

impl Message<'_> {
    /// The delivery report in this message. One inside an attached message does not count, nor
    /// does a bounce that is only prose.
    pub fn delivery_report(&self) -> Option<DeliveryReport> {
        let groups =
            groups(self.own_part(&["message/delivery-status", "message/global-delivery-status"])?);
        let returned =
            ["message/rfc822", "message/global", "text/rfc822-headers", "message/global-headers"];
        let original_message_id = self.own_part(&returned).and_then(|part| {
            Some(HeaderBuf::parse(&part.decoded(), None).view().message_id()?.into_owned())
        });
        let fields = groups.first().cloned().unwrap_or_default();
        let recipients =
            groups.into_iter().filter(|it| it.recipient().is_some()).map(RecipientStatus);
        Some(DeliveryReport { fields, recipients: recipients.collect(), original_message_id })
    }

    /// The read receipt in this message. One inside an attached message does not count.
    pub fn read_receipt(&self) -> Option<ReadReceipt> {
        let types = ["message/disposition-notification", "message/global-disposition-notification"];
        let groups = groups(self.own_part(&types)?);
        Some(ReadReceipt(Fields(groups.into_iter().flat_map(|group| group.0).collect())))
    }

    fn own_part(&self, types: &[&str]) -> Option<Entity<'_>> {
        self.roles()
            .map(|(entity, _)| entity)
            .find(|it| types.contains(&it.content_type().essence()))
    }
}

impl DeliveryReport {
    /// The recipients that it reports on.
    pub fn recipients(&self) -> &[RecipientStatus] {
        &self.recipients
    }

    /// The name of the server that reports.
    pub fn reporting_mta(&self) -> Option<&str> {
        self.fields.untyped("Reporting-MTA")
    }

    /// When the message reached that server.
    pub fn arrival_date(&self) -> Option<DateTime> {
        self.fields.get("Arrival-Date")?.parse().ok()
    }

    /// The Message-ID of the returned message, without angle brackets.
    pub fn original_message_id(&self) -> Option<&str> {
        self.original_message_id.as_deref()
    }

    /// Any field about the message as a whole, such as `Original-Envelope-Id`.
    pub fn field(&self, name: &str) -> Option<&str> {
        self.fields.get(name)
    }
}

impl RecipientStatus {
    /// The address to which delivery was last tried.
    pub fn address(&self) -> &str {
        self.0.recipient().unwrap_or_default()
    }

    /// The address as the sender gave it, before any forwarding.
    pub fn original_address(&self) -> Option<&str> {
        self.0.address("Original-Recipient")
    }

    /// `failed`, `delayed`, `delivered`, `relayed` or `expanded`, or another word as it was written.
    pub fn action(&self) -> Option<&str> {
        let actions = ["failed", "delayed", "delivered", "relayed", "expanded"];
        Some(keyword(self.0.first_word("Action")?, &actions))
    }

    /// Whether the server has given up.
    pub fn has_failed(&self) -> bool {
        match self.action() {
            Some(action) => action.to_ascii_lowercase().starts_with("fail"),
            None => self.status().is_some_and(|status| status.starts_with('5')),
        }
    }

    /// The status code, such as `5.1.1`.
    pub fn status(&self) -> Option<&str> {
        self.0.first_word("Status")
    }

    /// What the remote server answered, such as `550 No such user`.
    pub fn diagnostic_code(&self) -> Option<&str> {
        self.0.untyped("Diagnostic-Code")
    }

    /// Any field about this recipient, such as `Remote-MTA`.
    pub fn field(&self, name: &str) -> Option<&str> {
        self.0.get(name)
    }
}

impl ReadReceipt {
    /// The address of the reader.
    pub fn recipient(&self) -> Option<&str> {
        self.0.recipient()
    }

    /// The Message-ID that it is about, without angle brackets.
    pub fn original_message_id(&self) -> Option<&str> {
        Some(self.0.first_word("Original-Message-ID")?.trim_matches(['<', '>']))
    }

    /// `displayed`, `deleted`, `dispatched` or `processed`, or another word as it was written.
    pub fn disposition(&self) -> Option<&str> {
        let outcome = self.0.get("Disposition")?.rsplit(';').next()?.trim();
        let dispositions = ["displayed", "deleted", "dispatched", "processed"];
        Some(keyword(outcome.split(['/', ' ', '(']).next()?, &dispositions))
    }

    /// Whether a program, not a person, dealt with the message.
    pub fn is_automatic(&self) -> bool {
        self.0.get("Disposition").is_some_and(|it| it.to_ascii_lowercase().starts_with("automatic"))
    }

    /// Any field, such as `Reporting-UA`.
    pub fn field(&self, name: &str) -> Option<&str> {
        self.0.get(name)
    }
}
