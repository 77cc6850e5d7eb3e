//! `compose`, `reply` and `forward`.

use mimewright::Message;

use crate::support::{Desk, every_byte, mail, mail_with_files, mbox};

const COMPOSE: &str = "compose --from zoe@example.com --to kim@example.com";

#[test]
fn what_is_given_reads_back_and_lints_clean() {
    let desk = Desk::new();
    desk.write("page.html", "<img src=\"cid:logo.png\">")
        .write("art/logo.png", every_byte(300))
        .write("plan.pdf", every_byte(1000));
    let arguments = "compose --from Zoë~<zoe@example.com> --to a@example.com --to b@example.com \
        --cc c@example.com --subject -Grüße- --header X-Tag:~one --text - --html page.html \
        --inline art/logo.png --attach plan.pdf -o a.eml";
    desk.pipe(arguments, "Café\n").ok();
    desk.run("lint a.eml").ok();

    let message = Message::parse_owned(desk.read("a.eml")).unwrap();
    assert_eq!(message.from().next().unwrap().name(), Some("Zoë"));
    assert_eq!((message.to().count(), message.cc().count()), (2, 1));
    assert_eq!(message.subject().unwrap(), "-Grüße-");
    assert_eq!(message.header().field("X-Tag").unwrap().text(), "one");
    assert_eq!(message.text().unwrap(), "Café\n");
    let files: Vec<_> = message.attachments().collect();
    let link = format!("\"cid:{}\"", files[0].content_id().unwrap());
    assert!(files[0].is_inline() && message.html().unwrap().contains(&link));
    assert_eq!(files[1].content().unwrap(), every_byte(1000));
}

#[test]
fn bcc_is_written_only_on_request() {
    let (desk, arguments) = (Desk::new(), format!("{COMPOSE} --bcc lee@example.com"));
    let lost = "warning: the Bcc recipients are in no output";
    assert!(!desk.run(&arguments).ends(0, lost).text().contains("lee@"));
    desk.run(&format!("{COMPOSE} --header Bcc:~lee@example.com")).ends(0, lost);
    desk.run(&format!("{arguments} --keep-bcc")).ok().says("Bcc: lee@example.com\r\n");
}

#[test]
fn a_seed_and_a_date_fix_the_bytes() {
    let arguments = format!("{COMPOSE} --attach - --seed 7 --date 2024-03-12T09:15:00+01:00");
    let run = || Desk::new().pipe(&arguments, "data").ok();
    assert_eq!(run().says("12 Mar 2024 09:15:00 +0100").text(), run().text());
}

#[test]
fn the_transport_decides_what_is_encoded() {
    let run = |transport| {
        let arguments = format!("{COMPOSE} --subject Thé --text - --transport {transport}");
        let run = Desk::new().pipe(&arguments, "Café\n").ok();
        (run.text().contains("Thé"), run.text().contains("Café"))
    };
    assert_eq!(["7bit", "8bit", "utf8"].map(run), [(false, false), (false, true), (true, true)]);
}

#[test]
fn text_is_read_as_people_save_it() {
    let desk = Desk::new();
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let files: [Vec<u8>; 5] = [
        "\u{FEFF}Café\r\n\r\n🌱\r\n".into(),
        "Café\r\r🌱\r".into(),
        utf16("\u{FEFF}Café\r\n\r\n🌱\r\n", u16::to_le_bytes),
        utf16("\u{FEFF}Café\n\n🌱\n", u16::to_be_bytes),
        utf16("Café\n\n🌱\n", u16::to_le_bytes),
    ];
    let arguments = format!("{COMPOSE} --text -");
    for file in files {
        let raw = desk.pipe(&arguments, file).ok().stdout;
        assert_eq!(desk.json_of(raw)["text"], "Café\n\n🌱\n");
    }
    let latin1 = desk.pipe(&arguments, b"Caf\xE9\n");
    latin1.ends(1, "not UTF-8 at byte 3; save it as UTF-8");
}

#[test]
fn a_huge_text_streams_and_is_still_the_body() {
    // An odd length puts a chunk's end inside a character, and inside a line break.
    let text = "Un café, deux thés, trois eaux.\r\n".repeat(150_000);
    let arguments = format!("{COMPOSE} --text - --limit message-size=1000");
    let raw = Desk::new().pipe(&arguments, &text).ok().stdout;
    let message = Message::parse(&raw).unwrap();
    assert_eq!(message.root().content_type(), "text/plain");
    assert!(message.root().decoded() == text.as_bytes());
    assert_eq!(message.attachments().count(), 0);
}

