//! What is the body, what is a file, and what is inside a package.

use mimewright::codec::base64;
use mimewright::diagnostic::Code;
use mimewright::{AttachmentReader, Limit, Message, Parser};
use proptest::prelude::*;

use crate::agreement;
use crate::nothing_hidden::{self, signed_data, smime};
use crate::support::{mail, multipart, name, seeded};

const PLAIN: &str = "Content-Type: text/plain\n\nplain";
const HTML: &str = "Content-Type: text/html\n\n<p>rich</p>";
const PDF: &str = "Content-Type: application/pdf; name=a.pdf\n\nPDF";
const BLOCK: &str = "begin 644 a.txt\n#86)C\n`\nend\n";

fn part(media: &str, body: &str) -> String {
    format!("Content-Type: {media}\n\n{body}")
}

fn in_base64(media: &str, bytes: &[u8]) -> String {
    let body = String::from_utf8(base64::encode(bytes)).unwrap().replace('\r', "");
    format!("Content-Transfer-Encoding: base64\n{}", part(media, &body))
}

/// The text on one line, `+html` if there is HTML, and the attachments.
fn seen(layout: &str) -> String {
    let message = mail(layout);
    let html = if message.html().is_some() { " +html" } else { "" };
    let files: Vec<_> = message.attachments().map(name).collect();
    format!("{}{html} {files:?}", message.preview(200)).replace('"', "")
}

fn streamed(layout: &str) -> Vec<String> {
    let mut reader = AttachmentReader::new(layout.as_bytes());
    std::iter::from_fn(|| reader.next_attachment().unwrap().map(name)).collect()
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn nothing_is_hidden_in_any_tree(choices in prop::collection::vec(any::<u8>(), 150)) {
        let raw = nothing_hidden::check(&choices);
        agreement::check_attachments(raw.as_bytes(), &Message::parse(raw.as_bytes()).unwrap());
    }

    #[test]
    fn a_preview_of_any_length_is_the_first_words(
        first in SOUP, second in SOUP, is_html: [bool; 2], length in 0..60_usize,
    ) {
        let [a, b] = is_html.map(|it| if it { "text/html" } else { "text/plain" });
        let message = mail(&multipart("mixed", &[&part(a, &first), &part(b, &second)]));
        let preview = message.preview(length);
        let text = message.text().unwrap();
        let words = text.split_whitespace().filter(|it| !it.trim_matches('\u{200e}').is_empty());
        let line: String = words.flat_map(|it| it.chars().chain([' '])).take(length).collect();
        prop_assert_eq!(preview, line.trim_end());
    }
}

const SOUP: &str = "(<blockquote><table><td>|<td>|</?(s|p|ol|li|tr|table|pre|blockquote)>|<a href=u>\
    |é|x|one two |words| |\n|\u{a0}|\u{200e}){0,40}";

#[test]
fn a_body_is_converted_and_joined_only_once() {
    let message = mail(&multipart("mixed", &[HTML, PLAIN]));
    for body in [Message::text, Message::html] {
        let (first, second) = (body(&message).unwrap(), body(&message).unwrap());
        assert!(first.contains("rich") && first.contains("plain"));
        assert_eq!(first.as_ptr(), second.as_ptr());
    }
}

