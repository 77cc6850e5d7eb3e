//! The text of an RTF body, or the HTML wrapped in it ([MS-OXRTFEX]).

mod compressed;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::ops::Range;

use encoding_rs::{Decoder, Encoding, WINDOWS_1252};

pub(super) use compressed::decompress;

use crate::codec::Charset;

/// How many nested groups have a state of their own. Deeper groups share that of the innermost.
const MAX_DEPTH: usize = 256;

/// The HTML that a document wraps, or else its text. Lines end in `\n`.
pub(super) fn read(rtf: &[u8]) -> (OriginalFormat, String) {
    let mut reader = RtfReader::default();
    Tokens(rtf).for_each(|token| reader.token(token));
    (reader.origin, reader.output.finish())
}

/// What a body was before Outlook stored it as RTF.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum OriginalFormat {
    #[default]
    RichText,
    PlainText,
    Html,
}

#[derive(Default)]
struct RtfReader {
    output: RtfText,
    instruction: RtfText,
    /// The target of the link whose text is being read, and the depth of that text's group.
    link: Option<(String, usize)>,
    group: GroupState,
    outer: Vec<GroupState>,
    /// How many open groups lie past `MAX_DEPTH`.
    excess_depth: usize,
    /// Whether the last token was `\*`.
    after_ignorable: bool,
    fallback_left: i32,
    origin: OriginalFormat,
    document_encoding: Option<&'static Encoding>,
    /// The encoding of the bytes since the last control word or brace, once it has been looked up.
    run_encoding: Option<&'static Encoding>,
    default_font: Option<i32>,
    fonts: HashMap<i32, &'static Encoding>,
}

/// The state that a group inherits, and restores when it ends.
#[derive(Clone, Copy, Default)]
struct GroupState {
    destination: Destination,
    /// Inside `\htmlrtf`: text that the original HTML did not have.
    rtf_only: bool,
    invisible: bool,
    font: Option<i32>,
    /// The value of `\uc`: how many fallback characters follow each `\u` for readers that lack
    /// Unicode. In `\u8364?` the fallback is `?`.
    fallback_length: Option<i32>,
}

/// Where the text of a group goes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Destination {
    #[default]
    Body,
    HtmlTag,
    FontTable,
    /// What a field does, such as `HYPERLINK "…"`.
    FieldInstruction,
    Skipped,
}

impl RtfReader {
    fn token(&mut self, token: Token<'_>) {
        if !matches!(token, Token::Byte(_)) {
            self.run_encoding = None;
        }
        let is_ignorable = std::mem::take(&mut self.after_ignorable);
        match token {
            Token::Open => self.open(),
            Token::Close => self.close(),
            _ if self.group.destination == Destination::Skipped => {}
            Token::Ignorable => self.after_ignorable = true,
            Token::Word(b"htmltag", _) if self.origin == OriginalFormat::Html => {
                self.group.destination = Destination::HtmlTag
            }
            Token::Word(b"fldinst", _) if self.origin != OriginalFormat::Html => {
                self.instruction = RtfText::default();
                self.group.destination = Destination::FieldInstruction;
            }
            Token::Word(..) if is_ignorable => self.group.destination = Destination::Skipped,
            // A control word counts as one of the fallback characters after a `\u`.
            Token::Word(name, number) if self.fallback_left > 0 => {
                self.fallback_left -= 1;
                if character(name).is_none() {
                    self.word(name, number);
                }
            }
            Token::Word(name, number) => self.word(name, number),
            _ if self.fallback_left > 0 => self.fallback_left -= 1,
            Token::Char(c) => self.push(c),
            Token::Byte(byte) if self.is_shown() => {
                let encoding = self.run_encoding.unwrap_or_else(|| self.encoding());
                self.run_encoding = Some(encoding);
                self.sink().push_byte(byte, encoding);
            }
            Token::Byte(_) => {}
        }
    }

    fn open(&mut self) {
        self.fallback_left = 0;
        if self.outer.len() < MAX_DEPTH {
            self.outer.push(self.group);
        } else {
            self.excess_depth += 1;
        }
    }

    fn close(&mut self) {
        self.fallback_left = 0;
        if self.excess_depth > 0 {
            self.excess_depth -= 1;
        } else {
            let link = self.link.take_if(|(_, depth)| *depth == self.outer.len());
            self.group = self.outer.pop().unwrap_or_default();
            link.into_iter().for_each(|(target, _)| self.end_link(&target));
        }
    }

    /// Writes the target after the text of a link, as for HTML, unless the text says the same.
    fn end_link(&mut self, target: &str) {
        let address = target.split_once(':').map_or(target, |it| it.1).trim_matches('/');
        if !self.output.before_last_slashes().ends_with(address) {
            format!(" <{target}>").chars().for_each(|c| self.push(c));
        }
    }

