//! Builds delivery reports (RFC 3464).

use super::attempt::{Action, DeliveryAttempt, write_other_fields};
use super::writing::{StatusWriter, answer};
use crate::compose::{BuildError, Builder, Part, Transport};
use crate::header::DateTime;
use crate::wire::Message;

/// Builds a bounce or another delivery report for a parsed message.
///
/// ```
/// use mimewright::Message;
/// use mimewright::report::{Action, DeliveryAttempt, DeliveryReportBuilder};
///
/// let original = Message::parse(b"Return-Path: <zoe@example.com>\r\nSubject: Plan\r\n\r\n")?;
/// let draft = DeliveryReportBuilder::new(&original, "mx.example.org")
///     .recipient(DeliveryAttempt::new("kim@example.org", Action::Failed, "5.1.1"))
///     .into_builder()?
///     .build()?;
/// assert_eq!(draft.envelope().recipients(), ["zoe@example.com"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct DeliveryReportBuilder<'a> {
    original: &'a Message<'a>,
    reporting_mta: String,
    to: Option<String>,
    envelope_id: Option<String>,
    arrival_date: Option<DateTime>,
    fields: Vec<(String, String)>,
    recipients: Vec<DeliveryAttempt>,
    text: Option<String>,
    returns_body: bool,
}

impl<'a> DeliveryReportBuilder<'a> {
    /// A report on `original` from the server with the host name `reporting_mta`.
    pub fn new(original: &'a Message<'_>, reporting_mta: impl Into<String>) -> Self {
        Self {
            original,
            reporting_mta: reporting_mta.into(),
            to: None,
            envelope_id: None,
            arrival_date: None,
            fields: Vec::new(),
            recipients: Vec::new(),
            text: None,
            returns_body: false,
        }
    }

    /// Adds a recipient to report on.
    pub fn recipient(mut self, attempt: DeliveryAttempt) -> Self {
        self.recipients.push(attempt);
        self
    }

    /// Sets the envelope sender of the original, who gets the report. It is otherwise taken from
    /// the Return-Path.
    pub fn to(mut self, address: impl Into<String>) -> Self {
        self.to = Some(address.into());
        self
    }

    /// Sets the id that the sender gave the transaction (SMTP's `ENVID`).
    pub fn envelope_id(mut self, id: impl Into<String>) -> Self {
        self.envelope_id = Some(id.into());
        self
    }

    /// Sets when the original reached the server.
    pub fn arrival_date(mut self, date: DateTime) -> Self {
        self.arrival_date = Some(date);
        self
    }

    /// Adds another field about the message as a whole, such as `X-Queue-ID`.
    pub fn field(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.fields.push((name.into(), value.into()));
        self
    }

    /// Sets the explanation for people, which is otherwise an English sentence for each recipient.
    pub fn text(mut self, text: impl Into<String>) -> Self {
        self.text = Some(text.into());
        self
    }

    /// Whether to return the whole original (SMTP's `RET=FULL`), re-encoded as 7bit. By default,
    /// and where the original has no 7bit form, only its header is returned.
    pub fn return_body(mut self, whole: bool) -> Self {
        self.returns_body = whole;
        self
    }

    /// A builder with the body, To, Subject and From (`MAILER-DAEMON` at the server) set.
    /// [`Builder::header`] replaces any of those fields.
    ///
    /// # Errors
    ///
    /// If there is no recipient, a value does not fit its field, or the original has no envelope
    /// sender: mail from the null sender must get no report.
    pub fn into_builder(self) -> Result<Builder<'a>, BuildError> {
        let to = self.to.clone().or_else(|| self.original.return_path()).ok_or_else(|| {
            BuildError::conflict("Return-Path", "", "is missing; give the envelope sender to `to`")
        })?;
        if matches!(to.trim(), "" | "<>") {
            return Err(BuildError::conflict(
                "Return-Path",
                "<>",
                "is the null sender; send no report",
            ));
        }
        let status = Part::new("message/delivery-status", self.status()?);
        let returned = self.returned();
        let has = |action| self.recipients.iter().any(|it| it.action == action);
        let topic = match (has(Action::Failed), has(Action::Delayed)) {
            (true, _) => "Undelivered mail",
            (_, true) => "Delayed mail",
            _ => "Delivery report",
        };
        let text = self.text.unwrap_or_else(|| {
            self.recipients.iter().map(DeliveryAttempt::sentence).collect::<Vec<_>>().join("\n")
        });
        let body = Part::multipart("report", [Part::text(text), status, returned]);
        Ok(answer(self.original, topic)
            .from(("Mail Delivery System", format!("MAILER-DAEMON@{}", self.reporting_mta)))
            .to(to)
            .field("Auto-Submitted", "auto-replied")
            .body(body.parameter("report-type", "delivery-status")))
    }

    fn status(&self) -> Result<String, BuildError> {
        if self.recipients.is_empty() {
            return Err(BuildError::conflict(
                "Final-Recipient",
                "",
                "is missing; add one with `recipient`",
            ));
        }
        let mut out = StatusWriter::default();
        if let Some(id) = &self.envelope_id {
            out.field("Original-Envelope-Id", id)?;
        }
        out.field("Reporting-MTA", &format!("dns; {}", self.reporting_mta))?;
        if let Some(date) = self.arrival_date {
            out.field("Arrival-Date", &date.to_string())?;
        }
        write_other_fields(&self.fields, &mut out)?;
        for recipient in &self.recipients {
            out.blank_line();
            recipient.write(&mut out)?;
        }
        Ok(out.0)
    }

    fn returned(&self) -> Part<'a> {
        let as_7bit = || {
            let mut draft = self.original.edit();
            let bytes = draft.use_crlf(true).reencode(Transport::SevenBit).ok()?.to_vec().ok()?;
            let part = Part::new("message/rfc822", bytes);
            part.to_vec().is_ok().then_some(part)
        };
        self.returns_body.then(as_7bit).flatten().unwrap_or_else(|| {
            let fields = self.original.header().fields();
            let lines = fields.flat_map(|field| [field.raw().trim_ascii_end(), b"\r\n"]);
            Part::new("text/rfc822-headers", lines.collect::<Vec<_>>().concat())
        })
    }
}
