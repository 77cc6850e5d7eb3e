//! Month names, as mailers write them that format dates in the user's language.

use super::grammar::month;

/// How the names start in Dutch, French, German, Italian, Portuguese, Spanish and the Nordic
/// languages, where that differs from English.
#[rustfmt::skip]
const LOCAL: &[(&str, u32)] = &[
    ("ene", 1), ("gen", 1), ("fev", 2), ("fév", 2), ("mär", 3), ("mrz", 3), ("mrt", 3), ("maar", 3),
    ("abr", 4), ("avr", 4), ("mag", 5), ("mai", 5), ("maj", 5), ("mei", 5), ("giu", 6), ("juin", 6),
    ("juil", 7), ("lug", 7), ("ago", 8), ("aou", 8), ("aoû", 8), ("set", 9), ("okt", 10),
    ("ott", 10), ("out", 10), ("déc", 12), ("des", 12), ("dez", 12), ("dic", 12),
];

/// The month, from 1, whose name `input` starts with.
pub(super) fn starting(input: &[u8]) -> Option<u32> {
    let starts = |name: &str| {
        input.get(..name.len()).is_some_and(|start| start.eq_ignore_ascii_case(name.as_bytes()))
    };
    let local = || LOCAL.iter().find(|(name, _)| starts(name)).map(|&(_, month)| month);
    month(input).ok().map(|(_, month)| month).or_else(local)
}
