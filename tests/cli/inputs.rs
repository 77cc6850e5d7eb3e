//! Files, folders, Maildirs and mboxes, as `json` sees them.

use mimewright::Message;

use crate::support::{Desk, FROM_LINE, fixture, mail, mbox};

#[test]
fn a_line_is_the_message_and_its_source() {
    let raw = fixture("welcome.eml");
    let mut expected = serde_json::json!(Message::parse(&raw).unwrap());
    expected["source"] = "./a.eml".into();
    let run = Desk::new().write("a.eml", &raw).run("json ./a.eml");
    assert_eq!(run.ok().json(), [expected]);
}

#[test]
fn folders_are_searched_in_order_with_their_maildirs() {
    let desk = Desk::new();
    for name in ["z", "b/y.eml", "a.eml", "m/new/1", "m/cur/2", "m/.Sent/cur/3", "m/.Sent/new/4"] {
        desk.write(&format!("in/{name}"), mail(name));
    }
    for skipped in [".hidden", ".git/config", "m/tmp/5", "m/dovecot-uidlist"] {
        desk.write(&format!("in/{skipped}"), mail(skipped));
    }
    assert_eq!(
        desk.run("json in").ok().column("subject"),
        ["a.eml", "b/y.eml", "m/new/1", "m/cur/2", "m/.Sent/cur/3", "m/.Sent/new/4", "z"]
    );
}

#[cfg(unix)]
#[test]
fn a_loop_of_links_is_walked_once() {
    let desk = Desk::new();
    desk.write("in/sub/a.eml", mail("a"));
    std::os::unix::fs::symlink("..", desk.path("in/sub/up")).unwrap();
    assert_eq!(desk.run("json in").ok().column("source"), ["in/sub/a.eml"]);
}

#[test]
fn the_messages_of_an_mbox_keep_their_order_and_are_numbered() {
    let subjects: Vec<_> = (1..=500).map(|number| number.to_string()).collect();
    let uneven = |(at, subject): (usize, &String)| mail(subject) + &"text\r\n".repeat(at % 7 * 200);
    let archive = mbox(subjects.iter().enumerate().map(uneven));
    let desk = Desk::new();
    desk.write("inbox", &archive).write("inbox.mbox", &archive);
    for source in ["inbox", "inbox.mbox", "-"] {
        let run = desk.pipe(&format!("json {source}"), &archive).ok();
        assert_eq!(run.column("subject"), subjects);
        let last = run.json().pop().unwrap();
        assert_eq!((&last["source"], &last["number"]), (&source.into(), &500.into()));
    }
}

#[test]
fn an_eml_file_is_always_one_message() {
    let desk = Desk::new();
    desk.write("a.EML", mbox([mail("one"), mail("two")]));
    assert_eq!(desk.run("json a.EML").ok().column("subject"), ["one"]);
}

#[test]
fn a_from_line_on_a_lone_message_changes_nothing() {
    let desk = Desk::new();
    let clean = "Subject: Plan\n\n>From the start\n\n";
    let (mut expected, saved) = (desk.json_of(clean), format!("{FROM_LINE}{clean}"));
    assert_eq!(desk.json_of(&saved), expected);
    expected["source"] = "a.txt".into();
    assert_eq!(desk.write("a.txt", &saved).run("json a.txt").ok().json(), [expected]);
}

#[test]
fn a_refused_input_is_named_and_the_others_go_on() {
    let desk = Desk::new();
    desk.write("a.eml", mail("a")).write("b.eml", "%PDF-1.4 ...").write("empty", "");
    let run = desk.run("json missing.eml b.eml empty a.eml");
    assert_eq!(run.column("subject"), ["a"]);
    run.ends(1, "missing.eml: ")
        .ends(1, "b.eml: the input is a PDF")
        .ends(1, "empty: the input is empty");
}

#[test]
fn the_size_limit_holds_for_files_pipes_and_mbox_entries() {
    let desk = Desk::new();
    let large = mail(&"long ".repeat(100));
    desk.write("a.eml", &large);
    for arguments in ["json a.eml", "json -", "show a.eml", "edit -"] {
        let run = desk.pipe(&format!("{arguments} --limit message-size=200"), &large);
        run.ends(1, "--limit message-size=N");
    }
    let archive = mbox([mail("a"), large, mail("c")]);
    let run = desk.pipe("json - --limit message-size=200", archive);
    assert_eq!(run.column("subject"), ["a", "c"]);
    run.ends(1, "input#2: ").ends(1, "--limit message-size=N");
}

#[test]
fn a_number_picks_one_message_unless_a_file_has_that_name() {
    let desk = Desk::new();
    desk.write("box", mbox(["a", "b", "c"].map(mail))).write("box#3", mail("own"));
    desk.write("one.eml", mail("one"));
    let run = desk.run("json box#2 box#1 box#3 one.eml#1").ok();
    assert_eq!(run.column("subject"), ["b", "a", "own", "one"]);
    assert_eq!((&run.json()[0]["source"], &run.json()[0]["number"]), (&"box".into(), &2.into()));
    for command in
        ["list", "show", "tree", "lint", "edit", "extract -o out", "split --size 999 -o out"]
    {
        desk.run(&format!("{command} box#2")).ends(0, "");
        desk.run(&format!("{command} box#0")).ends(1, "box#0: there is no such message");
    }
    desk.run("json box#4").ends(1, "from 1 to 3");
}