#[cfg(unix)]
#[test]
fn a_pipe_may_be_named_by_its_path() {
    let desk = Desk::new();
    let attached = desk.pipe(&format!("{COMPOSE} --attach /dev/stdin"), "data").ok();
    assert_eq!(desk.json_of(attached.stdout)["attachments"][0]["size"], 4);
    desk.pipe(&format!("{COMPOSE} --text /dev/stdin"), "Hello\n").ok().says("Hello\r\n");
}

#[test]
fn an_error_comes_before_any_output() {
    for (flags, words) in [
        ("--attach missing.pdf", "missing.pdf"),
        ("--text missing.txt", "missing.txt"),
        ("--attach .", "folder"),
        ("--to nobody", "nobody"),
    ] {
        let run = Desk::new().run(&format!("{COMPOSE} {flags}"));
        assert_eq!(run.ends(1, words).text(), "");
    }
}

#[test]
fn an_empty_list_of_recipients_is_none() {
    let run = Desk::new().run(&format!("{COMPOSE} --to kim@example.com --cc= --bcc=~ --keep-bcc"));
    assert!(!run.ok().text().to_lowercase().contains("cc:"));
}

#[test]
fn likely_mistakes_are_warned_of_and_the_mail_is_still_written() {
    let desk = Desk::new();
    desk.write("a.html", "<img src=cid:logo.png>").write("a.txt", "Hello\n");
    desk.run("compose --from zoe@example.com").ends(0, "warning: there is no recipient");
    desk.run(&format!("{COMPOSE} --html a.html")).ends(0, "\"cid:logo.png\"").says("<img");
    // As in a shell loop that reads a list of people
    desk.pipe(&format!("{COMPOSE} --text a.txt"), "lee@example.com\n").ok();
}

#[cfg(unix)]
#[test]
fn standard_input_that_is_not_asked_for_is_neither_taken_nor_awaited() {
    use std::io::{Read, Write};

    let (desk, (mut reader, mut writer)) = (Desk::new(), std::io::pipe().unwrap());
    let stderr =
        || desk.command(COMPOSE).stdin(reader.try_clone().unwrap()).output().unwrap().stderr;
    assert_eq!(stderr(), b"");
    writer.write_all(b"Hello").unwrap();
    assert!(stderr().starts_with(b"warning: standard input is not read"));
    drop(writer);
    assert_eq!(reader.read(&mut [0; 8]).unwrap(), 5);
}

#[test]
fn a_name_and_a_type_go_with_the_file_before_them() {
    let desk = Desk::new();
    desk.write("a.pdf", "1")
        .write("a.html", "<img src=cid:logo.png>")
        .write("box", mbox([mail("a"), mail("b")]));
    let files = |json: &serde_json::Value| -> Vec<String> {
        let line =
            |it: &serde_json::Value| format!("{} {}", it["filename"], it["type"]).replace('"', "");
        json["attachments"].as_array().unwrap().iter().map(line).collect()
    };
    let flags = "--attach - --attach-name Größe.csv --html a.html --inline a.pdf --attach-name logo.png \
        --attach a.pdf --attach a.pdf --attach-name plan --attach a.pdf --attach-type image/gif --attach-name b.png";
    let json = desk.json_of(desk.pipe(&format!("{COMPOSE} {flags}"), "1,2").ok().stdout);
    let expected = [
        "logo.png image/png",
        "Größe.csv text/csv",
        "a.pdf application/pdf",
        "plan application/pdf",
        "b.png image/gif",
    ];
    assert_eq!(files(&json), expected);

    desk.pipe("edit box --attach - --attach-name b --attach-type text/csv -o box", "1,2").ok();
    assert_eq!(files(&desk.run("json box#2").json()[0]), ["b text/csv"]);
    for flags in
        ["--attach-name b --attach a.pdf", "--attach a.pdf --attach-type a/b --attach-type c/d"]
    {
        desk.run(&format!("{COMPOSE} {flags}")).ends(2, "has no file of its own");
    }
    let piped = desk.pipe(&format!("{COMPOSE} --attach - --attach-name a.eml"), mail("a")).ok();
    assert_eq!(files(&desk.json_of(piped.stdout)), ["a.eml message/rfc822"]);
    desk.run(&format!("{COMPOSE} --attach a.pdf --attach-type pdf")).ends(1, "\"pdf\"");
}

const QUESTION: &str = "From: kim@example.com\nTo: zoe@example.com, lee@example.com\n\
    List-Post: <mailto:team@example.com>\nSubject: Plan\nMessage-ID: <1@example.com>\n\nNoon?\n";

