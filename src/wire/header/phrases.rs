//! The phrases that mail servers use in bounces, and what they mean. `automation` looks for them
//! in the subject, and `report::bounce` in the text.

use std::collections::HashMap;
use std::sync::LazyLock;

use BounceReason::*;
use Meaning::*;

use crate::header::address::prose::is_ideographic;

/// Why a message did not reach a recipient.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BounceReason {
    /// There is no such mailbox, or it has moved.
    UnknownUser,
    /// The domain does not exist, or takes no mail.
    UnknownHost,
    /// The account is suspended or inactive.
    Disabled,
    /// The mailbox is over its quota.
    MailboxFull,
    /// The message is too large.
    TooLarge,
    /// The sender or its server is refused, by a block list or a policy.
    Blocked,
    /// The sender failed SPF, DKIM, DMARC, reverse DNS, TLS or a login.
    FailedAuthentication,
    /// The message was taken for spam or a virus, or is malformed.
    ContentRefused,
    /// Too much mail was sent at once.
    RateLimited,
    /// The server will not relay mail to this domain.
    RelayDenied,
    /// The recipient's server did not answer.
    Unreachable,
    /// Delivery was tried until the time ran out.
    Expired,
    /// A server is faulty or set up wrongly, as in a mail loop.
    ServerError,
    /// The bounce gives no reason that is known.
    Other,
}

impl BounceReason {
    /// The name that the JSON has, such as `unknown-user`.
    pub fn name(self) -> &'static str {
        match self {
            UnknownUser => "unknown-user",
            UnknownHost => "unknown-host",
            Disabled => "disabled",
            MailboxFull => "mailbox-full",
            TooLarge => "too-large",
            Blocked => "blocked",
            FailedAuthentication => "failed-authentication",
            ContentRefused => "content-refused",
            RateLimited => "rate-limited",
            RelayDenied => "relay-denied",
            Unreachable => "unreachable",
            Expired => "expired",
            ServerError => "server-error",
            Other => "other",
        }
    }
}

/// What a phrase says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    /// Nothing, though its words would otherwise be part of another phrase.
    Boilerplate,
    /// A reason that outweighs the status code.
    Cause(BounceReason),
    /// A reason that counts where the status code gives none.
    Hint(BounceReason),
    Failure,
    Delay,
    Success,
    /// The mail in question was for the reader, and not from them.
    Inbound,
    /// The reason is a guess, or may pass.
    Doubt,
    /// The server refused before it knew the recipient.
    BeforeRecipient,
    /// The server accepted the recipient, and then refused the message.
    AfterData,
    /// The usual words for an unknown user, which filters of senders borrow.
    StockWords,
    /// The returned message starts below.
    CopyFollows,
    /// The same, if this is a heading.
    Copy,
    /// The address that follows is not a recipient.
    Sender,
    /// The address that follows was forwarded to the recipient.
    Alias,
    /// An address in this sentence is one to write to.
    Contact,
}

/// What `USER` stands for in a phrase.
const USER: &str = "user|users|username|userid|recipient|recipients|mailbox|account|address|\
                    addresses|addressee|alias";
/// The most words that `*` stands for.
const GAP: usize = 3;

