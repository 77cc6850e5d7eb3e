//! Parsing undoes building, and what is built conforms.

use mimewright::codec::Charset;
use mimewright::{Attachment, Builder, Message, Transport};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::{mail, sent};

const WORDS: &[&str] = &[
    "a",
    "Kim",
    " ",
    " ",
    "  ",
    "\t",
    "é",
    "Привет",
    "日本語",
    "🎉",
    ",",
    ";",
    "\"",
    "\\",
    "(",
    "<",
    "'",
    "%41",
    "*",
    ".",
    "=",
    "=?",
    "?=",
    "=?utf-8?q?a?=",
    "_",
    "--",
    "From ",
    "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa",
];

/// Words of each language, many of which are valid UTF-8 in one of its legacy charsets.
const LANGUAGES: &[&str] = &[
    "café été où gruß grüße på hyvä não irmão mañana sí því",
    "spółka ół żółć päť řeč děšť vůz tőle şi ţară",
    "ölçü ğı şu üş ačiū ąžuolas ķēniņš öö ĉu ħaż",
    "ні ці її всё её три сад привет ўсё ќе љуба",
    "γη γή ζωή καλημέρα ώρα",
    "שלום כן לא",
    "شك تک رگ مرحبا",
    "ลบ ยก วง รบ เขต สวัสดี",
    "日本 会議 ﾃｽﾄ 学习 目录 专业 開會 한글 치 호환",
];

const CHARSETS: &str = "utf-8 iso-8859-1 iso-8859-2 iso-8859-3 iso-8859-4 iso-8859-5 iso-8859-6 \
    iso-8859-7 iso-8859-8 iso-8859-9 iso-8859-10 iso-8859-13 iso-8859-14 iso-8859-15 iso-8859-16 \
    cp874 cp1250 cp1251 cp1252 cp1253 cp1254 cp1255 cp1256 cp1257 cp1258 koi8-r koi8-u macintosh \
    maccyrillic cp437 cp850 cp852 cp866 tis-620 shift_jis euc-jp iso-2022-jp gbk gb18030 big5 euc-kr";

/// A few words of one language, in any case, with signs and line breaks after them.
fn prose() -> impl Strategy<Value = String> {
    select(LANGUAGES).prop_flat_map(|words| {
        let ends = select(&[" ", "\n", ". ", "… ", "” ", "® ", "\u{a0}: "][..]);
        let word = (select(words.split(' ').collect::<Vec<_>>()), 0..3_usize, ends);
        let word = word.prop_map(|(word, case, end)| {
            let capitals = word.char_indices().nth([0, 1, 99][case]).map_or(word.len(), |it| it.0);
            word[..capitals].to_uppercase() + &word[capitals..] + end
        });
        vec(word, 1..4).prop_map(|words| words.concat())
    })
}

fn line() -> impl Strategy<Value = String> {
    vec(select(WORDS), 0..16).prop_map(|words| words.concat())
}

fn name() -> impl Strategy<Value = String> {
    line().prop_map(|middle| format!("a{middle}z"))
}

fn text() -> impl Strategy<Value = String> {
    let odd = select(vec!["x".repeat(999), "\0".into(), ".".into()]);
    vec(prop_oneof![9 => line(), 1 => odd], 0..6).prop_map(|lines| lines.join("\n"))
}

fn bytes() -> impl Strategy<Value = Vec<u8>> {
    vec(prop_oneof![any::<u8>(), select(&b"\r\n-"[..])], 0..200)
}

pub fn transport() -> impl Strategy<Value = Transport> {
    select(&[Transport::SevenBit, Transport::EightBit, Transport::Utf8, Transport::Binary][..])
}

fn conforming(builder: Builder<'_>, transport: Transport) -> Message<'static> {
    let message = sent(builder.transport(transport));
    assert!(transport != Transport::SevenBit || message.raw().is_ascii());
    assert!(transport == Transport::Binary || !message.raw().contains(&0));
    message
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(2045),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn fields_read_back(subject in line(), name in name(), transport in transport()) {
        let message = conforming(mail().subject(&subject).to((&name, "kim@example.org")), transport);
        prop_assert_eq!(message.subject().unwrap(), subject);
        let recipient = message.to().next().unwrap();
        prop_assert_eq!(recipient.name(), Some(&*name));
    }

    #[test]
    fn bodies_read_back(text in text(), html in text(), transport in transport()) {
        let message = conforming(mail().text(&text).html(&html), transport);
        let read: Vec<_> = message.entities().filter_map(|it| it.text()).collect();
        prop_assert_eq!(read, [text, html]);
    }

    #[test]
    fn any_language_reads_back_from_any_charset_that_holds_it(text in prose()) {
        let mut holders = 0;
        for charset in CHARSETS.split(' ').map(|label| Charset::for_label(label).unwrap()) {
            let Ok(draft) = mail().text(&text).charset(charset).build() else { continue };
            let message = Message::parse_owned(draft.to_vec().unwrap()).unwrap();
            prop_assert_eq!(message.text().unwrap(), &*text, "{}", charset);
            prop_assert!(message.diagnostics().is_empty());
            holders += 1;
        }
        prop_assert!(holders >= 2);
    }

    #[test]
    fn flowed_text_reads_back(lines in vec(line(), 1..5), transport in transport()) {
        // Flowed text cannot hold a space at the end of a line.
        let text: String = lines.iter().flat_map(|line| [line.trim_end_matches(' '), "\n"]).collect();
        let message = conforming(mail().text(&text).flowed(true), transport);
        prop_assert_eq!(message.text().unwrap(), text);
    }

    #[test]
    fn files_read_back(files in vec((name(), bytes()), 1..4), transport in transport(), strict: bool) {
        let given = files.iter().map(|(name, bytes)| Attachment::bytes(name, bytes));
        let message = conforming(given.fold(mail().strict_filenames(strict), Builder::attach), transport);
        let read = message.attachments().map(|it| (it.filename().unwrap().into(), it.content().unwrap().into()));
        prop_assert_eq!(read.collect::<Vec<_>>(), files);
    }
}
