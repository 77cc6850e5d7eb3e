//! Why a recipient failed and whether its address is dead, from the codes and the words together.

use std::sync::Arc;

use super::Source;
use super::notice::{Parties, paragraphs, without_address};
use crate::header::address::prose::addresses;
use crate::report::RecipientStatus;
use crate::report::delivery::status_class;
use crate::report::status::one_line;
use crate::wire::header::phrases::BounceReason::{self, *};
use crate::wire::header::phrases::{Meaning, Meanings, is_reply_code};

/// The most characters of prose that make a diagnostic, which is otherwise as long as the text.
const LONGEST_DIAGNOSTIC: usize = 1000;

/// The words and the status code of some text.
struct Statement {
    said: Meanings,
    status: Option<String>,
}

impl Statement {
    /// Clear words outweigh the code, which is often wrong, and the code outweighs vague words.
    fn reason(&self) -> Option<BounceReason> {
        let by_code = || reason_of(self.status.as_deref()?).filter(|&it| it != Expired);
        self.said
            .cause()
            .or_else(by_code)
            .or_else(|| self.said.hint())
            .or_else(|| reason_of(self.status.as_deref()?))
    }
}

/// What one place in a bounce says of a recipient.
pub(super) struct Explanation {
    source: Source,
    diagnostic: Option<Arc<str>>,
    reply_code: Option<u16>,
    /// What the diagnostic says. It comes first, since it is the remote server's own account:
    /// Sendmail makes "5.1.1 User unknown" of any 550.
    inner: Statement,
    whole: Statement,
    /// Whether the reply is about the sender, as "No such user" is in answer to MAIL FROM.
    is_about_sender: bool,
}

impl Explanation {
    pub(super) fn of_status(status: &RecipientStatus, source: Source, parties: &Parties) -> Self {
        let diagnostic = status.diagnostic_code().unwrap_or_default();
        // Servers put their reason in a comment of Status, or give `expired` as the action.
        let fields = [status.field("Status"), status.action(), Some(diagnostic)];
        let whole = fields.map(Option::unwrap_or_default).join(". ");
        Self::new(source, diagnostic, &whole, parties, status.address())
    }

    pub(super) fn of_prose(passage: &str, parties: &Parties, recipient: &str) -> Self {
        // A summary may give the bare code, above the reply itself.
        let reply = replies(passage).min_by_key(|it| !it.contains(char::is_alphabetic));
        let with_reason = || paragraphs(passage).find(|it| Meanings::of(it).has_reason());
        let after_address =
            || paragraphs(passage).next().filter(|it| without_address(it).is_some());
        let words =
            || with_reason().or_else(after_address).map(|it| without_address(it).unwrap_or(it));
        let text = reply.or_else(words).unwrap_or_default();
        let end = text.char_indices().nth(LONGEST_DIAGNOSTIC).map_or(text.len(), |it| it.0);
        Self::new(Source::Prose, &text[..end], passage, parties, recipient)
    }

    fn new(
        source: Source,
        diagnostic: &str,
        whole: &str,
        parties: &Parties,
        recipient: &str,
    ) -> Self {
        let diagnostic = one_line(diagnostic);
        let reply = reply_in(&diagnostic).map_or("", |start| &diagnostic[start..]);
        let named = || addresses(reply).map(|it| &reply[it]);
        let status = status_in(reply).or_else(|| status_in(&diagnostic));
        let names_only_sender = named().any(|it| parties.is_sender(it))
            && !named().any(|it| it.eq_ignore_ascii_case(recipient));
        let answers_mail_from = whole.contains(">>> MAIL") && !whole.contains(">>> RCPT");
        let said = Meanings::of(whole);
        Self {
            source,
            reply_code: reply.get(..3).and_then(|it| it.parse().ok()),
            inner: Statement { said: Meanings::of(&diagnostic), status },
            whole: Statement { said, status: status_in(whole) },
            is_about_sender: names_only_sender
                || answers_mail_from
                || said.has(Meaning::BeforeRecipient),
            diagnostic: diagnostic.contains(char::is_alphabetic).then(|| diagnostic.into()),
        }
    }
}

