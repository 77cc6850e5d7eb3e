//! Random mail with every kind of fault, in which each private word occurs once.

use std::collections::BTreeSet;

use data_encoding::BASE64_MIME;
use mimewright::Message;
use mimewright::diagnostic::{Code, Severity};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

// `§` becomes a word of its own, `ÿ` the byte 0xE9, and `…` a thousand letters. `{{…}}` is encoded
// as base64.
const FIELDS: &[&str] = &[
    "From: Kim § <§@example.com>",
    "From: §, Kim <§@example.com>",
    "From: Zoÿ § <§>",
    "To: §@example.com (§)",
    "To: \"§ <§@example.com>",
    "To: §@example.com; §@example.com",
    "To: =?utf-8?q?a?=§@example.com",
    "Cc: Team §: §@example.com",
    "Cc:",
    "Reply-To: §",
    "Date: Tue, 12 Mar 2024 09:15:00 +0100 (§)",
    "Date: 2024-03-12 9:15",
    "Date: §",
    "Subject: Re: §",
    "Subject: cafÿ §",
    "Subject: a\x07b\rc §",
    "Subject: §=?utf-8?q?caf=C3?= =?utf-8?q?=A9_§?=",
    "Subject: =?iso-8859-1?q?caf=E9 §?=",
    "Subject: =?utf-8?b?{{é §}}?=",
    "Subject : §\n \n §",
    "Subject: § …",
    "Message-ID: <§@example.com>",
    "Message-ID: §@example.com",
    "Message-ID: §",
    "References: <§@example.com> <ÿ§>",
    "Received: from § ([192.0.2.1]) by §; 12 March 2024 9:15",
    "Received: from §ÿ by §; §",
    "List-Unsubscribe: <https://example.com/§ÿ>",
    "X-Note: §\n§ and §\nX-Other: §",
    "MIME-Version: 1.0",
    "MIME-Version: 1.0; §",
];

const LEAVES: &[&str] = &[
    "\n§ and §\n",
    "§ without a header\n",
    "Content-Type: text/plain\n§ without a blank line\n",
    "\ncafÿ §\n",
    "\n§ … §\n",
    "\n§ \0 §\n",
    "Content-Type: text/plain; charset=us-ascii\n\ncafé §",
    "Content-Type: text/plain; charset=utf-8\nContent-Transfer-Encoding: 8bit\n\ncafé §\n",
    "Content-Type: text/plain charset=utf-8; §\nContent-Transfer-Encoding: 8-bit\n\né §\n",
    "Content-Type: text\nContent-Type: text/html\n\n§\n",
    "Content-Transfer-Encoding: quoted-printable\n\n§ =ZZ =e9 ÿ §=\n§ … =",
    "Content-Transfer-Encoding: base64\n\n<p>§ is not encoded</p>\n",
    "Content-Transfer-Encoding: base64\n\n{{§ a}}\n-- \nthe list of § is here, as ever\n",
    "Content-Type: text/plain; charset=iso-2022-jp\n\n\x1b$BF|K\\\x1b(B §\n",
    "\n§\nbegin 644 §.bin\n#0V%T\n`\nend\n",
    "Content-Type: text/html\n\n<!-- § --><style>.§{color:red}</style><a href=\"https://§/?§\" §=§>§ÿ</a><§>",
    "Content-Type: image/png; name=my §.png\nContent-ID: §\nContent-Transfer-Encoding: base64\n\n*{{§ pixels}}=",
    "Content-Type: application/pdf; name=\"§.pdf\nContent-Disposition: filename*=§%20ÿ.pdf\n\n%PDF §",
    "Content-Type: application/zip;\nname*0=§; name*2=\"§.zip\"\n\nPK§ÿ\0",
    "Content-Type: text/csv\nContent-Disposition: attachment; filename=\"=?utf-8?q?§.csv?=\"\n\n§,§\n",
    "Content-Type: multipart/mixed; boundary=none\n\n§\n",
    "Content-Type: message/delivery-status\n\nFinal-Recipient: rfc822; §@example.com\nDiagnostic-Code: smtp; 550 §\n550 §ÿ\n",
    "Content-Type: message/delivery-status\nContent-Transfer-Encoding: base64\n\n{{Action: failed\nX-Why: §\n}}",
];

/// `¤` is a boundary unlike any inside, and `•` the parts with a delimiter `--¤` before each.
const MULTIPARTS: &[&str] = &[
    "Content-Type: multipart/mixed; boundary=¤\n\n§\n•--¤--\n§\n",
    "Content-Type: multipart/mixed; boundary=¤\nContent-Transfer-Encoding: 8bit\n\n•--¤--\n",
    "Content-Type: multipart/alternative; boundary=¤\n\n•",
    "Content-Type: multipart/mixed; boundary=¤\n\nÿ §\n--¤\n•--¤--\n§ …\n--¤\n§\n",
    "Content-Type: multipart/mixed; boundary=¤\n\n•--¤x §\n--¤--\n",
    "Content-Type: multipart/mixed; boundary=¤\nContent-Transfer-Encoding: base64\n\n•--¤--\n",
    "Content-Type: multipart/mixed; boundary=¤\nContent-Transfer-Encoding: base64\n\n{{•--¤--\n}}",
    "Content-Type: multipart/mixed\n\n--¤\nContent-Type: text/plain\n\n§\n•--¤--\n",
    "Content-Type: multipart/mixed; boundary=\"¤#\"\n\n--¤#\n\n§\n--¤#--\n",
    "Content-Type: multipart/report; boundary=¤\n\n•--¤--\n",
    "Content-Type: multipart/mixed; boundary=¤\n\n--¤\nContent-Type: multipart/mixed; boundary=¤i\n\n--¤i\n\n§\n--¤i--\n•--¤--\n",
];

