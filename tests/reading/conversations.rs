//! The new text of a reply, its segments, and forwards.

use mimewright::SegmentKind::*;
use mimewright::{Forwarded, Message};
use proptest::prelude::*;

use crate::support::{all_fixtures, mail, multipart, seeded};

const REPLY: &str =
    "From: Lee Park <lee@example.com>\nSubject: Re: Plan\nIn-Reply-To: <a@example.com>\n";
const NEW: &str = "From: Lee Park <lee@example.com>\nSubject: Plan\n";
const FORWARD: &str = "From: Lee Park <lee@example.com>\nSubject: Fwd: Plan\n";
const HTML: &str = "Content-Type: text/html; charset=utf-8\n";

const OUTLOOK: &str = "From: Kim Roe <kim@example.com>\nSent: Friday, May 3, 2024 9:15 AM\n\
                       To: Lee Park <lee@example.com>\nSubject: Plan\n\n";

fn message(header: &str, body: &str) -> Message<'static> {
    let media =
        if header.contains(HTML) { "" } else { "Content-Type: text/plain; charset=utf-8\n" };
    mail(&format!("{header}{media}\n{body}"))
}

fn new_text(header: &str, body: &str) -> String {
    message(header, body).new_text().unwrap().into_owned()
}

/// Each has "Is noon fine?" as the earlier mail.
const HISTORIES: &[&str] = &[
    "> Is noon fine?\n> Kim\n",
    "Kim wrote:\n> Is noon fine?\n",
    "On Fri, May 3, 2024 at 9:15 AM Kim Roe <kim@example.com> wrote:\n\n> Is noon fine?\n>\n",
    "On Fri, May 3, 2024 at 9:15 AM Kimberly Roe-Vandenberg <\nkim@example.com> wrote:\n> Is noon fine?\n",
    "On Fri, May 3, 2024 at 9:15 AM Kimberly Roe <kim@lists.example.com>\nwrote:\n> Is noon fine?\n",
    "On Fri, 3 May 2024 09:15:00 +0200\nKim Roe <kim@example.com> wrote:\n\n> Is noon fine?\n",
    "> On 3 May 2024, at 09:15, Kim Roe <kim@example.com> wrote:\n> \n> Is noon fine?\n",
    "On Fri, May 3, 2024 at 9:15 AM Kim Roe <kim@example.com> wrote:\n\nIs noon fine?\n",
    "On 5/3/24, 9:15 AM, \"Kim Roe\" <kim@example.com> wrote:\n\n    Is noon fine?\n\n    Kim\n",
    "Quoting Kim Roe (2024-05-03 09:15:00)\n> Is noon fine?\n",
    "Am 03.05.24 um 09:15 schrieb Kim Roe:\n> Is noon fine?\n",
    "Le ven. 3 mai 2024 à 09:15, Kim Roe <kim@example.com> a écrit\u{a0}:\n> Is noon fine?\n",
    "Kim Roe <kim@example.com> 于2024年5月3日周五 09:15写道：\n>\n> Is noon fine?\n",
    "2024年5月3日(金) 9:15 Kim Roe <kim@example.com>:\n> Is noon fine?\n",
    // Welsh and Swahili are not in the table of words.
    "Ar Gwe, 3 Mai 2024 am 09:15 ysgrifennodd Kim Roe <kim@example.com>:\n> Is noon fine?\n",
    "Kutoka: Kim Roe <kim@example.com>\nImetumwa: 3 Mei 2024 09:15\nKwa: lee@example.com\n\
     Mada: Plan\n\nIs noon fine?\n",
    "-----Original Message-----\nFrom: Roe, Kim\nSent: Friday, May 3, 2024 9:15 AM\nTo: Park, Lee\n\
     Subject: Plan\n\nIs noon fine?\n",
    "________________________________\nVon: Kim Roe <kim@example.com>\n\
     Gesendet: Freitag, 3. Mai 2024 09:15\nAn: Lee Park\nBetreff: Plan\n\nIs noon fine?\n",
    "*From:* Kim Roe\n*Sent:* Friday, May 3, 2024 9:15 AM\n*To:* Lee Park\n*Subject:* Plan\n\n\
     Is noon fine?\n",
    "发件人: Kim Roe <kim@example.com>\n发送时间: 2024年5月3日 9:15\n收件人: Lee Park\n主题: Plan\n\n\
     Is noon fine?\n",
    "> -----Original Message-----\n> From: Kim Roe\n> Sent: Friday, May 3, 2024 9:15 AM\n\
     > Subject: Plan\n>\n> Is noon fine?\n",
    "Kim Roe/Sales/Acme\n05/13/2024 09:15 AM\n\nTo\nLee Park/Acme@Acme\ncc\n\nSubject\nPlan\n\n\n\
     Is noon fine?\n",
    "From:   Kim Roe/Sales/Acme\nTo:     Lee Park/Acme@Acme\nDate:   05/13/2024 09:15 AM\n\
     Subject:        Plan\n\n\nIs noon fine?\n",
    "Kim Roe ---05/13/2024 09:15:00 AM---Is noon fine?\n\nFrom: Kim Roe <kim@example.com>\n\
     To: Lee Park\nDate: 05/13/2024 09:15 AM\nSubject: Plan\n\nIs noon fine?\n",
    "             Kim Roe\n             <kim@example.com>                To:     Lee Park\n\
     \x20                                             cc:\n\
     \x20            05/13/2024 09:15 AM              Subject:     Plan\n\n\nIs noon fine?\n",
    ">>> Kim Roe <kim@example.com> 05/13/24 9:15 AM >>>\nIs noon fine?\n",
];

