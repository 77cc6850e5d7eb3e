//! The flags and values that several subcommands share.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use mimewright::codec::Charset;
use mimewright::{Limit, Parser, Transport};

#[derive(clap::Args)]
pub struct Limits {
    #[arg(long = "limit", value_name = "NAME=N", display_order = 100)]
    #[arg(value_parser = limit, help = format!("Change a limit on reading: {}", limit_names()))]
    changed: Vec<(Limit, usize)>,
}

impl Limits {
    /// Adds changes that were given later, and so take precedence.
    pub fn extend(&mut self, later: Self) {
        self.changed.extend(later.changed);
    }

    /// A lenient parser with these limits.
    pub fn parser(&self) -> Parser {
        (self.changed.iter())
            .fold(Parser::new(), |parser, &(limit, value)| parser.limit(limit, value))
    }

    pub fn get(&self, limit: Limit) -> usize {
        let changed = self.changed.iter().rfind(|(it, _)| *it == limit);
        changed.map_or(limit.default_value(), |&(_, value)| value)
    }

    /// The most bytes of one message to hold in memory.
    pub fn message_size(&self) -> usize {
        self.get(Limit::MessageSize)
    }
}

#[derive(clap::Args)]
pub struct ReadingFlags {
    /// Refuse a message that breaks a rule, instead of repairing it
    #[arg(long, display_order = 90)]
    pub strict: bool,
    /// Try this charset for text that has no usable label and is not UTF-8
    #[arg(long, value_name = "CHARSET", value_parser = charset, display_order = 91)]
    fallback_charset: Option<Charset>,
    #[command(flatten)]
    pub deleted: Deleted,
}

#[derive(Clone, Copy, Default, clap::Args)]
pub struct Deleted {
    /// Also read the messages that their store marks as deleted
    #[arg(long = "keep-deleted", display_order = 92)]
    pub are_kept: bool,
}

impl ReadingFlags {
    pub fn parser(&self, limits: &Limits) -> Parser {
        let mut parser = limits.parser().strict(self.strict);
        if let Some(charset) = self.fallback_charset {
            parser = parser.fallback_charset(charset);
        }
        parser
    }
}

/// A header field, given as `Name: value`.
#[derive(Clone)]
pub struct FieldArgument {
    pub name: String,
    pub value: String,
}

impl std::str::FromStr for FieldArgument {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (name, value) =
            text.split_once(':').ok_or("there is no colon; write the field as 'Name: value'")?;
        Ok(Self { name: name.to_owned(), value: value.trim_matches([' ', '\t']).to_owned() })
    }
}

pub fn transport() -> impl TypedValueParser<Value = Transport> {
    PossibleValuesParser::new(["7bit", "8bit", "utf8"]).map(|name| match name.as_str() {
        "8bit" => Transport::EightBit,
        "utf8" => Transport::Utf8,
        _ => Transport::SevenBit,
    })
}

fn limit(text: &str) -> Result<(Limit, usize), String> {
    let (name, value) =
        text.split_once('=').ok_or("there is no `=`; write it as NAME=N, such as depth=200")?;
    let limit = Limit::ALL
        .iter()
        .find(|limit| limit.name() == name)
        .ok_or_else(|| format!("there is no such limit; use one of {}", limit_names()))?;
    let value = value
        .parse()
        .map_err(|error| format!("{error}; give a whole number, with sizes in bytes"))?;
    Ok((*limit, value))
}

fn limit_names() -> String {
    let names: Vec<_> = Limit::ALL.iter().map(|limit| limit.name()).collect();
    names.join(", ")
}

fn charset(label: &str) -> Result<Charset, &'static str> {
    Charset::for_label(label).ok_or("there is no such charset; use a label such as windows-1252")
}
