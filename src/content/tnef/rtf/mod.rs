//! The text of an RTF body, or the HTML wrapped in it ([MS-OXRTFEX]).

mod token;

use std::collections::HashMap;

use self::token::{Token, Tokens};
use crate::codec::charset::{self, Charset, Hints};

/// Deeper groups share the state of the one around them.
const MAX_DEPTH: usize = 256;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Body {
    Text(String),
    Html(String),
}

pub(super) fn read(rtf: &[u8]) -> Body {
    let mut reader = Reader::default();
    Tokens(rtf).for_each(|token| reader.token(token));
    reader.flush();
    let text = String::from_utf16_lossy(&reader.units);
    if reader.wraps_html { Body::Html(text) } else { Body::Text(text) }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Destination {
    #[default]
    Body,
    HtmlTag,
    FontTable,
    Skipped,
}

/// The state that a group inherits, and restores when it ends.
#[derive(Clone, Copy, Default)]
struct Group {
    destination: Destination,
    /// Inside `\htmlrtf`: text that the original HTML did not have.
    rtf_only: bool,
    invisible: bool,
    font: Option<i32>,
    /// How many characters follow `\u` for readers that lack Unicode.
    substitutes: Option<i32>,
}

#[derive(Default)]
struct Reader {
    /// UTF-16, because `\u` writes each half of a surrogate pair by itself.
    units: Vec<u16>,
    /// Bytes not yet decoded, since a character may take several.
    bytes: Vec<u8>,
    group: Group,
    outer: Vec<Group>,
    excess_depth: usize,
    after_optional: bool,
    substitutes_left: i32,
    wraps_html: bool,
    charset: Option<Charset>,
    default_font: Option<i32>,
    fonts: HashMap<i32, Charset>,
}

impl Reader {
    fn token(&mut self, token: Token<'_>) {
        if !matches!(token, Token::Byte(_)) {
            self.flush();
        }
        let optional = std::mem::take(&mut self.after_optional);
        match token {
            Token::Open => self.open(),
            Token::Close => self.close(),
            _ if self.group.destination == Destination::Skipped => {}
            Token::Optional => self.after_optional = true,
            Token::Word(b"htmltag", _) if self.wraps_html => {
                self.group.destination = Destination::HtmlTag
            }
            Token::Word(..) if optional => self.group.destination = Destination::Skipped,
            Token::Word(name, number) => self.word(name, number),
            _ if self.substitutes_left > 0 => self.substitutes_left -= 1,
            Token::Char(c) => self.push(c),
            Token::Byte(byte) if self.is_shown() => self.bytes.push(byte),
            Token::Byte(_) => {}
        }
    }

    fn open(&mut self) {
        if self.outer.len() < MAX_DEPTH {
            self.outer.push(self.group);
        } else {
            self.excess_depth += 1;
        }
    }

    fn close(&mut self) {
        self.substitutes_left = 0;
        if self.excess_depth > 0 {
            self.excess_depth -= 1;
        } else {
            self.group = self.outer.pop().unwrap_or_default();
        }
    }

    fn word(&mut self, name: &[u8], number: Option<i32>) {
        match (name, number) {
            (b"fromhtml", _) => self.wraps_html = true,
            (b"htmlrtf", _) => self.group.rtf_only = number != Some(0),
            (b"v", _) => self.group.invisible = number != Some(0),
            (b"plain", _) => (self.group.font, self.group.invisible) = (None, false),
            (b"ansicpg", Some(page)) => self.charset = Charset::from_code_page(page.unsigned_abs()),
            (b"deff", _) => self.default_font = number,
            (b"f", _) => self.group.font = number,
            (b"fcharset", Some(number)) => {
                self.fonts.extend(self.group.font.zip(font_charset(number)))
            }
            (b"uc", _) => self.group.substitutes = number,
            (b"u", Some(unit)) => {
                // Units above 32767 are written as negative numbers.
                self.units.extend(self.is_shown().then_some(unit as u16));
                self.substitutes_left = self.group.substitutes.unwrap_or(1);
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
            Destination::HtmlTag => true,
            Destination::FontTable | Destination::Skipped => false,
        }
    }

    fn push(&mut self, c: char) {
        if self.is_shown() {
            self.units.extend_from_slice(c.encode_utf16(&mut [0; 2]));
        }
    }

    fn flush(&mut self) {
        if self.bytes.is_empty() {
            return;
        }
        // Tags are in the code page of the document, whatever the font.
        let font = self
            .group
            .font
            .or(self.default_font)
            .filter(|_| self.group.destination == Destination::Body);
        let charset = font.and_then(|font| self.fonts.get(&font).copied()).or(self.charset);
        let label = Some(charset.map_or("windows-1252", Charset::name));
        let decoded = charset::decode(&self.bytes, Hints { label, ..Hints::default() });
        self.units.extend(decoded.text.encode_utf16());
        self.bytes.clear();
    }
}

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

fn font_charset(number: i32) -> Option<Charset> {
    Charset::from_code_page(match number {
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