#[test]
fn history_goes_with_what_introduces_it() {
    for own in
        ["Noon is fine.\n", "Hi Kim,\n\nYes: at 12:30, in room 2024.\n\nLee\n", "Yes.\n-- \nLee\n"]
    {
        for history in HISTORIES {
            assert_eq!(new_text(REPLY, &format!("{own}\n{history}")), own, "{history}");
        }
    }
}

#[test]
fn history_goes_with_a_history_of_its_own() {
    for history in HISTORIES {
        let body = format!("Noon is fine.\n\n{history}\n{history}");
        assert_eq!(new_text(REPLY, &body), "Noon is fine.\n", "{history}");
    }
}

#[test]
fn a_message_that_is_only_history_is_given_whole() {
    for header in [REPLY, FORWARD, NEW] {
        for history in HISTORIES {
            assert_eq!(new_text(header, history), *history);
        }
    }
}

#[test]
fn answers_keep_the_quotes_above_them() {
    for answer in
        ["Yes.\n", "+1\n", "https://example.com/plan\n", "Acked-by: Lee <lee@example.com>\n"]
    {
        let answered = format!("Hi,\n\nKim wrote:\n> Is noon fine?\n\n{answer}");
        assert_eq!(new_text(REPLY, &answered), answered);
        assert_eq!(new_text(REPLY, &format!("{answered}\n> Bring cake.\n> Kim\n")), answered);
    }
}

#[test]
fn a_signature_or_a_footer_stays_and_answers_nothing() {
    let footer = "____________________\nPlots mailing list\nplots@example.com\n";
    for closing in ["-- \nLee Park\nAcme\n", "Best regards,\nLee\n", footer] {
        let body = format!("Yes.\n\nKim wrote:\n> Is noon fine?\n\n{closing}");
        assert_eq!(new_text(REPLY, &body), format!("Yes.\n\n{closing}"));
    }
}

#[test]
fn answers_within_history_that_has_no_marks_are_kept() {
    for (own, answer) in [
        ("My answers are inline.", "Yes, it is."),
        ("Please see my below comments.", "Yes, it is."),
        ("Hi Kim,", "Yes, it is."),
        ("Thanks.", "[LP] Yes, it is."),
        ("Thanks.", "Lee> Yes, it is."),
        ("Thanks.", ">> Yes, it is."),
    ] {
        let body = format!("{own}\n\n{OUTLOOK}Is noon fine?\n{answer}\nBring cake.\n");
        assert!(new_text(REPLY, &body).contains(answer), "{own} {answer}");
    }
}

#[test]
fn a_gap_below_an_attribution_does_not_make_the_answers_history() {
    for gap in ["[…]", "Hi Kim,"] {
        let body = format!(
            "Thanks.\n\nOn 3 May 2024 09:15, Kim <kim@example.com> wrote:\n\n{gap}\n\n\
             > On 2 May 2024 08:00, Lee <lee@example.com> wrote:\n>> When?\n> At noon.\n\nFine.\n"
        );
        assert_eq!(new_text(REPLY, &body), body);
    }
}

