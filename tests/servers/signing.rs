//! Signing and encryption, with stand-ins for the cryptography.

use std::io;

use mimewright::crypto::{Ciphertext, Digest, Protocol, Signature};
use mimewright::diagnostic::{Code, Severity};
use mimewright::{Attachment, Draft, Message, Part, Transport};

use crate::support::{fixtures, mail, multipart, with_crlf, with_lf};

const ARMOR: &str = "-----BEGIN PGP MESSAGE-----\n\nYQ==\n-----END PGP MESSAGE-----\n";
const PKCS7: &[u8] = b"\x30\x80\x06\x09\x2A\x86\x48\x86\xF7\x0D\x01\x07";

/// The start of a CMS object: 2 is signed-data, and 3 enveloped-data.
fn cms(kind: u8) -> Vec<u8> {
    [PKCS7, &[kind]].concat()
}

/// Signs a draft, and gives the result with the bytes that the signer saw.
fn sign(draft: &mut Draft<'_>) -> (Message<'static>, Vec<u8>) {
    let mut seen = Vec::new();
    let signer = |content: &[u8]| {
        seen = content.to_vec();
        Ok(Signature::open_pgp(ARMOR, Digest::Sha256))
    };
    (mail(draft.sign(signer).unwrap().to_vec().unwrap()), seen)
}

fn assert_safe(content: &[u8], name: &str) {
    assert_eq!(content, with_crlf(content), "{name}");
    for line in str::from_utf8(content).unwrap().split("\r\n") {
        let is_safe = line.is_ascii() && !line.starts_with("From ") && !line.ends_with([' ', '\t']);
        assert!(is_safe, "{name}: {line:?}");
    }
}

fn leaves(message: &Message<'_>) -> Vec<Vec<u8>> {
    message.entities().filter(|it| it.is_leaf()).map(|it| with_lf(&it.decoded())).collect()
}

fn errors(message: &Message<'_>) -> usize {
    message.diagnostics().iter().filter(|it| it.severity() == Severity::Error).count()
}

#[test]
fn any_message_is_signed_safely_and_loses_nothing() {
    for (name, raw) in fixtures() {
        for original in [mail(with_lf(&raw)), mail(with_crlf(&raw))] {
            let (signed, seen) = sign(&mut original.edit());
            assert_safe(&seen, &name);
            assert_eq!(leaves(&mail(&seen)), leaves(&original), "{name}");
            assert_eq!(signed.subject(), original.subject(), "{name}");
            assert!(errors(&signed) <= errors(&original), "{name}: {:?}", signed.diagnostics());
            for saved in [mail(with_lf(signed.raw())), mail(with_crlf(signed.raw())), signed] {
                assert_eq!(saved.signed().unwrap().content().unwrap(), seen, "{name}");
            }
        }
    }
}

#[test]
fn what_cannot_be_encoded_is_made_safe_too() {
    let attached =
        "Content-Type: message/rfc822\n\nFrom kim Tue\nFrom : a@b \nSubject: a \n \n b\n\nFrom me ";
    let status = "Content-Type: message/delivery-status\n\nAction: failed \n";
    let file = "Content-Type: text/csv; name=\"a \n b\"\n\nx";
    let original = mail(multipart("mixed", &[attached, status, file]) + "From the epilogue \n");
    let (_, seen) = sign(&mut original.edit());
    assert_safe(&seen, "content");
    let content = mail(seen);
    let inner = content.entity("1.1.1").unwrap();
    assert_eq!(inner.text().unwrap(), "From me ");
    assert_eq!(inner.header().subject(), original.entity("1.1.1").unwrap().header().subject());
    assert_eq!(inner.header().from().next().unwrap().address(), "a@b");
    assert_eq!(content.entity("1.3").unwrap().filename().unwrap(), "a  b");
}

#[test]
fn the_defects_that_a_message_came_with_do_not_stop_a_signature() {
    let encoded =
        "Content-Type: message/rfc822\nContent-Transfer-Encoding: base64\n\nWDogeQoKSGkgCg==";
    let mislabelled =
        format!("Content-Transfer-Encoding: quoted-printable\n{}", multipart("mixed", &["\nHi "]));
    let like_a_delimiter = "Content-Type: multipart/mixed; boundary=b\n\n--b\n\n--big \n--b--\n";
    for raw in [&multipart("mixed", &[encoded]), &mislabelled, like_a_delimiter] {
        let original = mail(raw);
        let (signed, seen) = sign(&mut original.edit());
        assert_safe(&seen, raw);
        assert_eq!(leaves(&mail(&seen)), leaves(&original), "{raw}");
        assert_eq!(signed.signed().unwrap().content().unwrap(), seen, "{raw}");
    }
}

