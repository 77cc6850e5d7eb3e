//! `repair` and `anonymize`.

use crate::support::{Desk, FROM_LINE, HEAD, fixture, mail, mbox};

fn text(desk: &Desk, name: &str) -> String {
    String::from_utf8(desk.read(name)).unwrap()
}

fn broken() -> String {
    mail("One\r\nSubject: Two")
}

fn mended() -> String {
    mail("One\r\nX-Original-Subject: Two")
}

#[test]
fn repair_names_each_change_and_fails_if_an_error_is_left() {
    let desk = Desk::new();
    assert_eq!(desk.pipe("repair -", mail("Plan")).ok().text(), mail("Plan"));
    let run = desk.pipe("repair -", broken()).ends(0, "X-Original-Subject [repeated-field]\n");
    assert_eq!(run.text(), mended());

    desk.write("a.eml", "From: kim@example.com\nSubject: One\nSubject: Two\n\n");
    desk.run("repair a.eml -o a.eml")
        .ends(1, "not mended: the message has no Date field [missing-date]");
    assert!(text(&desk, "a.eml").contains("X-Original-Subject"));
}

#[test]
fn repair_warns_of_signatures() {
    let desk = Desk::new();
    let dkim = format!("DKIM-Signature: h=subject\r\n{}", broken());
    desk.pipe("repair -", dkim)
        .ends(0, "warning: standard input: its DKIM signature no longer holds");
    let signed = format!(
        "{HEAD}MIME-Version: 1.0\r\nContent-Type: multipart/signed; protocol=\"a/b\"; micalg=c; \
         boundary=b\r\n\r\n--b\r\n\r\nCafé\r\n--b\r\n\r\n--b--\r\n"
    );
    assert_eq!(desk.pipe("repair -", &signed).ends(1, "try --break-signatures").text(), signed);
    desk.pipe("repair - --break-signatures", &signed).ends(0, "[8bit-in-7bit]");
}

#[test]
fn repair_takes_an_mbox_a_folder_and_a_maildir() {
    let desk = Desk::new();
    desk.write("box", mbox([mail("Plan"), broken()]));
    desk.run("repair box -o box").ends(0, "box#2");
    assert_eq!(text(&desk, "box"), mbox([mail("Plan"), mended()]));

    desk.write("in/a.eml", broken()).write("in/b.eml", "%PDF-1.4").write("in/c.eml", mail("Plan"));
    desk.run("repair in -o out").ends(1, "PDF");
    assert_eq!(desk.list("out"), ["a.eml", "c.eml"]);
    assert_eq!((text(&desk, "out/a.eml"), text(&desk, "in/a.eml")), (mended(), broken()));
    desk.run("repair in -o in").ends(1, "also the output");

    desk.write("dir/cur/1:2,S", broken()).write("dir/new/2", mail("Plan")).write("dir/tmp/.a", "");
    desk.run("repair dir -o copy").ends(0, "repeated-field");
    let [name] = &desk.list("copy/cur")[..] else { panic!() };
    assert!(name.ends_with(",S") && text(&desk, &format!("copy/cur/{name}")) == mended());
}

#[test]
fn a_refused_message_leaves_the_input_as_it_was() {
    let desk = Desk::new();
    let stored = mbox([broken(), mail("Deep\r\nContent-Type: message/rfc822")]);
    for command in ["repair", "anonymize"] {
        desk.write("box", &stored)
            .run(&format!("{command} box -o box --limit depth=1"))
            .ends(1, "was not written");
        assert_eq!(text(&desk, "box"), stored);
    }
}

#[test]
fn anonymize_keeps_threads_and_lets_no_from_line_or_file_name_through() {
    let desk = Desk::new();
    let thread = [
        mail("Plan\r\nMessage-ID: <1@example.com>"),
        mail("Re: Plan\r\nIn-Reply-To: <1@example.com>"),
    ];
    desk.write("in/zoe.mbox", mbox(thread));
    desk.run("anonymize in/zoe.mbox -o one.mbox").ok();
    desk.run("anonymize in -o two.mbox").ok();
    desk.run("anonymize in -o three").ok();
    assert_eq!(desk.list("three"), ["mail-000001.eml", "mail-000002.eml"]);
    for store in ["one.mbox", "two.mbox", "three"] {
        let both = desk.run(&format!("json {store}")).ok().json();
        assert_eq!(both[1]["in_reply_to"][0], both[0]["message_id"]);
        assert_eq!(both[1]["subject"], format!("Re: {}", both[0]["subject"].as_str().unwrap()));
    }
    assert!(FROM_LINE.contains("example"));
    assert!(!(text(&desk, "one.mbox") + &text(&desk, "two.mbox")).contains("example"));
    desk.run("anonymize in/zoe.mbox#1 -o in/zoe.mbox").ends(1, "its other messages would stay");
}

#[test]
fn anonymize_gives_the_same_twice_only_with_a_seed() {
    let run = |arguments| Desk::new().pipe(arguments, fixture("welcome.eml")).ok().stdout;
    assert_eq!(run("anonymize - --seed a"), run("anonymize - --seed a"));
    assert_ne!(run("anonymize - --seed a"), run("anonymize - --seed b"));
    assert_ne!(run("anonymize -"), run("anonymize -"));
}
