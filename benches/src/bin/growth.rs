//! Times hostile input at two sizes, on a 256 KiB stack. Ten times the input should cost about ten
//! times the time, or be refused.

use std::hint::black_box;
use std::time::Instant;

use mimewright::codec::base64;
use mimewright::stream::PushParser;
use mimewright::{Message, ParseError, Transport};

const MULTIPART: &str = "Content-Type: multipart/mixed; boundary=b\r\n\r\n";
const HTML: &str = "Content-Type: text/html\r\n\r\n";

/// A name, the smaller count, and the message for a count.
type Shape = (&'static str, usize, fn(usize) -> String);

fn numbered(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

fn field(start: &str, item: &str, count: usize) -> String {
    format!("{start}{}\r\n\r\nx", item.repeat(count))
}

fn encoded(encoding: &str, item: &str, count: usize) -> String {
    format!("Content-Transfer-Encoding: {encoding}\r\n\r\n{}x", item.repeat(count))
}

fn nested_multiparts(count: usize) -> String {
    let level = |it| format!("Content-Type: multipart/mixed; boundary=b{it}x\r\n\r\n--b{it}x\r\n");
    numbered(count, level) + "\r\n"
}

fn winmail(count: usize) -> String {
    let mut bytes = vec![0x78, 0x9f, 0x3e, 0x22, 0, 0];
    for (id, data) in [(0x9002u16, &[0u8; 14][..]), (0x800f, b"x")].repeat(count) {
        let checksum = data.iter().map(|&byte| u16::from(byte)).sum::<u16>();
        let length = data.len() as u32;
        bytes.extend(
            [
                &[2][..],
                &id.to_le_bytes(),
                &[6, 0],
                &length.to_le_bytes(),
                data,
                &checksum.to_le_bytes(),
            ]
            .concat(),
        );
    }
    let body = String::from_utf8(base64::encode(&bytes)).unwrap();
    format!("Content-Type: application/ms-tnef\r\nContent-Transfer-Encoding: base64\r\n\r\n{body}")
}

const SHAPES: &[Shape] = &[
    ("Nested multiparts", 9, nested_multiparts),
    ("Nested multiparts, past the limit", 10_000, nested_multiparts),
    ("Nested messages, past the limit", 10_000, |n| {
        "Content-Type: message/rfc822\r\n\r\n".repeat(n)
    }),
    ("Nested encoded messages, past the limit", 5, |n| {
        "Content-Type: message/rfc822\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\n"
            .repeat(n)
    }),
    ("Parts", 9_000, |n| MULTIPART.to_owned() + &"--b\r\n\r\nx\r\n".repeat(n)),
    ("Files", 9_000, |n| {
        MULTIPART.to_owned() + &"--b\r\nContent-Type: a/b; name=\u{e9}\r\n\r\n\u{e9}\r\n".repeat(n)
    }),
    ("Lines like delimiters", 20_000, |n| nested_multiparts(90) + &"--b0xx\r\n".repeat(n)),
    ("Fields", 900, |n| field("", "To: a@example.com\r\n", n)),
    ("Stray header lines", 4_000, |n| {
        field("A: b\r\n", &("stray\r\n".repeat(5) + "X-A: b\r\n"), n / 5)
    }),
    ("Addresses", 9_000, |n| field("To: ", "a@example.com, ", n)),
    ("Comments", 40_000, |n| field("From: a@example.com", "(c) ", n)),
    ("Nested comments", 100_000, |n| field("Content-Type: text/plain", "(", n)),
    ("Parameter sections", 9_000, |n| {
        field(
            &("Content-Type: a/b".to_owned() + &numbered(n, |it| format!("; name*{}=x", n - it))),
            "",
            0,
        )
    }),
    ("Parameters", 9_000, |n| {
        field(
            &("Content-Type: text/plain".to_owned() + &numbered(n, |it| format!("; p{it}=\u{e9}"))),
            "",
            0,
        )
    }),
    ("Encoded words", 9_000, |n| field("Subject: ", "=?utf-8?q?=C3=A9?= ", n)),
    ("Unclosed encoded words", 15_000, |n| field("Subject: ", "=?utf-8?q?a ", n)),
    ("Blanks in a field", 150_000, |n| field("Subject: a", " ", n)),
    ("Blanks in quoted-printable", 1_000_000, |n| encoded("quoted-printable", " ", n)),
    ("Padding in base64", 200_000, |n| encoded("base64", "QQ==", n)),
    ("Starts of uuencoded files", 20_000, |n| encoded("7bit", "begin 644 a\r\n", n)),
    ("Nested HTML", 10_000, |n| HTML.to_owned() + &"<blockquote><ul><li><a href=u>x".repeat(n)),
    ("Quoted flowed text", 200_000, |n| {
        "Content-Type: text/plain; format=flowed\r\n\r\n".to_owned() + &">".repeat(n)
    }),
    ("Recipients in a report", 5_000, |n| {
        "Content-Type: message/delivery-status\r\n\r\n".to_owned()
            + &"Final-Recipient: rfc822; a@example.com\r\n".repeat(n)
    }),
    ("Files in winmail.dat", 5_000, winmail),
];

/// Every accessor, the check, the stream in small pieces, and edits with the writer.
fn exercise(raw: &[u8]) -> Result<(), ParseError> {
    let message = Message::parse(raw)?;
    black_box((message.subject(), message.from().count(), message.to().count(), message.date()));
    black_box((message.text(), message.html(), message.attachments().count(), message.outline()));
    black_box((message.diagnostics(), message.delivery_report(), message.resource("cid:x")));
    for entity in message.entities() {
        black_box((entity.content_type().parameters().count(), entity.decoded(), entity.text()));
        black_box(entity.header().fields().map(|field| field.text().len()).sum::<usize>());
    }
    let mut parser = PushParser::new().diagnostics(true);
    for piece in raw.chunks(7) {
        parser.feed(piece);
        while parser.next_event()?.is_some() {}
    }
    let mut draft = message.edit();
    black_box(draft.reencode(Transport::SevenBit).is_ok());
    black_box(draft.append_footer("Footer\n", None).is_ok());
    black_box((draft.remove_attachments(|_| true).is_ok(), draft.to_vec().is_ok()));
    Ok(())
}

fn milliseconds(raw: &str) -> (f64, bool) {
    let once = |_| {
        let start = Instant::now();
        let refused = exercise(raw.as_bytes()).is_err();
        (start.elapsed().as_secs_f64() * 1e3, refused)
    };
    (0..5).map(once).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

fn main() {
    let table = || {
        println!("| Input | Larger size, KiB | Time, ms | Growth |\n|---|--:|--:|--:|");
        for (name, count, make) in SHAPES {
            let (small, _) = milliseconds(&make(*count));
            let input = make(count * 10);
            let (large, refused) = milliseconds(&input);
            let growth =
                if refused { "refused".to_owned() } else { format!("{:.1}×", large / small) };
            println!("| {name} | {} | {large:.1} | {growth} |", input.len() >> 10);
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(table).unwrap().join().unwrap();
}