/// Phrases, divided by commas. `a|b` is either word, `*` a few words, and `@` an address.
///
/// Of two reasons the earlier wins, so every sign of a live address comes before those of a dead one.
#[rustfmt::skip]
const PHRASES: &[(Meaning, &str)] = &[
    (Boilerplate, "recipient address rejected, unknown address error, unknown error, \
        host * said, content type|transfer|description|disposition|filter, does not like recipient"),
    (Cause(RateLimited), "too many * messages|recipients|connections|mails|emails, too quickly, \
        rate|frequency * limit|limited|exceeded, ratelimit|throttled|throttling, at a rate, \
        sending|daily|hourly|relay limit|quota, unexpected volume"),
    (Cause(MailboxFull), "mailbox|inbox|mailfolder|maildir|box|account|folder * full, \
        quota|overquota|quotaexceeded, out of storage, exceeded|exceeds|over * storage|allocation, \
        mailbox * exceeded|exceeds, postfach * voll, boite|boîte * pleine"),
    (Cause(TooLarge), "too large|big, size|length * exceeds|exceeded|limit, \
        exceeds|exceeded * size"),
    (Cause(RelayDenied), "relay|relaying * denied|prohibited|permitted|allowed, no relaying, \
        to|not relay, rcpthosts"),
    (Cause(Blocked), "dnsbl|rbl|spamhaus|spamcop|reputation, client host, \
        ip|host|server * blocked|banned|blacklisted|blocklisted"),
    (Cause(FailedAuthentication), "spf|dkim|dmarc|ptr|rdns|starttls|certificate, tls * required, support tls, \
        unauthenticated|authenticate|authenticated|authentication, reverse dns|lookup|hostname"),
    (Cause(ContentRefused), "spam|ube|unsolicited|phishing|virus|malware|infected|offensive, \
        content|attachment, header|headers error, invalid|duplicate|missing|malformed * header, \
        rfc * compliant"),
    (Cause(Blocked), "blocked|banned|blacklist|blacklisted|blocklist|blocklisted|greylisted, \
        block|black|deny|allow list|listed, have|no permission, not allowed|authorized|permitted to, \
        sender|senders * rejected|refused|denied|unknown|invalid|verify|verification, \
        sender|senders|sending|your domain|address|ip, domain of sender, \
        unknown|invalid|bad|unverified sender|helo|ehlo|from|return|ip, \
        helo|ehlo * rejected|refused|denied|invalid, from address|domain|header"),
    (Cause(Disabled), "USER * disabled|inactive|suspended|locked|frozen|deactivated|closed, \
        disabled|inactive|suspended|locked * USER, account|mailbox * expired|discontinued"),
    (Cause(UnknownHost), "host|hostname|domain * unknown|nonexistent, nxdomain|nullmx, null mx, \
        host|hostname|domain * not found|exist, domain * not be found, domain * not reachable, \
        unknown|invalid|illegal|bad|unrouteable|nonexistent|existent host|hosts|domain, \
        unrouteable mail domain, no such host|domain, no * mx, indicated no smtp service, \
        not|unable * find * host|domain|exchanger, domain * not receive|accept mail|email"),
    (Cause(UnknownUser), "USER|@ * unknown|invalid, USER|@ * not be found, no such * USER|person, \
        USER|@ * not found|exist|exists|known|recognized|recognised|listed|valid|registered, \
        unknown|invalid|illegal|bad|nonexistent|existent|unrouteable|unroutable USER, \
        unknown|invalid|bad local|virtual|destination|email|mail USER, invalid * userid, \
        not a valid|known USER, no mailbox, no USER * name, not have * account, \
        USER|@|person * no longer on|exists|valid|here|with|works|in, \
        mailbox|account has been deleted, reach does not exist, not|unable * find|locate * USER, \
        not our customer, recipnotfound|recipientnotfound, was not found at, \
        5.4.1 * rejected access denied, 5.1.0 address rejected, \
        utilisateur|destinataire|adresse * inconnu|inconnue|invalide, \
        benutzer|empfänger * unbekannt, unbekannter benutzer|empfänger, \
        usuario|utente|destinatario * desconocido|sconosciuto|inexistente"),
    (Hint(Unreachable), "timed out, connection * timeout|refused|reset|died|dropped|closed, \
        lost connection, no route|response|answer, unreachable, not reachable, network|dns error, \
        lookup failure|failed, name service error, not|unable * connect|establish, \
        socket error, not responding"),
    (Hint(ServerError), "loop|loops|looping, hop count, too many hops, insufficient * storage|space, \
        system|internal|local|configuration|mailer|write|protocol error, \
        service * unavailable|available, protocol violation, not implemented"),
    (Hint(Blocked), "policy|policies|denied|refused|prohibited|prohibition|forbidden|filtered, \
        not allowed|accepted|authorized"),
    (Hint(Expired), "expired, retry timeout|time, queue too long, failing for a long time, \
        deliver|delivered for|within * days|hours|seconds, not been collected, \
        failed * attempts, too many failures"),
    // The stock text of 550 (RFC 5321 §4.2.3), which also covers refusals by policy.
    (Hint(UnknownUser), "mailbox unavailable"),
    (Failure, "undeliverable|undelivered|nondeliverable|nondelivery, non delivery, \
        not|unable|error|failed|failure|problem|problems * deliver|delivered|delivering|delivery, \
        delivery|mail|message * failed|failure|failures|error|errors|problem|problems|rejected, \
        returned mail|email|message, mail|email|message returned, failed mail, failure notice, \
        not reach, not be reached|sent, fatal|permanent error|errors|failure, addresses failed, \
        automatically rejected, unzustellbar, nicht * zugestellt, non remis|recapitabile, \
        no se puede entregar, onbestelbaar, não * entregue|entregar, не доставлено, \
        недоставленное, 配 信 で き, 送 信 で き, 退 信"),
    (Delay, "warning * only, is|been|was delayed, delivery|mail|message * delay|delayed, delayed mail, \
        not yet * delivered|received, not been delivered yet, be|being retried, \
        will * continue|keep trying|attempting, will retry"),
    (Success, "successfully|been|was delivered|relayed|forwarded, successful * delivery, \
        delivery * complete|successful"),
    (Inbound, "mail|email|message|messages|addressed|sent to you, to your inbox"),
    // Gateways give the last two replies for any address that their directory has not learnt yet.
    (Doubt, "may|might|could be|have, may|might not, possible|possibly|perhaps, \
        temporary|temporarily, try * later, found try again, \
        5.4.1 * rejected access denied, 5.1.0 address rejected"),
    (BeforeRecipient, "after|to|our * mail from, after|to|our helo|ehlo, initial connection, \
        name|sender was rejected, refused to talk"),
    (StockWords, "user unknown, unknown user"),
    (AfterData, "end of data, final data, after i sent the message"),
    (CopyFollows, "message|header|headers follow|follows, is a copy of, original message headers"),
    (Copy, "original|returned|unsent|undelivered message|mail|header|headers"),
    (Sender, "from|sender|by|id|path @"),
    (Alias, "generated|expanded from|by @"),
    (Contact, "contact|assistance|questions|help|support|instead, reply|write to, please try|use, \
        new|correct * address, did you mean"),
];