/// What authors write or paste that looks like history.
const LOOK_ALIKES: &[&str] = &[
    "I ran this:\n\n> make install\n> make check\n",
    "It fails.\n\n>>> import plan\n>>> plan.run()\n",
    "See <https://example.com/a-long-address\n>\n",
    "It needs a version\n>= 5\n",
    "It went well.\n\n>From here on it is easy.\n",
    "My trip:\n\nFrom: Oslo\nTo: Bergen\nDate: 3 May 2024 09:15\n\nCan you book it?\n",
    "The header was:\n\nFrom: Kim <kim@example.com>\nTo: lee@example.com\nSubject: Plan\n\
     Date: Fri, 3 May 2024 09:15:00 +0200\n\nWhy was it refused?\n",
    "Look.\n\nReceived: from mx.example.com\nFrom: kim@example.com\nTo: lee@example.com\n\
     Subject: Plan\n\nWhy was it refused?\n",
    "Look.\n\nReceived: from mx.example.com\n\tby mx.example.org\nFrom: kim@example.com\n\
     To: lee@example.com\nSubject: Plan\n\nWhy was it refused?\n",
    "From: Kim Roe <kim@example.com>\n\nWater the plots daily.\n\nSigned-off-by: Kim <kim@example.com>\n",
    "Merged.\n\nAuthor: Kim Roe <kim@example.com>\nAuthorDate: 3 May 2024 09:15\n\
     Commit: Lee Park <lee@example.com>\nCommitDate: 4 May 2024 10:00\n\nWater daily\n",
    "Hello.\n\nOn 3 May 2024 at 09:15 the server wrote:\n\ndisk full\n\nWhat now?\n",
    "Hello.\n\nAs I wrote on 3 May 2024, the fix is this:\n\nreboot\n",
    "Part one.\n\n--------------------\n\nPart two.\n",
    "Two things.\n\n-- the gate\n-- the shed\n",
    "The form said\n\nName: Kim Roe\nEmail: kim@example.com\nDate: 2024-05-03 09:15\nSubject: Help\n\nCall her.\n",
];

#[test]
fn what_only_looks_like_history_is_kept() {
    for header in [REPLY, NEW] {
        for body in LOOK_ALIKES {
            assert_eq!(new_text(header, body), *body);
            assert_eq!(message(header, body).forwarded(), None, "{body}");
        }
    }
    let motto = "Our motto, for the banner.\n\n> Water early,\n> weed often.\n";
    assert_eq!(new_text(NEW, motto), motto);
}

#[test]
fn a_line_of_the_author_above_an_attribution_is_not_part_of_it() {
    for own in [
        "See you on 4 May 2024 at 10:00\n",
        "Write to <help@example.com>\n",
        "Lee\n",
        "Moved --- 05/14/2024 10:00 --- to the shed\n",
        "Moved ---05/14/2024 10:00--- to the shed\n",
    ] {
        let block = OUTLOOK.replace("Subject", "Cc: tom@example.com\nSubject");
        assert_eq!(new_text(REPLY, &format!("{own}\n{block}Is noon fine?\n")), own);
        for attribution in ["Kim wrote:", "On 3 May 2024 09:15, Kim <kim@example.com> wrote:"] {
            assert_eq!(new_text(REPLY, &format!("{own}{attribution}\n> Is noon fine?\n")), own);
        }
    }
}

#[test]
fn the_markup_of_mail_programs_is_known() {
    let wrote = "On Fri, May 3, 2024 at 9:15 AM Kim Roe &lt;kim@example.com&gt; wrote:";
    let fields = "<b>From:</b> Kim Roe &lt;kim@example.com&gt;<br><b>Sent:</b> Friday, May 3, 2024 \
                  9:15 AM<br><b>To:</b> Lee Park<br><b>Subject:</b> Plan";
    for history in [
        format!(
            "<div class=gmail_quote><div class=gmail_attr>{wrote}<br></div>\
             <blockquote class=gmail_quote>Is noon fine?</blockquote></div>"
        ),
        format!(
            "<hr><div id=divRplyFwdMsg>{fields}<div>&nbsp;</div></div><div>Is noon fine?</div>"
        ),
        format!("<div style='border-top:solid #E1E1E1 1pt'><p>{fields}</p></div><p>Is noon fine?"),
        format!(
            "<blockquote type=cite><div>{wrote}</div><br><div>Is noon fine?</div></blockquote>"
        ),
        "<div class=moz-cite-prefix>On 03.05.24 09:15, Kim Roe wrote:<br></div>\
         <blockquote type=cite>Is noon fine?</blockquote>"
            .to_owned(),
        "<div class=yahoo_quoted><div>Ar ddydd Gwener, 3 Mai 2024, ysgrifennodd Kim Roe:</div>\
         <div><br></div><div>Is noon fine?</div></div>"
            .to_owned(),
    ] {
        let html = format!("<div>Noon is fine.</div><br>{history}");
        assert_eq!(new_text(&format!("{REPLY}{HTML}"), &html), "Noon is fine.\n", "{history}");
    }
}

