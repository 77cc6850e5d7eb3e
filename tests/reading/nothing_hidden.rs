//! Builds a tree of types, names, dispositions and ids from any bytes, and asserts that its reading
//! hides nothing. A fuzz target uses this too.

use mimewright::codec::base64;
use mimewright::{Attachment, AttachmentReader, Message};

const SUBTYPES: &[&str] = &[
    "mixed",
    "alternative",
    "alternative",
    "related",
    "related; start=\"<id1>\"",
    "signed",
    "encrypted",
    "report",
    "appledouble",
    "digest",
];
const TYPES: &[&str] = &[
    "text/plain",
    "text/plain",
    "text/plain; format=flowed",
    "text/html",
    "text/html",
    "text/calendar",
    "text/vbscript",
    "text/csv",
    "image/png",
    "application/pdf",
    "application/smil",
    "application/applefile",
    "application/ms-tnef",
    "application/pkcs7-mime",
    "application/pgp-signature",
    "message/delivery-status",
];
const NAMES: &[&str] = &["", "", "", "a.txt", "b.html", "pump.log", "winmail.dat", "x/y.pdf"];
const DISPOSITIONS: &[&str] = &["", "", "inline", "attachment"];

struct Leaf {
    word: String,
    /// Whether a mail program may leave it out, for another rendering.
    is_rendering: bool,
}

struct Maker<'a> {
    choices: std::slice::Iter<'a, u8>,
    leaves: Vec<Leaf>,
    count: usize,
}

/// CMS signed-data around an entity, in indefinite-length BER, with no signer.
pub fn signed_data(entity: &[u8]) -> Vec<u8> {
    let oid = |last: u8| [6, 9, 0x2A, 0x86, 0x48, 0x86, 0xF7, 0x0D, 1, 7, last];
    let start = [0xA0, 0x80, 0x30, 0x80, 2, 1, 1, 0x31, 0x80, 0x30, 0, 0, 0, 0x30, 0x80];
    let mut cms = [&[0x30, 0x80][..], &oid(2), &start, &oid(1), &[0xA0, 0x80, 0x24, 0x80]].concat();
    for piece in entity.chunks(200) {
        cms.extend([4, 0x81, piece.len() as u8].iter().chain(piece));
    }
    [&cms[..], &[0; 6], &[0x31, 0], &[0; 6]].concat()
}

pub fn smime(cms: &[u8]) -> String {
    let body = String::from_utf8(base64::encode(cms)).unwrap().replace('\r', "");
    format!("Content-Type: application/pkcs7-mime\nContent-Transfer-Encoding: base64\n\n{body}")
}

