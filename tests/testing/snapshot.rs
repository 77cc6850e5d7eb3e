//! Users commit the text of a snapshot. A change to a file in `snapshots` breaks their tests, so it
//! is right only if the mail was misread before.

use std::fs;

use mimewright::{Attachment, Builder, Message, Part, Transport};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn fixtures() -> Vec<(String, Message<'static>)> {
    let paths =
        ["fixtures", "fixtures/damaged"].into_iter().flat_map(|it| fs::read_dir(it).unwrap());
    let mails = paths
        .map(|it| it.unwrap().path())
        .filter(|it| it.is_file() && !it.ends_with("archive.mbox"));
    let read = |path: std::path::PathBuf| {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        (name, Message::parse_owned(fs::read(path).unwrap()).unwrap())
    };
    mails.map(read).collect()
}

fn of(raw: &str) -> String {
    Message::parse(raw.as_bytes()).unwrap().snapshot().to_string()
}

fn built(builder: Builder<'_>) -> String {
    builder.build().unwrap().snapshot().to_string()
}

fn mail<'a>() -> Builder<'a> {
    Message::builder().from(("Lind, Zoë", "zoe@example.com")).to("Jörg <joerg@example.com>")
}

fn letter<'a>() -> Builder<'a> {
    mail()
        .subject("Grüße from the allotment, where the beans are up and so are all the weeds")
        .text("Café at ten?\n")
        .html("<p style='background:url(cid:logo)'>Café at ten? <img src=\"cid:logo\">")
        .attach(Attachment::bytes("logo.png", b"\x89PNG\r\n\0").inline("logo"))
        .attach(Attachment::bytes("Größe.csv", "1,é\r\n"))
}

#[test]
fn the_fixtures_pin_the_form() {
    for (name, message) in fixtures() {
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, message.snapshot());
        });
    }
}

#[test]
fn line_ends_encodings_the_date_and_the_id_do_not_show() {
    for (name, message) in fixtures() {
        let mut draft = message.edit();
        assert_eq!(draft.use_crlf(true).snapshot(), message.snapshot(), "{name}");
        if draft.reencode(Transport::SevenBit).is_ok() {
            assert_eq!(draft.snapshot(), message.snapshot(), "{name}");
        }
        if message.date().is_some() && message.message_id().is_some() {
            draft.root().set_field("Date", "1 Jan 2020 00:00 +0000").unwrap();
            assert_eq!(draft.renew_message_id().unwrap().snapshot(), message.snapshot(), "{name}");
        }
    }
}

#[test]
fn two_builds_give_one_snapshot_under_any_transport() {
    let domain = if cfg!(feature = "idna") { "Bücher.example" } else { "example.com" };
    let letter = || letter().cc(format!("Team: lee@{domain};")).bcc(format!("max@{domain}"));
    for transport in [Transport::SevenBit, Transport::EightBit, Transport::Utf8, Transport::Binary]
    {
        assert_eq!(built(letter().transport(transport)), built(letter()), "{transport}");
    }
}

#[test]
fn another_builder_gives_the_same_snapshot() {
    let theirs = lettre::Message::builder()
        .subject("Grüße")
        .to("Jörg <joerg@example.com>".parse().unwrap())
        .from("\"Lind, Zoë\" <zoe@example.com>".parse().unwrap())
        .message_id(None)
        .multipart(lettre::message::MultiPart::alternative_plain_html(
            "Café".to_owned(),
            "<p>Café".to_owned(),
        ));
    let theirs = Message::parse_owned(theirs.unwrap().formatted()).unwrap();
    assert_eq!(
        theirs.snapshot().to_string(),
        built(mail().subject("Grüße").text("Café").html("<p>Café"))
    );
}

