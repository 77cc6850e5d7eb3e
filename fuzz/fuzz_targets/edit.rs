//! Editing, repairing, anonymizing and writing. The last four bytes choose the edits.
#![no_main]

use mimewright::{Anonymizer, Attachment, BuildError, Draft, Message, Part, Transport};

fn apply(draft: &mut Draft<'_>, message: &Message<'_>, choice: u8) -> Result<(), BuildError> {
    let entity =
        message.entities().nth(usize::from(choice / 16) % message.entities().len()).unwrap().path();
    match choice % 16 {
        0 => draft.entity(&entity)?.set_field("Subject", "Grüße").map(drop),
        1 => draft.entity(&entity)?.prepend_field("X-Seen", "yes").map(drop),
        2 => draft.entity(&entity)?.remove_field("Content-Type").map(drop),
        3 => draft.entity(&entity)?.set_field("Content-Transfer-Encoding", "base64").map(drop),
        4 => draft.entity(&entity)?.set_text("--b\nnéw\n").map(drop),
        5 => draft.entity(&entity)?.set_body(b"\0\r").map(drop),
        6 => draft.entity(&entity)?.add(Part::html("<p>")).map(drop),
        7 => draft.entity(&entity)?.replace(Part::multipart("mixed", [Part::text("")])).map(drop),
        8 => draft.entity(&entity)?.remove(),
        9 => draft.attach(Attachment::bytes("self.eml", message.raw().to_vec())).map(drop),
        10 => draft.append_footer("-- \nFooter\n", None).map(drop),
        11 => draft.remove_attachments(|_| true).map(drop),
        12 => draft.reencode(Transport::SevenBit).map(drop),
        13 => draft.reencode(Transport::Binary).map(drop),
        _ => {
            draft.use_crlf(choice.is_multiple_of(2)).allow_breaking_signatures(true);
            Ok(())
        }
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((raw, choices)) = data.split_last_chunk::<4>() else {
        return;
    };
    let Ok(message) = Message::parse(raw) else {
        return;
    };
    assert_eq!(message.edit().to_vec().unwrap(), raw);

    let mut draft = message.edit();
    for &choice in choices {
        let before = draft.to_vec().ok();
        if apply(&mut draft, &message, choice).is_err() {
            assert_eq!(draft.to_vec().ok(), before, "a failed edit changed the draft");
        }
    }
    if let Ok(whole) = draft.to_vec() {
        let mut streamed = Vec::new();
        draft.write_to(&mut streamed).unwrap();
        assert_eq!(streamed, whole);
    }
    draft.envelope();

    let mut repaired = message.edit();
    if repaired.repair().is_ok() {
        assert_eq!(repaired.repair().unwrap().changes(), [], "a second repair changed it");
    }
    Anonymizer::with_seed(choices).anonymize(&message);

    let mut marked = message.edit();
    if marked.root().prepend_field("X-Seen", "yes").is_ok() {
        let marked = Message::parse_owned(marked.to_vec().unwrap()).unwrap();
        assert_eq!(marked.header().field("X-Seen").unwrap().text(), "yes");
    }
    for follow_up in [message.reply_all(), message.forward()] {
        drop(follow_up.from("zoe@example.com").build().map(|it| it.to_vec().unwrap()));
    }
});