#[test]
fn html_keeps_an_indent_and_what_is_typed_below_a_quote() {
    for html in [
        "<p>We need these.</p><blockquote>A rake<br>A hose</blockquote>",
        "<p>Hi.</p><div class=gmail_quote><blockquote class=gmail_quote>Noon?</blockquote>Yes.</div>",
        "<p>Hi.</p><div class=yahoo_quoted><div>On 3 May 2024, Kim Roe wrote:</div>Noon?</div>Yes.",
    ] {
        let message = message(&format!("{REPLY}{HTML}"), html);
        assert_eq!(message.new_text(), message.text());
    }
}

#[test]
fn segments_say_who_wrote_each_line() {
    let body = "Hi,\n\nKim wrote:\n> Noon?\n\nYes.\n\n> Cake?\n> Tea?\n\n-- \nLee\n";
    let message = message(REPLY, body);
    let segments = message.segments();
    let found: Vec<_> = segments.iter().map(|it| (it.kind(), it.is_history(), it.text())).collect();
    let expected = [
        (Own, false, "Hi,\n"),
        (Attribution, false, "\nKim wrote:\n"),
        (Quote, false, "> Noon?\n"),
        (Own, false, "\nYes.\n"),
        (Quote, true, "\n> Cake?\n> Tea?\n"),
        (Signature, false, "\n-- \nLee\n"),
    ];
    assert_eq!(found, expected);
}

#[test]
fn a_message_without_text_has_no_new_text() {
    let message = mail("Content-Type: image/png\n\nx");
    assert_eq!((message.new_text(), message.segments(), message.forwarded()), (None, vec![], None));
}

/// From, To, Cc, date and subject.
fn fields(mail: &Forwarded) -> String {
    let lists: [Vec<_>; 3] = [mail.from().collect(), mail.to().collect(), mail.cc().collect()];
    let lists = lists.map(|list| {
        let people = list.iter().map(|it| format!("{}<{}>", it.name().unwrap_or(""), it.address()));
        people.collect::<String>()
    });
    let date = mail.date().map(|it| it.to_string()).unwrap_or_default();
    format!("{}|{date}|{}", lists.join("|"), mail.subject().unwrap_or(""))
}

#[test]
fn inline_forwards_are_read() {
    let whole =
        "Kim Roe<kim@example.com>|Lee Park<lee@example.com>||2024-05-03T09:15:00+00:00|Plan";
    for (forward, expected) in [
        (&*format!("{OUTLOOK}It broke.\n"), whole),
        (
            "---------- Forwarded message ---------\nFrom: Kim Roe <kim@example.com>\n\
             Date: Fri, May 3, 2024 at 9:15\u{202f}AM\nSubject: Plan\nTo: Lee Park <lee@example.com>\n\n\n\
             It broke.\n",
            whole,
        ),
        (
            "> Begin forwarded message:\n> \n> From: Kim Roe <kim@example.com>\n> Subject: Plan\n\
             > Date: 3 May 2024 at 09:15:00 CEST\n> To: Lee Park <lee@example.com>\n> \n> It broke.\n",
            &whole.replace("+00", "+02"),
        ),
        (
            "-------- Пересылаемое сообщение --------\nОт: Kim Roe <kim@example.com>\n\
             Дата: пт, 3 мая 2024 г. в 09:15\nТема: Plan\nКому: Lee Park <lee@example.com>\n\nIt broke.\n",
            whole,
        ),
        (
            "----- Forwarded message from Kim Roe <kim@example.com> -----\n\n\
             Date: Fri, 3 May 2024 09:15:00 +0000\nFrom: Kim Roe <kim@example.com>\n\
             To: Lee Park <lee@example.com>\nSubject: Plan\n\nIt broke.\n\n----- End forwarded message -----\n",
            whole,
        ),
        (
            "-----Original Message-----\nFrom: desk@example.com [mailto:desk@example.com] On Behalf Of Roe, Kim\n\
             Sent: 03/05/2024 09:15\nTo: Park, Lee; 'Zoe Lind' <zoe@example.com>\n\
             Cc: tom@example.com<mailto:tom@example.com>\nSubject: Plan\n\nIt broke.\n",
            "Roe, Kim<><desk@example.com>|Park, Lee<>Zoe Lind<zoe@example.com>|<tom@example.com>||Plan",
        ),
        (
            "On 3 May 2024 at 09:15, Marta Roe <marta@example.com> wrote:\n> It broke.\n",
            "Marta Roe<marta@example.com>|||2024-05-03T09:15:00+00:00|",
        ),
    ] {
        let message = message(FORWARD, &format!("For you.\n\n{forward}"));
        let mail = message.forwarded().expect(forward);
        assert_eq!((&*fields(&mail), mail.text()), (expected, Some("It broke.\n")));
        assert_eq!(message.new_text().unwrap(), "For you.\n");
        assert_eq!(message.segments()[1].kind(), Forward);
    }
}

