//! What `convert` carries over besides the messages: folders, labels, flags, keywords and times.

use std::fs::{self, File};
use std::path::Path;
use std::time::{Duration, UNIX_EPOCH};

use crate::support::{Desk, FROM_LINE, fixture, mail, mbox};

const TAKEOUT_LINE: &str = "From 17@xxx Wed Mar 13 07:30:00 +0000 2024\n";

fn takeout(labels: &str) -> String {
    format!("{TAKEOUT_LINE}X-GM-THRID: 17\nX-Gmail-Labels: {labels}\n{}\n", mail("a"))
}

fn thunderbird(fields: &str, subject: &str) -> String {
    format!("From - Mon Mar  4 09:00:00 2024\n{fields}{}\n", mail(subject))
}

/// For each message in a store, sorted: its subject, its folder or mbox, and any Maildir flags.
fn places(desk: &Desk, store: &str) -> Vec<String> {
    let run = desk.run(&format!("json {store}")).ok();
    let place = |(subject, source): (String, String)| {
        let source = source.replace('\\', "/");
        let (folder, name) = source[store.len()..].rsplit_once('/').unwrap();
        let mbox = Some(name).filter(|it| it.ends_with(".mbox")).map(|it| format!("/{it}"));
        let flags = name.split_once("2,").map(|it| format!(":{}", it.1));
        format!("{subject} {folder}{}", mbox.or(flags).unwrap_or_default())
    };
    let messages = run.column("subject").into_iter().zip(run.column("source"));
    let mut places: Vec<_> = messages.map(place).collect();
    places.sort();
    places
}

fn times(desk: &Desk, store: &str) -> Vec<u64> {
    let time = |path: &String| desk.path(path).metadata().unwrap().modified().unwrap();
    let sources = desk.run(&format!("json {store}")).ok().column("source");
    sources.iter().map(|it| time(it).duration_since(UNIX_EPOCH).unwrap().as_secs()).collect()
}

#[test]
fn labels_become_flags_and_on_request_folders() {
    let desk = Desk::new();
    desk.write("all.mbox", fixture("stores/takeout.mbox"));
    let expected = [
        ("Garden", "/.INBOX.Later", "/cur:S", "/Inbox/Later"),
        ("Invoice", "/.Clients.Acme", "/cur:S", "/Clients/Acme"),
        ("Keys", "", "/new", "/Inbox"),
        ("Lease", "", "/cur:FS", "/Inbox"),
        ("Notice", "/.Drafts", "/cur:DS", "/Drafts"),
        ("Re: Lease", "/.Sent", "/cur:S", "/Sent"),
        ("Trains", "/.K&APY-ln, Bonn &- Co", "/cur:F", "/Köln, Bonn & Co"),
        ("You have won", "/.Spam", "/new", "/Spam"),
    ];
    desk.run("convert all.mbox --to maildir -o flat").ends(0, "--keep-folders makes folders");
    assert_eq!(places(&desk, "flat"), expected.map(|it| format!("{} {}", it.0, it.2)));
    for (store, expected) in [
        ("maildir", expected.map(|it| format!("{} {}{}", it.0, it.1, it.2))),
        ("mbox", expected.map(|it| format!("{} {}.mbox", it.0, it.3))),
        ("eml", expected.map(|it| format!("{} {}", it.0, it.3))),
    ] {
        desk.run(&format!("convert all.mbox --keep-folders --to {store} -o {store}"))
            .ends(0, "the further labels of 1 message stay")
            .ends(0, "8 read, 8 written, 0 passed over\n");
        assert_eq!(places(&desk, store), expected);
    }
}

#[test]
fn each_form_of_labels_has_its_folder_and_flags() {
    for (labels, place) in [
        ("Work,Sent,Inbox", "/cur:S"),
        ("Work,Trash,Unread", "/.Trash/new"),
        ("Important,Category Updates,Opened,IMAP_$Junk", "/.Archive/cur:S"),
        ("", "/.Archive/new"),
        (" , / ,Opened,\n Work / 2024//", "/.Work.2024/cur:S"),
        ("\"a, \"\"b\"\"\",Unread", "/.a, \"b\"/new"),
        ("\"never closed,Unread", "/.never closed,Unread/new"),
        ("=?UTF-8?Q?Posteingang,Ge=C3=B6ffnet,Markiert?=", "/cur:FS"),
        ("=?UTF-8?Q?Archiv=C3=A9s,Envoy=C3=A9?=", "/.Sent/cur:S"),
        ("Ouvert,Catégorie\u{a0}: Forums,台北", "/.&U,BTFw-/cur:S"),
        ("Archived,Opened,Gesendet", "/.Gesendet/cur:S"),
        ("Spam,Ulest", "/.Spam/new"),
    ] {
        let desk = Desk::new();
        desk.pipe("convert - --keep-folders --to maildir -o out", takeout(labels)).ends(0, "");
        assert_eq!(places(&desk, "out"), [format!("a {place}")], "{labels}");
    }
}