#[test]
fn an_inner_signature_stays_whole() {
    let inner = multipart("signed; protocol=x; micalg=y", &["X: y \n\nFrom me ", "\nSignature"]);
    let original = mail(multipart("mixed", &["\nSee: ", &inner]));
    let content = mail(sign(&mut original.edit()).1);
    let signed = content.entity("1.2").unwrap().signed().unwrap();
    assert_eq!(*signed.content().unwrap(), *b"X: y \r\n\r\nFrom me ");
    assert_eq!(signed.protocol(), Protocol::Other);
}

#[test]
fn an_inner_signature_over_8bit_content_is_broken_only_on_request() {
    let text = "Content-Type: text/plain; charset=utf-8\nContent-Transfer-Encoding: 8bit\n\nZoë";
    let original = mail(multipart("signed", &[text, "\nSignature"]));
    let mut draft = original.edit();
    assert!(draft.sign(|_| Ok(Signature::open_pgp(ARMOR, Digest::Sha256))).is_err());
    assert_safe(&sign(draft.allow_breaking_signatures(true)).1, "content");
}

#[test]
fn bare_crs_in_the_header_do_not_spoil_signing() {
    for raw in [
        "From: a@example.com\r\n\rX-Id: 1\r\nContent-Type: text/html\r\n\r\nNoon\r\n",
        "From: a@example.com\nContent-Type: text/html\r\rNoon\n",
        "From: a@example.com\r\r\nX-Id: 1\rTo: b@example.com\r\n\r\nNoon\r\n",
    ] {
        let (signed, content) = sign(&mut Message::parse(raw.as_bytes()).unwrap().edit());
        assert_eq!(signed.signed().unwrap().content().unwrap(), content, "{raw:?}");
    }
}

#[test]
fn a_built_message_keeps_its_fields_and_envelope_outside() {
    let builder =
        Message::builder().from("zoë@example.com").bcc("lee@example.com").subject("Grüße");
    let builder = builder.text("Grüße \n").attach(Attachment::reader("a.bin", &b"\0\n"[..]));
    let mut draft = builder.transport(Transport::Utf8).build().unwrap();
    draft.sign(|_| Ok(Signature::smime(cms(2), Digest::Sha384))).unwrap();
    assert_eq!(draft.envelope().recipients(), ["lee@example.com"]);

    let message = mail(draft.to_vec().unwrap());
    assert_eq!(errors(&message), 0);
    assert_eq!(message.text().unwrap(), "Grüße \n");
    assert_eq!(message.root().content_type().parameter("micalg").unwrap(), "sha-384");
    let signed = message.signed().unwrap();
    assert_eq!((signed.protocol(), signed.signature()), (Protocol::Smime, cms(2).into()));
    assert_safe(&signed.content().unwrap(), "content");
    assert_eq!(mail(signed.content().unwrap()).subject(), None);
}

#[test]
fn a_failure_leaves_the_draft_as_it_was() {
    let message = mail("Subject: Plan\n\nHi \n");
    let mut draft = message.edit();
    let error = draft.sign(|_| Err(io::Error::other("no key"))).unwrap_err();
    assert_eq!(error.to_string(), "no key");
    assert!(draft.sign(|_| Ok(Signature::open_pgp([0x88], Digest::Sha256))).is_err());
    assert!(draft.sign(|_| Ok(Signature::smime(ARMOR, Digest::Sha256))).is_err());
    assert!(draft.encrypt(|_| Ok(Ciphertext::smime(cms(2)))).is_err());
    assert_eq!(draft.to_vec().unwrap(), message.raw());
}

#[test]
fn a_signature_covers_only_its_first_part() {
    let (text, signature) = ("\nAgreed.", "Content-Type: application/pgp-signature\n\nx");
    let signed = multipart("signed", &[&multipart("mixed", &[text]), signature]);
    assert_eq!(mail(&signed).signed().unwrap().protocol(), Protocol::OpenPgp);
    assert_eq!(mail(multipart("signed", &[text])).signed(), None);
    assert_eq!(mail(multipart("signed", &[text, signature, "\nNot."])).signed(), None);

    let shown = format!("\nNot.\n{ARMOR}");
    assert_eq!(mail(multipart("signed", &[text, &shown])).signed(), None);
    assert_eq!(
        mail(multipart("signed", &[text, &multipart("mixed", &[signature])])).signed(),
        None
    );

    let message = mail(multipart("mixed", &[&signed, "\nNot."]));
    assert_eq!(message.signed(), None);
    let signed = message.entities().find_map(|it| it.signed()).unwrap();
    let covered: Vec<_> =
        message.entities().filter(|&it| signed.covers(it)).map(|it| it.path()).collect();
    assert_eq!(covered, ["1.1.1", "1.1.1.1"]);
    assert!(!signed.covers(message.clone().entity("1.1.1").unwrap()));
}

