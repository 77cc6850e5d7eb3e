//! List mail as Gmail, Outlook and Apple Mail write it today, about 40 KB a message.

use encodify::{base64, qp};

use crate::samples::{crlf, file, noise};

#[derive(Clone, Copy, PartialEq)]
enum Mailer {
    Gmail,
    Outlook,
    Apple,
}

const NAMES: [&str; 5] = [
    "Zoe Lind",
    "\"Roe, Kim\"",
    "=?UTF-8?Q?Ren=C3=A9_Varga?=",
    "Tom Oduya",
    "=?utf-8?B?w4VzYSBOb3Jk?=",
];

const FOOTER: &str = "_______________________________________________\n\
    Plots mailing list -- plots@lists.example.org\n\
    To unsubscribe send an email to plots-leave@lists.example.org\n";

/// Seeded choices for one message.
struct Dice<I>(I);

impl<I: Iterator<Item = usize>> Dice<I> {
    fn below(&mut self, bound: usize) -> usize {
        self.0.next().unwrap() % bound
    }

    fn token(&mut self, length: usize) -> String {
        let digits = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
        (0..length).map(|_| char::from(digits[self.below(64)])).collect()
    }

    fn folded(&mut self, lines: usize) -> String {
        (0..lines).map(|_| self.token(68)).collect::<Vec<_>>().join("\n        ")
    }

    fn mailbox(&mut self) -> String {
        format!("{} <member{}@example.com>", NAMES[self.below(NAMES.len())], self.below(900))
    }

    fn id(&mut self) -> String {
        format!("<CA{}@mail.example.com>", self.token(48))
    }

    fn paragraph(&mut self) -> String {
        let words: Vec<_> = "the draft says that a gardener should water each plot before noon \
            and I don’t think we need another section for it but please review this version \
            of our proposal which follows what was agreed at the meeting in March so that we \
            can begin to collect any remaining comments from members on the list"
            .split(' ')
            .collect();
        let count = 12 + self.below(50);
        (0..count).map(|_| words[self.below(words.len())]).collect::<Vec<_>>().join(" ") + "."
    }

    fn signature(&mut self, name: &str) -> String {
        format!(
            "{name}: i=1; a=rsa-sha256; c=relaxed/relaxed; d=example.com; s=selector1;\n        \
             h=to:subject:message-id:date:from:in-reply-to:references:mime-version;\n        \
             bh={}=;\n        b={}\n",
            self.token(43),
            self.folded(5)
        )
    }

    fn received(&mut self, mailer: Mailer) -> String {
        let (host, id) = (self.below(250), self.token(20).replace('/', "a"));
        let route = match mailer {
            Mailer::Outlook => format!(
                "from AM{host}.prod.example.com ([2001:db8::{host}]) by DB{host}.prod.example.com\n \
                 ([2001:db8::{host}:5]) with Microsoft SMTP Server (version=TLS1_2,\n \
                 cipher=TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384) id 15.20.7386.{host}"
            ),
            _ => format!(
                "from mail-{host}.example.com (mail-{host}.example.com [192.0.2.{host}])\n\t\
                 (using TLSv1.3 with cipher TLS_AES_128_GCM_SHA256 (128/128 bits))\n\t\
                 by mx.example.org (Postfix) with ESMTPS id {id}\n\tfor <plots@lists.example.org>"
            ),
        };
        format!("Received: {route}; Tue, 12 Mar 2024 09:15:{:02} -0700 (PDT)\n", host % 60)
    }

    fn header(&mut self, mailer: Mailer, replies: usize) -> String {
        let mut header = "Return-Path: <plots-bounces@lists.example.org>\n".to_owned();
        header.extend((0..4 + self.below(3)).map(|_| self.received(mailer)));
        header += "X-Spam-Flag: NO\nX-Spam-Score: -2.1\nX-Virus-Scanned: scanner at example.org\n\
            Authentication-Results: mx.example.org; dkim=pass (2048-bit key)\n header.d=example.com\n";
        let (signatures, own): (&[&str], &[(&str, usize)]) = match mailer {
            Mailer::Gmail => (
                &["DKIM-Signature", "X-Google-DKIM-Signature"],
                &[("X-Gm-Message-State", 3), ("X-Google-Smtp-Source", 1), ("X-Gm-Features", 1)],
            ),
            Mailer::Outlook => (
                &["ARC-Seal", "ARC-Message-Signature", "DKIM-Signature"],
                &[
                    ("x-ms-office365-filtering-correlation-id", 1),
                    ("x-microsoft-antispam-message-info", 22),
                    ("x-forefront-antispam-report", 3),
                    ("x-ms-exchange-antispam-messagedata-0", 34),
                    ("X-MS-Exchange-CrossTenant-userprincipalname", 1),
                    ("Thread-Index", 1),
                ],
            ),
            Mailer::Apple => (&["ARC-Seal", "DKIM-Signature"], &[("X-Proofpoint-GUID", 1)]),
        };
        header.extend(signatures.iter().map(|name| self.signature(name)));
        header.extend(own.iter().map(|(name, lines)| format!("{name}: {}\n", self.folded(*lines))));
        let thread: Vec<_> = (0..replies).map(|_| self.id()).collect();
        if let Some(parent) = thread.last() {
            header += &format!("References: {}\nIn-Reply-To: {parent}\n", thread.join("\n "));
        }
        let copies: Vec<_> = (0..=self.below(3)).map(|_| self.mailbox()).collect();
        let subject = match self.below(4) {
            0 => "=?utf-8?q?=5BPlots=5D_Re=3A_Watering_=E2=80=93_last_call?=",
            _ => "[Plots] Re: Last call for the watering rota of next season",
        };
        header += &format!(
            "MIME-Version: 1.0\nFrom: {}\nDate: Tue, 12 Mar 2024 09:14:{:02} -0700\n\
             Message-ID: {}\nTo: {}\nCC: {}\nSubject: {subject}\n",
            self.mailbox(),
            self.below(60),
            self.id(),
            self.mailbox(),
            copies.join(",\n "),
        );
        header
            + "X-Mailman-Version: 3.3.9\nPrecedence: list\n\
            List-Id: Plot holders <plots.lists.example.org>\n\
            List-Archive: <https://lists.example.org/archive/plots>\n\
            List-Help: <mailto:plots-request@lists.example.org?subject=help>\n\
            List-Post: <mailto:plots@lists.example.org>\n\
            List-Unsubscribe: <mailto:plots-leave@lists.example.org>\n"
    }

