//! Further renderings of the body, and the outline of a draft.

use mimewright::{Attachment, Part};

use super::{mail, sent, shape};

#[test]
fn text_is_made_from_the_html_only_if_none_is_given() {
    let start = || mail().html("<p>Tea &amp; cake</p>").text_from_html(true);
    let plain =
        |builder| sent(builder).entity("1.1").unwrap().text().unwrap().trim_end().to_owned();
    assert_eq!(plain(start()), "Tea & cake");
    assert_eq!(plain(start().text("Own")), "Own");
}

#[test]
fn a_further_alternative_goes_between_the_text_and_the_html() {
    let amp = Part::new("text/x-amp-html", "<html amp4email>");
    assert_eq!(
        shape(&sent(mail().html("Hi").alternative(amp).text("Hi")))[1..],
        ["1.1 text/plain 7bit", "1.2 text/x-amp-html 7bit", "1.3 text/html 7bit"]
    );
}

#[test]
fn flowed_text_has_short_lines_and_keeps_its_quotes_and_signature() {
    let long = "word ".repeat(40) + "end";
    let text = format!("{long}\n> {long}\nFrom here\n indented\n-- \nZoe\n");
    let message = sent(mail().text(&text).flowed(true));
    assert_eq!(message.root().content_type().parameter("format").unwrap(), "flowed");
    let body = message.root().text().unwrap();
    assert!(body.lines().all(|line| line.len() <= 78 && !line.starts_with("From ")), "{body}");
    assert_eq!(message.text().unwrap(), text);
}

#[test]
fn the_outline_is_decoded_and_leaves_a_reader_unread() {
    let builder = mail().subject("Grüße").message_id("1@example.com").text("Привет\n");
    let draft = builder.attach(Attachment::reader("Größe.pdf", &b"%PDF"[..])).build().unwrap();
    assert_eq!(
        draft.outline(),
        "1 multipart/mixed\n  \
           Date: Tue, 12 Mar 2024 09:15:00 +0100\n  \
           From: zoe@example.com\n  \
           Subject: Grüße\n  \
           Message-ID: <1@example.com>\n\
         1.1 text/plain; charset=utf-8\n  \
           | Привет\n\
         1.2 application/pdf; name=Größe.pdf\n  \
           Content-Disposition: attachment; filename=Größe.pdf\n  \
           (streamed)\n"
    );
    assert!(draft.to_vec().is_ok());
}
