//! Bounces: their recipients, reasons and hardness, and the mail that must not pass for one.

use mimewright::Message;
use mimewright::header::Automation;
use mimewright::report::BounceReason::{self, *};
use mimewright::report::{Bounce, BouncedRecipient, Source};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::support::{fixtures, mail, multipart, with_crlf};

const DAEMON: &str = "From: MAILER-DAEMON@mx.example.com\nTo: zoe@example.com\n";
const COPY: &str = "Received: by mx.example.com\nFrom: zoe@example.com\nTo: list@example.org\n\
                    Subject: Mailbox full of seeds\nMessage-ID: <1@example.com>\n\n\
                    <ann@example.net>: 550 No such user, it said.\n";

fn from_daemon(text: &str) -> Bounce {
    mail(format!("{DAEMON}\n{text}")).bounce().unwrap_or_else(|| panic!("no bounce: {text}"))
}

fn with_status(text: &str, fields: &str) -> Message<'static> {
    let status = format!("Content-Type: message/delivery-status\n\n{fields}");
    mail(DAEMON.to_owned() + &multipart("report", &[&format!("\n{text}"), &status]))
}

fn only(bounce: Option<Bounce>) -> BouncedRecipient {
    let bounce = bounce.unwrap();
    let [only] = bounce.recipients() else { panic!("{bounce:?}") };
    only.clone()
}

/// Each recipient as "local-part reason", and then "hard" or "delayed".
fn summary(bounce: &Bounce) -> String {
    let rows = bounce.recipients().iter().map(|it| {
        let mark = [(it.is_hard(), " hard"), (it.is_delayed(), " delayed")];
        let mark: String = mark.iter().filter(|it| it.0).map(|it| it.1).collect();
        format!("{} {}{mark}", it.address().trim_end_matches("@example.org"), it.reason().name())
    });
    rows.collect::<Vec<_>>().join(", ")
}

