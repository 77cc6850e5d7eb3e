//! `list`

use unicode_width::UnicodeWidthStr;

use crate::support::{Desk, FROM_LINE, HEAD, fixture, mail, mail_with_files, mbox};

#[test]
fn away_from_a_terminal_the_values_are_whole_and_between_tabs() {
    let desk = Desk::new();
    let first = mail("=?utf-8?q?Th=C3=A9=09=0A?=!");
    desk.write("box", mbox([first.clone(), "X: y\n\nHi\n".into()]));
    let (date, arrival) = ("2024-03-12T09:15:00+01:00", "2024-03-12T09:15:00+00:00");
    assert_eq!(
        desk.run("list box").ok().text(),
        format!(
            "box#1\t{date}\tzoe@example.com\tThé \\n!\t{}\nbox#2\t{arrival}\t\t\t9\n",
            first.len()
        )
    );
}

#[test]
fn columns_fit_the_width() {
    let desk = Desk::new();
    desk.write("box", mbox([mail("Plan"), mail(&"種の一覧 ❤️".repeat(40))]));
    desk.write("a-folder-with-a-long-name/a.eml", mail("Plan") + &"x".repeat(5000));
    desk.run("list box --width 60")
        .says("#1     2024-03-12  zoe@example.com     Plan              86B\n");
    for width in [20, 61, 80, 200] {
        let run = desk.run(&format!("list . --width {width}")).ok().says(" 5.0K\n");
        let widths: Vec<_> = run.text().lines().map(str::width).collect();
        assert_eq!(widths, [width; 3]);
    }
}

#[test]
fn a_message_over_the_size_limit_is_listed_from_its_header() {
    let (desk, raw) = (Desk::new(), mail("Plan") + &"text\r\n".repeat(1000));
    for source in ["a.eml", "-"] {
        let arguments = format!("list {source} --limit message-size=5000 --limit header-size=200");
        let run = desk.write("a.eml", &raw).pipe(&arguments, &raw);
        run.ok().says(&format!("\tPlan\t{}\n", raw.len()));
    }
}

#[test]
fn an_empty_mailbox_is_told_and_is_no_error() {
    assert_eq!(
        Desk::new().write("a.mbox", "").run("list a.mbox").ends(0, "no messages").text(),
        ""
    );
}

#[test]
fn threads_list_replies_below_what_they_answer() {
    let desk = Desk::new();
    let cited = |id, parent, subject| {
        format!("Message-ID: <{id}@x>\nIn-Reply-To: {parent}\n") + &mail(subject)
    };
    let mails =
        [cited("a", "", "Plan"), mail("Other"), cited("b", "<a@x>", "Noon"), mail("Re: Other")];
    desk.write("box", mbox(mails.into_iter().chain([cited("c", "<b@x>", "Yes")])));
    let places = |arguments| {
        let run = desk.run(arguments).ok();
        let cells = run.text().lines().map(|it| it.split('\t').collect::<Vec<_>>());
        cells.map(|it| format!("{} {} {}", it[0], it[5], it[6])).collect::<Vec<_>>()
    };
    assert_eq!(
        places("list box --threads"),
        ["box#1 1 0", "box#3 1 1", "box#5 1 2", "box#2 2 0", "box#4 2 1"]
    );
    assert_eq!(places("list box --threads --ids-only")[3..], ["box#2 2 0", "box#4 3 0"]);
    desk.run("list box --threads --width 60").says("com     └ Noon").says("com       └ Yes");
    desk.run("list box none.eml --threads").ends(1, "none.eml").says("Noon");
}

fn column(desk: &Desk, arguments: &str, index: usize) -> Vec<String> {
    let run = desk.run(arguments).ok();
    run.text().lines().map(|line| line.split('\t').nth(index).unwrap().to_owned()).collect()
}

#[test]
fn a_missing_date_is_that_of_the_latest_received_or_of_the_separator() {
    let received =
        "Received: by b; 13 Mar 2024 10:00 +0200\nReceived: by a; 1 Mar 2024 10:00 Z\n\n";
    let desk = Desk::new();
    desk.write("box", mbox([received.into()]) + "From a Thu Jan  1 00:00:00 1970\nTo: a\n");
    desk.write("a.eml", format!("{FROM_LINE}Date: soon\n")).write("b.eml", "To: a\n");
    let dates = ["2024-03-13T10:00:00+02:00", "", "2024-03-12T09:15:00+00:00", ""];
    assert_eq!(column(&desk, "list box a.eml b.eml", 1), dates);
    assert_eq!(column(&desk, "list box a.eml --before 2030", 0), ["box#1", "a.eml"]);
}