/// What is concluded from all the explanations for a recipient.
pub(super) struct Verdict {
    pub(super) reason: Option<(BounceReason, Source)>,
    pub(super) is_hard: bool,
    pub(super) is_delayed: bool,
    pub(super) status: Option<(String, Source)>,
    pub(super) diagnostic: Option<(Arc<str>, Source)>,
}

impl Verdict {
    /// `all` has the most trusted explanation first.
    pub(super) fn new(all: &[&Explanation], is_delayed: bool) -> Self {
        let codes = all.iter().flat_map(|it| [&it.whole, &it.inner].map(|said| (said, it.source)));
        let codes = codes.filter_map(|(said, source)| Some((said.status.as_deref()?, source)));
        // `min_by_key` gives the first of equals.
        let code = codes.clone().min_by_key(|it| (it.0.ends_with(".0"), it.0.ends_with(".0.0")));
        let statements =
            all.iter().flat_map(|it| [&it.inner, &it.whole].map(|said| (said, it.source)));
        let reasons = statements.filter_map(|(it, source)| Some((it.reason()?, source, it.said)));
        // That the time ran out says little, if the bounce also says what kept failing.
        let found = reasons.min_by_key(|it| it.0 == Expired);
        let mut reason = found.map(|(reason, source, _)| (reason, source));
        if let Some(refusal) = all.iter().find(|it| it.is_about_sender)
            && reason.is_none_or(|it| is_dead(it.0) || it.0 == Disabled)
        {
            reason = Some((Blocked, refusal.source));
        }

        let replied = all.iter().find(|it| it.reply_code.is_some());
        let may_pass = is_delayed
            || codes.clone().any(|it| it.0.starts_with('4'))
            || all.iter().any(|it| it.whole.said.has(Meaning::Hint(Expired)))
            || found.is_some_and(|it| it.2.has(Meaning::Doubt));
        let is_hard =
            reason.is_some_and(|it| is_confirmed(it.0, code.map(|it| it.0), replied.copied(), all));
        let in_fields = all.iter().take(1).filter(|it| it.source != Source::Prose);
        let mut diagnostics = in_fields.chain(replied).chain(all);
        Self {
            reason,
            is_hard: is_hard && !may_pass,
            is_delayed,
            status: code.map(|(code, source)| (code.to_owned(), source)),
            diagnostic: diagnostics.find_map(|it| Some((it.diagnostic.clone()?, it.source))),
        }
    }
}

fn is_dead(reason: BounceReason) -> bool {
    matches!(reason, UnknownUser | UnknownHost)
}

/// Whether `reason` is that of a dead address, and neither the code nor the reply speaks against it.
fn is_confirmed(
    reason: BounceReason,
    code: Option<&str>,
    replied: Option<&Explanation>,
    all: &[&Explanation],
) -> bool {
    let by_code = code.and_then(reason_of);
    let is_said = |meaning| all.iter().any(|it| it.whole.said.has(meaning));
    let fits_reply = replied.is_none_or(|replied| match replied.reply_code {
        Some(..500) => false,
        _ if by_code.is_some_and(is_dead) => true,
        // After the data, 550 is the reply of a policy (RFC 5321 §4.3.2).
        Some(550) => ![Meaning::AfterData, Meaning::StockWords].into_iter().all(is_said),
        _ => replied.inner.reason().is_some_and(is_dead),
    });
    let is_alive = match by_code {
        Some(MailboxFull | TooLarge | FailedAuthentication) => true,
        // A policy that speaks of an unknown domain means the sender's.
        Some(Blocked) => reason == UnknownHost || matches!(code, Some("5.1.7" | "5.1.8")),
        // This code says that the mailbox exists.
        _ => code == Some("5.2.0"),
    };
    (is_dead(reason) || reason == Disabled && by_code == Some(UnknownUser))
        && fits_reply
        && !is_alive
}