#[test]
fn what_a_reader_would_notice_shows() {
    let file = |name, bytes: &'static [u8]| letter().attach(Attachment::bytes(name, bytes));
    let typed = |media| letter().attach(Attachment::bytes("a.pdf", b"1").with_content_type(media));
    let snapshots = [
        letter(),
        letter().subject("Plan"),
        letter().cc("lee@example.com"),
        letter().bcc("lee@example.com"),
        letter().bcc("lee@example.com").keep_bcc(true),
        letter().envelope_sender("lee@example.com"),
        letter().field("X-Priority", "1"),
        letter().field("In-Reply-To", "<1@example.com>"),
        letter().text("Café  at ten?\n"),
        letter().text("Café at\nten?\n"),
        letter().html("<span>a</span><span>b</span>"),
        letter().html("<span>a</span> <span>b</span>"),
        letter().html("<span>a</span>\n<span>b</span>"),
        letter().html("<img src=cid:logo>"),
        letter().html("<img src=cid:gone>"),
        file("a.pdf", b"1"),
        file("a.pdf", b"2"),
        file("b.pdf", b"1"),
        file("a.txt", b"1 "),
        file("a.txt", b"1\t"),
        file("a.txt", b"1\r\n"),
        file("a.txt", b"1\n"),
        typed("image/png"),
    ];
    let snapshots = snapshots.map(built);
    for (index, snapshot) in snapshots.iter().enumerate() {
        assert!(!snapshots[..index].contains(snapshot), "{index}:\n{snapshot}");
    }
}

#[test]
fn a_fault_that_we_read_past_shows() {
    let labelled = |charset| of(&format!("Content-Type: text/plain; charset={charset}\n\nCafé"));
    assert_eq!(labelled("UTF-8"), "1 text/plain\n  | Café\n");
    assert_eq!(labelled("US-ASCII"), "1 text/plain; charset=us-ascii (wrong)\n  | Café\n");
    assert_eq!(
        of("To: Roe, Kim <kim@example.com>\n\n"),
        "1 text/plain\n  To: Roe, Kim <kim@example.com>\n"
    );
}

#[test]
fn the_date_of_a_quoted_original_is_masked_and_no_other() {
    let answers = |date: &str| {
        let original = letter().date(date.parse().unwrap()).build().unwrap().to_message().unwrap();
        [original.reply(), original.forward()]
            .map(|it| built(it.from("kim@example.com").text("On it").html("<p>On it")))
    };
    assert_eq!(answers("2024-03-02T09:15:00+01:00"), answers("2025-11-12T10:00:07Z"));
    let date = "Tue, 12 Mar 2024 09:15:00 +0100";
    let snapshot = built(mail().text(format!("Date: {date}\nOn {date}, we meet.")));
    assert_eq!(snapshot.matches(date).count(), 2);
}

#[test]
fn a_generated_file_can_be_masked_or_have_its_token_replaced() {
    let snapshot = |token: &str| {
        let files =
            [format!("{token}.zip"), "a.json".into()].map(|it| Attachment::bytes(it, token));
        let draft = files.into_iter().fold(mail(), Builder::attach).build().unwrap();
        draft.snapshot().replace(token, "N").mask("N.zip").to_string()
    };
    assert_eq!(snapshot("81f3"), snapshot("0c9d7"));
    assert!(snapshot("81f3").contains("  * \"N.zip\", [masked]\n"));
}

#[test]
fn a_file_that_travels_as_lines_counts_with_crlf() {
    let raw = "Content-Type: application/json\n\n{\n}\n";
    assert_eq!(of(raw), of(&raw.replace('\n', "\r\n")));
    assert!(of(raw).contains("* 6 bytes"));
}

#[test]
fn a_name_is_masked_only_where_it_has_that_meaning() {
    let raw = "Uid: 42\nCreated: by Kim\nContent-Type: text/x-log; start=7\n\n";
    assert_eq!(of(raw), "1 text/x-log; start=7\n  Created: by Kim\n  Uid: 42\n");
    let holding = |media: &str| of(&format!("Content-Type: {media}\n\nContent-Type: image/png\n"));
    assert!(holding("message/external-body").contains("image/png"));
    assert!(!holding("text/rfc822-headers").contains("image/png"));
}

