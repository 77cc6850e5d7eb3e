//! `edit`, `split` and `join`.

use mimewright::Message;

use crate::support::{Desk, fixture, mail, mail_with_files, mbox};

#[test]
fn with_no_flag_the_bytes_are_the_same() {
    for name in ["welcome.eml", "signed.eml", "8bit.eml", "archive.mbox"] {
        let run = Desk::new().write("a.eml", fixture(name)).run("edit a.eml");
        assert!(run.ok().stdout == fixture(name), "{name}");
    }
}

#[test]
fn field_edits_apply_in_the_order_given() {
    let arguments = "edit - --set A:1 --remove A --remove B --set B:2 --prepend C:3 --prepend D:4";
    let run = Desk::new().pipe(arguments, "B: 0\nSubject:  Plan \n\nHi\n");
    assert_eq!(run.ok().text(), "D: 4\nC: 3\nSubject:  Plan \nB: 2\n\nHi\n");
}

#[test]
fn dropped_paths_are_those_of_the_input() {
    let desk = Desk::new();
    let raw = mail_with_files(&["a.pdf", "b.pdf", "c.pdf"]);
    let run = desk.pipe("edit - --drop 1.1 --drop 1.2 --drop 1.1", &raw);
    assert_eq!(
        desk.json_of(run.ok().stdout)["attachments"],
        desk.json_of(mail_with_files(&["c.pdf"]))["attachments"]
    );
    desk.pipe("edit - --drop 1.4", &raw).ends(1, "1.4");
}

#[test]
fn attachments_are_stripped_and_added_and_a_footer_appended() {
    let desk = Desk::new();
    desk.write("new.pdf", "data").write("footer.txt", "\u{FEFF}Sent by\nthe café\n");
    let arguments = "edit - --attach new.pdf --strip-attachments --footer footer.txt";
    let raw = desk.pipe(arguments, fixture("welcome.eml")).ok().stdout;
    let message = Message::parse(&raw).unwrap();
    let names: Vec<_> = message.attachments().map(|it| it.safe_filename()).collect();
    assert_eq!(names, ["new.pdf"]);
    assert!(message.text().unwrap().ends_with("Sent by\nthe café\n"));
    assert!(message.html().unwrap().contains("the café"));
}

#[test]
fn the_transport_applies_to_old_content_and_new_fields() {
    let desk = Desk::new();
    let narrow = desk.pipe("edit - --transport 7bit", fixture("8bit.eml")).ok();
    assert!(narrow.stdout.is_ascii());
    let wide = desk.pipe("edit - --set Subject:Thé --transport utf8", mail("Plan"));
    wide.ok().says("Subject: Thé\r\n");

    let raw = "To: zoë@example.com\n\nHi\n";
    desk.pipe("edit - --transport 7bit", raw).ends(1, "zoë@example.com");
    desk.pipe("edit - --transport 7bit --set To:zoe@example.com", raw).ok();
}

#[test]
fn crlf_changes_the_line_ends() {
    let run = Desk::new().pipe("edit - --crlf", "Subject: Plan\n\nHi\n");
    assert_eq!(run.ok().text(), "Subject: Plan\r\n\r\nHi\r\n");
}

#[test]
fn a_signature_is_broken_only_on_request() {
    let desk = Desk::new();
    desk.write("a.eml", fixture("signed.eml")).write("footer.txt", "Bye\n");
    desk.run("edit a.eml --drop 1.1").ends(1, "--break-signatures");
    desk.run("edit a.eml --drop 1.1 --break-signatures").ends(0, "");

    let wrapped = desk.run("edit a.eml --footer footer.txt").ok().says("Bye").stdout;
    let signed = desk.run("part a.eml 1.1 --raw").ok().stdout;
    assert_eq!(desk.pipe("part - 1.1.1 --raw", wrapped).ok().stdout, signed);
}

#[test]
fn an_encrypted_message_keeps_its_content_and_gets_a_footer_only_on_request() {
    let raw = "Content-Type: multipart/encrypted; boundary=b;\n protocol=\"application/pgp-encrypted\"\n\n\
               --b\nContent-Type: application/pgp-encrypted\n\nVersion: 1\n\
               --b\nContent-Type: application/octet-stream\n\nsealed\n--b--\n";
    let desk = Desk::new();
    desk.write("footer.txt", "Bye\n");
    assert_eq!(desk.pipe("edit - --strip-attachments", raw).ok().text(), raw);
    desk.pipe("edit - --footer footer.txt", raw).ends(1, "add --break-signatures");
    desk.pipe("edit - --footer footer.txt --break-signatures", raw).ok().says("Bye");
}

#[test]
fn an_html_footer_goes_into_the_html_and_its_words_into_the_text() {
    let desk = Desk::new();
    desk.write("a.eml", fixture("welcome.eml"))
        .write("f.html", "<b>Bye</b>")
        .write("f.txt", "Ciao");
    for (flags, words) in [("", "Bye"), ("--footer f.txt", "Ciao")] {
        let edited = desk.run(&format!("edit a.eml --footer-html f.html {flags}")).ok().stdout;
        let message = Message::parse(&edited).unwrap();
        assert!(message.html().unwrap().contains("<b>Bye</b>"));
        assert!(message.text().unwrap().trim_end().ends_with(words));
    }
}

