//! The reading rows.

use std::hint::black_box;
use std::io::BufRead;

use mailparse::MailHeaderMap;
use mimewright::Message;
use mimewright::stream::Reader;

use crate::{Row, contender, samples};

/// Takes each fact that a library has read.
trait Facts {
    fn field(&mut self, value: Option<&str>);
    fn date(&mut self, timestamp: Option<i64>);
    fn text(&mut self, text: &str);
    fn bytes(&mut self, bytes: &[u8]);
}

/// Only keeps the compiler from skipping the work.
struct Sink;

impl Facts for Sink {
    fn field(&mut self, value: Option<&str>) {
        black_box(value);
    }
    fn date(&mut self, timestamp: Option<i64>) {
        black_box(timestamp);
    }
    fn text(&mut self, text: &str) {
        black_box(text);
    }
    fn bytes(&mut self, bytes: &[u8]) {
        black_box(bytes);
    }
}

/// Keeps each fact without its white space, on which libraries differ.
#[derive(Default, PartialEq)]
struct Record(Vec<Vec<u8>>);

impl Facts for Record {
    fn field(&mut self, value: Option<&str>) {
        self.text(value.unwrap_or_default());
    }
    fn date(&mut self, timestamp: Option<i64>) {
        self.text(&format!("{timestamp:?}"));
    }
    fn text(&mut self, text: &str) {
        self.bytes(text.as_bytes());
    }
    fn bytes(&mut self, bytes: &[u8]) {
        self.0.push(bytes.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect());
    }
}

fn ours(raw: &[u8], bodies: bool, facts: &mut impl Facts) {
    let Ok(message) = Message::parse(raw) else {
        return;
    };
    facts.field(message.subject().as_deref());
    facts.field(message.from().next().as_ref().map(|it| it.address()));
    facts.date(message.date().map(|it| it.timestamp()));
    facts.field(message.message_id().as_deref());
    for leaf in message.entities().filter(|it| bodies && it.is_leaf()) {
        match leaf.text() {
            Some(text) => facts.text(&text),
            None => facts.bytes(&leaf.decoded()),
        }
    }
}

fn mail_parser(
    parser: &mail_parser::MessageParser,
    raw: &[u8],
    bodies: bool,
    facts: &mut impl Facts,
) {
    let Some(message) = parser.parse(raw) else {
        return;
    };
    facts.field(message.subject());
    facts.field(message.from().and_then(|it| it.first()).and_then(|it| it.address()));
    facts.date(message.date().map(|it| it.to_timestamp()));
    facts.field(message.message_id());
    for leaf in message.parts().filter(|it| bodies && !it.is_multipart() && !it.is_message()) {
        match leaf.text() {
            Some(text) => facts.text(&text),
            None => facts.bytes(&leaf.decoded()),
        }
    }
}

fn mailparse(raw: &[u8], bodies: bool, facts: &mut impl Facts) {
    let Ok(message) = mailparse::parse_mail(raw) else {
        return;
    };
    let headers = &message.headers;
    facts.field(headers.get_first_value("Subject").as_deref());
    let from = headers.get_first_header("From").and_then(|it| mailparse::addrparse_header(it).ok());
    facts.field(from.and_then(|it| it.extract_single_info()).map(|it| it.addr).as_deref());
    facts.date(headers.get_first_value("Date").and_then(|it| mailparse::dateparse(&it).ok()));
    facts.field(
        headers
            .get_first_value("Message-ID")
            .as_deref()
            .map(|it| it.trim().trim_matches(['<', '>'])),
    );
    if bodies {
        mailparse_leaves(&message, facts);
    }
}

fn mailparse_leaves(message: &mailparse::ParsedMail<'_>, facts: &mut impl Facts) {
    for leaf in message.parts().filter(|it| it.subparts.is_empty()) {
        if leaf.ctype.mimetype.starts_with("text/") {
            facts.text(&leaf.get_body().unwrap_or_default());
            continue;
        }
        let bytes = leaf.get_body_raw().unwrap_or_default();
        match (leaf.ctype.mimetype == "message/rfc822").then(|| mailparse::parse_mail(&bytes)) {
            Some(Ok(attached)) => mailparse_leaves(&attached, facts),
            _ => facts.bytes(&bytes),
        }
    }
}

fn row(name: &'static str, inputs: &'static [Vec<u8>], bodies: bool) -> Row {
    let parser = mail_parser::MessageParser::default();
    let mut agreeing = [0; 2];
    for raw in inputs {
        let [mut own, mut first, mut second] = <[Record; 3]>::default();
        ours(raw, bodies, &mut own);
        mail_parser(&parser, raw, bodies, &mut first);
        mailparse(raw, bodies, &mut second);
        agreeing[0] += usize::from(own == first);
        agreeing[1] += usize::from(own == second);
    }
    eprintln!(
        "{name}: of {}, mail-parser reads {} alike and mailparse {}",
        inputs.len(),
        agreeing[0],
        agreeing[1]
    );
    // Libraries guess differently on damaged mail, so real mail cannot agree in full.
    assert!(
        agreeing.iter().all(|&count| count * 10 >= inputs.len() * 8),
        "{name}: the work differs"
    );
    let contenders = vec![
        contender("mimewright", move || inputs.iter().for_each(|raw| ours(raw, bodies, &mut Sink))),
        contender("mail-parser", move || {
            inputs.iter().for_each(|raw| mail_parser(&parser, raw, bodies, &mut Sink))
        }),
        contender("mailparse", move || {
            inputs.iter().for_each(|raw| mailparse(raw, bodies, &mut Sink))
        }),
    ];
    Row { name, inputs, contenders }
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
        contender("our tree", || ours(&inputs[0], true, &mut Sink)),
    ];
    Row { name, inputs, contenders }
}

pub fn rows(corpus: &'static [Vec<u8>]) -> Vec<Row> {
    vec![
        row("Index the corpus", corpus, false),
        row("Read the corpus", corpus, true),
        row("Read bounces", (0..24).map(samples::bounce).collect::<Vec<_>>().leak(), true),
        row("Read the newsletter", vec![samples::newsletter_mail()].leak(), true),
        row("Read a 1 MiB attachment", vec![samples::attachment_mail(1 << 20)].leak(), true),
        stream_row("Stream a 1 MiB attachment", 1 << 20),
        stream_row("Stream a 16 MiB attachment", 16 << 20),
        stream_row("Stream a 64 MiB attachment", 64 << 20),
    ]
}