    /// Plain text and HTML that quote `replies` earlier messages.
    fn bodies(&mut self, mailer: Mailer, replies: usize, image: &str) -> (String, String) {
        let (open, close, quote) = match mailer {
            Mailer::Gmail => (
                "<div dir=\"ltr\">",
                "</div><div><br></div>",
                "<blockquote class=\"gmail_quote\" style=\"margin:0px 0px 0px 0.8ex;\
                 border-left:1px solid rgb(204,204,204);padding-left:1ex\">",
            ),
            Mailer::Outlook => (
                "<p class=\"MsoNormal\"><span style=\"font-size:11.0pt;font-family:&quot;Aptos&quot;\">",
                "<o:p></o:p></span></p>\n<p class=\"MsoNormal\"><o:p>&nbsp;</o:p></p>\n",
                "<blockquote style=\"border:none;border-top:solid #E1E1E1 1.0pt;padding:3.0pt\">",
            ),
            Mailer::Apple => (
                "<div style=\"caret-color: rgb(0, 0, 0); font-family: Helvetica; font-size: 12px;\">",
                "</div><div><br></div>",
                "<blockquote type=\"cite\">",
            ),
        };
        let rule = "p.MsoNormal, li.MsoNormal\n\t{margin:0cm;\n\tfont-size:12.0pt;}\n";
        let sheet = if mailer == Mailer::Outlook { rule.repeat(20) } else { String::new() };
        let mut html = format!("<html><head><style><!--\n{sheet}--></style></head><body>{image}");
        let mut text = String::new();
        for depth in 0..=replies {
            let marks = "> ".repeat(if mailer == Mailer::Outlook { 0 } else { depth });
            for _ in 0..5 + self.below(9) {
                let paragraph = self.paragraph();
                let words: Vec<_> = paragraph.split(' ').collect();
                text.extend(words.chunks(13).map(|line| format!("{marks}{}\n", line.join(" "))));
                text += &format!("{}\n", marks.trim_end());
                html += &format!("{open}{paragraph}{close}");
            }
            html +=
                &format!("<a href=\"https://example.com/{depth}?a=1&amp;b=2\">Notes</a>{quote}");
        }
        (text, html + &"</blockquote>".repeat(replies + 1) + "</body></html>\n")
    }
}

fn text_part(subtype: &str, text: &str, in_base64: bool) -> String {
    let text = crlf(text);
    let (encoding, body) = match in_base64 {
        true => ("base64", base64::MIME.encode(text)),
        false => ("quoted-printable", qp::BODY.encode(&text).to_string()),
    };
    format!(
        "Content-Type: text/{subtype}; charset=\"UTF-8\"\nContent-Transfer-Encoding: {encoding}\n\n{body}"
    )
}

fn multipart(subtype: &str, boundary: &str, parts: &[String]) -> String {
    let parts: String = parts.iter().map(|part| format!("--{boundary}\n{part}\n")).collect();
    format!(
        "Content-Type: multipart/{subtype};\n boundary=\"{boundary}\"\n\n{parts}--{boundary}--\n"
    )
}

pub fn mail(number: usize) -> Vec<u8> {
    let mut dice = Dice(noise(number as u64 + 7));
    let mailer = [Mailer::Gmail, Mailer::Outlook, Mailer::Gmail, Mailer::Apple][dice.below(4)];
    let (replies, has_image) = (dice.below(7), number.is_multiple_of(14));
    let header = dice.header(mailer, replies);
    let image = if has_image { "<img src=\"cid:image001.png@example.com\">" } else { "" };
    let (text, html) = dice.bodies(mailer, replies, image);
    let in_base64 = mailer == Mailer::Outlook && dice.below(3) > 0;
    let renderings = [text_part("plain", &text, in_base64), text_part("html", &html, in_base64)];
    let mut body = multipart("alternative", &format!("000000{}", dice.token(22)), &renderings);
    if has_image {
        let image = format!(
            "Content-Type: image/png; name=\"image001.png\"\n\
             Content-Disposition: inline; filename=\"image001.png\"\n\
             Content-ID: <image001.png@example.com>\nContent-Transfer-Encoding: base64\n\n{}",
            base64::MIME.encode(file(10_000 + dice.below(40_000)))
        );
        body = multipart("related", &format!("_004_{}_", dice.token(50)), &[body, image]);
    }
    let footer = format!("Content-Disposition: inline\n{}", text_part("plain", FOOTER, true));
    let boundary = format!("==============={}==", dice.below(1 << 30));
    crlf(&(header + &multipart("mixed", &boundary, &[body, footer])))
}