#[rustfmt::skip]
const NOTICES: &[(&str, &str)] = &[
    // A list, each address with its reply.
    ("We gave up.\n\n<kim@example.org>:\nRemote host said: 550 No such user\n\n\
      <lee@example.org>:\nRemote host said: 552 Mailbox full\n",
     "kim unknown-user hard, lee mailbox-full"),
    ("These failed:\n\n  kim@example.org:\n    unknown local-part \"kim\" in domain \"example.org\"\n  \
      lee@example.org\n    retry timeout exceeded\n",
     "kim unknown-user hard, lee expired"),
    ("|----- Failed addresses follow: -----|\n <kim@example.org> ... unknown user\n\
      |----- Message text follows: -----|\n",
     "kim unknown-user hard"),
    ("It was undeliverable to the following:\n\tkim@example.org (user not found)\n\
      \tlee@example.org (access denied)\n",
     "kim unknown-user hard, lee blocked"),
    ("Delivery has failed to these recipients:\n\nKim Roe (kim@example.org)\n\
      The address you entered couldn't be found. Please contact your helpdesk.\n\n\
      Lee Park<mailto:lee@example.org>\nThe recipient's mailbox is full.\n\n\
      ann@example.org\nThe message is too large.\n",
     "kim unknown-user hard, lee mailbox-full, ann too-large"),
    ("Your message\n\n  To: kim@example.org; lee@example.org\n  Subject: Virus\n\n\
      did not reach:\n\nkim@example.org on Mon, 4 Mar 2024 10:00:00 +0000\n    \
      The recipient name is not recognized\n",
     "kim unknown-user hard"),
    ("These could not be reached:\n\n\tRecipient: [SMTP:kim@example.org]\n\tReason: 550 Unknown user\n\n\
      \tRecipient: [SMTP:lee@example.org]\n\tReason: 554 Spam\n",
     "kim unknown-user hard, lee content-refused"),
    // One reason for all, above or below.
    ("It failed with\n\n550 5.1.2 Sorry\n\nfor these:\n  kim@example.org\n  lee@example.org\n",
     "kim unknown-host hard, lee unknown-host hard"),
    ("Not delivered to:\n\n> kim@example.org\n> lee@example.org\n\nThe message is too large.\n",
     "kim too-large, lee too-large"),
    ("Could not deliver to kim@example.org, lee@example.org and ann@example.org: over quota.\n",
     "kim mailbox-full, lee mailbox-full, ann mailbox-full"),
    ("These addresses were unknown:\n\nSMTP <kim@example.org>\n", "kim unknown-user hard"),
    // Within a sentence.
    ("Failed to deliver to 'kim@example.org'\nThe account is full\n", "kim mailbox-full"),
    ("Unable to find user: <o'neil+a=b@example.org>\n", "o'neil+a=b unknown-user hard"),
    ("Mail from ann@example.net to <\"kim roe\"@example.org> failed.\n", "\"kim roe\" other"),
    ("Your document\nwas not delivered to: zoë@example.org\nbecause: User zoë not listed in the directory\n",
     "zoë unknown-user hard"),
    ("宛先kim@example.orgに配信できません。\n", "kim other"),
    ("Viestiä ei voitu toimittaa osoitteeseen kim@example.org.\n", "kim other"),
    // Transcripts, where a reply stands above its address.
    (">>> RCPT To:<ann@example.org>\n<<< 250 OK\n>>> RCPT To:<kim@example.org>\n<<< 550 No such user\n\
      >>> RCPT To:<lee@example.org>\n<<< 452 Over quota\n",
     "kim unknown-user hard, lee mailbox-full"),
    ("--- These had fatal errors ---\n<kim@example.org>\n<lee@example.org>\n\n--- Transcript ---\n\
      <kim@example.org>... Deferred: Connection refused\n>>> DATA\n<<< 550 Unknown user\n\
      550 5.1.1 <lee@example.org>... User unknown\n",
     "kim unreachable, lee unknown-user hard"),
    ("Sent: RCPT TO:<kim@example.org>\nReceived: 550 No such user\n", "kim unknown-user hard"),
    ("<kim@example.org>\n\n>>> MAIL From:<bounces@example.com>\n<<< 550 No such user\n", "kim blocked"),
    // Addresses that are only mentioned.
    ("For help, write to\nhelp-desk@example.com\n\n<kim@example.org>: host said: 551 User has moved; \
      please try\n    <kim@example.net>\n",
     "kim other"),
    ("<kim@example.org>: host said: 550\n    <k.roe@example.net>... User unknown\n",
     "kim unknown-user hard"),
    ("Mail to kim@example.org failed: no such user.\n\nRegards,\nAnn Roe\nann@example.net\n",
     "kim unknown-user hard"),
    ("Your message <2@example.net> from zoe@example.com could not be delivered.\n\
      Tell postmaster@example.org, or see https://example.org/?a=ann@example.net\n\n\
      kim@example.org: no such user\n",
     "kim unknown-user hard"),
    ("<kim@example.org>: host said:\n<zoe@example.com>: Sender refused\n", "kim blocked"),
    ("550 No such user\n\nThis server is run by us.\nAnn is at ann@example.org.\n", "ann unknown-user"),
    // Warnings.
    ("This is a warning message only.\n\n<kim@example.org>: Host not found\n",
     "kim unknown-host delayed"),
    ("<kim@example.org>: 550 User unknown\n<lee@example.org>: 451 Local error\nWill keep trying.\n",
     "kim unknown-user delayed, lee server-error delayed"),
];

#[test]
fn recipients_are_found_in_prose() {
    for (text, expected) in NOTICES {
        assert_eq!(summary(&from_daemon(text)), *expected, "{text}");
    }
}

