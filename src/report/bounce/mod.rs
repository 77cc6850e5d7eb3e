//! Bounces: who was not reached and why, from the status part, the header and the prose together.

mod cause;
mod notice;

use std::collections::HashSet;
use std::sync::Arc;

use cause::{Explanation, Verdict};
use notice::{Notice, Parties};

use super::{DeliveryReport, RecipientStatus, returned_headers, returned_parts};
use crate::wire::header::automation::{has_bounce_subject, is_from_mail_system};
use crate::wire::header::phrases::{BounceReason, Meaning};
use crate::wire::{Automation, Header, Message};

/// What a bounce or a warning of delay says, whether in a status part or only in prose.
///
/// Anyone can forge a bounce: see the [manual](crate::manual::bounces).
///
/// ```
/// use mimewright::{Message, report::BounceReason};
///
/// let raw = b"From: MAILER-DAEMON@example.com\n\n<kim@example.org>: 550 No such user\n";
/// let bounce = Message::parse(raw)?.bounce().unwrap();
/// let kim = &bounce.recipients()[0];
/// assert_eq!((kim.address(), kim.reason()), ("kim@example.org", BounceReason::UnknownUser));
/// assert!(kim.is_hard());
/// # Ok::<(), mimewright::ParseError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bounce {
    recipients: Vec<BouncedRecipient>,
    original_message_id: Option<String>,
    original_subject: Option<String>,
}

impl Bounce {
    /// Those whom the message has not reached, each once. A bounce may name nobody.
    pub fn recipients(&self) -> &[BouncedRecipient] {
        &self.recipients
    }

    /// The Message-ID of the returned message, or else the id that the bounce answers.
    pub fn original_message_id(&self) -> Option<&str> {
        self.original_message_id.as_deref()
    }

    /// The subject of the returned message.
    pub fn original_subject(&self) -> Option<&str> {
        self.original_subject.as_deref()
    }

    /// `may_unwrap` lets a bounce that a gateway only passes on be read in place of its wrapper.
    pub(super) fn read(message: &Message<'_>, may_unwrap: bool) -> Option<Self> {
        let header = message.header();
        let report = message.delivery_report().filter(|it| !it.recipients().is_empty());
        let sender = sender_of(message, report.is_some())?;

        let text = own_text(message);
        let notice = Notice::new(&text);
        let returned = returned_headers(message).find(|it| it.view().fields().next().is_some());
        let returned = returned.or_else(|| notice.returned_header());
        let returned = returned.as_ref().map(|it| it.view());
        let parties = Parties::new(header, returned);
        let (report, source) = match report {
            Some(report) => (report, Source::StatusPart),
            None if !tells_of_failure(&notice, sender, returned.is_some(), &parties) => {
                return None;
            }
            // Where the MIME structure is lost, the fields of the status part stand in the text.
            None => (DeliveryReport::of([&notice.text]), Source::Prose),
        };
        let statuses = report.recipients();
        if !statuses.is_empty() && statuses.iter().all(has_arrived) {
            return None;
        }

        let mut recipients = recipients(header, (statuses, source), &notice, &parties);
        if recipients.is_empty() {
            if returned.is_some_and(|it| it.automation() == Some(Automation::Report)) {
                if !may_unwrap {
                    return None;
                }
                let quoted = || Message::build(notice.copy.as_bytes().into(), message.options).ok();
                let inner = returned_parts(message).find_map(|it| it.to_message()).or_else(quoted);
                return Self::read(&inner?, false);
            }
            let is_clear = notice.has_reply || has_bounce_subject(header);
            if !(is_clear || sender == Sender::Daemon && notice.said.is_bad_news()) {
                return None;
            }
            recipients.extend(only_addressee(&notice, &parties));
        }
        let id = returned.and_then(|it| it.message_id()).or_else(|| header.in_reply_to().next());
        Some(Self {
            recipients,
            original_message_id: id.map(Into::into),
            original_subject: returned.and_then(|it| it.subject()).map(Into::into),
        })
    }
}

/// A recipient whom a message has not reached.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BouncedRecipient {
    address: String,
    original_address: Option<String>,
    reason: BounceReason,
    is_hard: bool,
    is_delayed: bool,
    status: Option<String>,
    /// Shared, since one reply may stand for any number of recipients.
    diagnostic: Option<Arc<str>>,
    sources: Sources,
}

impl BouncedRecipient {
    /// The address that failed.
    pub fn address(&self) -> &str {
        &self.address
    }

