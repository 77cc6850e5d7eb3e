//! The reading rows.

mod facts;
mod mail_parser;
mod ours;

use std::io::BufRead;
use std::time::SystemTime;

use ::mail_parser::MessageParser;
use ::mail_parser::mailbox::mbox::MessageIterator;
use facts::{Facts, Record, Sink, Work};
use mimewright::Message;
use mimewright::mailbox::{MboxReader, MboxWriter};
use mimewright::stream::Reader;

use crate::{Recipe, Row, contender, recent, samples};

type Inputs = &'static [Vec<u8>];

fn row(name: &'static str, inputs: Inputs, work: Work) -> Row {
    let (configured, default) = (mail_parser::configured(work, inputs), MessageParser::new());
    let agrees = |raw: &&Vec<u8>| {
        let [mut own, mut theirs] = <[Record; 2]>::default();
        ours::run(work, raw, &mut own);
        mail_parser::run(&configured, true, work, raw, &mut theirs);
        own == theirs
    };
    let agreeing = inputs.iter().filter(agrees).count();
    eprintln!("{name}: mail-parser reads {agreeing} of {} alike", inputs.len());
    // Libraries guess differently on damaged mail, so real mail cannot agree in full.
    assert!(agreeing * 10 >= inputs.len() * 8, "{name}: the work differs");
    let peer = |name, parser: MessageParser, stops_early| {
        contender(name, move || {
            for raw in inputs {
                mail_parser::run(&parser, stops_early, work, raw, &mut Sink);
            }
        })
    };
    let own = move || inputs.iter().for_each(|raw| _ = ours::run(work, raw, &mut Sink));
    let contenders = vec![
        contender("mimewright", own),
        peer("mail-parser", configured, true),
        peer("its defaults", default, false),
    ];
    Row { name, inputs, contenders }
}

fn mbox_row(name: &'static str, corpus: Inputs) -> Row {
    let mut writer = MboxWriter::new(Vec::new());
    for raw in samples::saved_with_lf(corpus) {
        writer.append("zoe@example.com", SystemTime::UNIX_EPOCH, &raw).unwrap();
    }
    let inputs = &*vec![writer.into_inner()].leak();
    let own = || MboxReader::new(&inputs[0][..]).map(|it| Sink.bytes(it.unwrap().bytes())).count();
    let peer = || {
        MessageIterator::new(&inputs[0][..]).map(|it| Sink.bytes(it.unwrap().contents())).count()
    };
    assert_eq!((own(), peer()), (corpus.len(), corpus.len()), "{name}: the work differs");
    Row {
        name,
        inputs,
        contenders: vec![contender("mimewright", own), contender("mail-parser", peer)],
    }
}

fn streamed(raw: &[u8], mut take: impl FnMut(&[u8])) {
    let mut reader = Reader::new(raw);
    while let Some(mut body) = reader.next_entity().unwrap() {
        while body.head().is_leaf()
            && let bytes @ [_, ..] = body.fill_buf().unwrap()
        {
            let count = bytes.len();
            take(bytes);
            body.consume(count);
        }
    }
}

fn stream_row(name: &'static str, size: usize) -> Row {
    let inputs = &*vec![samples::attachment_mail(size)].leak();
    let mut bytes = Vec::new();
    streamed(&inputs[0], |chunk| bytes.extend_from_slice(chunk));
    assert!(bytes.ends_with(&samples::file(size)), "{name}: the work differs");
    let contenders = vec![
        contender("mimewright", || streamed(&inputs[0], |chunk| Sink.bytes(chunk))),
        contender("our tree", || ours::run(Work::Read, &inputs[0], &mut Sink)),
    ];
    Row { name, inputs, contenders }
}

