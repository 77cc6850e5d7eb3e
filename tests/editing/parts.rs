//! Edits to bodies and to the tree.

use mimewright::{Attachment, BuildError, Draft, Message, Part};

use super::{MIXED, edit, filenames, fixture, leaves, try_edit, wire};

type Change = fn(&mut Draft<'_>) -> Result<(), BuildError>;

fn attach(draft: &mut Draft<'_>) -> Result<(), BuildError> {
    draft.attach(Attachment::bytes("new.bin", b"new")).map(drop)
}

#[test]
fn removing_a_part_leaves_the_rest_and_renumbers_nothing() {
    let without_first = edit(MIXED, |it| it.entity("1.1")?.remove());
    assert_eq!(wire(&without_first), MIXED.replace("--b \n\nOne\n", ""));
    let emptied = edit(MIXED, |draft| {
        draft.entity("1.1")?.remove()?;
        assert!(matches!(draft.entity("1.1"), Err(BuildError::NoSuchEntity { .. })));
        draft.entity("1.2")?.remove()
    });
    assert_eq!(leaves(&emptied), [b""]);
}

#[test]
fn a_new_part_takes_the_line_ends_of_the_file() {
    let fields = "Content-Type: text/plain; charset=utf-8\nContent-Transfer-Encoding: 7bit\n";
    let added = edit(MIXED, |it| it.root().add(Part::text("a\r\nb")).map(drop));
    assert_eq!(wire(&added), MIXED.replace("--b--", &format!("--b\n{fields}\na\nb\n--b--")));
    let replaced = edit(MIXED, |it| it.entity("1.2")?.replace(Part::text("a\r\nb")).map(drop));
    assert_eq!(
        wire(&replaced),
        MIXED.replace("Content-Type: image/png\n\nTwo", &format!("{fields}\na\nb"))
    );
}

#[test]
fn new_data_keeps_its_line_ends_in_a_file_with_others() {
    let edited = edit(MIXED, |it| it.root().add(Part::new("application/json", "1\r\n")).map(drop));
    assert_eq!(leaves(&edited)[2], b"1\r\n");
}

#[test]
fn new_content_cannot_end_the_multipart_around_it() {
    let edited = edit(MIXED, |it| it.entity("1.1")?.set_text("--b--\n").map(drop));
    assert_eq!(leaves(&edited), [&b"--b--\r\n"[..], b"Two"]);
    assert!(try_edit(MIXED, |it| it.root().add(Part::raw("\r\n--b--\r\n")).map(drop)).is_err());
}

#[test]
fn a_second_edit_does_not_reuse_a_boundary() {
    let nest = |raw: &[u8], path| {
        edit(raw, |it| it.entity(path)?.add(Part::multipart("mixed", [Part::text("")])).map(drop))
    };
    let edited = nest(nest(MIXED.as_bytes(), "1").raw(), "1.3");
    let boundary = |path| edited.entity(path).unwrap().content_type().parameter("boundary");
    assert_ne!(boundary("1.3"), boundary("1.3.2"));
}

#[test]
fn attaching_wraps_a_message_that_is_not_mixed() {
    let raw = "Subject: Hi\nContent-Type: text/html\nLines: 1\n\n<p>Hi</p>\n";
    let edited = edit(raw, |draft| attach(draft).and_then(|()| attach(draft)));
    assert_eq!(edited.entity("1.1").unwrap().raw(), b"Content-Type: text/html\n\n<p>Hi</p>\n");
    assert_eq!(filenames(&edited), ["new.bin", "new.bin"]);
    let names: Vec<_> = edited.header().fields().map(|it| it.name()).collect();
    assert_eq!(names, ["Subject", "Content-Type", "MIME-Version"]);
}

#[test]
fn new_text_in_a_latin2_message_gets_new_labels() {
    let part = b"Content-Type: text/plain; charset=iso-8859-2\nContent-Transfer-Encoding: 8bit\n\n\xA3\xF3d\xBC";
    let raw = [
        b"Content-Type: multipart/mixed; boundary=b\n\n--b\n",
        &part[..],
        b"\n--b\n",
        part,
        b"\n--b--\n",
    ]
    .concat();
    let edited = edit(raw, |it| it.entity("1.1")?.set_text("日本").map(drop));
    let changed = edited.entity("1.1").unwrap();
    assert_eq!(changed.content_type().parameter("charset").unwrap(), "utf-8");
    assert_eq!(changed.text().unwrap(), "日本");
    assert!(changed.raw().is_ascii());
    assert_eq!(edited.entity("1.2").unwrap().raw(), part);
}

#[test]
fn new_bytes_keep_the_charset_only_if_they_are_in_it() {
    for (old, bytes, label) in [
        ("iso-8859-2", &b"\xA3\xF3d\xBC"[..], "iso-8859-2"),
        ("us-ascii", "Grüße".as_bytes(), "utf-8"),
    ] {
        let raw = format!("Content-Type: text/plain; charset={old}\n\n");
        let edited = edit(raw, |it| it.root().set_body(bytes).map(drop));
        assert_eq!(edited.root().content_type().parameter("charset").unwrap(), label);
    }
}

#[test]
fn a_guessed_boundary_is_declared_once_a_part_changes() {
    let edited = edit(fixture("damaged/missing-boundary.eml"), |it| {
        it.entity("1.1")?.prepend_field("A", "b").map(drop)
    });
    assert_eq!(edited.root().content_type().parameter("boundary").unwrap(), "lost-90c3");
}

#[test]
fn a_new_delimiter_keeps_the_blanks_that_end_the_boundary() {
    let edited =
        edit("Content-Type: multipart/mixed; boundary=\"b \"\n\n--b \n\nOne\n--b --\n", attach);
    assert_eq!(leaves(&edited), [b"One", b"new"]);
}

#[test]
fn a_new_body_drops_the_fields_that_measured_the_old() {
    let raw = format!("Content-Length: 70\n{MIXED}").replace("png\n", "png\nContent-MD5: AA==\n");
    let edited = edit(raw, |it| it.entity("1.2")?.set_body(b"\0\n").map(drop));
    assert_eq!(leaves(&edited)[1], b"\0\n");
    assert!(!wire(&edited).contains("Content-Length") && !wire(&edited).contains("Content-MD5"));
}

#[test]
fn a_multipart_without_parts_becomes_the_text_it_was_read_as() {
    let raw = "Content-Type: multipart/mixed; boundary=b\n\nOnly text\n";
    let edited = edit(raw, |it| it.root().set_body(b"New").map(drop));
    assert_eq!(edited.text().unwrap(), "New");
}

#[test]
fn an_edit_inside_an_encoded_container_is_encoded_again() {
    let raw =
        "Content-Type: message/global\nContent-Transfer-Encoding: base64\n\nQTogYg0KDQpIaQ==\n";
    let edited = edit(raw, |it| it.entity("1.1")?.set_field("A", "c").map(drop));
    assert_eq!(*edited.root().decoded(), *b"A: c\r\n\r\nHi");
}

#[test]
fn an_edit_of_the_wrong_entity_says_so() {
    for result in [
        try_edit(MIXED, |it| it.entity("1.2")?.set_text("").map(drop)),
        try_edit(MIXED, |it| it.root().set_body("").map(drop)),
        try_edit(MIXED, |it| it.entity("1.1")?.add(Part::text("")).map(drop)),
        try_edit(MIXED, |it| it.root().remove()),
    ] {
        assert!(matches!(result, Err(BuildError::WrongEntity { .. })));
    }
    for path in ["", "2", "1.0", "1.3", "1.1.1", "1.x"] {
        assert!(matches!(
            try_edit(MIXED, |it| it.entity(path).map(drop)),
            Err(BuildError::NoSuchEntity { .. })
        ));
    }
}

#[test]
fn a_footer_ends_the_text_and_the_html() {
    let builder = Message::builder().from("zoe@example.com").text("Hi").html("<body>Hi</body>");
    let raw = builder.build().unwrap().to_vec().unwrap();
    for (html, expected) in
        [(None, ">é &amp; b</div></body>"), (Some("<hr>"), "><hr></div></body>")]
    {
        let edited = edit(&raw, |it| it.append_footer("é & b", html).map(drop));
        assert_eq!(edited.text().unwrap(), "Hi\né & b");
        assert!(edited.html().unwrap().ends_with(expected));
    }
}

#[test]
fn a_footer_is_added_once_to_any_kind_of_body() {
    for name in
        ["split-body.eml", "thunderbird-flowed.eml", "attachment-only.eml", "iso-2022-jp.eml"]
    {
        let edited =
            edit(fixture(name), |it| it.append_footer("Sent by\nthe list\n", None).map(drop));
        let text = edited.text().unwrap();
        assert!(
            text.ends_with("Sent by\nthe list\n") && text.matches("Sent by").count() == 1,
            "{name}: {text}"
        );
    }
}

#[test]
fn a_ready_made_multipart_is_not_taken_for_text() {
    let builder = Message::builder().from("zoe@example.com");
    let inner = Part::multipart("mixed", [Part::text("Hi")]).to_vec().unwrap();
    let mut draft = builder.body(Part::raw(&inner)).build().unwrap();
    let raw = draft.append_footer("Bye", None).unwrap().to_vec().unwrap();
    assert_eq!(Message::parse(&raw).unwrap().entity("1.1").unwrap().raw(), inner);
}

#[test]
fn attachments_are_stripped_wherever_they_are_packed() {
    for name in ["gmail.eml", "attachment-only.eml", "forward.eml", "uuencoded.eml", "winmail.eml"]
    {
        let raw = fixture(name);
        let mut names = filenames(&Message::parse(&raw).unwrap());
        let unwanted = names.remove(0);
        let edited = edit(&raw, |draft| {
            assert_eq!(draft.remove_attachments(|it| it.safe_filename() == unwanted)?, 1);
            Ok(())
        });
        assert_eq!(filenames(&edited), names, "{name}");
    }
}

#[test]
fn attachments_that_were_built_added_or_encoded_anew_can_be_removed() {
    let builder = Message::builder().from("zoe@example.com").text("Hi");
    let mut draft = builder.attach(Attachment::bytes("built.bin", [1, 2])).build().unwrap();
    draft.attach(Attachment::reader("kept.bin", &b"abc"[..])).unwrap();
    draft.attach(Attachment::bytes("added.bin", [3, 4])).unwrap();
    assert_eq!(draft.remove_attachments(|it| it.size() == Some(2)).unwrap(), 2);
    let built = Message::parse_owned(draft.to_vec().unwrap()).unwrap();
    assert_eq!(leaves(&built), [&b"Hi"[..], b"abc"]);

    let edited = edit(MIXED.replace("Two", "Zwölf"), |draft| {
        draft.reencode(mimewright::Transport::SevenBit)?.remove_attachments(|_| true).map(drop)
    });
    assert_eq!(leaves(&edited), [b"One"]);
}

#[test]
fn an_edit_that_breaks_a_signature_is_refused_unless_allowed() {
    let edits: [Change; 4] = [
        |it| it.entity("1.1")?.set_field("A", "b").map(drop),
        |it| it.entity("1.1")?.replace(Part::text("")).map(drop),
        |it| it.entity("1.2")?.remove(),
        |it| it.root().add(Part::text("")).map(drop),
    ];
    let raw = fixture("signed.eml");
    for change in edits {
        assert!(
            matches!(try_edit(&raw, change), Err(BuildError::BreaksSignature { path, .. }) if path == "1")
        );
        assert_ne!(edit(&raw, |it| change(it.allow_breaking_signatures(true))).raw(), raw);
    }
}

#[test]
fn a_signed_part_is_copied_through_edits_around_it() {
    let original = Message::parse_owned(fixture("signed.eml")).unwrap();
    let edited = edit(original.raw(), |draft| {
        attach(draft)?;
        draft.root().set_field("Subject", "New").map(drop)
    });
    assert_eq!(edited.entity("1.1").unwrap().raw_body(), original.root().raw_body());
}

#[test]
fn a_footer_reaches_the_amp_rendering() {
    use super::samples::{TEXT, html, mail, multipart};

    let amp = "Content-Type: text/x-amp-html\n\n<html amp4email><body>Noon?</body></html>";
    let message = mail(&multipart("alternative", &[TEXT, amp, &html("Noon?")]));
    let edited = edit(message.raw(), |it| it.append_footer("Bye", None).map(drop));
    assert!(edited.root().children().all(|it| it.text().unwrap().contains("Bye")));
}

#[test]
fn content_that_ends_in_a_cr_keeps_it_before_a_new_delimiter() {
    for end in ["\n", "\r\n"] {
        for encoding in ["binary", "8bit"] {
            let header = format!("Content-Type: a/b\nContent-Transfer-Encoding: {encoding}\n\n");
            let raw = header.replace('\n', end) + "abc\r";
            let edited = edit(raw, |it| it.attach(Attachment::bytes("a.bin", "x")).map(drop));
            assert_eq!(leaves(&edited), [&b"abc\r"[..], b"x"], "{end:?} {encoding}");
        }
    }
}

#[test]
fn setting_a_text_to_itself_changes_no_reading() {
    let odd = [
        "Content-Type: text/plain; format=flowed; delsp=yes\n\nlong/ \npath\n From\n",
        "Content-Type: text/html; charset=latin1\n\n<meta charset=latin1>a",
        "Content-Transfer-Encoding: base64\n\nYQ1iDQo=\n",
    ];
    let fixtures = ["thunderbird-flowed.eml", "welcome.eml", "uuencoded.eml", "koi8-r.eml"];
    let reading = |message: &Message<'_>| {
        let texts: Vec<_> = message.entities().map(|it| it.text()).collect();
        format!("{texts:?} {:?} {:?} {:?}", message.text(), message.html(), filenames(message))
    };
    for raw in odd.map(Vec::from).into_iter().chain(fixtures.map(fixture)) {
        let message = Message::parse(&raw).unwrap();
        for (path, text) in message.entities().filter_map(|it| Some((it.path(), it.text()?))) {
            let edited = edit(&raw, |it| it.entity(&path)?.set_text(text.to_string()).map(drop));
            assert_eq!(reading(&edited), reading(&message));
        }
    }
}

#[test]
fn a_text_stays_flowed_while_it_has_its_soft_breaks() {
    let raw = "Content-Type: text/plain; format=flowed; delsp=yes\n\nlong/ \npath\n";
    for (text, read) in [("long/ \nway\n", "long/way\n"), (" new \ntext\n", " new \ntext\n")] {
        let edited = edit(raw, |it| it.root().set_text(text).map(drop));
        assert_eq!(edited.text().unwrap(), read);
    }
}
