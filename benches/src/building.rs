//! The building rows. Each library adds its own Date and Message-ID.

use std::cell::RefCell;
use std::hint::black_box;
use std::io::{Write, sink};

use lettre::message::{MultiPart, SinglePart};
use mail_builder::mime::MimePart;
use mimewright::{Attachment, Message};

use crate::{Row, contender, samples};

const FROM: (&str, &str) = ("Zoë Lind", "zoe@example.com");
const TO: (&str, &str) = ("Kim Roe", "kim@example.org");
const SUBJECT: &str = "Les semis sont prêts pour samedi";

#[derive(Clone, Copy)]
struct Mail {
    text: Option<&'static str>,
    html: Option<&'static str>,
    file: Option<&'static [u8]>,
}

fn ours(mail: Mail) -> Vec<u8> {
    let mut builder = Message::builder().from(FROM).to(TO).subject(SUBJECT);
    if let Some(text) = mail.text {
        builder = builder.text(text);
    }
    if let Some(html) = mail.html {
        builder = builder.html(html);
    }
    if let Some(file) = mail.file {
        builder = builder.attach(Attachment::bytes("plan.pdf", file));
    }
    builder.build().unwrap().to_vec().unwrap()
}

fn mail_builder(mail: Mail) -> Vec<u8> {
    let mut builder = mail_builder::MessageBuilder::new().from(FROM).to(TO).subject(SUBJECT);
    if let Some(text) = mail.text {
        builder = builder.text_body(text);
    }
    if let Some(html) = mail.html {
        builder = builder.html_body(html);
    }
    if let Some(file) = mail.file {
        builder = builder.attachment("application/pdf", "plan.pdf", file);
    }
    builder.write_to_vec().unwrap()
}

fn lettre(mail: Mail) -> Vec<u8> {
    let mailbox = |(name, address): (&str, &str)| {
        lettre::message::Mailbox::new(Some(name.into()), address.parse().unwrap())
    };
    let builder = lettre::Message::builder()
        .from(mailbox(FROM))
        .to(mailbox(TO))
        .subject(SUBJECT)
        .message_id(None);
    let message = match mail {
        Mail { text: Some(text), html: Some(html), .. } => {
            builder.multipart(MultiPart::alternative_plain_html(text.to_owned(), html.to_owned()))
        }
        Mail { text: Some(text), file: Some(file), .. } => {
            let pdf = lettre::message::Attachment::new("plan.pdf".into())
                .body(file.to_vec(), "application/pdf".parse().unwrap());
            builder.multipart(
                MultiPart::mixed().singlepart(SinglePart::plain(text.to_owned())).singlepart(pdf),
            )
        }
        Mail { html, .. } => builder.singlepart(SinglePart::html(html.unwrap().to_owned())),
    };
    message.unwrap().formatted()
}

fn row(name: &'static str, mail: Mail) -> Row {
    let contents = [mail.text.map(str::as_bytes), mail.html.map(str::as_bytes), mail.file];
    let contents: Vec<_> = contents.into_iter().flatten().collect();
    let builders = [
        ("mimewright", ours as fn(Mail) -> Vec<u8>),
        ("mail-builder", mail_builder),
        ("lettre", lettre),
    ];
    for (library, build) in builders {
        let raw = build(mail);
        let message = Message::parse(&raw).unwrap();
        let leaves = message.entities().filter(|it| it.is_leaf());
        let read: Vec<_> = leaves
            .map(|it| it.text().map_or_else(|| it.decoded().into(), |text| Vec::from(&*text)))
            .collect();
        let is_same = read
            .iter()
            .map(|it| it.trim_ascii_end())
            .eq(contents.iter().map(|it| it.trim_ascii_end()));
        assert!(
            raw.is_ascii() && is_same && message.subject().unwrap() == SUBJECT,
            "{name}: {library} differs"
        );
    }
    let contenders = builders.map(|(library, build)| contender(library, move || build(mail)));
    Row { name, inputs: vec![contents.concat()].leak(), contenders: contenders.into() }
}