    /// The address as the sender gave it, if the mail was forwarded from there.
    pub fn original_address(&self) -> Option<&str> {
        self.original_address.as_deref()
    }

    /// The reason, by the status code and the words of the reply together.
    pub fn reason(&self) -> BounceReason {
        self.reason
    }

    /// Whether the address itself is dead, so that you should stop writing to it. In doubt, it is
    /// not.
    pub fn is_hard(&self) -> bool {
        self.is_hard
    }

    /// Whether this is only a warning, and the server will try again.
    pub fn is_delayed(&self) -> bool {
        self.is_delayed
    }

    /// The enhanced status code (RFC 3463), such as `5.1.1`, if the bounce gives one.
    pub fn status(&self) -> Option<&str> {
        self.status.as_deref()
    }

    /// The SMTP reply, or else what the server says of this recipient, on one line.
    pub fn diagnostic(&self) -> Option<&str> {
        self.diagnostic.as_deref()
    }

    /// Where each of these facts was found.
    pub fn sources(&self) -> Sources {
        self.sources
    }

    fn new(address: &str, source: Source, verdict: Verdict) -> Self {
        let (reason, reason_source) = verdict.reason.unzip();
        let (status, status_source) = verdict.status.unzip();
        let (diagnostic, diagnostic_source) = verdict.diagnostic.unzip();
        Self {
            address: address.to_owned(),
            original_address: None,
            reason: reason.unwrap_or(BounceReason::Other),
            is_hard: verdict.is_hard,
            is_delayed: verdict.is_delayed,
            status,
            diagnostic,
            sources: Sources {
                address: source,
                reason: reason_source,
                status: status_source,
                diagnostic: diagnostic_source,
            },
        }
    }
}

/// Where the facts about a [`BouncedRecipient`] were found. A fact that is missing has `None`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sources {
    /// Where the address was found.
    pub address: Source,
    /// Where the reason was found.
    pub reason: Option<Source>,
    /// Where the status code was found.
    pub status: Option<Source>,
    /// Where the diagnostic was found.
    pub diagnostic: Option<Source>,
}

/// A place in a bounce.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Source {
    /// The part that is meant for programs (RFC 3464).
    StatusPart,
    /// The field `X-Failed-Recipients`.
    Header,
    /// The text that is meant for people, with the header that it returns.
    Prose,
}

/// Who sent a message that may be a bounce. The less the header shows, the more the text must.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sender {
    Daemon,
    /// The postmaster, the null sender or a filter, who also send other mail.
    MailSystem,
    Anyone,
}

/// `None` if the message can be no bounce, which spares the reading of its body.
fn sender_of(message: &Message<'_>, has_status: bool) -> Option<Sender> {
    let header = message.header();
    let sender = match header.automation() {
        Some(Automation::Report) => Sender::Daemon,
        // People answer and forward bounces, and ask lists about them.
        _ if header.has_subject_prefix() => return None,
        _ if has_status => Sender::Anyone,
        Some(Automation::Reply) => return None,
        _ if is_from_mail_system(header) => Sender::MailSystem,
        Some(_) if returned_parts(message).next().is_some() => Sender::Anyone,
        _ => has_bounce_subject(header).then_some(Sender::Anyone)?,
    };
    // Sieve refuses mail with a receipt (RFC 5429 §2.2.1).
    if let Some(receipt) = message.read_receipt() {
        let may_refuse = receipt.is_automatic() && receipt.disposition() == Some("deleted");
        return may_refuse.then_some(Sender::MailSystem);
    }
    let kind = header.content_type().parameter("report-type");
    let is_other_report = kind.is_some_and(|it| !it.to_lowercase().contains("delivery"))
        || message.feedback_report().is_some();
    (has_status || !is_other_report).then_some(sender)
}

/// Whether the prose says enough to make a bounce, given its sender.
fn tells_of_failure(
    notice: &Notice<'_>,
    sender: Sender,
    has_copy: bool,
    parties: &Parties,
) -> bool {
    let said = notice.said;
    // Filters also tell their users of the mail that they withheld from them.
    let is_inbound = said.has(Meaning::Inbound) && !parties.is_returned_to_sender;
    let is_bad_news = said.is_bad_news() && !is_inbound;
    match sender {
        Sender::Daemon => {
            notice.has_reply || is_bad_news || !is_inbound && !said.has(Meaning::Success)
        }
        Sender::MailSystem => notice.has_reply || is_bad_news && has_copy,
        Sender::Anyone => is_bad_news && parties.is_returned_to_sender,
    }
}