#[test]
fn numbers_in_any_order_read_an_mbox_once() {
    let desk = Desk::new();
    let odd = "Subject: 3\n\n>From here\n\n".to_owned();
    let large = mail("4") + &"text\n".repeat(1000);
    let archive = mbox([mail("1"), mail("2"), odd, large, mail("5")]);
    desk.write("box", &archive).write("one.eml", mail("one"));
    // Standard input cannot be read twice.
    let arguments = "-#5 -#1 box#3 -#3 one.eml#1 -#9 box#2 -#3 -#4 one.eml#1 -#5";
    let run = desk.pipe(&format!("json --limit message-size=999 -- {arguments}"), &archive);
    assert_eq!(run.column("subject"), ["5", "1", "3", "3", "one", "2", "3", "one", "5"]);
    assert_eq!(run.json()[2]["entities"], run.json()[3]["entities"]);
    run.ends(1, "input#9: there is no such message; the numbers go from 1 to 5")
        .ends(1, "input#4: there are more than 999 bytes");
    let copy = desk.run("convert box#2 box#1 --to mbox -o -").ok();
    assert_eq!(copy.text(), mbox(["2", "1"].map(mail)));
}

#[test]
fn in_a_folder_what_is_no_mail_is_passed_over_with_one_warning() {
    let desk = Desk::new();
    let wide: Vec<u8> =
        "\u{feff}Subject: c\n\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    desk.write("in/a.txt", mail("a")).write("in/c", wide).write("in/d.eml", "Odd: d\n\n");
    desk.write("in/b", format!("junk\n\n{}", mail("b")));
    for (name, content) in [
        ("a.csv", "id,note\n1,x\n"),
        ("a.json", "{\"subject\": \"a\"}"),
        ("a.pdf", "%PDF-1.4"),
        ("empty.txt", ""),
        ("README", "Note: mail of 2024\n\nDate: May\n"),
    ] {
        desk.write(&format!("more/{name}"), content);
    }
    let office = cfb::CompoundFile::create(std::io::Cursor::new(Vec::new())).unwrap();
    desk.write("in/Thumbs.db", office.into_inner().into_inner());
    let run = desk.run("json in more").ends(0, "");
    assert_eq!(run.column("source"), ["in/a.txt", "in/b", "in/c", "in/d.eml"]);
    let names = "in/Thumbs.db, more/README, more/a.csv, …";
    assert_eq!(run.stderr, format!("warning: passed over 6 files that are not mail: {names}\n"));
    assert_eq!(desk.run("json more/a.csv").ok().json().len(), 1);
    desk.write("more/old.pst", "!BDN").run("json more").ends(1, "old.pst: ");
}

#[test]
fn json_and_show_have_the_bounce() {
    let desk = Desk::new();
    let expected = serde_json::json!({
        "original_message_id": "fees@example.org",
        "original_subject": "Plot fees",
        "recipients": [{
            "address": "nobody@example.com", "original_address": null,
            "hard": true, "delayed": false, "reason": "unknown-user",
            "status": "5.1.1", "diagnostic": "550 5.1.1 No such mailbox",
            "sources": {
                "address": "status-part", "reason": "status-part",
                "status": "status-part", "diagnostic": "status-part",
            },
        }],
    });
    assert_eq!(desk.json_of(fixture("bounce.eml"))["bounce"], expected);
    assert_eq!(desk.json_of(mail("Plan")).get("bounce"), Some(&().into()));

    desk.write("prose.eml", "From: MAILER-DAEMON\n\n<kim@example.org>: 552 Mailbox full\n");
    let rows = "Bounce:\n  recipient     kim@example.org\n    \
                reason      mailbox-full (soft: the address may be alive)\n    \
                diagnostic  552 Mailbox full\n";
    assert!(desk.run("show prose.eml").text().ends_with(rows));
}

#[test]
fn json_has_the_delivery_report() {
    let desk = Desk::new();
    let report = &desk.json_of(fixture("bounce.eml"))["delivery_report"];
    let recipient = &report["recipients"][0];
    assert_eq!(recipient["address"], "nobody@example.com");
    assert_eq!((&recipient["status"], &recipient["failed"]), (&"5.1.1".into(), &true.into()));
    assert_eq!(desk.json_of(mail("Plan")).get("delivery_report"), Some(&().into()));
}

#[cfg(unix)]
#[test]
fn one_writer_may_fill_several_pipes_in_turn() {
    let desk = Desk::new();
    desk.write("a.eml", mail("a") + &"text\r\n".repeat(50_000));
    let script = "mkfifo p q; (cat a.eml > p; cat a.eml > q) & exec \"$0\" json a.eml p q";
    assert_eq!(desk.shell(script).ok().column("source"), ["a.eml", "p", "q"]);
}

#[cfg(unix)]
#[test]
fn many_files_keep_their_order_and_are_not_held_open() {
    let desk = Desk::new();
    let subjects: Vec<_> = (1000..1400).map(|number| number.to_string()).collect();
    for (index, subject) in subjects.iter().enumerate() {
        let body = "text\r\n".repeat(if index % 4 == 0 { 5000 } else { 0 });
        desk.write(&format!("in/{subject}.eml"), mail(subject) + &body);
    }
    assert_eq!(desk.shell("ulimit -n 30; \"$0\" json in").ok().column("subject"), subjects);
}