#[test]
fn alternatives_hide_no_file_and_no_footer() {
    let named = |media, name| part(&format!("{media}; name={name}"), "named");
    let blank = format!("\n{}", "\u{a0} \n".repeat(100));
    for (parts, want) in [
        ([PLAIN, &named("text/plain", "pump.log"), HTML], "plain +html [pump.log]"),
        ([PLAIN, &named("text/vbscript", "run.vbs"), PDF], "plain [run.vbs, a.pdf]"),
        ([&named("text/plain", "pump.log"), HTML, PDF], "rich +html [pump.log, a.pdf]"),
        ([PLAIN, HTML, &named("text/html", "b.html")], "plain +html [b.html]"),
        ([&named("text/plain", "a.txt"), &named("text/html", "b.htm"), PDF], "named +html [a.pdf]"),
        ([&blank, HTML, PDF], "rich +html [a.pdf]"),
        ([PLAIN, &part("text/html", "<body><br></body>"), PDF], "plain [a.pdf]"),
        ([PLAIN, HTML, "\nfooter"], "plain footer +html []"),
        ([PLAIN, "\n____\nfooter", PDF], "plain ____ footer [a.pdf]"),
        ([HTML, "\nTo unsubscribe, ask.", PDF], "rich To unsubscribe, ask. +html [a.pdf]"),
        ([PLAIN, "\nZum Abmelden hier", PDF], "plain Zum Abmelden hier [a.pdf]"),
        ([HTML, "\nNo virus found", PDF], "rich No virus found +html [a.pdf]"),
        ([PLAIN, HTML, &part("text/html", "No virus")], "plain No virus +html []"),
        ([PLAIN, "\nPlain, and better", PDF], "Plain, and better [a.pdf]"),
        ([HTML, "\n*Rich*. Unsubscribe", PDF], "*Rich*. Unsubscribe +html [a.pdf]"),
        ([&blank, PLAIN, HTML], "plain +html []"),
        ([PLAIN, &named("text/html", "report.html"), PDF], "plain [report.html, a.pdf]"),
        ([&named("text/plain", "log.txt"), HTML, PDF], "rich +html [log.txt, a.pdf]"),
        ([PLAIN, &named("text/html", "Body.html"), PDF], "plain +html [a.pdf]"),
        (["\nNamed", &named("text/html", "news.html"), PDF], "Named +html [a.pdf]"),
    ] {
        assert_eq!(seen(&multipart("alternative", &parts)), want, "{parts:?}");
    }
    let footed = mail(&multipart("alternative", &[PLAIN, HTML, "\nfooter"]));
    assert!(footed.html().unwrap().contains("footer"));
}

#[test]
fn text_that_looks_like_a_file_stands_in_for_a_missing_body() {
    let page = part("text/html; name=body.html", "page");
    let notes = format!("Content-Disposition: inline\n{}", part("text/plain; name=n.txt", "notes"));
    let odd = |body| format!("Content-Transfer-Encoding: odd\n{}", part("text/plain", body));
    let smil = part("application/smil; name=s.smil", "<text src=\"t.txt\"/>");
    let said = "Content-Disposition: attachment; filename=t.txt\n\nsaid";
    for (parts, want) in [
        ([&*page, PDF], "page +html [a.pdf]"),
        ([PLAIN, &page], "plain [body.html]"),
        ([&page, &page], " [body.html, body.html]"),
        ([&part("text/plain; name=data.csv", "1,2"), PDF], " [data.csv, a.pdf]"),
        ([&notes, PLAIN], "plain [n.txt inline]"),
        ([&odd("Your code."), PDF], "Your code. [a.pdf]"),
        ([&odd("Your code."), PLAIN], "plain [attachment.bin]"),
        ([&odd(&"H4sIAAAA".repeat(9)), PDF], " [attachment.bin, a.pdf]"),
        ([&odd("Your code."), "\n-- \nList"], "Your code. -- List []"),
        ([&smil, said], "said [s.smil]"),
    ] {
        assert_eq!(seen(&multipart("mixed", &parts)), want, "{parts:?}");
    }
    let slides = multipart("mixed", &[&smil, &part("text/plain; name=t.txt", "said"), PLAIN]);
    assert_eq!(seen(&slides), "said plain [s.smil]");
    let passed_over = multipart("mixed", &[&smil, &part("text/plain; name=t.txt", "said")]);
    assert_eq!(seen(&multipart("alternative", &[&passed_over, PLAIN])), "plain [s.smil, t.txt]");
    assert_eq!(streamed(&multipart("mixed", &[&page, PDF])), ["body.html", "a.pdf"]);
}

