//! Everyday calls on a platform with no clock, randomness or files. A panic there is a trap.

use std::error::Error;

use mimewright::{Attachment, BuildError, Builder, Message, Part, Transport, partial};

const SAMPLES: [&[u8]; 4] = [
    include_bytes!("../../fixtures/gmail.eml"),
    include_bytes!("../../fixtures/winmail.eml"),
    include_bytes!("../../fixtures/iso-2022-jp.eml"),
    include_bytes!("../../fixtures/signed.eml"),
];

fn main() -> Result<(), Box<dyn Error>> {
    let date = "2024-03-12T09:15:00Z".parse()?;
    let start = || Message::builder().from("zoe@example.com");
    assert!(matches!(start().message_id("1@example.com").build(), Err(BuildError::NoClock)));
    assert!(matches!(start().date(date).build(), Err(BuildError::NoRandomness)));
    let missing = start().date(date).seed(1).attach(Attachment::file("plan.pdf"));
    assert!(matches!(missing.build(), Err(BuildError::Io(_))));
    Part::multipart("mixed", [Part::text("é")]).to_vec()?;

    let send = |builder: Builder<'_>, id: &'static str| -> Result<_, Box<dyn Error>> {
        let logo = Attachment::bytes("logo.png", b"png").inline("logo");
        let builder = builder.date(date).message_id(id).text("Grüße").html("<img src=cid:logo>");
        Ok(Message::parse_owned(builder.attach(logo).build()?.to_vec()?)?)
    };
    let [one, two] = [send(start(), "1@example.com")?, send(start(), "2@example.com")?];
    assert_eq!(one.text().unwrap(), "Grüße");
    assert!(one.diagnostics().is_empty());
    let logo_id = |it: &Message<'_>| {
        it.entities().find_map(|it| Some(it.header().content_id()?.into_owned()))
    };
    assert_ne!(logo_id(&one), logo_id(&two));

    for raw in SAMPLES {
        let message = Message::parse(raw)?;
        let text = message.text().unwrap();
        let word = text.split_whitespace().next().unwrap();
        for builder in [message.reply_all(), message.forward()] {
            let sent = send(builder.from("zoe@example.com"), "3@example.com")?;
            assert!(sent.text().unwrap().contains(word));
        }
        let mut draft = message.edit();
        assert_eq!(draft.to_vec()?, raw);
        draft
            .append_footer("Bye", None)?
            .reencode(Transport::SevenBit)?
            .remove_attachments(|_| true)?;
        assert!(Message::parse(&draft.to_vec()?)?.text().unwrap().contains("Bye"));
        assert!(!partial::split(&message, 20_000)?.is_empty());
    }
    Ok(())
}
