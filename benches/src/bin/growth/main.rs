//! Times hostile input at two sizes, on a 256 KiB stack. Ten times the input should cost about ten
//! times the time, or be refused, and no input should take 100 times its size in memory.

mod shapes;
mod threads;

use std::hint::black_box;

use cpu_time::ThreadTime;
use mimewright::stream::PushParser;
use mimewright::{Anonymizer, AttachmentReader, Message, ParseError, Transport, partial};
use peak_alloc::PeakAlloc;
use shapes::SHAPES;

#[global_allocator]
static ALLOCATOR: PeakAlloc = PeakAlloc;

/// Every accessor, the page, the check, the stream in small pieces, and edits with the writer.
fn exercise(raw: &[u8]) -> Result<(), ParseError> {
    let message = Message::parse(raw)?;
    black_box((message.subject(), message.from().count(), message.to().count(), message.date()));
    black_box(message.header().fields_named("To").flat_map(|it| it.addresses()).count());
    black_box((message.text(), message.html(), message.attachments().count(), message.outline()));
    black_box((message.diagnostics(), message.delivery_report(), message.resource("cid:x")));
    for entity in message.entities() {
        black_box((entity.content_type().parameters().count(), entity.decoded(), entity.text()));
        black_box(entity.header().fields().map(|field| field.text().len()).sum::<usize>());
    }
    black_box((message.preview(200), message.bounce()));
    black_box((message.new_text(), message.segments(), message.forwarded()));
    black_box(message.page().to_html());
    black_box((message.snapshot().to_string(), message.links()));
    black_box((message.edit().repair().is_ok(), Anonymizer::with_seed("").anonymize(&message)));
    let mut files = AttachmentReader::new(raw);
    while let Ok(Some(file)) = files.next_attachment() {
        black_box(file.safe_filename());
    }
    let mut parser = PushParser::new().diagnostics(true);
    for piece in raw.chunks(7) {
        parser.feed(piece);
        while parser.next_event()?.is_some() {}
    }
    black_box(partial::split(&message, 30_000).is_ok());
    let mut draft = message.edit();
    black_box(draft.warnings());
    black_box(draft.reencode(Transport::SevenBit).is_ok());
    black_box(draft.append_footer("Footer\n", None).is_ok());
    black_box((draft.remove_attachments(|_| true).is_ok(), draft.to_vec().is_ok()));
    Ok(())
}

fn milliseconds(raw: &str) -> (f64, bool) {
    let once = |_| {
        let start = ThreadTime::now();
        let refused = exercise(raw.as_bytes()).is_err();
        (start.elapsed().as_secs_f64() * 1e3, refused)
    };
    (0..3).map(once).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

/// The arguments pick rows by a part of their name.
fn is_wanted(name: &str) -> bool {
    std::env::args().len() == 1 || std::env::args().skip(1).any(|part| name.contains(&part))
}

fn main() {
    let table = || {
        println!(
            "| Input | Larger size, KiB | Time, ms | Growth | Peak memory |\n|---|--:|--:|--:|--:|"
        );
        for (name, count, make) in SHAPES.iter().filter(|it| is_wanted(it.0)) {
            let (small, _) = milliseconds(&make(*count));
            let input = make(count * 10);
            let before = ALLOCATOR.current_usage();
            ALLOCATOR.reset_peak_usage();
            let (large, refused) = milliseconds(&input);
            let memory = (ALLOCATOR.peak_usage() - before) as f64 / input.len() as f64;
            let growth =
                if refused { "refused".to_owned() } else { format!("{:.1}×", large / small) };
            println!("| {name} | {} | {large:.1} | {growth} | {memory:.0}× |", input.len() >> 10);
        }
        if is_wanted("Threads") {
            threads::print_table();
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(table).unwrap().join().unwrap();
}
