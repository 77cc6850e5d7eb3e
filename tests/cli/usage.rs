//! Help, completions, the manual page and the shared flags.

use crate::support::{Desk, Run, fixture, mail};

const SUBCOMMANDS: &str = "list show tree part json extract convert lint compose reply forward edit split \
    join encode decode completions man";

#[test]
fn every_subcommand_has_examples_completions_and_a_manual_section() {
    let desk = Desk::new();
    let (page, script) = (desk.run("man").ok(), desk.run("completions fish").ok());
    for name in SUBCOMMANDS.split(' ') {
        let help = desk.run(&format!("{name} --help")).ok();
        let (_, examples) = help.text().split_once("Examples:").unwrap();
        assert!(examples.contains(&format!("mimewright {name}")));
        assert!(page.text().contains(&format!(".SS {name}\n")));
        assert!(script.text().contains(&format!("-a \"{name}\"")));
    }
}

#[test]
fn wrong_usage_exits_with_2() {
    for (arguments, words) in [
        ("", "Usage"),
        ("json", "<FILE>"),
        ("json - -", "only once"),
        ("extract a.eml", "--output"),
        ("encode rot13", "base32hex"),
        ("show a.eml --limit size=1", "message-size"),
        ("show a.eml --limit depth=deep", "whole number"),
        ("show a.eml --fallback-charset klingon", "no such charset"),
        ("lint a.eml --allow line-to-long", "line-too-long"),
        ("edit a.eml --set Subject", "'Name: value'"),
        ("compose --to kim@example.com", "--from"),
        ("compose --text - --attach -", "only once"),
        ("compose --text - --alternative text/markdown=-", "only once"),
        ("compose --alternative a.md", "text/markdown=a.md"),
        ("compose --text-from-html", "--html"),
        ("edit a.eml --recursive", "--strip-attachments"),
        ("compose --inline a/x.png --inline b/x.png", "rename one"),
    ] {
        Desk::new().run(arguments).ends(2, words);
    }
}

#[test]
fn limits_apply_on_both_sides_of_the_subcommand() {
    let desk = Desk::new();
    desk.write("a.eml", fixture("welcome.eml"));
    for arguments in [
        "--limit entities=1 tree a.eml",
        "--limit entities=1 json a.eml --limit depth=50",
        "extract a.eml -o out --limit entities=1",
    ] {
        desk.run(arguments).ends(1, "--limit entities=N");
    }
    desk.run("--limit entities=1 tree a.eml --limit entities=50").ok();
}

#[test]
fn strict_mode_refuses_what_is_otherwise_repaired() {
    let desk = Desk::new();
    desk.write("a.eml", "Subject: No author\r\n\r\nHello\r\n");
    for command in ["show", "tree", "json", "edit", "extract -o out"] {
        desk.run(&format!("{command} a.eml")).ends(0, "");
        desk.run(&format!("{command} a.eml --strict"))
            .ends(1, "missing-from")
            .ends(1, "leave out --strict");
    }
}

#[test]
fn the_fallback_charset_reads_unlabelled_text() {
    let run = Desk::new().pipe("show - --fallback-charset koi8-r", b"Subject: x\n\n\xC4\xC1\n");
    run.ok().says("\nда\n");
}

#[test]
fn no_color_turns_colour_off() {
    let desk = Desk::new();
    let mut show = desk.command("show -");
    Run::of(show.env("CLICOLOR_FORCE", "1"), mail("Plan")).says("\x1b[1m");
    let plain = Run::of(show.env("NO_COLOR", "1"), mail("Plan")).ok();
    assert!(!plain.text().contains('\x1b'));
}

#[test]
fn a_refusal_names_a_flag_and_no_library_call() {
    let desk = Desk::new();
    desk.write("a.eml", fixture("welcome.eml")).write("signed.eml", fixture("signed.eml"));
    desk.write("wide.eml", "From: zoë@example.com\n\nHi\n");
    for (arguments, flag) in [
        ("show a.eml --limit depth=1", "`--limit depth=N`"),
        ("list a.eml --limit fields=1", "`--limit fields=N`"),
        ("extract a.eml -o . --limit message-size=9 --limit entities=1", "`--limit entities=N`"),
        ("compose --from zoë@example.com", "`--transport utf8`"),
        ("reply wide.eml --from kim@example.com", "`--transport utf8`"),
        ("edit wide.eml --transport 7bit", "--set or --remove"),
        ("edit a.eml --set To:zoë@example.com", "`--transport utf8`"),
        ("edit a.eml --drop 9", "`mimewright tree`"),
        ("edit signed.eml --drop 1.1", "--break-signatures"),
        ("split wide.eml --size 900 -o .", "`mimewright edit`"),
    ] {
        let run = desk.run(arguments).ends(1, flag);
        assert!(!run.stderr.contains("::"), "{}", run.stderr);
    }
}

#[test]
fn a_mistyped_instruction_set_is_reported() {
    let desk = Desk::new();
    let run = |value| Run::of(desk.command("encode base64").env("MIMEWRIGHT_SIMD", value), "a");
    run("scaler").ends(2, "MIMEWRIGHT_SIMD is \"scaler\"");
    run("scalar").ok().says("YQ==");
}