#[test]
fn a_sender_chooses_no_folder_and_no_flag() {
    let (desk, labels) = (Desk::new(), "X-Gmail-Labels: Sent,Starred\n");
    let forged = format!("{labels}Return-Path: <1@xxx>\nX-Mozilla-Status: 0005\n{}", mail("a"));
    desk.write("in/Inbox.mbox", mbox([forged.clone()]));
    desk.write("in/a.eml", format!("Status: RO\n{forged}"));
    desk.write("in/inbox", format!("{TAKEOUT_LINE}Received: by a\n{labels}{}", mail("a")));
    desk.write("in/INBOX.mbx", thunderbird("X-Mozilla-Status: 0000\nX-Status: DF\n", "a"));
    desk.write("b.eml", forged).run("convert b.eml --to mbox -o in/INBOX.mbox.gz").ok();
    desk.run("convert in --keep-folders --to maildir -o out").ends(0, "5 written");
    assert_eq!(places(&desk, "out"), ["a /new"; 5]);
}

#[test]
fn no_label_leads_out_of_the_target_or_hides_its_message() {
    let (long, deep) = ("é".repeat(5000), "a/".repeat(5000));
    let labels = ["..", "../../x", "/abs", "a/../..", "..\\..\\x", ".", "~", "a.b", "a_b", "CON"];
    let more = ["cur", "new", "tmp", "x.msf", "x", "x.mbox/y", "link", "link/x", &long, &deep];
    let labels = [labels, more].concat();
    for store in ["maildir", "mbox", "eml"] {
        let desk = Desk::new();
        desk.write("in", labels.iter().map(|it| takeout(it)).collect::<String>());
        desk.write("a.eml", mail("a")).write("a/outside/keep", "");
        desk.run(&format!("convert a.eml --keep-folders --to {store} -o a/out")).ends(0, "");
        #[cfg(unix)]
        for name in [".link", "link", "link.mbox"] {
            let link = desk.path("a/out").join(name);
            std::os::unix::fs::symlink(desk.path("a/outside"), link).unwrap();
        }
        desk.run(&format!("convert in --keep-folders --to {store} -o a/out"))
            .ends(0, "folders got another name");
        assert_eq!(desk.list("."), ["a", "a.eml", "in"]);
        assert_eq!(desk.list("a"), ["out", "outside"]);
        assert_eq!(desk.list("a/outside"), ["keep"]);
        let mut places = places(&desk, "a/out");
        places.dedup();
        assert_eq!(places.len(), labels.len() + 1, "{store}: {places:#?}");
    }
}

#[test]
fn every_kind_of_tree_keeps_its_folders() {
    let desk = Desk::new();
    let uuid = "0A1B2C3D-0000-4000-8000-123456789ABC";
    let emlx = |subject| format!("{}\n{}", mail(subject).len(), mail(subject));
    for (name, content) in [
        ("m/new/1", mail("a")),
        ("m/cur/.keep", String::new()),
        ("m/.Entw&APw-rfe.R&D/new/1", mail("b")),
        ("plain/a.eml", mail("a")),
        ("plain/Work/2024/b.eml", mail("b")),
        ("plain/Work/Notes", mbox([mail("c")])),
        ("plain/Work/17", mbox([mail("d")])),
        ("t/prefs.js", String::new()),
        ("t/Mail/Local Folders/Inbox", mbox([mail("a")])),
        ("t/Mail/Local Folders/Inbox.sbd/v1.txt", mbox([mail("b")])),
        ("t/Mail/Local Folders/Inbox.sbd/v1.txt.msf", String::new()),
        ("apple/Work.mbox/mbox", mbox([mail("a")])),
        (&format!("apple/Work.mbox/Old.mbox/{uuid}/Data/1/Messages/1001.emlx"), emlx("b")),
    ] {
        desk.write(name, content);
    }
    let cases: [(&str, &[&str]); 7] = [
        ("m", &["a /Inbox", "b /Entwürfe/R&D"]),
        ("plain", &["a /Inbox", "b /Work/2024", "c /Work/Notes", "d /Work"]),
        ("t", &["a /Local Folders/Inbox", "b /Local Folders/Inbox/v1.txt"]),
        ("apple", &["a /Work", "b /Work/Old"]),
        ("apple/Work.mbox", &["a /Work", "b /Work/Old"]),
        ("apple/Work.mbox/mbox plain/Work/Notes", &["a /Work", "c /Notes"]),
        ("m plain/Work/2024", &["a /m", "b /2024", "b /m/Entwürfe/R&D"]),
    ];
    for (number, (source, expected)) in cases.into_iter().enumerate() {
        let out = format!("out{number}");
        desk.run(&format!("convert {source} --keep-folders --to mbox -o {out}")).ends(0, "");
        let expected: Vec<_> = expected.iter().map(|it| format!("{it}.mbox")).collect();
        assert_eq!(places(&desk, &out), expected);
    }
    desk.run("convert out0 --keep-folders --to maildir -o back").ends(0, "");
    assert_eq!(places(&desk, "back"), ["a /new", "b /.Entw&APw-rfe.R&-D/new"]);
    desk.run("convert m --keep-folders --to mbox -o out0").ends(0, "Inbox (2).mbox");
    desk.run("convert m --keep-folders --to mbox -o -").ends(2, "give -o its name");
}