#[test]
fn the_root_of_a_related_multipart_is_the_body() {
    let with_id = |id, part: &str| format!("Content-ID: <{id}>\n{part}");
    let marked = format!("Content-Disposition: attachment\n{HTML}");
    let frame = format!("Content-Location: f.html\n{}", part("text/html", "frame"));
    for (subtype, parts, want) in [
        ("related", [&*marked, PDF], "rich +html [a.pdf]"),
        ("related", [&with_id("p", PDF), &with_id("r", HTML)], "rich +html [a.pdf]"),
        ("related; start=none", [&with_id("r", HTML), PDF], "rich +html [a.pdf]"),
        ("related; start=r", [&frame, &with_id("r", HTML)], "rich +html [attachment.html]"),
        ("related", [HTML, "\nfooter"], "rich footer +html []"),
    ] {
        assert_eq!(seen(&multipart(subtype, &parts)), want, "{subtype} {parts:?}");
    }
}

#[test]
fn a_part_is_inline_if_it_is_cited_or_marked_so() {
    let page = part("text/html", "<a href=cid:linked>a</a><img src='CID:a%40b'><img src=c.png>");
    for (fields, media, is_inline) in [
        ("Content-ID: <a@b>", "image/png", true),
        ("Content-ID: <a@b>\nContent-Disposition: attachment", "image/png", true),
        ("Content-Location: c.png", "image/png", true),
        ("Content-Disposition: inline", "application/pdf", true),
        ("Content-ID: <other>", "image/png", false),
        ("Content-ID: <linked>\nContent-Disposition: attachment", "application/pdf", false),
    ] {
        let layout = multipart("related", &[&page, &format!("{fields}\n{}", part(media, "x"))]);
        assert_eq!(mail(&layout).attachments().next().unwrap().is_inline(), is_inline, "{fields}");
        assert_eq!(streamed(&layout)[0].ends_with("inline"), is_inline, "{fields}");
    }
}

#[test]
fn locations_resolve_as_rfc_2557_says() {
    let at = |location| format!("Content-Location: {location}\n{}", part("image/png", "x"));
    let logo = at("http://example.com/a/logo.png");
    let based = part("text/html", "<base href=\"http://example.com/a/\">");
    let inner = multipart("related", &[HTML, &logo]);
    let nested = format!("Content-Location: http://example.com/a/\n{inner}");
    let slashes = multipart("related", &[HTML, &at("a/b"), &at("a%2Fb")]);
    for (layout, url, path) in [
        (&multipart("related", &[&based, &logo]), "logo.png", "1.2"),
        (&multipart("mixed", &[&nested]), "logo.png", "1.1.2"),
        (&slashes, "a/b", "1.2"),
        (&slashes, "a%2fb", "1.3"),
    ] {
        assert_eq!(mail(layout).resource(url).unwrap().path(), path, "{layout}");
    }
}

fn der(tag: u8, inside: &[&[u8]]) -> Vec<u8> {
    let inside = inside.concat();
    [&[tag, 0x82][..], &(inside.len() as u16).to_be_bytes(), &inside].concat()
}