/// One word of a phrase, with its alternatives. A gap has none.
type Step = Vec<&'static str>;

/// The row of a phrase in the table, and what follows its first word.
type Tail = (usize, Vec<Step>);

/// The phrases, by their first word.
static INDEX: LazyLock<HashMap<&str, Vec<Tail>>> = LazyLock::new(|| {
    let step = |choices: &'static str| -> Step {
        let words = choices.split('|').filter(|&it| it != "*");
        words.flat_map(|it| if it == "USER" { USER } else { it }.split('|')).collect()
    };
    let mut index = HashMap::<_, Vec<_>>::new();
    for (row, (_, phrases)) in PHRASES.iter().enumerate() {
        for phrase in phrases.split(", ") {
            let steps: Vec<_> = phrase.split(' ').map(step).collect();
            for &first in &steps[0] {
                index.entry(first).or_default().push((row, steps[1..].to_vec()));
            }
        }
    }
    index
});

/// What a text says: one bit for each row of the table that it has a phrase of.
#[derive(Clone, Copy, Default)]
pub(crate) struct Meanings(u32);

const _: () = assert!(PHRASES.len() <= u32::BITS as usize);

impl Meanings {
    pub(crate) fn of(text: &str) -> Self {
        let text = text.to_lowercase().replace('’', "'").replace("n't", " not").replace('\'', "");
        let words = words(&text);
        let (mut found, mut rest) = (0, &words[..]);
        while let [first, after @ ..] = rest {
            rest = after;
            for (row, steps) in INDEX.get(first).into_iter().flatten() {
                let Some(unread) = after_steps(steps, after) else { continue };
                if PHRASES[*row].0 == Boilerplate {
                    rest = unread;
                    break;
                }
                found |= 1 << row;
            }
        }
        Self(found)
    }