type Call = fn(&Message<'_>) -> usize;

const TEXT: Call = |it| it.text().map_or(0, |it| it.len());

/// The calls that build on the text, or that no peer has.
const CALLS: [(&str, Call); 5] = [
    ("Preview", |it| it.preview(200).len()),
    ("New text of", |it| it.new_text().map_or(0, |it| it.len())),
    ("Diagnostics of", |it| it.diagnostics().len()),
    ("Page of", PAGE),
    ("Snapshot of", |it| it.snapshot().to_string().len()),
];
const PAGE: Call = |it| it.page().to_html().len();
const BOUNCE: Call = |it| it.bounce().map_or(0, |it| it.recipients().len());

/// Parsing and one call, beside parsing and the text. The peer's is a yardstick that does not move.
fn call_row(name: &'static str, inputs: Inputs, call: Call) -> Row {
    let each = |call: Call| {
        move || inputs.iter().flat_map(|raw| Message::parse(raw)).map(|it| call(&it)).sum::<usize>()
    };
    let parser = mail_parser::configured(Work::Read, inputs);
    let peer = move || {
        let messages = inputs.iter().filter_map(|raw| parser.parse(raw));
        messages.for_each(|it| it.text_bodies().for_each(|text| Sink.uncompared(text)));
    };
    let contenders = vec![
        contender("mimewright", each(call)),
        contender("our text()", each(TEXT)),
        contender("mail-parser's text", peer),
    ];
    Row { name, inputs, contenders }
}

fn of_type(mail: Inputs, essence: &str) -> Inputs {
    let has_type = |raw: &&Vec<u8>| {
        Message::parse(raw).is_ok_and(|message| message.root().content_type() == essence)
    };
    mail.iter().filter(has_type).cloned().collect::<Vec<_>>().leak()
}

type Folder = Option<Vec<Vec<u8>>>;

/// Generated mail stands in for list mail and bounces that are not given.
pub fn recipes(corpus: Folder, list: Folder, bounces: Folder) -> Vec<Recipe> {
    let named = |name: &'static str, mail: Vec<Vec<u8>>| (name, &*mail.leak());
    let corpus = corpus.map(|mail| named("the corpus", mail));
    let list = match list {
        Some(mail) => named("list mail", mail),
        None => named("generated list mail", (0..280).map(recent::mail).collect()),
    };
    let bounces = match bounces {
        Some(mail) => named("bounces", mail),
        None => named("generated bounces", (0..24).map(samples::bounce).collect()),
    };
    let sets: Vec<_> = corpus.into_iter().chain([list, bounces]).collect();

    let mut recipes: Vec<Recipe> = Vec::new();
    macro_rules! add {
        ($name:literal, $make:expr) => {
            recipes.push((format!($name), Box::new($make)))
        };
    }
    for work in [Work::Index, Work::Read, Work::Open, Work::Trace] {
        for &(set, mail) in &sets {
            add!("{work:?} {set}", move |name| row(name, mail, work));
        }
    }
    if let Some((_, mail)) = corpus {
        let (plain, html) = (of_type(mail, "text/plain"), of_type(mail, "text/html"));
        let with_lf = move || &*samples::saved_with_lf(mail).leak();
        add!("Open the corpus saved with LF", move |name| row(name, with_lf(), Work::Open));
        add!("Open its HTML-only mail", move |name| row(name, html, Work::Open));
        add!("Page of its plain mail", move |name| call_row(name, plain, PAGE));
        add!("Page of its HTML-only mail", move |name| call_row(name, html, PAGE));
    }
    for (called, call) in CALLS {
        for &(set, mail) in &sets[..sets.len() - 1] {
            add!("{called} {set}", move |name| call_row(name, mail, call));
        }
    }
    let ((set, mail), first) = (bounces, sets[0].1);
    add!("Recipients of {set}", move |name| call_row(name, mail, BOUNCE));
    add!("Split an mbox", move |name| mbox_row(name, first));
    let alone = |name, raw| row(name, vec![raw].leak(), Work::Read);
    add!("Read the newsletter", move |name| alone(name, samples::newsletter_mail()));
    add!("Read a 1 MiB attachment", move |name| alone(name, samples::attachment_mail(1 << 20)));
    add!("Stream a 1 MiB attachment", |name| stream_row(name, 1 << 20));
    add!("Stream a 64 MiB attachment", |name| stream_row(name, 64 << 20));
    recipes
}