const WRAPPERS: &[&str] = &[
    "Content-Type: message/rfc822\n\nSubject: §\n•",
    "Content-Type: message/rfc822\n\nTo: §ÿ@example.com\n•",
    "Content-Type: message/rfc822\nContent-Transfer-Encoding: base64\n\n{{Subject: §\n•}}",
    "Content-Type: multipart/signed; protocol=\"application/pgp-signature\"; micalg=pgp-sha256; boundary=¤\n\n\
     --¤\n•\n--¤\nContent-Type: application/pgp-signature\n\nAAAA\n--¤--\n",
];

/// A message, and its private words.
#[derive(Clone)]
pub struct Sample {
    pub raw: Vec<u8>,
    pub words: Vec<String>,
}

impl std::fmt::Debug for Sample {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&shown(&self.raw))
    }
}

pub fn shown(raw: &[u8]) -> String {
    raw.escape_ascii().to_string().replace("\\n", "\\n\n").replace(&"z".repeat(1000), "…")
}

pub fn sample() -> impl Strategy<Value = Sample> {
    let tree = select(LEAVES).prop_map(String::from).prop_recursive(3, 8, 3, |part| {
        let filled = |form: &str, inside: String| {
            let boundary = format!("b{}.", inside.len());
            form.replace('•', &inside).replace('¤', &boundary)
        };
        let parts = vec(part.clone().prop_map(|it| format!("--¤\n{it}\n")), 1..4);
        prop_oneof![
            3 => (select(MULTIPARTS), parts).prop_map(move |(form, it)| filled(form, it.concat())),
            1 => (select(WRAPPERS), part).prop_map(move |(form, it)| filled(form, it)),
        ]
    });
    let top =
        select(&["", "", "", "\u{feff}", "From §@example.com Tue Mar 12 09:15:00 2024\n"][..]);
    (top, vec(select(FIELDS), 1..6), tree, select(&["\r\n", "\n"][..])).prop_map(
        |(top, fields, tree, newline)| {
            expand(&format!("{top}{}\n{tree}", fields.join("\n")), newline)
        },
    )
}

fn expand(form: &str, newline: &str) -> Sample {
    let (mut words, mut open) = (Vec::new(), vec![Vec::new()]);
    for c in form.replace("{{", "«").replace("}}", "»").chars() {
        let bytes = match c {
            '§' => {
                let number = words.len() as u8;
                words.push(format!(
                    "secret{}{}",
                    char::from(b'a' + number / 26),
                    char::from(b'a' + number % 26)
                ));
                words[words.len() - 1].clone().into_bytes()
            }
            'ÿ' => vec![0xe9],
            '…' => vec![b'z'; 1000],
            '\n' => newline.into(),
            '«' => {
                open.push(Vec::new());
                continue;
            }
            '»' => {
                BASE64_MIME.encode(&open.pop().unwrap()).trim_end().replace("\r\n", newline).into()
            }
            _ => c.to_string().into(),
        };
        open.last_mut().unwrap().extend(bytes);
    }
    Sample { raw: open.remove(0), words }
}

pub fn errors(message: &Message<'_>) -> BTreeSet<Code> {
    let codes = message.diagnostics().into_iter().map(|it| it.code());
    codes.filter(|it| it.severity() == Severity::Error).collect()
}

/// All that can be read in a message: its bytes, and each field and body decoded.
pub fn everything(message: &Message<'_>) -> String {
    let mut all = String::from_utf8_lossy(message.raw()).into_owned();
    for entity in message.entities() {
        all.extend(entity.header().fields().map(|it| it.text()));
        all.extend(entity.filename());
        all += &String::from_utf8_lossy(&entity.decoded());
    }
    for file in message.attachments() {
        all.extend(file.filename());
        all += &String::from_utf8_lossy(&file.content().unwrap());
    }
    all + &message.text().unwrap_or_default() + &message.html().unwrap_or_default()
}

pub fn seeded(cases: u32) -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |it| it.parse().unwrap());
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(7103),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

pub fn fixture(name: &str) -> Message<'static> {
    Message::parse_owned(std::fs::read(format!("fixtures/{name}")).unwrap()).unwrap()
}

/// Every message among the fixtures, with its name.
pub fn fixtures() -> impl Iterator<Item = (String, Message<'static>)> {
    let files =
        ["fixtures", "fixtures/damaged"].into_iter().flat_map(|it| std::fs::read_dir(it).unwrap());
    let paths =
        files.map(|it| it.unwrap().path().strip_prefix("fixtures").unwrap().display().to_string());
    paths.filter(|it| it.ends_with(".eml")).map(|name| (name.clone(), fixture(&name)))
}
