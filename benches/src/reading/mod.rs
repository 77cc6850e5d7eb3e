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

fn new_text_row(name: &'static str, corpus: Inputs) -> Row {
    let inputs = of_type(corpus, "text/plain");
    let each = |call: fn(&Message<'_>) -> usize| {
        move || inputs.iter().map(|raw| call(&Message::parse(raw).unwrap())).sum::<usize>()
    };
    let contenders = vec![
        contender("mimewright", each(|it| it.new_text().map_or(0, |it| it.len()))),
        contender("our text()", each(|it| it.text().map_or(0, |it| it.len()))),
    ];
    Row { name, inputs, contenders }
}

fn of_type(corpus: Inputs, essence: &str) -> Inputs {
    let has_type = |raw: &&Vec<u8>| {
        Message::parse(raw).is_ok_and(|message| message.root().content_type() == essence)
    };
    corpus.iter().filter(has_type).cloned().collect::<Vec<_>>().leak()
}

fn bounces() -> Inputs {
    (0..24).map(samples::bounce).collect::<Vec<_>>().leak()
}

fn recent_mail() -> Inputs {
    (0..280).map(recent::mail).collect::<Vec<_>>().leak()
}

pub const RECIPES: &[Recipe] = &[
    ("Index the corpus", |name, corpus| row(name, corpus, Work::Index)),
    ("Index recent mail", |name, _| row(name, recent_mail(), Work::Index)),
    ("Read the corpus", |name, corpus| row(name, corpus, Work::Read)),
    ("Read recent mail", |name, _| row(name, recent_mail(), Work::Read)),
    ("Read bounces", |name, _| row(name, bounces(), Work::Read)),
    ("Open the corpus", |name, corpus| row(name, corpus, Work::Open)),
    ("Open the corpus saved with LF", |name, corpus| {
        row(name, samples::saved_with_lf(corpus).leak(), Work::Open)
    }),
    ("Open recent mail", |name, _| row(name, recent_mail(), Work::Open)),
    ("Open bounces", |name, _| row(name, bounces(), Work::Open)),
    ("Open the HTML-only mail", |name, corpus| row(name, of_type(corpus, "text/html"), Work::Open)),
    ("New text of the plain mail", new_text_row),
    ("Trace the corpus", |name, corpus| row(name, corpus, Work::Trace)),
    ("Trace recent mail", |name, _| row(name, recent_mail(), Work::Trace)),
    ("Split an mbox", mbox_row),
    ("Read the newsletter", |name, _| {
        row(name, vec![samples::newsletter_mail()].leak(), Work::Read)
    }),
    ("Read a 1 MiB attachment", |name, _| {
        row(name, vec![samples::attachment_mail(1 << 20)].leak(), Work::Read)
    }),
    ("Stream a 1 MiB attachment", |name, _| stream_row(name, 1 << 20)),
    ("Stream a 64 MiB attachment", |name, _| stream_row(name, 64 << 20)),
];