/// The meaning of a status code, by RFC 3463 §3, RFC 7372 and RFC 7505. X.1.3 has none here, since
/// Sendmail makes it of any 553.
fn reason_of(status: &str) -> Option<BounceReason> {
    let (subject, detail) = status[2..].split_once('.')?;
    Some(match (subject.parse::<u16>().ok()?, detail.parse::<u16>().ok()?) {
        (1, 1 | 6) if status.starts_with('5') => UnknownUser,
        (1, 2 | 10) | (4, 4) => UnknownHost,
        (2, 1) | (7, 13) => Disabled,
        (2, 2) => MailboxFull,
        (2, 3) | (3, 4) => TooLarge,
        (4, 1..=3) => Unreachable,
        (5, 3) | (7, 28) => RateLimited,
        (4, 7) => Expired,
        (3, 1..) | (4, 5 | 6 | 14) | (5, 1..) => ServerError,
        (6, _) => ContentRefused,
        (7, 3..=8 | 20..=26) => FailedAuthentication,
        (1, 7 | 8) | (7, _) => Blocked,
        _ => return None,
    })
}

/// The first status code of failure in `text`.
fn status_in(text: &str) -> Option<String> {
    let words = text.split(|it: char| !it.is_alphanumeric() && it != '.');
    let mut words =
        words.filter(|it| it.starts_with(['4', '5'])).map(|it| it.trim_end_matches('.'));
    words.find(|it| matches!(status_class(it), Some("4" | "5"))).map(Into::into)
}

/// Where the first SMTP reply of failure starts in `text`. Three digits are one only at the start of
/// a line, or after a mark or a word that introduces them: "500 messages" is none, nor is a port.
pub(super) fn reply_in(text: &str) -> Option<usize> {
    text.match_indices(['4', '5']).map(|it| it.0).find(|&at| {
        let Some((code, after)) = text[at..].split_at_checked(3) else { return false };
        let is_whole_number = match after.as_bytes() {
            // "550-5.1.1" starts a reply, and "555-0100" is a telephone number.
            [b'-', b'0'..=b'9', rest @ ..] => rest.iter().take(3).any(|&it| it == b'.'),
            [b':' | b',' | b'.', b'0'..=b'9', ..] => false,
            [next, ..] => next.is_ascii_whitespace() || b"-:,.".contains(next),
            [] => true,
        };
        let is_introduced = || {
            let before = text[..at].trim_end_matches([' ', '\t']);
            let is_spaced = before.len() < at;
            let ends_with = |word: &str| {
                let end = before.get(before.len().saturating_sub(word.len())..);
                end.is_some_and(|it| it.eq_ignore_ascii_case(word))
            };
            before.is_empty()
                || before.ends_with(['\n', ';', '<', '>', '#', '[', '(', '\'', '"'])
                || ends_with(" :")
                || is_spaced
                    && [":", ".", "-", "said", "returned", "error", "code"]
                        .into_iter()
                        .any(ends_with)
        };
        is_reply_code(code) && is_whole_number && is_introduced()
    })
}

/// Whether `text` has a reply that is more than a number: "454 Main Street" only looks like one.
pub(super) fn has_clear_reply(text: &str) -> bool {
    replies(text).any(|it| status_in(it).is_some() || Meanings::of(it).cause().is_some())
}

/// Each reply in `text`: a line, and those that are indented or continue it (RFC 5321 §4.2.1).
fn replies(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let (before, rest) = text.split_at(reply_in(text)?);
        let goes_on = |line: &&str| {
            let words = line.trim_start_matches([' ', '\t', '<']);
            let is_indented = line.starts_with([' ', '\t']) && !words.starts_with(['>', '\n']);
            is_indented || rest[3..].starts_with('-') && words.starts_with(&rest[..3])
        };
        let mut lines = rest.split_inclusive('\n');
        let length = lines.next()?.len() + lines.take_while(goes_on).map(str::len).sum::<usize>();
        text = &rest[length..];
        // Sendmail writes "(reason: 550 No)", and Exchange "returned '550 No'".
        let reply = rest[..length].trim_end();
        let is_enclosed = reply.matches(')').count() > reply.matches('(').count();
        let is_closer = |it| it == ')' && is_enclosed || it == '\'' && before.ends_with('\'');
        Some(reply.strip_suffix(is_closer).unwrap_or(reply))
    })
}