#[test]
fn empty_folders_are_kept() {
    let desk = Desk::new();
    desk.write("in/a.eml", mail("a")).write("in/Trash", "").write("in/Trash.msf", "");
    desk.write("in/Drafts/cur/.keep", "");
    for (store, expected) in [
        ("maildir", &[".Drafts", ".Trash", "cur", "new", "tmp"][..]),
        ("mbox", &["Drafts.mbox", "Inbox.mbox", "Trash.mbox"]),
        ("eml", &["Drafts", "Trash", "a.eml"]),
    ] {
        desk.run(&format!("convert in --keep-folders --to {store} -o {store}")).ends(0, "");
        assert_eq!(desk.list(store), expected);
    }
}

#[cfg(unix)]
#[test]
fn folders_may_outnumber_the_open_files() {
    let desk = Desk::new();
    desk.write("in", (0..200).map(|it| takeout(&(it % 100).to_string())).collect::<String>());
    for store in ["maildir", "mbox", "eml"] {
        let script =
            format!("ulimit -n 30; \"$0\" convert in --keep-folders --to {store} -o {store}");
        desk.shell(&script).ends(0, "200 written");
        let mut places = places(&desk, store);
        assert_eq!(places.len(), 200);
        places.dedup();
        assert_eq!(places.len(), 100);
    }
}

#[test]
fn flags_go_into_an_mbox_on_request_and_are_otherwise_named() {
    let desk = Desk::new();
    desk.write("in/cur/1!2,DFPRST", mail("a")).write("in/new/3", mail("c"));
    let stale = "X-Mozilla-Status: 0001\r\nStatus: 5.1.1\r\nX-Status: D\r\n";
    desk.write("in/cur/2!2,F", stale.to_owned() + &mail("b"));
    let lost = "(1 seen, 1 answered, 2 flagged, 1 draft, 1 forwarded, 1 deleted); --status-fields";
    desk.run("convert in --to mbox -o -").ends(0, lost).says(&mail("a")).says(stale);
    desk.run("convert in --to eml -o files").ends(0, "a Maildir holds them");
    desk.run("convert in --to eml -o files --status-fields").ends(2, "--to mbox");
    desk.run("convert in --to mbox -o box --status-fields").ends(0, "not kept (1 forwarded)");
    desk.run("convert box --to mbox -o -")
        .ok()
        .says("Subject: a\r\nStatus: RO\r\nX-Status: AFTD\r\n\r\nHello")
        .says("\nStatus: O\r\nX-Status: F\r\nStatus: 5.1.1\r\nFrom:")
        .says(&mail("c"));
    desk.run("convert box --to maildir -o out").ok();
    assert_eq!(places(&desk, "out"), ["a /cur:DFRST", "b /cur:F", "c /new"]);
}

#[test]
fn keywords_keep_their_names() {
    let desk = Desk::new();
    desk.write("one/dovecot-keywords", "0 Work\n1 $Junk\n").write("one/cur/1!2,Sb", mail("a"));
    desk.write("two/dovecot-keywords", "0 $junk\n2 Home").write("two/cur/1!2,abc", mail("b"));
    desk.write("out/dovecot-keywords", "0 Home").write("out/cur/1!2,a", mail("c"));
    for folder in ["one/new", "two/new", "out/new"] {
        fs::create_dir(desk.path(folder)).unwrap();
    }
    desk.write("box", thunderbird("X-Mozilla-Status: 0000\nX-Mozilla-Keys: $label1   \n", "d"));
    desk.run("convert one two box --to maildir -o out").ok();
    assert_eq!(desk.read("out/dovecot-keywords"), b"0 Home\n1 $Junk\n2 unknown-1\n3 $label1\n");
    assert_eq!(places(&desk, "out"), ["a /cur:Sb", "b /cur:abc", "c /cur:a", "d /cur:d"]);
    desk.run("convert one --to mbox -o -").ends(0, "keywords of 1 message were not kept ($Junk)");
    let full: String = (0..26).map(|it| format!("{it} k{it}\n")).collect();
    desk.write("out/dovecot-keywords", full);
    desk.run("convert one --to maildir -o out").ends(0, "were not kept ($Junk)");
}

