//! HTML as plain text, as a list of links, with its URLs rewritten, or as a page that is safe to show.

mod append;
pub(crate) mod balance;
mod charset;
pub(crate) mod css;
mod links;
mod plain;
pub(crate) mod quote;
pub(crate) mod syntax;
#[cfg(test)]
mod tests;
pub(crate) mod text;
pub(crate) mod urls;

#[cfg(feature = "page")]
pub use crate::page::{Page, Summary};
pub(crate) use append::{append, append_footer, join};
pub(crate) use balance::with_end_tags;
pub(crate) use charset::{meta_charset, with_charset, with_utf8_declared};
pub use links::Link;
pub(crate) use links::links;
pub(crate) use plain::{document_from_text, from_text};
#[cfg(feature = "page")]
pub(crate) use plain::{is_right_to_left, starts_right_to_left};
pub(crate) use quote::quotable;
pub use text::to_text;
pub(crate) use text::{is_blank, to_text_and_citations, to_text_up_to};
pub use urls::rewrite_urls;
pub(crate) use urls::{base_url, cited_urls};