#[test]
fn neither_the_returned_message_nor_line_ends_change_a_verdict() {
    for (text, expected) in NOTICES {
        let quoted: String = COPY.lines().map(|line| format!("> {line}\n")).collect();
        let attached = format!("Content-Type: message/rfc822\n\n{COPY}");
        for body in [
            format!("\n{text}\n--- Original message ---\n\n{COPY}"),
            format!("\n{text}\n{quoted}"),
            multipart("mixed", &[&format!("\n{text}"), &attached]),
        ] {
            let bounce = mail(with_crlf(format!("{DAEMON}{body}").as_bytes())).bounce().unwrap();
            assert_eq!(summary(&bounce), *expected, "{body}");
            assert_eq!(bounce.original_message_id(), Some("1@example.com"), "{body}");
            assert_eq!(bounce.original_subject(), Some("Mailbox full of seeds"), "{body}");
        }
    }
}

#[test]
fn the_reason_comes_from_the_words_and_the_code_together() {
    let cases: &[(&str, &str, BounceReason, bool)] = &[
        ("5.0.0", "550 No such user here", UnknownUser, true),
        ("5.1.1", "550 Ingen sådan mottagare", UnknownUser, true),
        ("5.0.0", "550-5.1.1 That mailbox does\n 550 5.1.1 not exist", UnknownUser, true),
        ("5.7.1", "550 5.7.1 Recipient address rejected: User unknown", UnknownUser, true),
        (
            "5.1.10",
            "550 5.1.10 RESOLVER.ADR.RecipientNotFound; Recipient not found",
            UnknownUser,
            true,
        ),
        ("5.5.0", "550 Requested action not taken: mailbox unavailable", UnknownUser, true),
        ("5.0.0", "host spam.example.org said: 550 <quota@example.org> unknown", UnknownUser, true),
        ("5.0.0", "550 Invalid mailbox (in reply to end of DATA command)", UnknownUser, true),
        ("5.4.4", "Host or domain name not found", UnknownHost, true),
        ("5.1.1", "550 5.1.1 Inactive address", Disabled, true),
        // Dead by the code or by some words, but alive by the rest.
        ("5.1.1", "552 Mailbox is over quota (#5.1.1)", MailboxFull, false),
        ("5.1.1", "550 5.1.1 Too many recipients this hour", RateLimited, false),
        ("5.1.1", "550 Denied by policy", Blocked, false),
        ("5.7.1", "550 5.7.1 Mailbox unavailable", Blocked, false),
        ("5.7.1", "554 5.7.1 Recipient address rejected: Access denied", Blocked, false),
        ("5.0.0", "550 Recipient address rejected: Invalid HELO", Blocked, false),
        (
            "5.7.1",
            "550 5.7.1 <pc.example.com>: Helo command rejected: Host not found",
            Blocked,
            false,
        ),
        ("5.7.1", "550 5.7.1 Unknown domain", UnknownHost, false),
        ("5.1.1", "550 5.1.1 Your From address does not exist", Blocked, false),
        ("4.1.1", "450 4.1.1 Unverified address: Connection timed out", Unreachable, false),
        ("5.1.8", "553 Sender address rejected: Domain not found", Blocked, false),
        ("5.1.1", "550 <zoe@example.com>: User unknown", Blocked, false),
        ("5.0.0", "550 No such user (in reply to MAIL FROM command)", Blocked, false),
        ("5.0.0", "550 User unknown (in reply to end of DATA command)", UnknownUser, false),
        ("5.0.0", "550 The address may be invalid", UnknownUser, false),
        ("5.4.1", "550 5.4.1 Recipient address rejected: Access denied.", UnknownUser, false),
        ("5.2.2", "552 Invalid mailbox", UnknownUser, false),
        ("5.0.0", "450 User unknown", UnknownUser, false),
        ("4.4.4", "Host not found", UnknownHost, false),
        ("5.2.1", "550 This account is suspended", Disabled, false),
        // The other reasons.
        ("5.0.0", "5.1.0 - Unknown address error 550-'5.2.2 Sorry'", MailboxFull, false),
        ("5.0.0", "552 Message size exceeds the limit", TooLarge, false),
        ("5.7.1", "550 Rejected by the DMARC policy", FailedAuthentication, false),
        ("5.7.26", "550 No", FailedAuthentication, false),
        ("5.7.1", "554 Virus found", ContentRefused, false),
        ("5.7.1", "554 Client host blocked for spam", Blocked, false),
        ("5.7.1", "554 Relay access denied", RelayDenied, false),
        ("4.4.7", "connect to mx.example.org: Connection timed out", Unreachable, false),
        ("4.4.7", "", Expired, false),
        ("5.4.6", "554 No", ServerError, false),
        ("5.0.0", "554 No", Other, false),
    ];
    for &(status, reply, reason, is_hard) in cases {
        let fields = format!(
            "Final-Recipient: rfc822; kim@example.org\nAction: failed\nStatus: {status}\n\
             Diagnostic-Code: smtp; {reply}\n"
        );
        let kim = only(with_status("Sorry.", &fields).bounce());
        assert_eq!((kim.reason(), kim.is_hard()), (reason, is_hard), "{status} {reply}");
    }
}

