//! Tests of decompressing and reading RTF.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{OriginalFormat, decompress, read};

/// `{\rtf1hahaha}`: six bytes of the preload, `h`, `a`, an overlapping copy, `}`, and the end.
const HAHAHA: &[u8] = b"\x29\x00\x04ha\x0d\x52}\x0d\xc0";
/// Its checksum, as zlib's `crc32` gives it without the inversions.
const HAHAHA_CRC: u32 = 0xa784_bcfb;

fn packed(method: &[u8; 4], size: u32, crc: u32, data: &[u8]) -> Vec<u8> {
    let stored = u32::try_from(data.len()).unwrap() + 12;
    [&stored.to_le_bytes(), &size.to_le_bytes(), method, &crc.to_le_bytes(), data].concat()
}

#[test]
fn damage_to_compressed_rtf_is_noticed() {
    let whole = packed(b"LZFu", 13, HAHAHA_CRC, HAHAHA);
    for (bytes, rtf, is_intact) in [
        (whole.clone(), r"{\rtf1hahaha}", true),
        ([&whole[..], b"\0\0"].concat(), r"{\rtf1hahaha}", true),
        (whole[..whole.len() - 3].to_vec(), r"{\rtf1hahaha", false),
        (whole[..9].to_vec(), "", false),
        (packed(b"LZFu", 13, HAHAHA_CRC ^ 1, HAHAHA), r"{\rtf1hahaha}", false),
        (packed(b"LZFu", 14, HAHAHA_CRC, HAHAHA), r"{\rtf1hahaha}", false),
        (packed(b"ZIP!", 13, HAHAHA_CRC, HAHAHA), "", false),
        (packed(b"MELA", 2, 0, b"{}"), "{}", true),
        (packed(b"MELA", 99, 0, b"{"), "{", false),
    ] {
        let expanded = decompress(&bytes);
        assert_eq!((&*expanded.rtf, expanded.is_intact), (rtf.as_bytes(), is_intact), "{bytes:?}");
    }
}

#[test]
fn rtf_gives_its_text() {
    for (source, text) in [
        (r"{\rtf1{\colortbl;}{\*\generator x;}caf\'e9\par\b a\tab\{b\}}", "café\na\t{b}"),
        (r"{\rtf1{\fonttbl{\f1\fcharset128 Gothic;}}{\f1\'93\'fa}\'e9}", "日é"),
        (r"{\rtf1\ansicpg932\'93{\b\'fa}}", "日"),
        (r"{\rtf1\ansicpg1251\'df\u8364?{\uc0\u-10179\u-8704}!}", "Я€😀!"),
        (r"{\rtf1\uc0\u-10179 a\u-8704}", "\u{fffd}a\u{fffd}"),
        (r"{\rtf1 a\u8212\emdash b\u8212\b c\u8212{d}}", "a—b—c—d"),
        (r"{\rtf1 a\'0d\'0ab\'0dc}", "a\nb\nc"),
        (r"{\rtf1{\pict\bin2 }}}a{\v b}\emdash c}", "a—c"),
    ] {
        assert_eq!(read(source.as_bytes()), (OriginalFormat::RichText, text.into()));
    }
}

#[test]
fn a_link_keeps_its_target() {
    for (instruction, label, text) in [
        (r#"{\b HYPERLINK "https://example.com/a"}"#, "Plan", "Plan <https://example.com/a>."),
        ("HYPERLINK https://example.com/", "example.com", "example.com."),
        ("HYPERLINK https://example.com", "example.com//", "example.com//."),
        (r#"HYPERLINK \\l "top""#, "Up", "Up."),
        ("PAGE", "1", "1."),
    ] {
        let source =
            format!(r"{{\rtf1{{\field{{\*\fldinst {instruction}}}{{\fldrslt{{\ul {label}}}}}}}.}}");
        assert_eq!(read(source.as_bytes()).1, text);
    }
}

#[test]
fn each_link_is_compared_with_the_text_before_the_last_slashes() {
    let link = |target| format!(r"{{\fldinst HYPERLINK x:{target}}}{{\fldrslt}}");
    let source = format!(r"{{\rtf1 a/{0}/{0}b/{1}{0}}}", link("a"), link("b"));
    assert_eq!(read(source.as_bytes()).1, "a//b/ <x:a>");
}

#[test]
fn a_long_run_keeps_its_characters_whole() {
    let source = format!(r"{{\rtf1\ansicpg932 a{}}}", r"\'93\'fa".repeat(5000));
    assert_eq!(read(source.as_bytes()).1, format!("a{}", "日".repeat(5000)));
}

#[test]
fn rtf_gives_the_html_that_it_wraps() {
    let source = br"{\rtf1\fromhtml1{\*\htmltag64 <p>}\htmlrtf{\b x\htmlrtf0 Hi\htmlrtf\par}\htmlrtf0{\*\mhtmltag1 y}{\*\htmltag72 </p>}}";
    assert_eq!(read(source), (OriginalFormat::Html, "<p>Hi</p>".into()));
}

proptest! {
    #![proptest_config(ProptestConfig {
        failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default()
    })]

    #[test]
    fn any_compressed_rtf_stays_in_proportion(data in prop::collection::vec(any::<u8>(), 0..600)) {
        let expanded = decompress(&packed(b"LZFu", 1 << 30, 0, &data)).rtf;
        prop_assert!(expanded.len() <= 8 * data.len());
        prop_assert!(read(&expanded).1.chars().count() <= expanded.len());
    }
}
