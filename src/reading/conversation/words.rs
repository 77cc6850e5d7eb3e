//! The words by which replies and forwards are read, where their shape is not enough.

use std::borrow::Cow;
use std::num::NonZero;
use std::ops::Range;

use Meaning::*;

use crate::header::address::prose::is_ideographic;
use crate::header::subject::strip_prefix_ignore_case;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    // The labels of a header block.
    From,
    To,
    Cc,
    Date,
    /// A label for the date that only mail programs use.
    Sent,
    Subject,
    OtherField,
    /// A field that no mail program shows, and so is of a pasted header.
    RawField,
    // The starts of the headings above a block, and of the line that ends a forward.
    OriginalMessage,
    ForwardedMessage,
    EndOfForward,
    /// The verb of an attribution.
    Wrote,
    OnBehalfOf,
    /// The author says that their answers stand within the history.
    AnswersWithin,
    /// The author may mean that, or only point to the history.
    SeeBelow,
    /// A list or a company adds this below what the author wrote.
    Footer,
    /// A label that the table lacks.
    Unknown,
}

/// Labels have no spaces, and all is in lower case but the verbs that start a line.
#[rustfmt::skip]
const WORDS: &[(Meaning, &[&str])] = &[
    (From, &[
        "from", "von", "de", "da", "van", "fra", "från", "frá", "od", "dela", "dari", "từ", "nuo", "no",
        "mittente", "nadawca", "expéditeur", "expeditorul", "absender", "remetente", "lähettäjä",
        "saatja", "šalje", "feladó", "kimden", "gönderen", "от", "откого", "отправитель", "від",
        "відкого", "από", "מאת", "من", "از", "จาก", "प्रेषक", "发件人", "寄件者", "寄件人", "差出人",
        "送信者", "送信元", "보낸사람", "보낸이",
    ]),
    (To, &[
        "to", "an", "à", "a", "para", "aan", "til", "till", "do", "komu", "pre", "za", "pour", "per",
        "kam", "kepada", "đến", "tới", "către", "adresat", "adressaat", "destinataire", "destinatarul",
        "empfänger", "vastaanottaja", "saaja", "prima", "címzett", "kime", "alıcı", "кому", "до",
        "προς", "אל", "إلى", "به", "ถึง", "प्रति", "收件人", "收件者", "宛先", "送信先", "받는사람",
    ]),
    (Cc, &[
        "cc", "kopie", "kopie(cc)", "kopia", "kópia", "kopi", "kopio", "kopija", "koopia", "copie",
        "copieà", "copia", "dw", "másolat", "másolatotkap", "bilgi", "копия", "копія", "копие", "κοιν.",
        "עותק", "نسخة", "สำเนา", "抄送", "副本", "참조",
    ]),
    (Date, &[
        "date", "datum", "dátum", "data", "dată", "dato", "datums", "fecha", "päiväys", "päivämäärä",
        "kuupäev", "tarih", "tanggal", "ngày", "дата", "ημερομηνία", "תאריך", "التاريخ", "วันที่", "日期",
        "时间", "日付", "日時", "날짜",
    ]),
    (Sent, &[
        "sent", "gesendet", "envoyé", "enviado", "enviadoel", "enviada", "enviadaem", "inviato",
        "verzonden", "sendt", "skickat", "lähetetty", "saadetud", "wysłano", "odesláno", "odoslané",
        "poslano", "elküldve", "küldve", "trimis", "išsiųsta", "nosūtīts", "gönderilen", "gönderildi",
        "dikirim", "terkirim", "đãgửi", "отправлено", "відправлено", "надіслано", "изпратено", "στάλθηκε",
        "נשלח", "تمالإرسال", "ส่ง", "发送时间", "发送日期", "寄件日期", "傳送時間", "送信日時", "보낸날짜",
    ]),
    (Subject, &[
        "subject", "betreff", "objet", "sujet", "asunto", "assunto", "oggetto", "onderwerp", "emne",
        "ämne", "efni", "aihe", "teema", "tema", "tēma", "temat", "předmět", "predmet", "naslov", "zadeva",
        "tárgy", "subiect", "subiectul", "konu", "subjek", "perihal", "chủđề", "tiêuđề", "тема", "относно", "θέμα",
        "נושא", "الموضوع", "موضوع", "ชื่อเรื่อง", "เรื่อง", "विषय", "主题", "主旨", "件名", "제목",
    ]),
    (OtherField, &["reply-to", "bcc", "sentby", "importance", "attachments"]),
    (RawField, &["received", "return-path", "message-id", "mime-version", "content-type"]),
    (OriginalMessage, &[
        "original message", "replied message", "reply message", "ursprüngliche nachricht",
        "original-nachricht", "originalnachricht", "message d'origine", "message original",
        "mensaje original", "mensagem original", "messaggio originale", "oorspronkelijk bericht",
        "oprindelig meddelelse", "opprinnelig melding", "ursprungligt meddelande", "alkuperäinen viesti",
        "oryginalna wiadomość", "wiadomość oryginalna", "původní", "исходное сообщение", "原始邮件",
        "邮件原件", "回复的原邮件", "原始郵件", "元のメッセージ", "원본 메일", "원본 메시지",
    ]),
    (ForwardedMessage, &[
        "forwarded message", "forwarded by", "begin forwarded", "start of forwarded",
        "weitergeleitete nachricht", "weitergeleitet von", "anfang der weitergeleiteten",
        "message transféré", "message transmis", "début du message", "mensaje reenviado",
        "inicio del mensaje reenviado", "mensagem encaminhada", "mensagem reencaminhada",
        "início da mensagem", "messaggio inoltrato", "inizio messaggio inoltrato",
        "doorgestuurd bericht", "begin doorgestuurd", "videresendt me", "start på videresendt",
        "vidarebefordrat me", "välitetty viesti", "edelleenlähetetty viesti", "przekazana wiadomość",
        "wiadomość przesłana dalej", "wiadomość przekazana", "treść przekazanej",
        "początek przekazywanej", "přeposlaná zpráva", "začátek přeposílané", "preposlaná správa",
        "začiatok preposlanej", "proslijeđena poruka", "započni proslijeđenu", "továbbított",
        "mesaj redirecționat", "începe mesajul redirecționat", "i̇letilen i̇leti", "i̇letilmiş mesaj",
        "i̇leti başlangıcı", "пересылаемое сообщение", "перенаправленное сообщение",
        "начало переадресованного", "переслане повідомлення", "перенаправлене повідомлення",
        "початок листа", "προωθημένο μήνυμα", "转发的邮件", "转发邮件", "轉寄的郵件", "転送されたメッセージ",
        "転送メッセージ", "メッセージを転送", "전달된 메",
    ]),
    (EndOfForward, &["end forwarded", "end of forwarded", "ende der weitergeleiteten", "конец пересылаемого"]),
    (Wrote, &[
        "wrote", "writes", "said", "Quoting", "schrieb", "Zitat von", "a écrit", "escribió", "escreveu",
        "ha scritto", "va escriure", "schreef", "geschreven", "skrev", "skrifaði", "kirjoitti", "kirjutas",
        "rašė", "rakstīja", "napisał", "napisała", "pisze", "napsal", "napísal", "napisao", "napisal",
        "ezt írta", "írta", "a scris", "şunu yazdı", "yazdı", "menulis", "đã viết", "написал", "написала",
        "пишет", "пише", "написав", "написа", "έγραψε", "כתב", "كتب", "نوشت", "เขียนว่า", "ने लिखा", "写道",
        "寫道", "書きました", "のメール", "のメッセージ", "작성",
    ]),
    (OnBehalfOf, &[
        "on behalf of", "On Behalf Of", "im Auftrag von", "Im Auftrag von", "de la part de",
        "De la part de", "en nombre de", "En nombre de", "per conto di", "Per conto di", "em nome de",
        "Em nome de", "namens", "Namens", "代表",
    ]),
    (AnswersWithin, &[
        "inline", "in-line", "inlined", "comments in line", "answers in line", "comments below",
        "comment below", "answers below", "answer below", "answered below", "responses below",
        "response below", "replies below", "reply below", "notes below", "below comments",
        "below answers", "below responses", "below reply", "in red", "in blue", "in green", "in bold",
        "in caps", "im text", "in rot", "in blau", "antworten unten", "dans le texte", "en rouge",
        "en bleu", "réponses ci-dessous", "entre líneas", "en rojo", "en azul", "in rosso", "in blu",
        "em vermelho", "em azul", "in het rood", "по тексту", "インライン", "红色", "蓝色",
    ]),
    (SeeBelow, &[
        "see below", "siehe unten", "voir ci-dessous", "ver abajo", "vedi sotto", "veja abaixo",
        "zie hieronder", "se nedan", "см. ниже",
    ]),
    (Footer, &[
        "intended recipient", "privileged", "confidentiality", "are confidential", "disclaimer",
        "unsubscribe", "mailing list", "sent from my", "vertrauliche", "confidentiel",
    ]),
];

