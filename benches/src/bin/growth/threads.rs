//! Times threading, from the bytes of each header to the IMAP response.

use std::hint::black_box;

use cpu_time::ThreadTime;
use mimewright::Message;
use mimewright::thread::Threader;

/// A name, and the subject and references of a message, given its number and the count.
type Shape = (&'static str, fn(usize, usize) -> (usize, Vec<usize>));

const SHAPES: &[Shape] = &[
    ("Conversations of eight", |it, _| (it / 8, (it / 8 * 8..it).collect())),
    ("One chain", |it, _| (0, Vec::from_iter(it.checked_sub(1)))),
    ("One loop, newest first", |it, count| (0, vec![(it + 1) % count])),
    ("A chain of missing messages", |it, count| (it, vec![count + it, count + it + 1])),
    ("One subject", |_, _| (0, Vec::new())),
];

fn milliseconds(shape: &Shape, count: usize) -> f64 {
    let header = |number: usize| {
        let (subject, references) = shape.1(number, count);
        let references: String =
            references.iter().map(|it| format!(" <{it}@example.com>")).collect();
        let (year, minute) = (1990 + number * 7 % 37, number * 13 % 60);
        format!(
            "Message-ID: <{number}@example.com>\r\nDate: 3 May {year} 09:{minute:02} +0000\r\n\
             Subject: Re: Plan {subject}\r\nReferences:{references}\r\n\r\n"
        )
    };
    let headers: Vec<_> = (0..count).map(header).collect();
    let once = |_| {
        let (start, mut threader) = (ThreadTime::now(), Threader::new());
        for raw in &headers {
            threader.add(Message::parse_header(raw.as_bytes()).unwrap().header());
        }
        threader.finish().iter().for_each(|thread| _ = black_box(thread.to_imap(|it| it)));
        start.elapsed().as_secs_f64() * 1e3
    };
    (0..3).map(once).fold(f64::MAX, f64::min)
}

pub fn print_table() {
    println!("\n| Threads | 10,000 headers, ms | 100,000 | 1,000,000 |\n|---|--:|--:|--:|");
    for shape in SHAPES {
        let times =
            [10_000, 100_000, 1_000_000].map(|it| format!("{:.0}", milliseconds(shape, it)));
        println!("| {} | {} |", shape.0, times.join(" | "));
    }
}