#[test]
fn numbers_in_prose_are_not_taken_for_codes() {
    let kim = only(Some(from_daemon(
        "<kim@example.org>: no such user at mx[192.0.2.1]:465, after 500 tries from 5.1.1.2.\n\
         Call us: 555-0100.\n",
    )));
    assert_eq!((kim.status(), kim.is_hard()), (None, true));
    assert!(kim.diagnostic().unwrap().starts_with("no such user"));
}

#[test]
fn the_prose_gives_what_the_status_part_lacks() {
    let fields = "Original-Recipient: rfc822; info@example.org\n\
                  Final-Recipient: rfc822; kim@example.org\nAction: failed\nStatus: 5.0.0\n";
    let text = "kim@example.org: 550-5.1.1 No such\n550 5.1.1 user.\nGiving up.\n";
    let kim = only(with_status(text, fields).bounce());
    assert_eq!(
        (kim.address(), kim.original_address()),
        ("kim@example.org", Some("info@example.org"))
    );
    assert_eq!((kim.status(), kim.is_hard()), (Some("5.1.1"), true));
    assert_eq!(kim.diagnostic(), Some("550-5.1.1 No such 550 5.1.1 user."));
    let sources = kim.sources();
    assert_eq!(sources.address, Source::StatusPart);
    assert_eq!([sources.reason, sources.status, sources.diagnostic], [Some(Source::Prose); 3]);

    let fields = "Final-Recipient: rfc822; /var/mail/kim\nAction: failed\nStatus: 5.2.2\n";
    let kim =
        only(with_status("save to /var/mail/kim\n generated by kim@example.org", fields).bounce());
    assert_eq!((kim.address(), kim.reason()), ("kim@example.org", MailboxFull));
    assert_eq!(
        (kim.sources().address, kim.sources().reason),
        (Source::Prose, Some(Source::StatusPart))
    );
}

#[test]
fn a_status_part_says_who_failed_and_who_must_wait() {
    let group = |name, action, status| {
        format!(
            "Final-Recipient: rfc822; {name}@example.org\nAction: {action}\nStatus: {status}\n\n"
        )
    };
    let (kim, ann) = (group("kim", "failed", "5.1.1"), group("ann", "relayed", "2.0.0"));
    let fields =
        [&*kim, &group("lee", "delayed", "5.1.1"), &ann, &group("max", "expired", ""), &kim];
    let expected = "kim unknown-user hard, lee unknown-user delayed, max expired";
    let text = "<other@example.org>: 550 No such user";
    assert_eq!(summary(&with_status(text, &fields.concat()).bounce().unwrap()), expected);
    assert_eq!(summary(&from_daemon(&fields.concat())), expected);
    assert_eq!(with_status(text, &ann).bounce(), None);
}

#[test]
fn an_unknown_action_is_a_delay_only_if_the_prose_says_so() {
    let fields = "Final-Recipient: rfc822; kim@example.org\nAction: bounced\nStatus: 5.2.2\n";
    assert!(!only(with_status("Sorry.", fields).bounce()).is_delayed());
    assert!(only(with_status("We will keep trying.", fields).bounce()).is_delayed());
}