#[test]
fn thunderbirds_copy_of_a_server_has_no_flags() {
    let (desk, read) = (Desk::new(), "X-Mozilla-Status: 0001\n");
    desk.write("in/prefs.js", "").write("in/ImapMail/x/INBOX", thunderbird(read, "a"));
    desk.write("in/Mail/y/Inbox", thunderbird(read, "b"));
    for (store, subject) in [("ImapMail/x/Old", "c"), ("Mail/y/Old", "d")] {
        desk.write(&format!("in/{store}/cur/1.eml"), read.to_owned() + &mail(subject));
        desk.write(&format!("in/{store}.msf"), "");
    }
    desk.run("convert in --to maildir -o out").ends(0, "the flags of 2 messages are not known");
    assert_eq!(places(&desk, "out"), ["a /new", "b /cur:S", "c /new", "d /cur:S"]);
}

#[test]
fn the_time_of_arrival_survives_every_store() {
    let desk = Desk::new();
    let emlx = format!(
        "{}\n{}<?xml ?><plist><key>date-received</key><integer>1600000000</integer></plist>",
        mail("c").len(),
        mail("c")
    );
    desk.write("in/a.mbox", takeout("Inbox"))
        .write("in/b/new/1", mail("b"))
        .write("in/c.emlx", emlx);
    desk.write("in/d.eml", "Received: by a; 12 Mar 2024 10:20 +0000\n".to_owned() + &mail("d"));
    let file = File::options().write(true).open(desk.path("in/b/new/1")).unwrap();
    file.set_modified(UNIX_EPOCH + Duration::from_secs(1_500_000_000)).unwrap();
    desk.run("convert in --to mbox -o box").ends(0, "");
    for (source, store) in [("in", "maildir"), ("box", "maildir"), ("box", "eml")] {
        let out = format!("{source}-{store}");
        desk.run(&format!("convert {source} --to {store} -o {out}")).ends(0, "");
        assert_eq!(
            times(&desk, &out),
            [1_710_315_000, 1_500_000_000, 1_600_000_000, 1_710_238_800]
        );
    }
}

#[test]
fn the_summary_accounts_for_every_input() {
    let desk = Desk::new();
    desk.write("in/a.csv", "a,b")
        .write("in/b.eml", "")
        .write("in/c", FROM_LINE.to_owned() + &mail("c"));
    desk.write(
        "in/d",
        ["0008", "0000"].map(|it| thunderbird(&format!("X-Mozilla-Status: {it}\n"), it)).concat(),
    );
    let counts = "note: 5 read, 2 written, 3 passed over (1 unreadable, 1 deleted, 1 not mail)\n";
    let run = desk.run("convert in --keep-folders --to mbox -o out");
    assert!(run.ends(1, &Path::new("in").join("b.eml").to_string_lossy()).stderr.ends_with(counts));
    assert_eq!(places(&desk, "out"), ["0000 /d.mbox", "c /c.mbox"]);
}

#[test]
fn the_keywords_of_an_mbox_carry_over() {
    let desk = Desk::new();
    desk.write("a.mbox", mbox([format!("X-Keywords: Todo $Junk  \r\n{}", mail("a"))]));
    desk.run("convert a.mbox --to maildir -o out").ok();
    assert_eq!(desk.read("out/dovecot-keywords"), b"0 Todo\n1 $Junk\n");
}

#[test]
fn an_mbox_with_a_damaged_start_is_named_and_the_rest_converted() {
    let whole = mbox([mail("a"), mail("b")]);
    for (name, content) in [
        ("Sent", "\0".repeat(512) + &whole),
        ("Sent", "junk\n".repeat(5000) + &whole),
        ("cut.mbox", whole[9..].to_owned()),
    ] {
        let desk = Desk::new();
        desk.write(&format!("in/{name}"), content)
            .write("in/one.mbox", mail("c") + "From me, Zoe\r\n");
        desk.run("convert in --to maildir -o out")
            .ends(1, &format!("{name}: this mbox is damaged"));
        assert_eq!(places(&desk, "out"), ["c /new"]);
    }
}

#[test]
fn prose_does_not_make_a_message_a_damaged_mbox() {
    let desk = Desk::new();
    desk.write("one.mbox", mail("a") + "\r\nFrom the chair\r\nNote: bring seeds\r\n");
    desk.run("show one.mbox").ok().says("bring seeds");
    desk.write("zeros.mbox", "\0".repeat(512) + &mbox([mail("a")]));
    desk.run("list zeros.mbox").ends(1, "`tail -c +513`");
}