#[test]
fn a_reply_is_threaded_and_quotes_the_original() {
    let desk = Desk::new();
    desk.write("a.eml", QUESTION);
    let reply = |flags| {
        let arguments = format!("reply a.eml --from zoe@example.com --text - {flags}");
        desk.json_of(desk.pipe(&arguments, "Yes.\n").ok().stdout)
    };
    let plain = reply("");
    assert_eq!(plain["text"], "Yes.\n\nkim@example.com wrote:\n> Noon?\n");
    assert_eq!(plain["subject"], "Re: Plan");
    assert_eq!(plain["in_reply_to"][0], "1@example.com");
    assert!(plain["cc"][0].is_null());
    assert_eq!(reply("--all")["cc"][0]["address"], "lee@example.com");
}

#[test]
fn a_forward_keeps_the_files_and_takes_the_flags_of_compose() {
    let desk = Desk::new();
    desk.write("box", mbox([mail("one"), mail_with_files(&["a.pdf"])]));
    let arguments =
        "forward box#2 --from zoe@example.com --to kim@example.com --subject See --attach box#1";
    let forward = desk.json_of(desk.run(arguments).ok().stdout);
    assert_eq!(forward["subject"], "See");
    assert_eq!(forward["attachments"][0]["filename"], "a.pdf");
    assert_eq!(forward["attachments"][1]["type"], "message/rfc822");
    desk.run("forward box --from zoe@example.com").ends(1, "as in box#1");
}

#[test]
fn a_reply_can_go_to_the_list_without_a_quote_or_with_its_own_attribution() {
    let desk = Desk::new();
    desk.write("a.eml", QUESTION).write("b.eml", mail("Plan")).write("yes.txt", "Yes.\n");
    let run = |arguments| desk.run(&format!("{arguments} --from zoe@example.com --text yes.txt"));
    let json = |arguments| desk.json_of(run(arguments).ok().stdout);
    assert_eq!(json("reply a.eml --no-quote")["text"], "Yes.\n");
    assert_eq!(json("reply a.eml --attribution Kim:")["text"], "Yes.\n\nKim:\n> Noon?\n");
    run("forward a.eml --to lee@example.com --attribution --~Kim~--").ok().says("-- Kim --");
    assert_eq!(json("reply a.eml --list")["to"][0]["address"], "team@example.com");
    run("reply b.eml --list").ends(1, "List-Post");
}

#[test]
fn a_reply_knows_aliases_and_a_forward_can_attach_the_original() {
    let desk = Desk::new();
    desk.write("a.eml", QUESTION);
    let json = |arguments| desk.json_of(desk.run(arguments).ok().stdout);
    let reply = json("reply a.eml --all --from max@example.com --alias zoe@example.com");
    assert_eq!(reply["cc"], serde_json::json!([{"name": null, "address": "lee@example.com"}]));
    let forward = json("forward a.eml --from zoe@example.com --to max@example.com --as-attachment");
    assert_eq!(forward["attachments"][0]["type"], "message/rfc822");
    assert!(forward["text"].is_null());
}

#[test]
fn a_huge_reply_still_stands_above_its_quote() {
    let (desk, text) = (Desk::new(), "Yes, noon is fine by me.\n".repeat(180_000));
    let run =
        desk.write("a.eml", QUESTION).pipe("reply a.eml --from zoe@example.com --text -", text);
    assert!(run.ok().text().ends_with("me.\r\n\r\nkim@example.com wrote:\r\n> Noon?\r\n"));
}

#[test]
fn the_body_can_be_made_from_html_flowed_and_given_alternatives() {
    let (desk, words) = (Desk::new(), ["Café"; 40].join(" "));
    desk.write("a.html", format!("<p>{words}</p>")).write("a=b.md", "*Café*\n");
    let flags = "--html a.html --text-from-html --flowed --alternative text/markdown=a=b.md";
    let raw = desk.run(&format!("{COMPOSE} {flags}")).ok().says("format=flowed").stdout;
    desk.pipe("lint -", &raw).ok();
    let message = Message::parse(&raw).unwrap();
    let forms: Vec<_> = message.root().children().collect();
    let types: Vec<_> = forms.iter().map(|it| it.content_type().essence().to_owned()).collect();
    assert_eq!(types, ["text/plain", "text/markdown", "text/html"]);
    assert_eq!(message.text().unwrap().trim_end(), words);
    assert_eq!(forms[1].text().unwrap(), "*Café*\n");
}

#[test]
fn a_reply_warns_of_what_it_leaves_out() {
    let original = format!("Cc: root\r\n{}", mail("Plan"));
    Desk::new().pipe("reply - --all --from kim@example.com", original).ends(0, "warning: \"root\"");
}