#[test]
fn the_header_may_name_the_recipients() {
    let raw = "X-Failed-Recipients: kim@example.org,\n lee@example.org\nIn-Reply-To: <1@example.com>\n\n\
               lee@example.org\n  (generated from info@example.org)\n  Unrouteable address\n";
    let bounce = mail(raw).bounce().unwrap();
    assert_eq!(summary(&bounce), "kim other, lee unknown-user hard");
    let lee = &bounce.recipients()[1];
    assert_eq!(
        (lee.sources().address, lee.original_address()),
        (Source::Header, Some("info@example.org"))
    );
    assert_eq!(
        (bounce.original_message_id(), bounce.original_subject()),
        (Some("1@example.com"), None)
    );
}

#[test]
fn a_recipient_that_only_the_returned_header_names_is_never_hard() {
    assert_eq!(summary(&from_daemon(&format!("550 No such user\n\n{COPY}"))), "list unknown-user");
    let to_two = from_daemon(&format!("550 No such user\n\nCc: kim@example.org\n{COPY}"));
    assert_eq!(
        (to_two.recipients(), to_two.original_message_id()),
        (&[][..], Some("1@example.com"))
    );
}

#[test]
fn the_sender_is_a_recipient_only_of_mail_to_itself() {
    assert_eq!(
        summary(&from_daemon("<zoe@example.com>:\nOver quota\n")),
        "zoe@example.com mailbox-full"
    );
    assert_eq!(
        summary(&from_daemon("Delivery failed: 550 <zoe@example.com>: Sender refused\n")),
        ""
    );
}

#[test]
fn a_bounce_that_a_gateway_wraps_is_read_once() {
    let wrap =
        |inner: &str| format!("{DAEMON}\nThis came back for you.\n\nReturn-Path: <>\n{inner}");
    let inner = format!("{DAEMON}\n<kim@example.org>: No such user\n");
    assert_eq!(summary(&mail(wrap(&inner)).bounce().unwrap()), "kim unknown-user hard");
    assert_eq!(mail(wrap(&wrap(&inner))).bounce(), None);
}

#[test]
fn the_less_the_header_shows_the_more_the_text_must() {
    let reply = "Mail to kim@example.org could not be delivered: 550 No such user\n";
    let returned = format!("Mail to kim@example.org could not be delivered.\n\n{COPY}");
    for (header, text, is_bounce) in [
        ("From: MAILER-DAEMON <>", reply, true),
        ("From: postmaster@example.org\nSubject: Plan", reply, true),
        ("From: no-reply@example.org\nReturn-Path: <>", &returned, true),
        (
            "From: gate@example.org\nTo: zoe@example.com\nSubject: Undeliverable: Plan",
            &returned,
            true,
        ),
        // People, who write about bounces.
        ("From: ann@example.org\nSubject: Plan", reply, false),
        ("From: zoe@example.com\nTo: desk@example.com\nSubject: Delivery failed", &returned, false),
        (
            "From: ann@example.org\nTo: zoe@example.com\nSubject: Re: Delivery failed",
            &returned,
            false,
        ),
        ("From: postmaster@example.org\nSubject: Re: Undeliverable: Plan", reply, false),
        ("From: postmaster@example.org\nSubject: News", "Mail to kim@example.org failed.", false),
        ("From: postmaster@example.org\nSubject: News", "kim@example.org\n454 Main Street", false),
        // Programs that do not return mail.
        ("From: no-reply@example.org\nSubject: Delivery failed", reply, false),
        ("Return-Path: <>\nSubject: Automatic reply: Delivery failed", reply, false),
        (
            "Return-Path: <>\nAuto-Submitted: auto-replied",
            "I have left. Try kim@example.org",
            false,
        ),
        (DAEMON, "Your message was successfully delivered to kim@example.org.", false),
        (DAEMON, "These were not delivered to your inbox:\n  kim@example.org  Spam", false),
        (DAEMON, "Welcome to your new mailbox.", false),
    ] {
        let message = mail(format!("{}\n\n{text}", header.trim_end()));
        assert_eq!(message.bounce().is_some(), is_bounce, "{header}");
    }
}