#[test]
fn equal_ids_get_equal_masks() {
    let raw = "message-id: <a@x> <z@x>\nMessage-ID: <y@x>\nReferences: <b@x> <c@x> <a@x>\nIn-Reply-To: <c@x> (Kim)\nDate: soon\n\
        Content-Type: multipart/related; boundary=b; start=\"<e@x>\"\n\n\
        --b\nContent-ID: <d@x>\nContent-Type: message/rfc822\n\nMessage-ID: <c@x>\n\n[cid:e@x] cid:f@x\n\
        --b\nContent-ID: <e@x>\nContent-Type: text/html\n\n<a href='CID:d%40x'>\n\
        --b\nContent-Type: text/rfc822-headers\n\nMessage-ID:\n <a@x>\nDate: 1 Jan 2020 00:00 +0000\n--b--";
    insta::assert_snapshot!(of(raw), @r#"
    1 multipart/related; start=[cid-2]
      Date: soon
      Message-ID: [id-1]
      In-Reply-To: [id-2]
      References: [id-3] [id-2] [id-1]
    1.1 message/rfc822
      Content-ID: [cid-1]
    1.1.1 text/plain
      Message-ID: [id-2]
      | [cid:[cid-2]] cid:f@x
    1.2 text/html
      Content-ID: [cid-2]
      | <a href="cid:[cid-1]">
    1.3 text/rfc822-headers
      | Message-ID: [id-4]
      | Date: [date]
    "#);
}

#[test]
fn an_event_is_stable_as_an_invitation_and_as_a_file() {
    let event = |stamp: u8, start: u8| {
        let calendar = format!(
            "BEGIN:VCALENDAR\r\nUID:a\r\n {stamp}\r\nDTSTAMP;VALUE=DATE-TIME:{stamp}\r\nDTSTART:{start}\r\n"
        );
        let file = Attachment::bytes("a.ics", &calendar);
        let files = [file.clone(), file.with_content_type("application/ics")];
        built(files.into_iter().fold(mail().invitation(&calendar), Builder::attach))
    };
    assert_eq!(event(1, 5), event(20, 5));
    assert_ne!(event(1, 5), event(1, 6));
}

#[test]
fn signatures_and_ciphertext_are_masked() {
    let armoured =
        |kind, data| format!("-----BEGIN PGP {kind}-----\n\n{data}\n-----END PGP {kind}-----\n");
    let signed = |data| {
        let signature = Part::new("application/pgp-signature", armoured("SIGNATURE", data));
        Part::multipart("signed", [Part::text("Hi"), signature]).parameter("micalg", "pgp-sha256")
    };
    let encrypted = |data| {
        let version = Part::new("application/pgp-encrypted", "Version: 1\n");
        Part::multipart(
            "encrypted",
            [version, Part::new("application/octet-stream", armoured("MESSAGE", data))],
        )
    };
    assert_eq!(built(mail().body(signed("iQ=="))), built(mail().body(signed("iA=="))));
    let snapshot = built(mail().body(encrypted("hQ==")));
    assert!(snapshot.ends_with("1.2 application/octet-stream\n  * [encrypted]\n"), "{snapshot}");
}

#[test]
fn a_caller_can_mask_keep_and_replace() {
    let url = "https://example.com/?a=1&t=81f3";
    let draft = mail()
        .bcc("lee@example.com")
        .envelope_sender("b+81f3@example.com")
        .message_id("1@example.com")
        .subject("Code 81f3")
        .html("<a href='https://example.com/?a=1&amp;t=81f3'>")
        .attach(Attachment::bytes("81f3.txt", "81f3"))
        .build()
        .unwrap();
    let snapshot = draft.snapshot().mask("to").mask("Bcc").keep("message-id").keep("MIME-Version");
    insta::assert_snapshot!(snapshot.replace(url, "URL").replace("81f3", "abc").replace("", "?"), @r#"
    1 multipart/mixed
      From: "Lind, Zoë" <zoe@example.com>
      To: [masked]
      Subject: Code abc
      Date: [date]
      Message-ID: <1@example.com>
      Mime-Version: 1.0
      Bcc: [masked] (envelope only)
      Return-Path: <b+abc@example.com> (envelope only)
    1.1 text/html
      | <a href='URL'>
    1.2 text/plain
      Content-Disposition: attachment
      * "abc.txt", 3 bytes, sha256 ba7816bf8f01cfea
      | abc
    "#);
}

#[test]
fn a_mail_cannot_forge_lines_or_reach_the_terminal() {
    let snapshot = of("Subject: =?utf-8?q?a=0A1.1_b?=\n\n\x1b[2J\u{202e}\ta \n\n");
    assert_eq!(snapshot, "1 text/plain\n  Subject: a\\u{a}1.1 b\n  | \\u{1b}[2J\\u{202e}\ta\n");
}

#[test]
fn a_large_text_file_is_only_hashed() {
    let lines = |size| built(mail().attach(Attachment::bytes("a.txt", "a".repeat(size))));
    assert!(lines(16_384).contains("| a") && !lines(16_385).contains("| a"));
}

#[test]
fn a_draft_that_cannot_be_written_says_why() {
    let draft = mail().attach(Attachment::reader("a.pdf", &b"1"[..])).build().unwrap();
    let first = draft.snapshot();
    assert_eq!(first.to_string(), built(mail().attach(Attachment::bytes("a.pdf", b"1"))));
    assert!(draft.snapshot().to_string().starts_with("error: cannot read an attachment"));
}

/// The HTML that the lines of a snapshot hold.
fn rejoined(snapshot: &str) -> String {
    let piece = |line: &str| match line.get(2..3)? {
        "|" => Some(format!("\n{}", line.get(4..).unwrap_or_default())),
        "+" => Some(line[4..].to_owned()),
        _ => None,
    };
    snapshot.lines().filter_map(piece).collect::<String>().replacen('\n', "", 1)
}

fn html_pieces() -> impl Strategy<Value = Vec<&'static str>> {
    const PIECES: &[&str] = &[
        "word ",
        "word ",
        "word ",
        "word ",
        "word. ",
        "語。",
        " ",
        "\t",
        "\n",
        "}",
        "<p>",
        "</p>",
        "<b>",
        "<a\n href=a>",
        "<style>",
        "</style>",
        "<!--",
        "-->",
        "<",
    ];
    prop::collection::vec(prop::sample::select(PIECES), 0..80)
}

fn of_html(html: &str) -> String {
    of(&format!("Content-Type: text/html; charset=utf-8\n\n{html}"))
}

proptest! {
    #![proptest_config(ProptestConfig {
        failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default()
    })]

    #[test]
    fn breaking_html_loses_nothing(pieces in html_pieces()) {
        let (html, snapshot) = (pieces.concat(), of_html(&pieces.concat()));
        let lines: Vec<_> = html.trim_end().lines().map(str::trim_end).collect();
        prop_assert_eq!(rejoined(&snapshot), lines.join("\n"));
        prop_assert!(snapshot.lines().all(|line| line == line.trim_end()), "{}", snapshot);
    }

    #[test]
    fn one_changed_word_is_one_changed_line(pieces in html_pieces(), count in 0..200_usize) {
        let html = |word| format!("{}{word} {}", pieces.concat(), "more ".repeat(count));
        let (old, new) = (of_html(&html(" old")), of_html(&html(" considerably-newer")));
        prop_assert_eq!(old.lines().count(), new.lines().count());
        prop_assert_eq!(old.lines().zip(new.lines()).filter(|(a, b)| a != b).count(), 1);
    }
}

#[test]
fn a_long_sentence_is_broken_after_sixteen_words() {
    let snapshot = of_html(&"word ".repeat(40));
    let words: Vec<_> = snapshot.lines().map(|line| line.matches("word").count()).collect();
    assert_eq!(words, [0, 16, 16, 8]);
}
