//! What a delivery report is to say of one recipient (RFC 3464 §2.3).

use super::address;
use super::writing::{StatusWriter, one_line};
use crate::compose::BuildError;

/// What a server did with a message for one recipient (RFC 3464 §2.3.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Action {
    /// It has given up.
    Failed,
    /// It will try again.
    Delayed,
    /// It delivered the message.
    Delivered,
    /// It passed the message to a system that sends no reports.
    Relayed,
    /// It delivered the message to an alias, which sent it on to several addresses.
    Expanded,
}

impl Action {
    /// The keyword, what it means, and the classes of status code that go with it.
    fn entry(self) -> (&'static str, &'static str, &'static [&'static str]) {
        match self {
            Self::Failed => ("failed", "could not be delivered to", &["4", "5"]),
            Self::Delayed => ("delayed", "has not yet been delivered to", &["4"]),
            Self::Delivered => ("delivered", "was delivered to", &["2"]),
            Self::Relayed => ("relayed", "was passed on towards", &["2"]),
            Self::Expanded => ("expanded", "was sent on to the members of", &["2"]),
        }
    }
}

/// How delivery to one recipient went, for
/// [`DeliveryReportBuilder::recipient`](super::DeliveryReportBuilder::recipient).
#[derive(Clone, Debug)]
#[must_use]
pub struct DeliveryAttempt {
    address: String,
    pub(super) action: Action,
    status: String,
    original_address: Option<String>,
    remote_mta: Option<String>,
    diagnostic_code: Option<String>,
    fields: Vec<(String, String)>,
}

impl DeliveryAttempt {
    /// `address` is that of the envelope, and `status` a code such as `5.1.1`.
    pub fn new(address: impl Into<String>, action: Action, status: impl Into<String>) -> Self {
        Self {
            address: address.into(),
            action,
            status: status.into(),
            original_address: None,
            remote_mta: None,
            diagnostic_code: None,
            fields: Vec::new(),
        }
    }

    /// Sets the address as the sender gave it (SMTP's `ORCPT`).
    pub fn original_address(mut self, address: impl Into<String>) -> Self {
        self.original_address = Some(address.into());
        self
    }

    /// Sets the host name of the server that answered.
    pub fn remote_mta(mut self, host: impl Into<String>) -> Self {
        self.remote_mta = Some(host.into());
        self
    }

    /// Sets its SMTP reply, which may have several lines.
    pub fn diagnostic_code(mut self, reply: impl Into<String>) -> Self {
        self.diagnostic_code = Some(reply.into());
        self
    }

    /// Adds another field about this recipient, such as `Will-Retry-Until`.
    pub fn field(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.fields.push((name.into(), value.into()));
        self
    }

    pub(super) fn write(&self, out: &mut StatusWriter) -> Result<(), BuildError> {
        let (action, _, classes) = self.action.entry();
        if self.address.trim().is_empty() {
            return Err(BuildError::conflict(
                "Final-Recipient",
                "",
                "is empty; give the recipient's address",
            ));
        }
        if !status_class(&self.status).is_some_and(|class| classes.contains(&class)) {
            let example = classes.last().unwrap_or(&"5");
            let problem =
                format!("is no code for the action {action}; give one like {example}.0.0");
            return Err(BuildError::conflict("Status", &self.status, problem));
        }
        if let Some(original) = &self.original_address {
            out.field("Original-Recipient", &address::write(original))?;
        }
        out.field("Final-Recipient", &address::write(&self.address))?;
        out.field("Action", action)?;
        out.field("Status", &self.status)?;
        if let Some(host) = &self.remote_mta {
            out.field("Remote-MTA", &format!("dns; {host}"))?;
        }
        if let Some(reply) = &self.diagnostic_code {
            out.free_text("Diagnostic-Code", &format!("smtp; {reply}"));
        }
        write_other_fields(&self.fields, out)
    }

    pub(super) fn sentence(&self) -> String {
        let mut sentence = format!("Your message {} {}.\n", self.action.entry().1, self.address);
        if let Some(reply) = &self.diagnostic_code {
            sentence.extend(["The server said: ", &one_line(reply), "\n"]);
        }
        sentence
    }
}

/// The first number of a `status-code = DIGIT "." 1*3DIGIT "." 1*3DIGIT` with no leading zeros.
fn status_class(status: &str) -> Option<&str> {
    let is_number =
        |text: &str| text.parse::<u16>().is_ok_and(|it| it < 1000 && it.to_string() == text);
    match status.split('.').collect::<Vec<_>>()[..] {
        [class, subject, detail] if is_number(subject) && is_number(detail) => Some(class),
        _ => None,
    }
}

/// Writes the fields that the caller added by name.
pub(super) fn write_other_fields(
    fields: &[(String, String)],
    out: &mut StatusWriter,
) -> Result<(), BuildError> {
    const OWN: [&str; 9] = [
        "Original-Envelope-Id",
        "Reporting-MTA",
        "Arrival-Date",
        "Original-Recipient",
        "Final-Recipient",
        "Action",
        "Status",
        "Remote-MTA",
        "Diagnostic-Code",
    ];
    fields.iter().try_for_each(|(name, value)| {
        if OWN.iter().any(|own| own.eq_ignore_ascii_case(name)) {
            return Err(BuildError::conflict(
                name,
                value,
                "cannot be added by name; use the method for it",
            ));
        }
        out.field(name, value)
    })
}
