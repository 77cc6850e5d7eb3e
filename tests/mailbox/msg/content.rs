//! The body and files of a converted message.

use mimewright::Message;

use super::convert;
use super::item::{Item, file, mail};

fn files(message: &Message<'_>) -> Vec<(String, Vec<u8>)> {
    let all = message.attachments();
    all.map(|it| (it.filename().unwrap().into(), it.content().unwrap().into())).collect()
}

#[test]
fn each_kind_of_body_is_read() {
    let wrapped = r"{\rtf1\fromhtml1{\*\htmltag <p>}caf\'e9{\*\htmltag </p>}}";
    let html = mail("").number(0x3fde, 28591).binary(0x1013, b"<meta charset=latin1>caf\xe9");
    for (item, html, omissions) in [
        (mail("").text(0x1000, "café\r\n"), None, 0),
        (html, Some("<meta charset=utf-8>café"), 0),
        (mail("").rtf(wrapped), Some("<p>café</p>"), 0),
        (mail("").rtf(r"{\rtf1\fromtext caf\'e9}"), None, 0),
        (mail("").rtf(r"{\rtf1 {\b caf\'e9}}"), None, 1),
        (mail("").text(0x1000, "café").binary(0x1009, b"cut"), None, 1),
    ] {
        let (message, omitted) = convert(&item);
        assert_eq!(message.text().unwrap().trim(), "café");
        let written = message.entities().find(|it| it.content_type() == "text/html");
        assert_eq!(written.and_then(|it| it.text()).as_deref(), html);
        assert_eq!(omitted.len(), omissions, "{omitted:?}");
    }
}

#[test]
fn files_keep_their_bytes_whatever_their_type() {
    let given: [(&str, &str, &[u8]); 7] = [
        ("a.txt", "text/plain", b"one\ntwo\r\n\xe9"),
        ("empty", "", b""),
        ("unix.eml", "message/rfc822", b"Subject: a\n\nb\n"),
        ("saved.eml", "", b"From a Tue Mar 12 09:15:00 2024\r\nSubject: a\r\n\r\nb\r\n"),
        ("Größe.pdf", "no type", b"%PDF"),
        ("b.bin", "multipart/mixed", b"\0"),
        ("c.xyz", "message/partial", b"A: b\r\n"),
    ];
    let attach = |item: Item, (name, tag, bytes)| item.attach(file(name, bytes).text(0x370e, tag));
    let (message, _) = convert(&given.into_iter().fold(mail("").text(0x1000, "Hi"), attach));
    assert_eq!(files(&message), given.map(|it| (it.0.to_owned(), it.2.to_vec())));
}