    fn word(&mut self, name: &[u8], number: Option<i32>) {
        match (name, number) {
            (b"fromhtml", _) => self.origin = OriginalFormat::Html,
            (b"fromtext", _) => self.origin = OriginalFormat::PlainText,
            (b"htmlrtf", _) => self.group.rtf_only = number != Some(0),
            (b"v", _) => self.group.invisible = number != Some(0),
            (b"plain", _) => (self.group.font, self.group.invisible) = (None, false),
            (b"ansicpg", Some(page)) => self.document_encoding = code_page(page.unsigned_abs()),
            (b"deff", _) => self.default_font = number,
            (b"f", _) => self.group.font = number,
            (b"fcharset", Some(number)) => {
                self.fonts.extend(self.group.font.zip(font_encoding(number)))
            }
            (b"uc", _) => self.group.fallback_length = number,
            (b"u", Some(unit)) => {
                // Units above 32767 are written as negative numbers.
                if self.is_shown() {
                    self.sink().push_utf16(unit as u16);
                }
                self.fallback_left = self.group.fallback_length.unwrap_or(1);
            }
            (b"fldrslt", _) => {
                let instruction = std::mem::take(&mut self.instruction).finish();
                if let Some(target) = link_target(&instruction) {
                    self.link = Some((target.to_owned(), self.outer.len()));
                }
            }
            (b"fonttbl", _) => self.group.destination = Destination::FontTable,
            (
                b"colortbl" | b"stylesheet" | b"info" | b"pict" | b"objdata" | b"fldinst"
                | b"header" | b"footer",
                _,
            ) => {
                self.group.destination = Destination::Skipped;
            }
            _ => character(name).into_iter().for_each(|c| self.push(c)),
        }
    }

    fn is_shown(&self) -> bool {
        match self.group.destination {
            Destination::Body => !self.group.rtf_only && !self.group.invisible,
            Destination::HtmlTag | Destination::FieldInstruction => true,
            Destination::FontTable | Destination::Skipped => false,
        }
    }

    fn sink(&mut self) -> &mut RtfText {
        match self.group.destination {
            Destination::FieldInstruction => &mut self.instruction,
            _ => &mut self.output,
        }
    }

    fn push(&mut self, c: char) {
        if self.is_shown() {
            self.sink().push_char(c);
        }
    }

    fn encoding(&self) -> &'static Encoding {
        // Tags are in the code page of the document, whatever the font.
        let font = self
            .group
            .font
            .or(self.default_font)
            .filter(|_| self.group.destination == Destination::Body);
        let of_font = font.and_then(|font| self.fonts.get(&font).copied());
        of_font.or(self.document_encoding).unwrap_or(WINDOWS_1252)
    }
}

/// Where a `HYPERLINK` field leads, unless a switch such as `\l` keeps it within the document.
fn link_target(instruction: &str) -> Option<&str> {
    let rest = instruction.trim().strip_prefix("HYPERLINK")?.trim_start();
    let target = match rest.strip_prefix('"') {
        Some(quoted) => quoted.split('"').next(),
        None => rest.split(' ').next(),
    };
    target.filter(|it| it.contains(':'))
}

/// The character that a control word stands for.
fn character(word: &[u8]) -> Option<char> {
    Some(match word {
        b"par" | b"line" | b"row" | b"page" | b"sect" => '\n',
        b"tab" | b"cell" => '\t',
        b"emspace" | b"enspace" => ' ',
        b"emdash" => '—',
        b"endash" => '–',
        b"bullet" => '•',
        b"lquote" => '‘',
        b"rquote" => '’',
        b"ldblquote" => '“',
        b"rdblquote" => '”',
        _ => return None,
    })
}

fn code_page(page: u32) -> Option<&'static Encoding> {
    Encoding::for_label_no_replacement(Charset::from_code_page(page)?.name().as_bytes())
}

/// The encoding that an `\fcharset` number stands for.
fn font_encoding(number: i32) -> Option<&'static Encoding> {
    code_page(match number {
        0 => 1252,
        77 => 10000,
        128 => 932,
        129 => 949,
        134 => 936,
        136 => 950,
        161 => 1253,
        162 => 1254,
        163 => 1258,
        177 => 1255,
        178 => 1256,
        186 => 1257,
        204 => 1251,
        222 => 874,
        238 => 1250,
        _ => return None,
    })
}

#[derive(Clone, Copy)]
enum Token<'a> {
    Open,
    Close,
    /// A control word and its parameter.
    Word(&'a [u8], Option<i32>),
    /// `\*`: the group may be skipped by a reader that does not know its first word.
    Ignorable,
    /// A byte of text in the current code page.
    Byte(u8),
    Char(char),
}

struct Tokens<'a>(&'a [u8]);

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        self.take_while_byte(|byte| b"\r\n\0".contains(byte));
        Some(match *self.0.split_off_first()? {
            b'{' => Token::Open,
            b'}' => Token::Close,
            b'\\' if self.0.first()?.is_ascii_alphabetic() => self.word(),
            b'\\' => self.symbol()?,
            byte => Token::Byte(byte),
        })
    }
}