#[test]
fn the_name_is_shown_on_request_and_where_there_is_no_real_address() {
    for (from, plain, with_name) in [
        ("=?utf-8?q?Zo=C3=AB?= <zoe@example.com>", "zoe@example.com", "Zoë <zoe@example.com>"),
        ("zoe@example.com", "zoe@example.com", "zoe@example.com"),
        ("Team: Kim <kim@example.com>;", "kim@example.com", "Kim <kim@example.com>"),
        ("Zoe Lind:;", "Zoe Lind", "Zoe Lind"),
        ("Zoe Lind <>", "Zoe Lind", "Zoe Lind"),
        ("Zoe <IMCEAEX-_O=A_CN=B@example.com>", "Zoe", "Zoe"),
        ("Zoe </O=A/OU=B/CN=C>", "Zoe", "Zoe"),
        ("IMCEAEX-_O=A@example.com", "IMCEAEX-_O=A@example.com", "IMCEAEX-_O=A@example.com"),
    ] {
        let desk = Desk::new();
        desk.write("a.eml", format!("From: {from}\n\n"));
        assert_eq!(column(&desk, "list a.eml", 2), [plain]);
        assert_eq!(column(&desk, "list a.eml --names", 2), [with_name]);
    }
}

#[test]
fn filters_and_sorting_choose_and_order_the_messages() {
    let logo = "Content-Type: multipart/mixed; boundary=b\n\n--b\n\nHi\n--b\n\
                Content-Type: image/png; name=logo.png\nContent-Disposition: inline\n\nx\n--b--\n";
    let desk = Desk::new();
    let mails = [
        "From: =?utf-8?q?Zoe=CC=88?= <z@example.com>\nCc: Kim <kim@example.com>\n\
         Subject: Straße\nDate: 12 Mar 2024 23:30 -0800\n\n"
            .to_owned(),
        "From: lee@example.com\nTo: Kim Roe:;\nSubject: re: Plan\nDate: 13 Mar 2024 09:00 +0900\n\n".into(),
        mail_with_files(&["Plan.PDF"]),
        format!("{HEAD}Subject: Logo\n{logo}"),
    ];
    desk.write("box", mbox(mails));
    for (flags, numbers) in [
        ("--from ZOË", "1"),
        ("--from lee@ --from <z@", "1 2"),
        ("--to kim", "1 2"),
        ("--to kim --subject plan", "2"),
        ("--subject STRASSE", "1"),
        ("--subject none", ""),
        ("--since 2024-03-13", "2"),
        ("--before 2024-03-13", "1 3 4"),
        ("--since 2024-03 --before 2025", "1 2 3 4"),
        ("--since 2024-03-13T01:00:00+01:00", "1 2"),
        ("--before 2024-03-13T00:00:00Z", "3 4"),
        ("--has-attachment", "3"),
        ("--attachment *.pdf --attachment *.png", "3 4"),
        ("--sort date", "3 4 2 1"),
        ("--sort date --reverse --to kim", "1 2"),
        ("--sort sender", "2 1 3 4"),
        ("--sort subject", "3 4 2 1"),
        ("--sort size", "2 1 4 3"),
        ("--threads --to kim", "2 1"),
    ] {
        let names = column(&desk, &format!("list box {flags}"), 0);
        assert_eq!(names.join(" ").replace("box#", ""), numbers, "{flags}");
    }
    desk.write("a.eml", fixture("winmail.eml"))
        .run("list a.eml --has-attachment")
        .ok()
        .says("a.eml");
    for date in ["12/03/2024", "2024-02-30", "24"] {
        desk.run(&format!("list box --since {date}")).ends(2, "2024-03-12");
    }
}

#[test]
fn a_sender_is_found_by_the_address_that_the_list_shows() {
    for field in ["From: ines at example.com (Ines)", ">From: Ines <ines@example.com>"] {
        let raw = format!("Subject: Rota\n{field}\n\n");
        Desk::new().pipe("list - --from ines@example.com", raw).ok().says("ines@example.com\tRota");
    }
}

#[test]
fn a_long_file_is_listed_as_its_bytes_are_in_a_pipe() {
    let desk = Desk::new();
    let filler = |line: &str, size: usize| line.repeat(size / line.len());
    let body = filler("text\r\n", 40_000);
    let mut mails = vec![
        // The charset of the subject is named far below it.
        [
            &b"Subject: \xE4\xE5\r\nContent-Type: multipart/mixed; boundary=b\r\n\r\n"[..],
            body.as_bytes(),
            b"--b\r\nContent-Type: text/plain; charset=koi8-r\r\n\r\n\xE4\xE5\r\n--b--\r\n",
        ]
        .concat(),
        (mail("Plan") + &body).encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for size in [100, 8_000, 16_200, 16_300, 16_400, 40_000] {
        let fields = filler("X-A: b\r\n", size);
        mails.push(format!("{HEAD}{fields}Subject: Plan\r\n\r\n{body}").into());
        // Only the field below the stray lines shows that they are inside the header.
        let stray = filler("stray\r\n", 12_000);
        mails.push(format!("{HEAD}{fields}{stray}Subject: Plan\r\n\r\n{body}").into());
    }
    for raw in mails {
        let piped = desk.pipe("list -", &raw).ok().text().replace("standard input", "a.eml");
        assert_eq!(desk.write("a.eml", &raw).run("list a.eml").ok().text(), piped);
    }
}