#[test]
fn opaque_smime_gives_what_it_signs() {
    let entity = multipart("mixed", &[HTML, PDF]);
    let oid = |last: u8| [6, 9, 0x2A, 0x86, 0x48, 0x86, 0xF7, 0x0D, 1, 7, last];
    let content = der(0x30, &[&oid(1), &der(0xA0, &[&der(4, &[entity.as_bytes()])])]);
    let signed = der(0xA0, &[&der(0x30, &[&[2, 1, 1, 0x31, 0], &content, &[0x31, 0]])]);
    for cms in [der(0x30, &[&oid(2), &signed]), signed_data(entity.as_bytes())] {
        assert_eq!(seen(&smime(&cms)), "rich +html [a.pdf]");
        assert_eq!(streamed(&smime(&cms)), ["a.pdf"]);
        let diagnostics = mail(&smime(&cms)).diagnostics();
        assert!(diagnostics.iter().any(|it| it.code() == Code::UnverifiedSignature));
        let footed = multipart("mixed", &[&smime(&cms), "\nfooter"]);
        assert_eq!(seen(&footed), "rich footer +html [a.pdf]");
    }
    let encrypted = der(0x30, &[&oid(3), &signed]);
    let cut = signed_data(entity.as_bytes())[..60].to_vec();
    for cms in [encrypted, cut, signed_data(b"%PDF-1.4\n\xE2\xE3")] {
        assert_eq!(seen(&smime(&cms)), " [attachment.p7m]");
    }
    let deed = in_base64("application/pkcs7-mime; name=deed.p7m", &signed_data(PLAIN.as_bytes()));
    assert_eq!(seen(&multipart("mixed", &[PLAIN, &deed])), "plain [deed.p7m]");
}

#[test]
fn signatures_inside_signatures_open_up_to_the_limit() {
    let wrap =
        |levels| (0..levels).fold(PLAIN.to_owned(), |it, _| smime(&signed_data(it.as_bytes())));
    assert_eq!(seen(&wrap(8)), "plain []");
    assert_eq!(seen(&wrap(9)), " [attachment.p7m]");
}

#[test]
fn an_appledouble_pair_is_one_file() {
    let fork = in_base64("application/applefile; name=plan.pdf", b"\0\x05\x16\x07\0\x02\0\0");
    let fake = part("application/applefile; name=run.exe", "MZ");
    for (parts, want) in [
        ([&*fork, PDF], " [a.pdf]"),
        ([&fork, PLAIN], " [plan.pdf]"),
        ([&fake, PDF], " [run.exe, a.pdf]"),
    ] {
        assert_eq!(seen(&multipart("appledouble", &parts)), want);
    }
    assert_eq!(streamed(&multipart("appledouble", &[&fork, PDF])), ["_plan.pdf", "a.pdf"]);
}

#[test]
fn a_winmail_of_which_nothing_is_used_is_listed() {
    let body_only = b"\x78\x9f\x3e\x22\0\0\x01\x0c\x80\x02\0\x03\0\0\0Hi\0\xb1\0";
    let winmail = in_base64("application/ms-tnef", body_only);
    assert_eq!(seen(&multipart("mixed", &[PLAIN, &winmail])), "plain [winmail.dat]");
    assert_eq!(seen(&multipart("mixed", &["\n ", &winmail, &winmail])), "Hi [winmail.dat]");
}

#[test]
fn uuencoded_blocks_are_cut_exactly_when_they_are_listed() {
    let text = format!("hi\n{BLOCK}bye");
    let wide: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let padded = text.replace("a.txt", &format!("a.txt{}", " ".repeat(2000)));
    for layout in [
        in_base64("text/plain; charset=utf-16le", &wide),
        in_base64("text/plain", padded.as_bytes()),
        part("text/x-odd", &text),
    ] {
        assert_eq!(seen(&layout), "hi bye [a.txt]");
        assert_eq!(streamed(&layout), ["a.txt"]);
    }

    let raw = part("text/plain", &BLOCK.repeat(5));
    let parser = Parser::new().limit(Limit::Entities, 4);
    let message = parser.parse(raw.as_bytes()).unwrap();
    assert_eq!((message.attachments().count(), &*message.text().unwrap()), (3, &*BLOCK.repeat(2)));
    let mut reader = AttachmentReader::with_parser(raw.as_bytes(), parser.stream());
    assert!(reader.next_attachment().unwrap_err().to_string().contains("entities"));
}

