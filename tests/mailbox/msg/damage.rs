//! Files that are damaged, costly or full of bad values.

use std::io::Cursor;

use mimewright::outlook::{Msg, MsgError};
use mimewright::{Limit, Message, Parser};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::convert;
use super::item::{Item, file, mail, person, utf16};

#[test]
fn other_and_cut_files_get_clear_errors() {
    let other = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap().into_inner();
    assert!(matches!(Msg::parse(other.get_ref()), Err(MsgError::NotMsg)));
    assert!(matches!(Msg::parse(b"Subject: a\r\n"), Err(MsgError::NotMsg)));
    let whole = mail("a").attach(file("a", &[7; 9000])).to_vec();
    for size in (8..whole.len() - 512).step_by(499) {
        assert!(matches!(Msg::parse(&whole[..size]), Err(MsgError::Damaged(_))), "{size}");
    }
    assert!(Message::parse(&whole).unwrap_err().to_string().contains("Msg::parse"));
}

#[test]
fn streams_may_not_share_their_sectors() {
    let large = mail("a").binary(0x6000, &[7; 50_000]);
    let mut bytes = (0x6001..0x6009).fold(large, |item, id| item.binary(id, b"x")).to_vec();
    let entry = |bytes: &[u8], id: u16| {
        let name = utf16(&format!("__substg1.0_{id:04X}0102"));
        bytes.windows(name.len()).position(|it| it == name).unwrap()
    };
    for id in 0x6001..0x6009 {
        // The first sector and the size end a directory entry.
        let (from, to) = (entry(&bytes, 0x6000), entry(&bytes, id));
        bytes.copy_within(from + 116..from + 128, to + 116);
    }
    assert!(Msg::parse(&bytes).unwrap_err().to_string().contains("overlap"));
}

#[test]
fn the_limits_of_mail_hold() {
    let nested = |levels| (0..levels).fold(mail("a"), |inner, _| mail("a").embed(5, "a", inner));
    let bytes = nested(3).to_vec();
    let limits =
        [Limit::Depth, Limit::Entities, Limit::Fields, Limit::HeaderSize, Limit::MessageSize];
    for limit in limits {
        let error = Msg::parse_with(&bytes, &Parser::new().limit(limit, 2)).unwrap_err();
        assert!(matches!(error, MsgError::Limit(it) if it.limit() == limit), "{error}");
    }
    let unlimited = Parser::new().limit(Limit::Depth, usize::MAX);
    assert!(matches!(Msg::parse_with(&nested(60).to_vec(), &unlimited), Err(MsgError::Limit(_))));
}

/// Text made of what matters in a field.
fn awkward() -> impl Strategy<Value = String> {
    let piece = r#"[a@<>"(),:;\\ .\r\n\t\x00\x7fë/=?]|a@example.com|=\?utf-8\?q\?a\?=|x{1000}|text/|\r\n(To|From|Date|Sender|Received|X-A):"#;
    prop::collection::vec(piece, 0..6).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100, failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default()
    })]

    #[test]
    fn no_value_gives_an_error_or_costs_a_file(texts in prop::collection::vec(awkward(), 14)) {
        let ids = [0x0037, 0x0042, 0x0065, 0x0c1f, 0x0070, 0x007d, 0x1000, 0x1013, 0x1045];
        let item = ids.into_iter().zip(&texts).fold(Item::default(), |item, (id, text)| item.text(id, text));
        let attachment = file(&texts[9], b"\0bytes\n").text(0x370e, &texts[10]).text(0x3712, &texts[11]);
        let (message, _) = convert(&item.recipient(person(1, &texts[12], &texts[13])).attach(attachment));
        prop_assert!(message.entities().any(|it| *it.decoded() == *b"\0bytes\n"));
    }

    #[test]
    fn a_changed_file_gives_a_message_or_an_error(
        changes in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 1..20),
    ) {
        let mut bytes = mail("a").text(0x1000, "b").embed(5, "c", mail("c")).to_vec();
        for (place, byte) in changes {
            *place.get_mut(&mut bytes) = byte;
        }
        if let Ok(msg) = Msg::parse(&bytes) {
            prop_assert!(Message::parse(msg.bytes()).unwrap().header().field("From").is_some());
        }
    }
}