/// For each row and each [`initial`], a bit for each phrase that starts with it.
static BY_INITIAL: [[u64; 64]; WORDS.len()] = {
    assert!(WORDS.len() == Footer as usize + 1);
    let (mut table, mut row) = ([[0; 64]; WORDS.len()], 0);
    while row < WORDS.len() {
        assert!(WORDS[row].0 as usize == row);
        let mut index = 0;
        while index < WORDS[row].1.len() {
            table[row][initial(WORDS[row].1[index].as_bytes())] |= 1 << index;
            index += 1;
        }
        row += 1;
    }
    table
};

/// A hash of the first two bytes, the same for both cases of an ASCII letter.
const fn initial(text: &[u8]) -> usize {
    match *text {
        [first, second, ..] => ((first | 0x20) as usize * 11 + (second | 0x20) as usize) % 64,
        _ => 0,
    }
}

/// The phrases of a row that `text` may start with.
fn candidates(meaning: Meaning, text: &[u8]) -> impl Iterator<Item = &'static str> {
    let mut bits = BY_INITIAL[meaning as usize][initial(text)];
    std::iter::from_fn(move || {
        let index = NonZero::new(bits)?.trailing_zeros();
        bits &= bits - 1;
        Some(WORDS[meaning as usize].1[index as usize])
    })
}

