//! `snapshot`.

use crate::support::{Desk, every_byte, mail, mbox};

#[test]
fn two_runs_of_compose_give_one_snapshot_until_a_byte_changes() {
    let (desk, mut plan) = (Desk::new(), every_byte(1000));
    desk.write("a.html", "<p>Café <img src=cid:logo.png>").write("logo.png", every_byte(300));
    let snapshot = |plan: &[u8], transport| {
        let arguments = format!(
            "compose --from Zoë~<zoe@example.com> --to kim@bücher.example --subject Grüße \
             --html a.html --inline logo.png --attach plan.pdf --transport {transport}"
        );
        let raw = desk.write("plan.pdf", plan).run(&arguments).ok().stdout;
        desk.pipe("snapshot -", raw).ok().says("To: kim@bücher.example\n").text().to_owned()
    };
    let first = snapshot(&plan, "7bit");
    for transport in ["7bit", "8bit", "utf8"] {
        assert_eq!(snapshot(&plan, transport), first);
    }
    plan[500] ^= 1;
    assert_ne!(snapshot(&plan, "7bit"), first);
}

#[test]
fn flags_mask_keep_and_replace_in_each_message() {
    let desk = Desk::new();
    desk.write("box", mbox([mail("-a=1"), mail("b")]));
    desk.run("snapshot box --mask from --keep Date --replace -a=1 A --replace Hello Hi -o a.snap")
        .ok();
    let one = |subject| {
        format!(
            "1 text/plain\n  From: [masked]\n  Subject: {subject}\n  \
             Date: Tue, 12 Mar 2024 09:15:00 +0100\n  | Hi\n"
        )
    };
    assert_eq!(String::from_utf8(desk.read("a.snap")).unwrap(), [one("A"), one("b")].join("\n"));
    desk.run("snapshot box -o box").ends(1, "also the output");
}