#[test]
fn what_follows_the_end_of_a_forward_is_the_authors() {
    let body = "For you.\n\n----- Forwarded message from Kim -----\nFrom: kim@example.com\n\nIt broke.\n\
                ----- End forwarded message -----\n\nCan you fix it?\n";
    assert_eq!(new_text(FORWARD, body), body);
    assert_eq!(message(FORWARD, body).forwarded().unwrap().text(), Some("It broke.\n"));
}

#[test]
fn the_history_of_a_reply_is_no_forward() {
    for history in HISTORIES {
        assert_eq!(message(REPLY, &format!("Yes.\n\n{history}")).forwarded(), None, "{history}");
    }
}

#[test]
fn an_attached_message_is_a_forward_but_not_in_a_bounce_or_a_digest() {
    let attached =
        "Content-Type: message/rfc822\n\nFrom: kim@example.com\nSubject: Plan\n\nIt broke.";
    let mixed = multipart("mixed", &["\nFor you.", attached]);
    let found = mail(&format!("{NEW}{mixed}")).forwarded().unwrap();
    assert_eq!((&*fields(&found), found.text()), ("<kim@example.com>||||Plan", Some("It broke.")));
    assert_eq!(mail(&format!("From: MAILER-DAEMON@example.com\n{mixed}")).forwarded(), None);
    let digest = multipart("digest", &[attached]);
    assert_eq!(mail(&format!("List-Id: <plots.example.com>\n{digest}")).forwarded(), None);
}

fn assert_laws(message: &Message<'_>) {
    let (text, new_text) =
        (message.text().unwrap_or_default(), message.new_text().unwrap_or_default());
    let segments = message.segments();
    assert_eq!(segments.iter().map(|it| it.text()).collect::<String>(), text);
    let kept = segments.iter().filter(|it| !it.is_history());
    assert_eq!(kept.map(|it| it.text()).collect::<String>(), new_text);
    assert!(segments.iter().all(|it| !it.is_history() || !matches!(it.kind(), Own | Signature)));
    assert_eq!(new_text.trim().is_empty(), text.trim().is_empty());
    let sender = message.forwarded().and_then(|it| it.from().next());
    assert!(
        message.attachments().count() > 0
            || sender.is_none_or(|it| text.contains(it.domain().unwrap_or("")))
    );
}

#[test]
fn our_own_replies_and_forwards_read_back() {
    for (name, raw) in all_fixtures() {
        let original = Message::parse(&raw).unwrap();
        assert_laws(&original);
        let Some(sender) = original.from().next() else { continue };
        let read = |builder: mimewright::Builder<'_>| {
            let builder = builder.transport(mimewright::Transport::Utf8);
            let draft =
                builder.from("lee@example.com").to("tom@example.com").text("Thanks.\n").build();
            Message::parse_owned(draft.expect(&name).to_vec().unwrap()).unwrap()
        };
        assert_eq!(read(original.reply().quote(true)).new_text().unwrap(), "Thanks.\n", "{name}");
        let forward = read(original.forward());
        assert_eq!(forward.new_text().unwrap(), "Thanks.\n", "{name}");
        let found = forward.forwarded().expect(&name);
        assert_eq!(found.from().next().unwrap().address(), sender.address(), "{name}");
    }
}

fn pieces() -> impl Strategy<Value = String> {
    let samples = HISTORIES.iter().chain(LOOK_ALIKES);
    let lines = samples.clone().flat_map(|it| it.split_inclusive('\n'));
    let words = samples.flat_map(|it| it.split_inclusive([' ', '<', ':']));
    let markup =
        ["<blockquote type=cite>", "</blockquote>", "<div class=yahoo_quoted>", "</div>", "<br>"];
    let piece = prop_oneof![
        3 => prop::sample::select(lines.collect::<Vec<_>>()),
        2 => prop::sample::select(words.collect::<Vec<_>>()),
        1 => prop::sample::select(markup.to_vec()),
    ];
    prop::collection::vec(piece, 0..30).prop_map(|it| it.concat())
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn segments_are_the_text_and_new_text_is_never_emptied(
        header in prop::sample::select(&[REPLY, NEW, FORWARD, HTML][..]),
        body in pieces(),
    ) {
        assert_laws(&message(header, &body));
    }
}
