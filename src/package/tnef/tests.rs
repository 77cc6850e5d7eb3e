//! Tests on TNEF streams that are built here.

use super::attribute::*;
use super::{Damaged, FileDescription, MESSAGE_INTERFACE, SIGNATURE, id, unpack};

const LONG: u16 = 0x03;
const OBJECT: u16 = 0x0d;
const NARROW: u16 = 0x1e;
const WIDE: u16 = 0x1f;
const BINARY: u16 = 0x102;

fn size(length: usize) -> [u8; 4] {
    u32::try_from(length).unwrap().to_le_bytes()
}

fn stream(attributes: &[(u16, &[u8])]) -> Vec<u8> {
    let mut out = [&SIGNATURE.to_le_bytes()[..], &[1, 0]].concat();
    for (id, value) in attributes {
        let sum: u32 = value.iter().copied().map(u32::from).sum();
        out.extend(
            [
                &[1],
                &id.to_le_bytes()[..],
                &[6, 0],
                &size(value.len()),
                value,
                &sum.to_le_bytes()[..2],
            ]
            .concat(),
        );
    }
    out
}

fn list(properties: &[(u16, u16, &[u8])]) -> Vec<u8> {
    let mut out = size(properties.len()).to_vec();
    for &(kind, id, value) in properties {
        out.extend([kind.to_le_bytes(), id.to_le_bytes()].concat());
        if [OBJECT, NARROW, WIDE, BINARY].contains(&kind) {
            out.extend([size(1), size(value.len())].concat());
        }
        out.extend(value);
        out.resize(out.len().next_multiple_of(4), 0);
    }
    out
}

fn two_files() -> Vec<u8> {
    let name: Vec<u8> = "Лого 1.png\0".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let named = [&[7; 16][..], &size(1), &size(2), b"x\0\0\0", &size(9)].concat();
    let properties = list(&[
        (LONG, 0x8001, &named),
        (0x1000 | LONG, 0x6000, &[size(2), size(5), size(6)].concat()),
        (WIDE, id::ATTACH_LONG_FILENAME, &name),
        (NARROW, id::ATTACH_MIME_TAG, b"image/png\0"),
        (NARROW, id::ATTACH_CONTENT_ID, b"logo@example.com\0"),
        (LONG, id::ATTACH_FLAGS, &size(4)),
    ]);
    stream(&[
        (CODE_PAGE, &size(1251)),
        (BODY, b"\xc4\xe0\r\n\0"),
        (FILE_START, b""),
        (FILE_DATA, b""),
        (FILE_TITLE, b"\xdf.txt\0"),
        (FILE_START, b""),
        (FILE_TITLE, b"LOGO~1.PNG\0"),
        (FILE_DATA, b"pixels"),
        (FILE_PROPERTIES, &properties),
    ])
}

#[test]
fn files_have_their_best_names() {
    let bytes = [&two_files()[..], b"\r\n"].concat();
    let tnef = unpack(&bytes).unwrap();
    assert_eq!(tnef.body.text.as_deref(), Some("Да\n"));
    let [(empty, data), logo] = &tnef.files[..] else { panic!("{tnef:?}") };
    assert_eq!((empty.name.as_deref(), data.len(), empty.inline), (Some("Я.txt"), 0, false));
    let expected = FileDescription {
        name: Some("Лого 1.png".into()),
        media_type: Some("image/png".into()),
        content_id: Some("logo@example.com".into()),
        inline: true,
    };
    assert_eq!(*logo, (expected, &b"pixels"[..]));
}

#[test]
fn an_attached_message_stays_packed() {
    let inner = two_files();
    let object = [MESSAGE_INTERFACE, &inner].concat();
    let properties =
        list(&[(NARROW, id::DISPLAY_NAME, b"Plan\0"), (OBJECT, id::ATTACH_DATA, &object)]);
    let bytes = stream(&[(FILE_START, b""), (FILE_PROPERTIES, &properties)]);
    let (file, data) = &unpack(&bytes).unwrap().files[0];
    assert_eq!((file.name.as_deref(), *data), (Some("Plan.tnef"), &*inner));
}

#[test]
fn html_is_read_in_the_internet_code_page() {
    let properties =
        list(&[(BINARY, id::HTML, b"<p>\xe4\xc1"), (LONG, id::INTERNET_CODEPAGE, &size(20866))]);
    let bytes = stream(&[(CODE_PAGE, &size(1251)), (MESSAGE_PROPERTIES, &properties)]);
    assert_eq!(unpack(&bytes).unwrap().body.html.as_deref(), Some("<p>Да"));
}

#[test]
fn cut_rtf_is_noticed_and_costs_no_file() {
    let rtf = [&size(99), &size(99), &b"LZFu"[..], &size(0), b"\x01\x00\x04ha"].concat();
    let properties = list(&[(BINARY, id::RTF_COMPRESSED, &rtf)]);
    let bytes = stream(&[(MESSAGE_PROPERTIES, &properties), (FILE_START, b""), (FILE_DATA, b"x")]);
    let winmail = crate::Winmail::parse(&bytes).unwrap();
    assert!(winmail.has_damaged_rtf());
    assert_eq!(winmail.text().unwrap(), "ha");
    assert_eq!(winmail.into_attachments().len(), 1);
}

#[test]
fn damage_is_reported() {
    let whole = two_files();
    let mut flipped = whole.clone();
    flipped[whole.len() - 4] ^= 1;
    let false_count = stream(&[(MESSAGE_PROPERTIES, &[0xff; 4])]);
    for bytes in [b"", &b"not TNEF"[..], &whole[..whole.len() - 1], &flipped, &false_count] {
        assert_eq!(unpack(bytes), Err(Damaged));
    }
}