#[test]
fn the_line_break_before_a_delimiter_is_not_signed() {
    for part in ["X: y", "X: y\n", "X: y\n\n", "X: y\n\n\n", "\na", "\na\n"] {
        let raw = multipart("signed", &[part, "Content-Type: application/pgp-signature\n\nx"]);
        for message in [mail(&raw), mail(with_crlf(raw.as_bytes()))] {
            assert_eq!(message.signed().unwrap().content().unwrap(), with_crlf(part.as_bytes()));
        }
    }
}

#[test]
fn ciphertext_that_exchange_rewrote_is_found() {
    let control = "Content-Type: application/pgp-encrypted\n\nVersion: 1\n";
    let data = format!("Content-Type: application/octet-stream\n\n{ARMOR}");
    let message = mail(format!("Subject: Plan\n{}", multipart("mixed", &["\n", control, &data])));
    let encrypted = message.encrypted().unwrap();
    assert_eq!(encrypted.protocol(), Protocol::OpenPgp);
    assert_eq!(encrypted.ciphertext(), ARMOR.as_bytes());
    assert_eq!(encrypted.open(b"\nHi").unwrap().raw(), b"Subject: Plan\n\nHi");
    assert_eq!(mail(multipart("mixed", &["\nQuote this:", control, &data])).encrypted(), None);
    assert_eq!(mail(multipart("encrypted", &[control, &data, "\nMore"])).encrypted(), None);
}

#[test]
fn an_smime_leaf_is_told_by_its_content() {
    for (content_type, content, expected) in [
        ("application/pkcs7-mime", cms(2), (true, false)),
        ("application/x-pkcs7-mime; smime-type=signed-data", cms(3), (false, true)),
        ("application/pkcs7-mime; smime-type=enveloped-data", vec![0], (false, true)),
        ("application/pkcs7-mime; smime-type=certs-only", cms(2), (false, false)),
        ("application/octet-stream; name=smime.P7M", cms(3), (false, true)),
        ("application/octet-stream", cms(3), (false, false)),
    ] {
        let message = mail(Part::new(content_type, content).to_vec().unwrap());
        assert_eq!((message.signed().is_some(), message.encrypted().is_some()), expected);
        assert_eq!(message.signed().and_then(|it| it.content()), None);
    }
}

#[test]
fn what_is_signed_and_encrypted_opens_under_the_outer_fields() {
    for (protocol, ciphertext, bytes) in [
        (Protocol::OpenPgp, Ciphertext::open_pgp(ARMOR), with_crlf(ARMOR.as_bytes())),
        (Protocol::Smime, Ciphertext::smime(cms(3)), cms(3)),
    ] {
        let builder = Message::builder().from("zoe@example.com").subject("Plan").text("Secret \n");
        let (mut draft, mut plaintext) = (builder.build().unwrap(), Vec::new());
        let (_, seen) = sign(&mut draft);
        let encrypter = |content: &[u8]| {
            plaintext = content.to_vec();
            Ok(ciphertext)
        };
        let message = mail(draft.encrypt(encrypter).unwrap().to_vec().unwrap());
        assert_eq!(errors(&message), 0);
        assert!(!String::from_utf8_lossy(message.raw()).contains("Secret"));

        let encrypted = message.encrypted().unwrap();
        assert_eq!((encrypted.protocol(), encrypted.ciphertext()), (protocol, bytes.into()));
        for plaintext in [with_lf(&plaintext), plaintext] {
            let opened = encrypted.open(&plaintext).unwrap();
            assert_eq!(opened.subject().unwrap(), "Plan");
            assert_eq!(opened.text().unwrap(), "Secret \n");
            assert_eq!(opened.signed().unwrap().content().unwrap(), seen);
            assert_eq!(errors(&opened), 0);
        }
    }
}