impl Maker<'_> {
    fn below(&mut self, bound: usize) -> usize {
        usize::from(self.choices.next().copied().unwrap_or(0)) % bound
    }

    fn pick(&mut self, list: &[&'static str]) -> &'static str {
        list[self.below(list.len())]
    }

    fn entity(&mut self, depth: usize, parent: &str, in_alternative: bool) -> String {
        self.count += 1;
        let (number, disposition) = (self.count, self.pick(DISPOSITIONS));
        let mut fields = format!("X-Number: {number}\n");
        if !disposition.is_empty() {
            fields += &format!("Content-Disposition: {disposition}\n");
        }
        match self.below(6) {
            id @ 1..=2 => fields += &format!("Content-ID: <id{id}>\n"),
            3 => fields += "Content-Location: a.png\n",
            _ => {}
        }
        match if depth < 4 { self.below(12 + 6 * depth) } else { 0 } {
            1..=8 => {
                let subtype = self.pick(SUBTYPES);
                let in_alternative = in_alternative || subtype == "alternative";
                fields += &format!("Content-Type: multipart/{subtype}; boundary=b{number}x\n\n");
                for _ in 0..=self.below(4) {
                    let part = self.entity(depth + 1, subtype, in_alternative);
                    fields += &format!("--b{number}x\n{part}\n");
                }
                format!("{fields}--b{number}x--\n")
            }
            9 => {
                let inner = self.entity(depth + 1, "", in_alternative);
                format!("{fields}Content-Type: message/rfc822\n\nSubject: s\n{inner}")
            }
            10 => {
                let inner = self.entity(depth + 1, "", in_alternative);
                fields + &smime(&signed_data(inner.as_bytes()))
            }
            _ => fields + &self.leaf(number, disposition, parent, in_alternative),
        }
    }

    fn leaf(
        &mut self,
        number: usize,
        disposition: &str,
        parent: &str,
        in_alternative: bool,
    ) -> String {
        let (media, name) = (self.pick(TYPES), self.pick(NAMES));
        let may_be_root = parent.starts_with("related");
        let may_be_text = disposition != "attachment" && ["", "a.txt", "b.html"].contains(&name);
        let is_rendering =
            in_alternative && media.starts_with("text/") && (may_be_root || may_be_text);
        let word = format!("word{number}z");
        let name = if name.is_empty() { String::new() } else { format!("; name=\"{name}\"") };
        let (encoding, body) = match self.below(12) {
            1 => return format!("Content-Type: {media}{name}\n\n "),
            2 => ("x-odd", format!("The {word}")),
            3 => ("7bit", format!("{word}\nbegin 644 u.txt\n#86)C\n`\nend\n")),
            4 => ("7bit", format!("--\n{word}")),
            5 => ("7bit", format!("{word} <img src=cid:id1><img src=a.png>")),
            _ => ("7bit", word.clone()),
        };
        self.leaves.push(Leaf { word, is_rendering });
        format!("Content-Type: {media}{name}\nContent-Transfer-Encoding: {encoding}\n\n{body}")
    }
}

/// The content of a file, with that of any S/MIME in it, at any depth.
fn all_in(file: &Attachment<'_>) -> String {
    fn open(bytes: &[u8], depth: usize) -> String {
        let mut text = String::from_utf8_lossy(bytes).into_owned();
        let signed = bytes.starts_with(&[0x30, 0x80]).then(|| {
            let pieces = bytes.get(43..bytes.len() - 14).unwrap_or_default().chunks(203);
            pieces.flat_map(|piece| &piece[3..]).copied().collect::<Vec<_>>()
        });
        let inner = signed.as_deref().unwrap_or(bytes);
        if let Ok(message) = Message::parse(inner) {
            text += &String::from_utf8_lossy(inner);
            let packages = message.entities().filter(|it| it.raw_body().starts_with(b"MIAG"));
            text.extend(packages.filter(|_| depth < 5).map(|it| open(&it.decoded(), depth + 1)));
        }
        text
    }
    open(&file.content().unwrap(), 0)
}

/// Gives the message that it made.
pub fn check(choices: &[u8]) -> String {
    let mut maker = Maker { choices: choices.iter(), leaves: Vec::new(), count: 0 };
    let raw = maker.entity(0, "", false);
    let message = Message::parse(raw.as_bytes()).unwrap();
    let text = message.text().unwrap_or_default();
    let body = format!("{text} {}", message.html().unwrap_or_default());
    let listed: String = message.attachments().map(|file| all_in(&file)).collect();
    let (mut reader, mut streamed) = (AttachmentReader::new(raw.as_bytes()), String::new());
    while let Some(file) = reader.next_attachment().unwrap() {
        streamed += &all_in(&file);
    }
    for Leaf { word, is_rendering } in &maker.leaves {
        let (is_shown, is_listed) = (body.contains(word), listed.contains(word));
        assert!(!(is_shown && is_listed), "{word} has two fates in\n{raw}");
        assert!(
            is_shown || is_listed || *is_rendering && !text.is_empty(),
            "{word} is hidden in\n{raw}"
        );
        assert!(!is_listed || streamed.contains(word), "a stream hides {word} in\n{raw}");
    }
    assert!(!text.contains("begin 644 u.txt\n"), "a block is left in the text of\n{raw}");

    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(message.preview(30), words.chars().take(30).collect::<String>().trim_end(), "{raw}");
    for entity in message.entities().filter(|it| it.content_type() == "message/rfc822") {
        if let Some(inner) = entity.to_message() {
            let parsed = Message::parse(entity.raw_body()).unwrap();
            assert_eq!((inner.outline(), inner.text()), (parsed.outline(), parsed.text()), "{raw}");
        }
    }
    raw
}