#[test]
fn an_attached_message_is_named_after_its_subject_and_is_not_parsed_again() {
    let encoded = in_base64("message/global", b"Subject: Deep\r\n\r\nbelow");
    let inner = format!("Subject: Plot 9?\nA : b\n{}", multipart("mixed", &[PLAIN, &encoded]));
    let layout = multipart("mixed", &[&encoded, &part("message/rfc822", &inner)]);
    assert_eq!(seen(&layout), " [Deep.eml, Plot 9_.eml]");
    assert_eq!(streamed(&layout), ["Deep.eml", "Plot 9_.eml"]);

    let outer = mail(&layout);
    let file = outer.attachments().nth(1).unwrap();
    let (attached, parsed) = (file.to_message().unwrap(), mail(&inner));
    assert!(outer.raw().as_ptr_range().contains(&attached.raw().as_ptr()));
    assert_eq!((attached.raw(), attached.outline()), (parsed.raw(), parsed.outline()));
    assert_eq!(attached.edit().to_vec().unwrap(), parsed.raw());
    assert!(attached.diagnostics().iter().any(|it| it.code() == Code::SpaceBeforeColon));
    let deep = attached.attachments().next().unwrap().to_message().unwrap();
    assert_eq!(deep.text().unwrap(), "below");
    assert_eq!(file.into_owned().unwrap().to_message().unwrap().text().unwrap(), "plain");
}

#[test]
fn a_preview_is_the_start_of_the_text() {
    let long = "Grüße an alle.\n\n".repeat(2000);
    let page = format!("<style>{}</style><p>{long}", "p {}\n".repeat(3000));
    for layout in [
        in_base64("text/plain; charset=utf-8", long.as_bytes()),
        multipart("alternative", &[&"\n".repeat(5000), &part("text/html", &page)]),
    ] {
        let message = mail(&layout);
        assert_eq!(
            [0, 4, 6, 20].map(|it| message.preview(it)),
            ["", "Grüß", "Grüße", "Grüße an alle. Grüße"]
        );
        assert_eq!(message.preview(usize::MAX), long.replace("\n\n", " ").trim_end());
    }
}

#[test]
fn a_shared_buffer_is_not_copied() {
    let raw = bytes::Bytes::from(PLAIN.to_owned());
    let message = Message::parse_shared(raw.clone()).unwrap().into_owned();
    assert_eq!((message.raw().as_ptr(), &*message.text().unwrap()), (raw.as_ptr(), "plain"));
}

#[test]
fn encrypted_mail_that_exchange_rewrote_has_no_file_to_strip() {
    let version = in_base64("application/pgp-encrypted", b"Version: 1\n");
    let data = part("application/octet-stream; name=encrypted.asc", "-----BEGIN PGP MESSAGE-----");
    for (text, left) in [("\n", 2), (PLAIN, 0)] {
        let message = mail(&multipart("mixed", &[text, &version, &data]));
        let mut draft = message.edit();
        draft.remove_attachments(|_| true).unwrap();
        let stripped = Message::parse_owned(draft.to_vec().unwrap()).unwrap();
        assert_eq!(stripped.attachments().count(), left, "{text}");
    }
}

#[test]
fn a_stream_names_an_attached_message_by_the_fallback_charset() {
    let raw = b"Content-Type: message/rfc822\n\nSubject: \xf3\n\nx";
    let koi8 = mimewright::codec::Charset::for_label("koi8-r").unwrap();
    let parser = Parser::new().fallback_charset(koi8);
    let mut reader = AttachmentReader::with_parser(&raw[..], parser.stream());
    assert_eq!(reader.next_attachment().unwrap().unwrap().safe_filename(), "\u{421}.eml");
}

#[test]
fn an_unclosed_comment_does_not_let_a_footer_replace_the_body() {
    let page = part("text/html", "<p>Hello dear <!-- oops <b>friend</b>");
    let footer = part("text/plain", "To unsubscribe, write to us");
    let found = seen(&multipart("alternative", &[&page, &footer]));
    assert!(found.starts_with("Hello dear") && found.contains("To unsubscribe"), "{found}");
}
