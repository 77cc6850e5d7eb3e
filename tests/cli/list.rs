//! `list`

use unicode_width::UnicodeWidthStr;

use crate::support::{Desk, mail, mbox};

#[test]
fn away_from_a_terminal_the_values_are_whole_and_between_tabs() {
    let desk = Desk::new();
    let first = mail("=?utf-8?q?Th=C3=A9=09=0A?=!");
    desk.write("box", mbox([first.clone(), "X: y\n\nHi\n".into()]));
    let date = "2024-03-12T09:15:00+01:00";
    assert_eq!(
        desk.run("list box").ok().text(),
        format!("box#1\t{date}\tzoe@example.com\tThé \\n!\t{}\nbox#2\t\t\t\t9\n", first.len())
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
