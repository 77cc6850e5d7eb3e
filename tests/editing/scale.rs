//! Edits at the limits of the parser, on a small stack. Quadratic work would take hours here.

use mimewright::{Attachment, Limit, Message, Parser, Part, Transport};

use super::{edit, leaves};

fn on_a_small_stack(test: fn()) {
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(test);
    thread.unwrap().join().unwrap();
}

#[test]
fn many_parts_are_edited_and_removed_from_either_end() {
    on_a_small_stack(|| {
        let count = Limit::Entities.default_value() - 1;
        let raw = format!(
            "Content-Type: multipart/mixed; boundary=b\n\n{}--b--\n",
            "--b\n\nx\n".repeat(count)
        );
        let edited = edit(raw, |draft| {
            draft.append_footer("y", None)?.reencode(Transport::SevenBit)?;
            let mut numbers = (1..count / 2).chain((count / 2 + 1..=count).rev());
            numbers.try_for_each(|it| draft.entity(&format!("1.{it}"))?.remove())
        });
        assert_eq!(leaves(&edited), [b"x"]);
    });
}

#[test]
fn many_fields_are_encoded_and_kept() {
    on_a_small_stack(|| {
        let count = Limit::Fields.default_value() - 10;
        let edited = edit("X-A: é\n".repeat(count) + "\nx", |draft| {
            draft.reencode(Transport::SevenBit)?.root().replace(Part::text("y"))?;
            draft.attach(Attachment::bytes("a", b"")).map(drop)
        });
        assert_eq!(
            edited.header().fields_named("X-A").filter(|it| it.text() == "é").count(),
            count
        );
    });
}

#[test]
fn deep_nesting_is_edited_without_recursion() {
    on_a_small_stack(|| {
        let parse = |raw| Parser::new().limit(Limit::Depth, usize::MAX).parse_owned(raw).unwrap();
        let nested = "Content-Type: message/rfc822\n\n".repeat(10_000) + "A: b\n\né";
        let message: Message<'_> = parse(nested.into_bytes());
        let raw = message.edit().reencode(Transport::SevenBit).unwrap().to_vec().unwrap();
        assert!(raw.is_ascii());
        assert_eq!(leaves(&parse(raw)), ["é".as_bytes()]);
    });
}

#[test]
fn countless_tiny_files_are_forwarded_as_one() {
    let raw = format!("Content-Type: multipart/digest; boundary=b\n\n{}", "--b\n\n".repeat(5000));
    let message = Message::parse(raw.as_bytes()).unwrap();
    let forward = message.forward().from("zoe@example.com").build().unwrap().to_vec().unwrap();
    let forward = Message::parse(&forward).unwrap();
    let files: Vec<_> =
        forward.attachments().map(|it| it.content().unwrap().into_owned()).collect();
    assert_eq!(files, [raw.as_bytes()]);
}

#[test]
fn parts_that_were_not_looked_at_follow_their_container_through_a_refused_edit() {
    let raw = "Content-Type: multipart/alternative; boundary=b\n\n--b\n\na\n--b\n\nb\n--b--\n";
    let edited = edit(raw, |draft| {
        assert!(draft.attach(Attachment::bytes("a", "x").inline("no id")).is_err());
        draft.attach(Attachment::bytes("a", "x"))?.entity("1.1")?.remove()
    });
    assert_eq!(leaves(&edited), [b"b", b"x"]);
}
