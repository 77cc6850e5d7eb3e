//! Footers.

use mimewright::html::to_text;
use mimewright::{Attachment, BuildError, Message};

use super::samples::{
    INVITATION, TEXT, encrypted, html, mail, multipart, opaque_signed, signed, smime,
};
use super::{edit, try_edit};

#[track_caller]
fn with_footer(entity: &str) -> Message<'static> {
    edit(mail(entity).raw(), |it| it.append_footer("Adieu à tous\n", None).map(drop))
}

#[test]
fn signed_mail_and_an_invitation_are_wrapped_whole() {
    for entity in [&signed(TEXT), INVITATION] {
        let edited = with_footer(entity);
        assert_eq!(edited.root().content_type(), "multipart/mixed");
        assert_eq!(edited.entity("1.1").unwrap().raw(), entity.replace('\n', "\r\n").as_bytes());
        assert!(edited.text().unwrap().ends_with("Adieu à tous\n"));
    }
}

#[test]
fn nothing_is_added_to_sealed_mail_unless_breaking_it_is_allowed() {
    let fragment = "Content-Type: message/partial; id=a; number=1\n\nSubject: Plan\n".to_owned();
    let named = fragment.replace("id=a", "name=plan.zip; id=a");
    for entity in
        [encrypted(), smime("enveloped-data", b"0000"), opaque_signed(TEXT), fragment, named]
    {
        let message = mail(&entity);
        for result in [
            try_edit(message.raw(), |it| it.append_footer("Bye", None).map(drop)),
            try_edit(message.raw(), |it| it.attach(Attachment::bytes("a", b"")).map(drop)),
        ] {
            let error = result.unwrap_err();
            assert!(
                matches!(
                    error,
                    BuildError::BreaksStructure { .. } | BuildError::BreaksSignature { .. }
                ),
                "{error}"
            );
        }
        let forced = edit(message.raw(), |draft| {
            draft.allow_breaking_signatures(true).append_footer("Bye", None).map(drop)
        });
        assert!(forced.text().unwrap().ends_with("Bye"));
    }
}

#[test]
fn the_footer_is_a_visible_block_however_the_html_ends() {
    for page in [
        "<html><body>noon</body></html>",
        "noon",
        "noon<a href=\"x",
        "noon<!-- unfinished",
        "noon<div style=\"display:none\">",
        "noon<div hidden>",
        "noon<style>",
        "<body>noon<script>end = '</body>'</script>",
        "<body></body>noon",
    ] {
        let shown = to_text(&with_footer(&html(page)).html().unwrap());
        let lines: Vec<_> = shown.lines().filter(|it| !it.is_empty()).collect();
        assert_eq!(lines, ["noon", "Adieu à tous"], "{page}");
    }
}

#[test]
fn the_footer_is_black_on_white_in_any_html() {
    for page in ["noon", "<body bgcolor=black text=white>noon"] {
        let edited = with_footer(&html(page));
        let edited = edited.html().unwrap();
        assert!(
            edited.contains("color:#000!important;background:#fff!important\">Adieu"),
            "{edited}"
        );
    }
}

#[test]
fn the_meta_charset_agrees_with_the_new_label() {
    for meta in
        ["charset=latin1", "http-equiv=3DContent-Type content=3D'text/html; charset=3Dlatin1'"]
    {
        let edited = with_footer(&format!(
            "Content-Type: text/html; charset=latin1\n\
             Content-Transfer-Encoding: quoted-printable\n\n<meta {}>K=F6ln",
            meta.replace("t=l", "t=3Dl")
        ));
        let page = edited.html().unwrap();
        assert_eq!(edited.root().content_type().parameter("charset").unwrap(), "utf-8");
        assert!(
            page.contains("utf-8") && page.contains("Köln") && !page.contains("latin1"),
            "{page}"
        );
    }
}

#[test]
fn a_blank_alternative_gets_no_footer_that_would_hide_the_body() {
    let edited = with_footer(&multipart("alternative", &["\n ", &html("noon")]));
    assert!(edited.text().unwrap().starts_with("noon"));
}

#[test]
fn a_flowed_last_line_does_not_run_on_into_the_footer() {
    let edited = with_footer("Content-Type: text/plain; format=flowed\n\nAt \nnoon \n");
    assert_eq!(edited.text().unwrap().lines().last(), Some("Adieu à tous"));
}

#[test]
fn an_html_footer_alone_is_converted_for_the_text() {
    let message = mail(&multipart("alternative", &[TEXT, &html("Noon?")]));
    let edited = edit(message.raw(), |it| it.append_footer("", Some("<b>Bye</b>")).map(drop));
    assert_eq!(edited.text().unwrap().trim_end(), "Noon?\nBye");
    assert!(edited.html().unwrap().contains("<b>Bye</b>"));
}

#[test]
fn ciphertext_that_is_labelled_as_text_gets_no_footer() {
    let armor = "\n-----BEGIN PGP MESSAGE-----\n\nYQ==\n-----END PGP MESSAGE-----\n";
    let control = "Content-Type: application/x-a\n\nVersion: 1\n";
    let message = mail(&multipart("encrypted; protocol=\"application/x-a\"", &[control, armor]));
    assert!(message.encrypted().is_some());
    let result = try_edit(message.raw(), |it| it.append_footer("Bye", None).map(drop));
    assert!(matches!(result, Err(BuildError::BreaksStructure { .. })));
}