    /// The meanings, in the order of the table.
    fn iter(self) -> impl Iterator<Item = Meaning> {
        let rows = PHRASES.iter().enumerate();
        rows.filter(move |(row, _)| self.0 & 1 << row != 0).map(|(_, it)| it.0)
    }

    pub(crate) fn has(self, meaning: Meaning) -> bool {
        self.iter().any(|it| it == meaning)
    }

    pub(crate) fn cause(self) -> Option<BounceReason> {
        self.iter().find_map(|it| if let Cause(reason) = it { Some(reason) } else { None })
    }

    pub(crate) fn hint(self) -> Option<BounceReason> {
        self.iter().find_map(|it| if let Hint(reason) = it { Some(reason) } else { None })
    }

    pub(crate) fn has_reason(self) -> bool {
        self.cause().or(self.hint()).is_some()
    }

    /// Whether the text says that mail has failed or is late.
    pub(crate) fn is_bad_news(self) -> bool {
        self.has(Failure) || self.has(Delay)
    }
}

/// The words that are left when `words` start with these `steps`.
fn after_steps<'w>(steps: &[Step], words: &'w [&'w str]) -> Option<&'w [&'w str]> {
    let Some((step, later)) = steps.split_first() else { return Some(words) };
    if step.is_empty() {
        // A reply code starts a new statement, as a full stop does.
        let is_within = |word: &&&str| **word != "." && !is_reply_code(word);
        let longest = words.iter().take(GAP).take_while(is_within).count();
        return (0..=longest).find_map(|gap| after_steps(later, &words[gap..]));
    }
    let (word, rest) = words.split_first()?;
    after_steps(later, step.contains(word).then_some(rest)?)
}

/// The words of a text, with `.` for the end of a sentence and `@` for an address. URLs, host names
/// and addresses are not taken apart, since `spam` in one of them says nothing.
fn words(text: &str) -> Vec<&str> {
    let is_in_word = |it: char| it.is_alphanumeric() || ".@-_+=%".contains(it);
    let chunks = text.split_whitespace().filter(|it| !it.contains("://"));
    let pieces =
        chunks.flat_map(|it| it.split(|it| !is_in_word(it))).flat_map(|it| it.split("..."));
    let (mut words, mut codes) = (Vec::new(), Vec::new());
    for piece in pieces {
        let bare = piece.trim_matches('.');
        if bare.contains('@') {
            words.push("@");
        } else if bare.contains('.') && !bare.starts_with(|it: char| it.is_ascii_digit()) {
            words.push(bare);
        } else {
            for word in bare.split(['-', '_', '+', '=', '%']).flat_map(split_ideographs) {
                // A reply of several lines repeats its two codes, in the middle of a sentence.
                if codes.contains(&word) {
                    continue;
                }
                if codes.is_empty() && is_reply_code(word) || words.last() == codes.first() {
                    codes.extend(word.starts_with(['4', '5']).then_some(word));
                }
                words.push(word);
            }
        }
        words.extend(piece.ends_with('.').then_some("."));
    }
    words
}

/// Chinese and Japanese have no spaces, so each of their characters counts as a word.
fn split_ideographs(word: &str) -> impl Iterator<Item = &str> {
    word.split_inclusive(is_ideographic).flat_map(|piece| {
        let (start, last) = piece.split_at(piece.trim_end_matches(is_ideographic).len());
        [start, last].into_iter().filter(|it| !it.is_empty())
    })
}

/// Whether `word` is the code of an SMTP reply that refuses something (RFC 5321 §4.2).
pub(crate) fn is_reply_code(word: &str) -> bool {
    matches!(word.as_bytes(), [b'4' | b'5', b'0'..=b'7', b'0'..=b'9'])
}
