//! HTML mail: as plain text, with its URLs rewritten, and as a page that is safe to show.

mod append;
mod balance;
mod charset;
mod colour;
mod css;
mod document;
mod legible;
#[cfg(feature = "page")]
mod page;
mod plain;
mod quote;
mod syntax;
#[cfg(test)]
mod tests;
mod text;
mod urls;

pub(crate) use append::{append, join};
pub(crate) use charset::{declared_charset, with_charset};
#[cfg(feature = "page")]
pub use page::Page;
pub(crate) use plain::from_text;
pub(crate) use quote::quotable;
pub use text::to_text;
pub(crate) use text::{is_blank, to_text_up_to};
pub use urls::rewrite_urls;
pub(crate) use urls::{base_url, cited_urls};
