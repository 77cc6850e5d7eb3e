//! `edit`, `split` and `join`.

use mimewright::Message;

use crate::support::{Desk, fixture, mail, mail_with_files};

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
    desk.run("edit a.eml --footer footer.txt").ends(1, "--break-signatures");
    desk.run("edit a.eml --footer footer.txt --break-signatures").ok().says("Bye");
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
    desk.run("split a.eml --size 10 -o parts").ends(1, "at least");
}