#[test]
fn parts_that_an_edit_added_are_signed_and_encrypted_too() {
    let file = || Attachment::bytes("plan.bin", b"Added");
    let mut covered = 0;
    for (name, raw) in fixtures() {
        let original = mail(with_crlf(&raw));
        let mut draft = original.edit();
        if draft.attach(file()).is_err() {
            continue;
        }
        draft.append_footer("Bye", None).unwrap();
        let expected = leaves(&mail(draft.to_vec().unwrap()));

        let (signed, seen) = sign(&mut draft.clone());
        assert_eq!(signed.signed().unwrap().content().unwrap(), seen, "{name}");
        assert_eq!(leaves(&mail(seen)), expected, "{name}");

        let encrypter = |content: &[u8]| {
            assert_eq!(leaves(&mail(content)), expected, "{name}");
            Ok(Ciphertext::smime(cms(3)))
        };
        let encrypted = mail(draft.encrypt(encrypter).unwrap().to_vec().unwrap());
        assert!(encrypted.encrypted().is_some() && encrypted.root().is_leaf(), "{name}");

        // The root is still the whole message to a later edit.
        draft.root().replace(Part::text("New")).unwrap();
        assert_eq!(leaves(&mail(draft.to_vec().unwrap())).concat().trim_ascii(), b"New", "{name}");
        covered += 1;
    }
    assert!(covered > 20, "{covered}");
}

#[test]
fn a_footer_beside_a_signature_is_encrypted_too() {
    let mut draft = Message::builder().from("zoe@example.com").text("Hi").build().unwrap();
    sign(&mut draft);
    draft.append_footer("Secret", None).unwrap();
    let message =
        mail(draft.encrypt(|_| Ok(Ciphertext::open_pgp(ARMOR))).unwrap().to_vec().unwrap());
    assert!(message.encrypted().is_some());
    assert!(!String::from_utf8_lossy(message.raw()).contains("Secret"));
}

#[test]
fn only_the_subject_is_taken_from_inside() {
    let outer = multipart("encrypted", &["Content-Type: application/pgp-encrypted\n", "\nx"]);
    let message = mail(format!("From: kim@example.com\nSubject: ...\n{outer}"));
    let inner = b"From: boss@example.com\nAuthentication-Results: a; b=pass\nSubject: Plan\n\nHi";
    let encrypted = message.encrypted().unwrap();
    assert_eq!(encrypted.open(inner).unwrap().raw(), b"From: kim@example.com\nSubject: Plan\n\nHi");
    assert_eq!(encrypted.open(b"No header.\n").unwrap().text().unwrap(), "No header.\n");
    assert_eq!(mail(multipart("mixed", &["\nQuote this:", &outer])).encrypted(), None);
}

#[test]
fn a_part_that_holds_more_than_a_signature_is_a_file() {
    let packet = b"\xC2\x02ab";
    let der = [&b"\x30\x0B"[..], &cms(2)[2..]].concat();
    let more = b"<p>Pay to another account</p>";
    for (kind, signature) in [("pgp", ARMOR.as_bytes()), ("pgp", packet), ("pkcs7", &der)] {
        for (name, content, is_file) in [
            ("a.sig", signature.to_vec(), false),
            ("a.html", signature.to_vec(), true),
            ("a.sig", [signature, more].concat(), true),
        ] {
            let part = Part::new(format!("application/{kind}-signature; name={name}"), content);
            let part = String::from_utf8(part.to_vec().unwrap()).unwrap().replace('\r', "");
            let message = mail(multipart("signed", &["\nAgreed.", &part]));
            assert_eq!(message.signed().is_none(), is_file, "{part}");
            let is_told = message.diagnostics().iter().any(|it| it.code() == Code::NotASignature);
            assert_eq!(is_told, is_file, "{part}");
        }
    }
}

#[test]
fn a_wrapped_message_is_the_body_and_gives_the_subject() {
    let outer = "From: zoe@example.com\nSubject: ...\n\
                 Content-Type: application/pkcs7-mime; smime-type=enveloped-data\n\n0000";
    let message = mail(outer);
    let open = |wrapper: &str| {
        let inner = "From: kim@example.com\nSubject: Plan\n\nSecret.";
        let plaintext = format!("Content-Type: message/rfc822{wrapper}\n\n{inner}");
        message.encrypted().unwrap().open(plaintext.as_bytes()).unwrap()
    };
    for opened in [open(""), open("; forwarded=no")] {
        assert_eq!([opened.subject().unwrap(), opened.text().unwrap()], ["Plan", "Secret."]);
        assert_eq!(opened.from().next().unwrap().address(), "zoe@example.com");
    }
    for forward in [open("; forwarded=yes"), open("\nContent-Disposition: attachment")] {
        assert_eq!((forward.text(), forward.attachments().count()), (None, 1));
    }
}