/// The field that `label` names, in any case and spacing.
pub(super) fn field_named(label: &str) -> Meaning {
    let lower = (!label.is_ascii()).then(|| label.to_lowercase().replace(is_blank, ""));
    let label = lower.as_deref().unwrap_or(label).as_bytes().trim_ascii();
    let letters = || label.iter().filter(|it| **it != b' ').map(u8::to_ascii_lowercase);
    let has = |row| candidates(row, label).any(|it| it.bytes().eq(letters()));
    WORDS[..=RawField as usize].iter().map(|row| row.0).find(|&it| has(it)).unwrap_or(Unknown)
}

/// The kind of heading that `text` starts with.
pub(super) fn heading_of(text: &str) -> Option<Meaning> {
    let text = if text.is_ascii() { Cow::Borrowed(text) } else { text.to_lowercase().into() };
    let starts = |row: &Meaning| {
        candidates(*row, text.as_bytes()).any(|it| strip_prefix_ignore_case(&text, it).is_some())
    };
    [OriginalMessage, ForwardedMessage, EndOfForward].into_iter().find(starts)
}

/// The place of the first phrase with this meaning, as whole words and in the case of the table.
pub(super) fn find(meaning: Meaning, text: &str) -> Option<Range<usize>> {
    let is_letter = |it: char| it.is_alphabetic() && !is_ideographic(it);
    let bytes = text.as_bytes();
    let mut at = 0;
    while at < bytes.len() {
        for phrase in candidates(meaning, &bytes[at..]) {
            if bytes[at..].starts_with(phrase.as_bytes())
                && (phrase.starts_with(is_ideographic)
                    || !text[..at].ends_with(is_letter)
                        && !text[at + phrase.len()..].starts_with(is_letter))
            {
                return Some(at..at + phrase.len());
            }
        }
        at += bytes[at..].iter().take_while(|it| it.is_ascii_alphanumeric()).count().max(1);
        at += usize::from(bytes.get(at) == Some(&b' '));
    }
    None
}

/// White space, and the marks of direction and byte order that mail programs put around values.
pub(super) fn is_blank(character: char) -> bool {
    character.is_whitespace()
        || matches!(character, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{feff}')
}

/// What rules and the frames of headings are made of.
pub(super) fn is_decoration(character: char) -> bool {
    matches!(character, '-' | '_' | '=' | '*' | '—') || is_blank(character)
}
