//! `compose`

use mimewright::Message;

use crate::support::{Desk, every_byte};

const COMPOSE: &str = "compose --from zoe@example.com";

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
    assert!(!desk.run(&arguments).ok().text().contains("lee@"));
    desk.run(&format!("{arguments} --keep-bcc")).says("Bcc: lee@example.com\r\n");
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
