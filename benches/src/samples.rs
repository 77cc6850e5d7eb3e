//! The inputs. They are written out here, so that none favours the library that made it.

use std::fs;
use std::path::Path;

use encodify::{base64, qp};
use mimewright::Message;

/// Every mail under `folder`, with CRLF line ends and without an mbox line.
pub fn corpus(folder: &Path) -> Vec<Vec<u8>> {
    let entries =
        fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let mut messages = Vec::new();
    for path in paths {
        if path.is_dir() {
            messages.extend(corpus(&path));
        } else if path.extension().is_none_or(|it| it == "eml" || it == "txt") {
            let raw = fs::read(&path).unwrap();
            let lines =
                raw.split(|&byte| byte == b'\n').skip(usize::from(raw.starts_with(b"From ")));
            let lines: Vec<_> =
                lines.map(|line| line.strip_suffix(b"\r").unwrap_or(line)).collect();
            messages.push(lines.join(&b"\r\n"[..]));
        }
    }
    messages
        .retain(|raw| Message::parse_header(raw).is_ok_and(|it| it.header().fields().len() > 0));
    messages
}

pub fn saved_with_lf(messages: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let convert = |raw: &Vec<u8>| {
        let lines = raw.split(|&byte| byte == b'\n');
        lines.map(|line| line.strip_suffix(b"\r").unwrap_or(line)).collect::<Vec<_>>().join(&b'\n')
    };
    messages.iter().map(convert).collect()
}

pub fn noise(mut state: u64) -> impl Iterator<Item = usize> {
    std::iter::repeat_with(move || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize
    })
}

pub fn file(size: usize) -> Vec<u8> {
    noise(1).take(size).map(|number| number as u8).collect()
}

fn sentence(seed: u64, words: usize) -> String {
    let vocabulary = "le jardin ouvre samedi matin et les semis sont prêts pour la saison \
        nous avons préparé des tomates haricots courges avec du compost près de entrée \
        merci à tous vos outils restent dans cabane jusqu'au soir";
    let vocabulary: Vec<_> = vocabulary.split(' ').collect();
    let chosen: Vec<_> =
        noise(seed).take(words).map(|number| vocabulary[number % vocabulary.len()]).collect();
    chosen.join(" ") + "."
}

/// About 2 KB of accented text, and the same as HTML.
pub fn letter() -> (String, String) {
    let paragraphs: Vec<_> = (0..7).map(|seed| sentence(seed, 44)).collect();
    let html = format!(
        "<html><body>\n<p>{}</p>\n</body></html>\n",
        paragraphs.join("</p>\n<p class=\"text\">")
    );
    (paragraphs.join("\n\n") + "\n", html)
}

/// HTML that is about 45 KB as quoted-printable.
pub fn newsletter() -> String {
    let story = |number: u64| {
        format!(
            "<tr>\n  <td align=\"left\" valign=\"top\" style=\"padding:12px 24px;font-family:Helvetica,Arial,sans-serif;font-size:15px;color:#333333\">\n    \
             <h2 style=\"margin:0 0 8px 0\">{}</h2>\n    <p>{}</p>\n    \
             <a href=\"https://example.com/story/{number}?source=newsletter&amp;medium=email\" target=\"_blank\">Lire la suite →</a>\n  </td>\n</tr>\n",
            sentence(number, 5),
            sentence(number + 1000, 30 + number as usize % 20),
        )
    };
    let stories: String = (0..68).map(story).collect();
    format!(
        "<!DOCTYPE html>\n<html><body><table width=\"600\" cellpadding=\"0\">\n{stories}</table></body></html>\n"
    )
}

fn header(number: usize, hops: usize, subject: &str) -> String {
    let received = |hop: usize| {
        format!(
            "Received: from relay{hop}.example.com (relay{hop}.example.com [192.0.2.{hop}])\n\tby mx.example.org with ESMTPS id 4Tv{number}x{hop}Kq\n\tfor <kim@example.org>; Tue, 12 Mar 2024 09:15:0{hop} +0100 (CET)\n"
        )
    };
    let trace: String = (1..=hops).map(received).collect();
    format!(
        "Return-Path: <zoe@example.com>\n{trace}Date: Tue, 12 Mar 2024 09:15:00 +0100\nFrom: Zoe Lind <zoe@example.com>\n\
         To: Kim Roe <kim@example.org>\nSubject: {subject}\nMessage-ID: <{number}.20240312@example.com>\nMIME-Version: 1.0\n"
    )
}

pub fn crlf(text: &str) -> Vec<u8> {
    text.replace("\r\n", "\n").replace('\n', "\r\n").into_bytes()
}

/// A delivery report of 4 to 5 KB.
pub fn bounce(number: usize) -> Vec<u8> {
    let boundary = format!("4Tv{number}Kq.1710231300/mx.example.org");
    let line = "The allotment fees for the coming season are due by the end of May.\n";
    crlf(&format!(
        "{}Auto-Submitted: auto-replied\nContent-Type: multipart/report; report-type=delivery-status;\n\tboundary=\"{boundary}\"\n\n\
         This is a MIME-encapsulated message.\n\n\
         --{boundary}\nContent-Description: Notification\nContent-Type: text/plain; charset=us-ascii\n\n{}\n\
         --{boundary}\nContent-Description: Delivery report\nContent-Type: message/delivery-status\n\n\
         Reporting-MTA: dns; mx.example.org\nArrival-Date: Tue, 12 Mar 2024 09:15:00 +0100\n\n\
         Final-Recipient: rfc822; gone{number}@example.org\nAction: failed\nStatus: 5.1.1\n\
         Diagnostic-Code: smtp; 550 5.1.1 No such user here\n\n\
         --{boundary}\nContent-Description: Undelivered Message\nContent-Type: message/rfc822\n\n\
         {}Content-Type: text/plain; charset=utf-8\nContent-Transfer-Encoding: 7bit\n\n{}\n--{boundary}--\n",
        header(number, 3, "Undelivered mail returned to its author"),
        "Your message could not be delivered to one of its recipients.\n".repeat(8),
        header(number + 1, 3, "Fees"),
        line.repeat(18 + number % 12),
    ))
}

pub fn newsletter_mail() -> Vec<u8> {
    crlf(&format!(
        "{}Content-Type: text/html; charset=utf-8\nContent-Transfer-Encoding: quoted-printable\n\n{}",
        header(1, 3, "=?utf-8?Q?Les_nouvelles_de_l'=C3=A9t=C3=A9?="),
        qp::BODY.encode(newsletter()),
    ))
}

pub fn attachment_mail(size: usize) -> Vec<u8> {
    crlf(&format!(
        "{}Content-Type: multipart/mixed; boundary=\"=_part_0\"\n\n\
         --=_part_0\nContent-Type: text/plain; charset=utf-8\n\nSee the file.\n\n\
         --=_part_0\nContent-Type: application/pdf\nContent-Disposition: attachment; filename=plan.pdf\n\
         Content-Transfer-Encoding: base64\n\n{}\n--=_part_0--\n",
        header(1, 3, "Plan"),
        base64::MIME.encode(file(size)),
    ))
}
