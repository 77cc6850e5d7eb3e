//! `lint`, away from a terminal.

use crate::support::{Desk, HEAD, mail, mbox};

fn three_subjects() -> String {
    format!("{HEAD}Subject: a\r\nSubject: b\r\nSubject: c\r\n\r\n")
}

#[test]
fn a_conforming_message_gives_no_output() {
    assert_eq!(Desk::new().pipe("lint -", mail("Plan")).ok().text(), "");
}

#[test]
fn repeats_are_folded_into_one_line() {
    let run = Desk::new().write("a.eml", three_subjects()).run("lint a.eml");
    assert_eq!(run.text().lines().count(), 1);
    run.ends(1, "")
        .says("a.eml:4: error[repeated-field]: ")
        .says("RFC 5322 §3.6")
        .says("[1 more on line 5]\n");
}

#[test]
fn json_has_every_repeat_with_its_place() {
    let raw = three_subjects();
    let lines = Desk::new().pipe("lint - --json", &raw).ends(1, "").json();
    assert_eq!(lines.len(), 2);
    let expected = serde_json::json!({
        "source": "-", "code": "repeated-field", "severity": "error", "ambiguous": true,
        "path": "1", "offset": raw.rfind("Subject"), "length": 7, "line": 5,
        "rfc": "RFC 5322 §3.6",
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&lines[1][key], value, "{key}");
    }
    assert!(lines[1]["message"].is_string());
}

#[test]
fn allow_and_deny_change_the_verdict() {
    let desk = Desk::new();
    let allowed = desk.pipe("lint - --allow repeated-field", three_subjects());
    assert_eq!(allowed.ok().text(), "");

    desk.write("a.eml", mail("Plan").replace('\r', "") + "Bye\r\n");
    desk.run("lint a.eml").ok().says("warning[mixed-line-ends]");
    desk.run("lint a.eml --deny ambiguous").ends(1, "").says("error[mixed-line-ends]");
    desk.run("lint a.eml --deny ambiguous --allow mixed-line-ends").ok();
    let denied = desk.run("lint a.eml --json --deny mixed-line-ends --allow local-line-ends");
    assert_eq!(denied.ends(1, "").column("severity"), ["error"]);
}

#[test]
fn many_messages_end_with_counts_which_stay_out_of_the_json() {
    let desk = Desk::new();
    desk.write("a.eml", three_subjects()).write("b.eml", three_subjects());
    let counts =
        "4         2  error     repeated-field\n2 messages: 4 errors, 0 warnings, 0 notes\n";
    desk.run("lint .").says(counts);
    assert_eq!(desk.run("lint . --json").ends(1, counts).json().len(), 4);
}

#[test]
fn a_least_severity_leaves_out_the_rest() {
    let desk = Desk::new();
    desk.write("a.eml", mail("Plan").replace('\r', ""));
    desk.run("lint a.eml").ok().says("note[local-line-ends]");
    assert_eq!(desk.run("lint a.eml --min-severity warning").ok().text(), "");
    let denied = desk.run("lint a.eml --min-severity error --deny local-line-ends");
    denied.ends(1, "").says("error[local-line-ends]");
}

#[test]
fn the_summary_can_stand_alone() {
    let run = Desk::new().pipe("lint - --summary", three_subjects()).ends(1, "");
    let lines: Vec<_> = run.text().lines().skip(1).map(str::trim).collect();
    let total = "1 message: 2 errors, 0 warnings, 0 notes";
    assert_eq!(lines, ["2         1  error     repeated-field", total]);
}

#[test]
fn a_person_is_told_once_that_lines_end_in_lf() {
    let desk = Desk::new();
    desk.write("box", mbox(["a", "b", "c"].map(|it| mail(it).replace('\r', ""))));
    let told = |flags| desk.run(&format!("lint box {flags}")).text().matches("box").count();
    assert_eq!(["", "--json", "--deny local-line-ends"].map(told), [1, 3, 3]);
    desk.run("lint box").ok().says("3 messages: 0 errors, 0 warnings, 3 notes");
}

#[test]
fn the_code_of_a_malformed_id_still_covers_a_content_id_without_a_domain() {
    let message = format!("{HEAD}MIME-Version: 1.0\r\nContent-ID: <ii_abc>\r\n\r\n");
    let desk = Desk::new();
    let lint = |flags| desk.pipe(&format!("lint - --json {flags}"), &message);
    assert_eq!(lint("").ends(0, "").column("code"), ["content-id-without-domain"]);
    assert!(lint("--allow invalid-id").ends(0, "").json().is_empty());
    lint("--deny invalid-id").ends(1, "");
}