#[test]
fn the_images_that_the_html_cites_are_inline() {
    let item = mail("")
        .text(0x1013, r#"<img src="cid:A@example.com"><img src="cid:b%20b"><img src="c.png">"#)
        .attach(file("a.png", b"a").text(0x3712, "<a@example.com>"))
        .attach(file("b.png", b"b").text(0x3712, "b b"))
        .attach(file("c.png", b"c").text(0x3713, "c.png"))
        .attach(file("d.png", b"d").text(0x3712, "d@example.com").number(0x3714, 4));
    let (message, _) = convert(&item);
    let inline: Vec<_> = message.attachments().map(|it| it.is_inline()).collect();
    assert_eq!(inline, [true, true, true, false]);
    let html = message.html().unwrap();
    let shown = html.split('"').skip(1).step_by(2).map(|url| message.resource(url).unwrap());
    assert!(shown.map(|it| it.filename().unwrap()).eq(["a.png", "b.png", "c.png"]));
}

#[test]
fn embedded_messages_and_objects_become_attachments() {
    let inner = mail("Inner").text(0x001a, "IPM.Task").attach(file("deep.txt", b"deep"));
    let package = b"\0\0\0\0\x02\0a.txt\0C:\\a.txt\0\0\0\x03\0\x02\0\0\0t\0\x02\0\0\0hi";
    let link = Item::default().number(0x3705, 7).text(0x370d, "https://example.com/a");
    let item = mail("Outer")
        .embed(5, "Inner", inner)
        .embed(6, "Picture", Item::default().stream("CONTENTS", b"BMxy"))
        .embed(6, "Package", Item::default().stream("\u{1}Ole10Native", package))
        .embed(6, "Chart", Item::default().stream("Workbook", b"x"))
        .attach(link);
    let (message, omissions) = convert(&item);
    let files = files(&message);
    assert_eq!(
        files[1..],
        [("Picture.bmp".into(), b"BMxy".into()), ("a.txt".into(), b"hi".into())]
    );
    assert_eq!(files[0].0, "Inner.eml");
    let deep = message.entities().find(|it| it.filename().as_deref() == Some("deep.txt"));
    assert_eq!(*deep.unwrap().decoded(), *b"deep");
    let [task, chart, link] = &omissions[..] else { panic!("{omissions:?}") };
    assert!(task.starts_with("in the attached message \"Inner\", this is a task"));
    assert!(chart.contains("\"Chart\"") && link.contains("https://example.com/a"));
}

#[test]
fn signed_content_is_copied_byte_for_byte() {
    let body = "--b\r\nContent-Type:  text/plain \r\n\r\nHi \r\n--b\r\n\
                Content-Type: application/pkcs7-signature\r\n\r\nsig\r\n--b--\r\n";
    let entity = format!(
        "Content-Type: multipart/signed; boundary=b; micalg=sha-256;\r\n \
         protocol=\"application/pkcs7-signature\"\r\n\r\n{body}"
    );
    let signed = mail("").text(0x001a, "IPM.Note.SMIME.MultipartSigned").text(0x1000, "copy");
    let (message, omissions) = convert(&signed.attach(file("smime.p7m", entity.as_bytes())));
    assert_eq!(message.root().content_type(), "multipart/signed");
    assert_eq!((message.root().raw_body(), omissions.len()), (body.as_bytes(), 0));

    let cms = b"\x30\x80\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x07\x03\xa0\x80";
    let (message, _) = convert(&mail("").text(0x001a, "IPM.Note.SMIME").attach(file("a", cms)));
    let content_type = message.header().field("Content-Type").unwrap().text();
    assert!(content_type.starts_with("application/pkcs7-mime; smime-type=enveloped-data"));
    assert_eq!(*message.root().decoded(), *cms);
}

#[test]
fn a_signed_file_or_returned_mail_does_not_replace_the_body() {
    let entity = b"Content-Type: multipart/signed; boundary=b; micalg=a; protocol=\"a/b\"\r\n\r\n\
                   --b\r\n\r\nOther\r\n--b\r\nContent-Type: a/b\r\n\r\n\r\n--b--\r\n";
    let signed = |name| file(name, entity).text(0x370e, "multipart/signed");
    let class = "IPM.Note.SMIME.MultipartSigned";
    let original = mail("Invoice").text(0x001a, class).attach(signed("smime.p7m"));
    let bounce =
        mail("").text(0x001a, &format!("REPORT.{class}.NDR")).embed(5, "Invoice", original);
    for (item, name) in [(bounce, "Invoice.eml"), (mail("").attach(signed("a.eml")), "a.eml")] {
        let (message, _) = convert(&item.text(0x1000, "Own"));
        assert_eq!((&*message.text().unwrap(), &*files(&message)[0].0), ("Own", name));
    }
}

#[test]
fn a_true_meta_charset_outranks_a_default_code_page() {
    for (label, bytes, text) in [
        ("windows-1251", &b"\xcf\xf0\xe8\xe2\xe5\xf2, \xec\xe8\xf0"[..], "Привет, мир"),
        ("windows-1251", b"Un caf\xe9 tr\xe8s noir", "Un café très noir"),
        ("utf-8", b"Un caf\xe9 tr\xe8s noir", "Un café très noir"),
    ] {
        let html = [format!("<meta charset={label}><p>").as_bytes(), bytes].concat();
        let (message, _) = convert(&mail("").number(0x3fde, 1252).binary(0x1013, &html));
        assert_eq!(message.text().unwrap().trim(), text);
    }
}

#[test]
fn a_display_name_outranks_a_short_name_but_not_its_extension() {
    for (short, shown, name) in [
        ("GARDEN~1.DOC", "Garden plan.docx", "Garden plan.docx"),
        ("GARDEN~1.EXE", "Garden plan.pdf", "Garden plan.pdf.EXE"),
        ("plan.png", "Picture", "plan.png"),
    ] {
        let file = Item::default().number(0x3705, 1).binary(0x3701, b"data");
        let (message, _) = convert(&mail("").attach(file.text(0x3704, short).text(0x3001, shown)));
        assert_eq!(files(&message)[0].0, name);
    }
}