impl<'a> Tokens<'a> {
    fn take_while_byte(&mut self, wanted: fn(&u8) -> bool) -> &'a [u8] {
        let length = self.0.iter().take_while(|byte| wanted(byte)).count();
        self.0.split_off(..length).unwrap_or_default()
    }

    fn skip(&mut self, prefix: &[u8]) -> bool {
        self.0.strip_prefix(prefix).map(|rest| self.0 = rest).is_some()
    }

    fn word(&mut self) -> Token<'a> {
        let name = self.take_while_byte(u8::is_ascii_alphabetic);
        let sign =
            if self.0.get(1).is_some_and(u8::is_ascii_digit) && self.skip(b"-") { -1 } else { 1 };
        let digits = str::from_utf8(self.take_while_byte(u8::is_ascii_digit));
        let number =
            digits.ok().and_then(|digits| digits.parse::<i32>().ok()).map(|number| sign * number);
        self.skip(b" ");
        if name == b"bin" {
            let length = usize::try_from(number.unwrap_or(0)).unwrap_or(0);
            self.0 = self.0.get(length..).unwrap_or_default();
        }
        Token::Word(name, number)
    }

    fn symbol(&mut self) -> Option<Token<'a>> {
        Some(match *self.0.split_off_first()? {
            b'*' => Token::Ignorable,
            b'\'' => {
                let digits = str::from_utf8(self.0.split_off(..2)?).unwrap_or_default();
                Token::Byte(u8::from_str_radix(digits, 16).unwrap_or(b'?'))
            }
            b'~' => Token::Char('\u{a0}'),
            b'_' => Token::Char('\u{2011}'),
            b'\r' | b'\n' => Token::Char('\n'),
            byte @ (b'\\' | b'{' | b'}') => Token::Byte(byte),
            _ => Token::Word(b"", None),
        })
    }
}

/// How many bytes are gathered before they are decoded.
const BATCH: usize = 4096;

/// Collects the text of a document, which mixes code-page bytes with UTF-16 units.
#[derive(Default)]
struct RtfText {
    text: String,
    /// Bytes that have not been decoded yet, and their decoder. A character may take several.
    bytes: Vec<u8>,
    decoder: Option<Decoder>,
    /// The first half of a surrogate pair, since `\u` writes each half by itself.
    high_surrogate: Option<u16>,
    after_cr: bool,
    /// The trailing slashes of `text`, as `before_last_slashes` last found them. Without this cache
    /// each link would scan a long run of slashes again, which takes quadratic time.
    slashes: Range<usize>,
}

impl RtfText {
    /// Adds a byte in `encoding`. No charset is detected: the run between two control words is too
    /// short for that, and trying would cost far more than reading it.
    fn push_byte(&mut self, byte: u8, encoding: &'static Encoding) {
        if std::mem::replace(&mut self.after_cr, byte == b'\r') && byte == b'\n' {
            return;
        }
        if self.decoder.as_ref().is_none_or(|it| it.encoding() != encoding) {
            self.flush();
            self.decoder = Some(encoding.new_decoder_without_bom_handling());
        }
        self.bytes.push(if byte == b'\r' { b'\n' } else { byte });
        if self.bytes.len() == BATCH {
            self.decode(false);
        }
    }

    fn push_char(&mut self, c: char) {
        self.flush();
        self.after_cr = false;
        self.text.push(c);
    }

    fn push_utf16(&mut self, unit: u16) {
        let high = self.high_surrogate.take();
        if (0xd800..0xdc00).contains(&unit) && high.is_none() {
            self.flush();
            self.high_surrogate = Some(unit);
            return;
        }
        for c in char::decode_utf16(high.into_iter().chain([unit])) {
            self.push_char(c.unwrap_or(char::REPLACEMENT_CHARACTER));
        }
    }

    /// The text so far, without the slashes at its end.
    fn before_last_slashes(&mut self) -> &str {
        self.flush();
        let new = self.text[self.slashes.end..].trim_end_matches('/');
        if !new.is_empty() {
            self.slashes.start = self.slashes.end + new.len();
        }
        self.slashes.end = self.text.len();
        &self.text[..self.slashes.start]
    }

    fn finish(mut self) -> String {
        self.flush();
        self.text.shrink_to_fit();
        self.text
    }

    /// Ends the run of bytes, or a surrogate pair that has no second half.
    fn flush(&mut self) {
        self.decode(true);
        self.decoder = None;
        self.text.extend(self.high_surrogate.take().map(|_| char::REPLACEMENT_CHARACTER));
    }

    fn decode(&mut self, last: bool) {
        let Some(decoder) = &mut self.decoder else {
            return;
        };
        // Decoding straight into `text` would touch all of its spare pages on every call.
        let room = decoder.max_utf8_buffer_length(self.bytes.len()).unwrap_or_default();
        let mut piece = String::with_capacity(room);
        let _ = decoder.decode_to_string(&self.bytes, &mut piece, last);
        self.text.push_str(&piece);
        self.bytes.clear();
    }
}
