//! What a start tag means for plain text.

/// The elements that differ in plain text. Those that do not share a variant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Element {
    #[default]
    Inline,
    Span,
    Link,
    Unseen,
    Break,
    Rule,
    Image,
    Void,
    Div,
    Block,
    Paragraph,
    Heading,
    Pre,
    Quote,
    List,
    Item,
    Table,
    Row,
    Cell,
}

impl Element {
    pub const COUNT: usize = Self::Cell as usize + 1;

    pub fn named(name: &[u8]) -> Self {
        match name {
            b"span" => Self::Span,
            b"a" => Self::Link,
            b"script" | b"style" | b"title" | b"template" | b"xml" | b"iframe" | b"noscript"
            | b"noembed" | b"noframe" | b"select" => Self::Unseen,
            b"br" => Self::Break,
            b"hr" => Self::Rule,
            b"img" => Self::Image,
            // The frame of the document is ignored too: mailers repeat it and leave it open.
            b"area" | b"base" | b"col" | b"embed" | b"input" | b"link" | b"meta" | b"param"
            | b"source" | b"track" | b"wbr" | b"html" | b"head" | b"body" => Self::Void,
            b"div" => Self::Div,
            b"address" | b"article" | b"aside" | b"caption" | b"center" | b"dd" | b"details"
            | b"dl" | b"dt" | b"fieldset" | b"figcaption" | b"figure" | b"footer" | b"header"
            | b"main" | b"nav" | b"section" | b"summary" => Self::Block,
            b"p" => Self::Paragraph,
            [b'h', b'1'..=b'6'] => Self::Heading,
            b"pre" | b"xmp" | b"plaintext" | b"listing" | b"textarea" => Self::Pre,
            b"blockquote" => Self::Quote,
            b"ul" | b"ol" | b"menu" | b"dir" => Self::List,
            b"li" => Self::Item,
            b"table" => Self::Table,
            b"tr" => Self::Row,
            b"td" | b"th" => Self::Cell,
            _ => Self::Inline,
        }
    }

    pub fn is_inline(self) -> bool {
        matches!(self, Self::Inline | Self::Span | Self::Link)
    }
}

/// The attributes that matter.
#[derive(Clone, Copy, Default)]
enum Attribute {
    #[default]
    Other,
    Text,
    Number,
    Class,
    Style,
}

/// A start tag, filled in as its attributes arrive.
#[derive(Default)]
pub(super) struct Tag {
    pub element: Element,
    /// The target of a link, or what stands for an image.
    pub text: String,
    /// The number at which a list starts, or that an item has.
    pub number: Option<u32>,
    pub hidden: bool,
    pub preformatted: bool,
    /// Whether a paragraph has no margins, as when a word processor uses one for each line.
    pub tight: bool,
    current: Attribute,
}

impl Tag {
    pub fn new(name: &[u8]) -> Self {
        let element = Element::named(name);
        Self {
            element,
            number: (name == b"ol").then_some(1),
            hidden: element == Element::Unseen,
            preformatted: element == Element::Pre,
            ..Self::default()
        }
    }

    pub fn attribute_name(&mut self, name: &[u8]) {
        self.hidden |= name == b"hidden";
        self.current = match (self.element, name) {
            (Element::Link, b"href") | (Element::Image, b"alt") => Attribute::Text,
            (Element::List, b"start") | (Element::Item, b"value") => Attribute::Number,
            (Element::Paragraph, b"class") => Attribute::Class,
            (_, b"style") => Attribute::Style,
            _ => Attribute::Other,
        };
    }

    pub fn attribute_value(&mut self, value: &[u8]) {
        let value = || String::from_utf8_lossy(value.trim_ascii());
        match self.current {
            Attribute::Other => {}
            Attribute::Text => self.text = value().into_owned(),
            Attribute::Number => self.number = value().parse().ok().or(self.number),
            Attribute::Class => self.tight |= value().contains("Mso"),
            Attribute::Style => self.style(&value().to_ascii_lowercase()),
        }
    }

    fn style(&mut self, style: &str) {
        let (mut flat, mut clipped) = (false, false);
        for (property, value) in style.split(';').filter_map(|rule| rule.split_once(':')) {
            let value = value.trim_ascii().trim_end_matches("!important").trim_ascii();
            let is_zero = || value.trim_end_matches(char::is_alphabetic) == "0";
            match property.trim_ascii() {
                "display" => self.hidden |= value == "none",
                "visibility" => self.hidden |= value == "hidden",
                "opacity" => self.hidden |= is_zero(),
                "height" | "max-height" => flat |= is_zero(),
                "overflow" => clipped = value == "hidden",
                "margin" => self.tight |= is_zero(),
                "white-space" => self.preformatted |= value.starts_with("pre"),
                _ => {}
            }
        }
        self.hidden |= flat && clipped;
    }
}