#[test]
fn stripping_can_go_into_attached_messages() {
    let desk = Desk::new();
    desk.write("old.eml", mail_with_files(&["inner.pdf"])).write("outer.pdf", "data");
    desk.run("compose --from zoe@example.com --to kim@example.com --attach old.eml --attach outer.pdf -o a.eml").ok();
    for (flag, keeps_message) in [("", false), ("--recursive", true)] {
        let run = desk.run(&format!("edit a.eml --strip-attachments {flag}")).ok();
        assert_eq!(run.text().contains("message/rfc822"), keeps_message);
        assert!(!run.text().contains(".pdf"), "{}", run.text());
    }
}

#[test]
fn an_error_that_the_edit_leaves_is_a_warning() {
    let desk = Desk::new();
    desk.pipe("edit - --remove From", mail("Plan")).ends(0, "[missing-from]").says("Plan");
    let two_authors = "edit - --set From:zoe@example.com,kim@example.com";
    desk.pipe(two_authors, mail("Plan")).ends(0, "[missing-sender]");
    desk.pipe("edit - --remove From --set From:kim@example.com", mail("Plan")).ok();
    desk.pipe("edit - --set A:b", "Subject: It had no author\n\n").ok();
}

#[test]
fn joining_undoes_splitting() {
    let desk = Desk::new();
    desk.write("a.eml", fixture("welcome.eml"));
    desk.run("split a.eml --size 1200 -o parts").ok().says("a-2.eml");
    for name in desk.list("parts") {
        assert!(desk.read(&format!("parts/{name}")).len() <= 1200);
    }
    let joined = desk.json_of(desk.run("join parts").ok().stdout);
    let original = desk.json_of(desk.read("a.eml"));
    for key in ["subject", "text", "attachments"] {
        assert_eq!(joined[key], original[key]);
    }
    desk.run("join parts/a-2.eml").ends(1, "fragment 1 is missing");
    desk.run("join parts a.eml").ends(1, "a.eml: ");
    desk.run("split a.eml --size 10 -o parts").ends(1, "--size of at least");
}

#[test]
fn a_header_that_would_fill_most_of_each_fragment_is_refused() {
    let raw = "X-Filler: some words\r\n".repeat(120) + &mail("Plan") + &"text\r\n".repeat(999);
    let desk = Desk::new();
    desk.pipe("split - --size 3000 -o parts", raw).ends(1, "--size of at least");
    assert!(desk.list(".").is_empty());
}

#[test]
fn each_message_of_an_mbox_is_edited() {
    let desk = Desk::new();
    let with_body = |subject| mail(subject) + "Café\r\n>From here\r\n";
    desk.write("box", mbox([mail_with_files(&["a.pdf"]), with_body("two"), with_body("three")]));
    desk.write("footer.txt", "From the shed\n");
    let arguments = "edit box --transport 7bit --footer footer.txt --attach - -o box";
    desk.pipe(arguments, "piped").ok();
    assert!(desk.read("box").is_ascii());
    let messages = desk.run("json box").ok().json();
    assert_eq!(messages.len(), 3);
    assert_eq!(messages[2]["text"], "Hello\nCafé\nFrom here\nFrom the shed\n");
    for message in messages {
        assert_eq!(message["attachments"].as_array().unwrap().last().unwrap()["size"], 5);
    }
}

#[test]
fn an_mbox_is_replaced_only_if_every_message_succeeds() {
    let (desk, with_file) = (Desk::new(), || mail_with_files(&["a.pdf", "b.pdf"]));
    let archive = mbox([with_file(), mail("two"), with_file(), mail("four")]);
    let run = desk.write("box", &archive).run("edit box --drop 1.2 -o box");
    run.ends(1, "box#2: there is no entity").ends(1, "box#4: ").ends(1, "was not written");
    assert_eq!(desk.read("box"), archive.as_bytes());
    assert_eq!(desk.list("."), ["box"]);
}

#[test]
fn an_mbox_that_is_named_as_one_message_loses_none_in_place() {
    let (desk, archive) = (Desk::new(), mbox([mail_with_files(&["a.pdf"]), mail("Thé")]));
    desk.write("a.eml", &archive).run("edit a.eml --transport 7bit -o a.eml").ends(1, "*.mbox");
    assert_eq!(desk.read("a.eml"), archive.as_bytes());
}

#[test]
fn a_numbered_message_is_edited_alone_or_in_its_place() {
    let desk = Desk::new();
    desk.write("box", mbox(["a", "b", "c"].map(mail)));
    assert_eq!(desk.run("edit box#2 --set Subject:new").ok().text(), mail("new"));
    desk.run("edit box#4 --set Subject:new -o box").ends(1, "from 1 to 3");
    desk.run("edit box#2 --set Subject:new -o ./box").ok();
    assert_eq!(desk.read("box"), mbox(["a", "new", "c"].map(mail)).as_bytes());
}

#[test]
fn an_mbox_that_no_flag_changes_keeps_its_bytes() {
    let archive = mbox([mail("a") + "\nFrom here on\n>From there\n\n", mail("b")]) + "\n\n";
    assert_eq!(Desk::new().pipe("edit - --remove X-None", &archive).ok().text(), archive);
}