/// Writes the mail for an address, with a text, into a buffer.
type WriteMail = Box<dyn Fn(String, String, Output, &mut Vec<u8>)>;

/// Where each mail of a mailing goes.
#[derive(Clone, Copy)]
enum Output {
    /// As `to_lettre` makes one.
    NewBuffer,
    SameBuffer,
    /// A writer that drops the bytes, which leaves the work of the library alone.
    Nowhere,
}

/// One mail of a mailing: each has its own To, text and Message-ID, and all have one file.
fn mailing(name: &'static str, output: Output) -> Row {
    let file = &*samples::file(1 << 20).leak();
    let encoded = &*mimewright::codec::base64::encode(file).leak();
    let attachment = Attachment::bytes("plan.pdf", file).encode_once().unwrap();
    let template = Message::builder().from(FROM).subject(SUBJECT).attach(attachment);
    let ours = move |to: String, text: String, output, out: &mut Vec<u8>| {
        let draft = template.clone().to(to).text(text).build().unwrap();
        match output {
            Output::NewBuffer => *out = draft.to_vec().unwrap(),
            Output::SameBuffer => draft.write_to(out).unwrap(),
            Output::Nowhere => draft.write_to(nowhere()).unwrap(),
        }
    };
    let peer = |part: MimePart<'static>| {
        move |to: String, text: String, output, out: &mut Vec<u8>| {
            let parts =
                vec![MimePart::new("text/plain", text), part.clone().attachment("plan.pdf")];
            let builder = mail_builder::MessageBuilder::new().from(FROM).to(to).subject(SUBJECT);
            let builder = builder.body(MimePart::new("multipart/mixed", parts));
            match output {
                Output::NewBuffer => *out = builder.write_to_vec().unwrap(),
                Output::SameBuffer => builder.serialize(out),
                Output::Nowhere => builder.write_to(nowhere()).unwrap(),
            }
        }
    };
    let by_hand = MimePart::new("application/pdf", encoded).transfer_encoding("base64");
    let writers: [(_, WriteMail); 3] = [
        ("mimewright", Box::new(ours)),
        ("mail-builder given base64", Box::new(peer(by_hand))),
        ("mail-builder", Box::new(peer(MimePart::new("application/pdf", file)))),
    ];
    let contenders = writers.map(|(library, write)| {
        let mut out = Vec::new();
        write(TO.1.into(), "Hello".into(), Output::SameBuffer, &mut out);
        let message = Message::parse(&out).unwrap();
        let is_same = message.attachments().next().unwrap().content().unwrap() == file;
        assert!(is_same && message.text().unwrap() == "Hello", "{name}: {library} differs");
        let state = RefCell::new((0, out));
        contender(library, move || {
            let (number, out) = &mut *state.borrow_mut();
            *number = *number % 10_000 + 1;
            match output {
                Output::NewBuffer => *out = Vec::new(),
                _ => out.clear(),
            }
            write(
                format!("kim{number}@example.org"),
                format!("Your plot is {number}.\n"),
                output,
                out,
            );
            black_box(out);
        })
    });
    Row { name, inputs: vec![file.to_vec()].leak(), contenders: contenders.into() }
}

/// A sink that the compiler cannot see through.
fn nowhere() -> Box<dyn Write> {
    black_box(Box::new(sink()))
}

pub fn rows() -> Vec<Row> {
    let (text, html) = samples::letter();
    vec![
        row(
            "Build 4 KB of text and HTML",
            Mail { text: Some(text.leak()), html: Some(html.leak()), file: None },
        ),
        row(
            "Build the newsletter",
            Mail { text: None, html: Some(samples::newsletter().leak()), file: None },
        ),
        row(
            "Build with a 1 MiB attachment",
            Mail {
                text: Some("See the file.\n"),
                html: None,
                file: Some(samples::file(1 << 20).leak()),
            },
        ),
        mailing("Mail 1 MiB to many, each into a new buffer", Output::NewBuffer),
        mailing("Mail 1 MiB to many, into one buffer", Output::SameBuffer),
        mailing("Mail 1 MiB to many, into a sink", Output::Nowhere),
    ]
}