#[test]
fn a_program_that_attaches_a_message_must_return_it_to_its_sender() {
    let sent = |to, text: &str| {
        let parts = [text, &format!("Content-Type: message/rfc822\n\n{COPY}")];
        mail(format!("From: no-reply@example.org\nTo: {to}\n{}", multipart("mixed", &parts)))
            .bounce()
    };
    let failure = "\nCould not be delivered to <kim@example.org>, as the mailbox is full.";
    assert_eq!(summary(&sent("zoe@example.com", failure).unwrap()), "kim mailbox-full");
    assert_eq!(sent("desk@example.com", failure), None);
    assert_eq!(sent("zoe@example.com", "\nWe have your request. Write to kim@example.org."), None);
}

#[test]
fn a_receipt_is_a_bounce_only_if_it_refuses_the_mail() {
    let receipt = |text: &str, disposition| {
        let fields =
            format!("Content-Type: message/disposition-notification\n\nDisposition: {disposition}");
        let copy = format!("Content-Type: message/rfc822\n\n{COPY}");
        mail(multipart("report", &[text, &fields, &copy])).bounce()
    };
    let refusal = "\nYour message to <kim@example.org> was automatically rejected:\nQuota exceeded";
    let deleted = "automatic-action/MDN-sent-automatically; deleted";
    assert_eq!(summary(&receipt(refusal, deleted).unwrap()), "kim mailbox-full");
    assert_eq!(receipt(refusal, "manual-action/MDN-sent-manually; displayed"), None);
    assert_eq!(receipt("\nYour message to kim@example.org was deleted unread.", deleted), None);
}

#[test]
fn a_diagnostic_is_the_reply_alone() {
    for (text, diagnostic) in [
        ("\n    (reason: 550 No (sorry))\n\nMore.", "550 No (sorry)"),
        ("\nStatus code: 550 5.1.1\nThe server returned '550 5.1.1 No'\nMore.", "550 5.1.1 No"),
        (": host said: 550 No\n    such user\nGiving up.", "550 No such user"),
        ("\n\nSorry.\n\nThe mailbox\nis full.\n\nMore.", "The mailbox is full."),
    ] {
        let kim = only(Some(from_daemon(&format!("<kim@example.org>{text}"))));
        assert_eq!(kim.diagnostic(), Some(diagnostic));
    }
}

#[test]
fn a_forwarded_bounce_and_other_reports_are_no_bounces() {
    let status =
        "Content-Type: message/delivery-status\n\nFinal-Recipient: kim@example.org\nStatus: 5.1.1";
    let parts = multipart("mixed", &["\nWhat is this?", status]);
    assert_eq!(
        mail(format!("From: zoe@example.com\nSubject: Fwd: Failed\n{parts}")).bounce(),
        None
    );
    for (name, raw) in fixtures() {
        let message = mail(raw);
        assert_eq!(message.bounce().is_some(), name.contains("bounce"), "{name}");
        assert!(message.bounce().is_none() || message.automation() == Some(Automation::Report));
    }
    let abuse = "Content-Type: message/feedback-report\n\nFeedback-Type: abuse";
    assert_eq!(
        mail(multipart("report", &["\nkim@example.org: Rejected as spam", abuse])).bounce(),
        None
    );
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(24), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_prose_gives_only_its_own_addresses_and_hard_only_for_dead_ones(
        pieces in prop::collection::vec(
            prop::sample::select(
                NOTICES.iter().flat_map(|it| it.0.split_inclusive([' ', '\n', '@', '<'])).collect::<Vec<_>>()
            ),
            0..60,
        )
    ) {
        let text = pieces.concat();
        let bounce = mail(format!("{DAEMON}\n{text}")).bounce();
        for it in bounce.iter().flat_map(Bounce::recipients) {
            prop_assert!(text.contains(it.address()) && (it.address() != "zoe@example.com" || text.contains("zoe@example.com>:")));
            prop_assert!(!it.is_hard() || !it.is_delayed());
            prop_assert!(!it.is_hard() || matches!(it.reason(), UnknownUser | UnknownHost | Disabled));
        }
    }
}
