use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::attribute::*;
use super::rtf::Body;
use super::{Damaged, File, MESSAGE_INTERFACE, SIGNATURE, lzfu, property, rtf, unpack};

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

fn packed_rtf(method: &[u8; 4], length: usize, data: &[u8]) -> Vec<u8> {
    [&size(data.len() + 12), &size(length), method, &[0; 4], data].concat()
}

fn two_files() -> Vec<u8> {
    let name: Vec<u8> = "Лого 1.png\0".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let named = [&[7; 16][..], &size(1), &size(2), b"x\0\0\0", &size(9)].concat();
    let properties = list(&[
        (LONG, 0x8001, &named),
        (0x1000 | LONG, 0x6000, &[size(2), size(5), size(6)].concat()),
        (WIDE, property::LONG_NAME, &name),
        (NARROW, property::MEDIA_TYPE, b"image/png\0"),
        (NARROW, property::CONTENT_ID, b"logo@example.com\0"),
        (LONG, property::FLAGS, &size(4)),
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
    assert_eq!(tnef.text.as_deref(), Some("Да\n"));
    let [empty, logo] = &tnef.files[..] else { panic!("{tnef:?}") };
    assert_eq!((empty.name.as_deref(), empty.data.len(), empty.inline), (Some("Я.txt"), 0, false));
    let expected = File {
        name: Some("Лого 1.png".into()),
        media_type: Some("image/png".into()),
        content_id: Some("logo@example.com".into()),
        inline: true,
        data: b"pixels".into(),
    };
    assert_eq!(*logo, expected);
}

#[test]
fn an_attached_message_stays_packed() {
    let inner = two_files();
    let object = [MESSAGE_INTERFACE, &inner].concat();
    let properties =
        list(&[(NARROW, property::DISPLAY_NAME, b"Plan\0"), (OBJECT, property::DATA, &object)]);
    let bytes = stream(&[(FILE_START, b""), (FILE_PROPERTIES, &properties)]);
    let file = &unpack(&bytes).unwrap().files[0];
    assert_eq!((file.name.as_deref(), &*file.data), (Some("Plan.tnef"), &*inner));
}

#[test]
fn html_is_read_in_the_internet_code_page() {
    let properties = list(&[
        (BINARY, property::HTML, b"<p>\xe4\xc1"),
        (LONG, property::INTERNET_CODE_PAGE, &size(20866)),
    ]);
    let bytes = stream(&[(CODE_PAGE, &size(1251)), (MESSAGE_PROPERTIES, &properties)]);
    assert_eq!(unpack(&bytes).unwrap().html.as_deref(), Some("<p>Да"));
}

#[test]
fn compressed_rtf_gives_the_body() {
    // Six bytes of the preload, `h`, `a`, an overlapping copy, `}`, and the end.
    let rtf = packed_rtf(b"LZFu", 13, b"\x29\x00\x04ha\x0d\x52}\x0d\xc0");
    assert_eq!(lzfu::decompress(&rtf).unwrap(), br"{\rtf1hahaha}");
    let bytes = stream(&[(MESSAGE_PROPERTIES, &list(&[(BINARY, property::COMPRESSED_RTF, &rtf)]))]);
    assert_eq!(unpack(&bytes).unwrap().text.as_deref(), Some("hahaha"));
    assert_eq!(lzfu::decompress(&packed_rtf(b"MELA", 2, b"{}")).unwrap(), b"{}");
}

#[test]
fn rtf_gives_its_text() {
    for (source, text) in [
        (r"{\rtf1{\colortbl;}{\*\generator x;}caf\'e9\par\b a\tab\{b\}}", "café\na\t{b}"),
        (r"{\rtf1{\fonttbl{\f1\fcharset128 Gothic;}}{\f1\'93\'fa}\'e9}", "日é"),
        (r"{\rtf1\ansicpg1251\'df\u8364?{\uc0\u-10179\u-8704}!}", "Я€😀!"),
        (r"{\rtf1{\pict\bin2 }}}a{\v b}\emdash c}", "a—c"),
    ] {
        assert_eq!(rtf::read(source.as_bytes()), Body::Text(text.into()));
    }
}

#[test]
fn rtf_gives_the_html_that_it_wraps() {
    let source = br"{\rtf1\fromhtml1{\*\htmltag64 <p>}\htmlrtf{\b x\htmlrtf0 Hi\htmlrtf\par}\htmlrtf0{\*\mhtmltag1 y}{\*\htmltag72 </p>}}";
    assert_eq!(rtf::read(source), Body::Html("<p>Hi</p>".into()));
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

proptest! {
    #![proptest_config(ProptestConfig {
        failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default()
    })]

    #[test]
    fn any_compressed_rtf_stays_in_proportion(data in prop::collection::vec(any::<u8>(), 0..600)) {
        let expanded = lzfu::decompress(&packed_rtf(b"LZFu", 1 << 30, &data)).unwrap();
        prop_assert!(expanded.len() <= 8 * data.len());
        let (Body::Text(text) | Body::Html(text)) = rtf::read(&expanded);
        prop_assert!(text.chars().count() <= expanded.len());
    }
}
