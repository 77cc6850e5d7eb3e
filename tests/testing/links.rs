use mimewright::Message;

fn links(media_type: &str, body: &str) -> Vec<String> {
    let message = Message::parse_owned(format!("Content-Type: {media_type}\n\n{body}")).unwrap();
    let line = |it: &mimewright::html::Link| {
        format!("{}[{}]({})", if it.is_image() { "!" } else { "" }, it.text(), it.url())
    };
    message.links().iter().map(line).collect()
}

#[test]
fn html_gives_its_links_and_images_in_order() {
    for (html, expected) in [
        (
            "<A HREF=' /a?b=1&amp;c\n=2&copy=3 '>Fish &amp;\n <b>chi</b>ps</A> no",
            &["[Fish & chips](/a?b=1&c=2&copy=3)"][..],
        ),
        (
            "<a href=a><img src=b alt='Lind &amp; Roe'></a>",
            &["[Lind & Roe](a)", "![Lind & Roe](b)"],
        ),
        ("<a href=a>one<br>two<div>three</div>", &["[one two three](a)"]),
        ("<a href=a>one<a href=a>two<a name=b>three", &["[one](a)", "[two](a)"]),
        ("<map><area href=a alt=North></map><img src=cid:b>", &["[North](a)", "![](cid:b)"]),
        (
            "<a href=''>a</a><!-- <a href=b> --><script>'<a href=c>'</script>https://example.com",
            &[],
        ),
    ] {
        assert_eq!(links("text/html", html), expected, "{html}");
    }
}

#[test]
fn plain_text_gives_its_addresses() {
    let text = "Go to <https://example.com/a?b=1&c=2>, or (www.example.com).\n> kim@example.com\n";
    let expected = [
        "[https://example.com/a?b=1&c=2](https://example.com/a?b=1&c=2)",
        "[www.example.com](http://www.example.com)",
        "[kim@example.com](mailto:kim@example.com)",
    ];
    assert_eq!(links("text/plain", text), expected);
}