/// The body, and then any text that is attached, where some gateways put the reason.
fn own_text(message: &Message<'_>) -> String {
    let files = message.attachments().filter(|it| it.content_type() == "text/plain");
    let texts = message.text().into_iter().chain(files.filter_map(|it| it.entity()?.text()));
    texts.collect::<Vec<_>>().join("\n\n")
}

fn has_arrived(status: &RecipientStatus) -> bool {
    match status.action() {
        Some(action) => ["delivered", "relayed", "expanded", "deliverable"].contains(&action),
        None => status.status().is_some_and(|it| it.starts_with('2')),
    }
}

/// The recipients of the status part, or else of `X-Failed-Recipients`, or else of the prose, each
/// with all that the bounce says of it.
fn recipients(
    header: Header<'_>,
    (statuses, source): (&[RecipientStatus], Source),
    notice: &Notice<'_>,
    parties: &Parties,
) -> Vec<BouncedRecipient> {
    let in_status = |status: &RecipientStatus| {
        let given = [Some(status.address()), status.original_address()].into_iter().flatten();
        given.filter_map(notice::as_address).map(str::to_owned).next()
    };
    let fields = header.fields_named("X-Failed-Recipients").flat_map(|it| it.mailboxes());
    let in_header = fields.filter_map(|it| notice::as_address(it.address()).map(str::to_owned));
    let (in_prose, is_guess) = notice.recipients(parties);
    let mut named: Vec<_> = in_header.map(|it| (it, Source::Header)).collect();
    if named.is_empty() {
        named.extend(in_prose.iter().map(|&it| (it.to_owned(), Source::Prose)));
    }

    let mut found: Vec<_> = if statuses.is_empty() {
        named.into_iter().map(|it| (it, None)).collect()
    } else {
        let known: HashSet<_> = statuses.iter().filter_map(in_status).map(|it| key(&it)).collect();
        let mut others = named.into_iter().filter(|it| !known.contains(&key(&it.0)));
        let failed = statuses.iter().filter(|it| !has_arrived(it));
        // A status may name a file or a program, to which the mail of an address goes.
        let with_address = failed.map(|status| {
            let address = in_status(status).map(|it| (it, source)).or_else(|| others.next());
            (address.unwrap_or_else(|| (status.address().to_owned(), source)), Some(status))
        });
        with_address.collect()
    };
    let mut seen = HashSet::new();
    found.retain(|((address, _), _)| !address.is_empty() && seen.insert(key(address)));

    // What the prose says of another address is not said of these. A lone recipient, though, may
    // have another address there.
    if found.len() > 1 {
        seen.extend(in_prose.into_iter().map(key));
    }
    let passages = notice.passages(&seen);
    let common = Explanation::of_prose(passages.common, parties, "");
    let recipients = found.into_iter().map(|((address, address_source), status)| {
        let passage = passages.of(&address);
        let own = Explanation::of_prose(passage, parties, &address);
        let in_fields = status.map(|it| Explanation::of_status(it, source, parties));
        let is_delayed = match status.map(|it| (it.action(), it.has_failed())) {
            Some((Some("delayed"), _)) => true,
            Some((Some(_), true)) => false,
            _ => notice.said.has(Meaning::Delay),
        };
        let all: Vec<_> = in_fields.iter().chain([&own, &common]).collect();
        let mut verdict = Verdict::new(&all, is_delayed);
        verdict.is_hard &= !(is_guess && status.is_none() && address_source == Source::Prose);
        let original = status.and_then(|it| notice::as_address(it.original_address()?));
        let original = original.or_else(|| notice::alias_in(passage));
        BouncedRecipient {
            original_address: original.filter(|it| key(it) != key(&address)).map(Into::into),
            ..BouncedRecipient::new(&address, address_source, verdict)
        }
    });
    recipients.collect()
}

/// The one address to which the returned message was written, for a bounce that names nobody.
fn only_addressee(notice: &Notice<'_>, parties: &Parties) -> Option<BouncedRecipient> {
    let address = parties.only_addressee()?;
    let whole = Explanation::of_prose(&notice.text, parties, address);
    let verdict = Verdict::new(&[&whole], notice.said.has(Meaning::Delay));
    // The failure may be that of a Bcc, or of a member of a list.
    Some(BouncedRecipient::new(address, Source::Prose, Verdict { is_hard: false, ..verdict }))
}

/// The form in which addresses are compared. Servers change their case freely.
fn key(address: &str) -> String {
    address.to_lowercase()
}
