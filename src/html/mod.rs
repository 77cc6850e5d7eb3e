//! HTML as plain text, with its URLs rewritten, or as a page that is safe to show.

mod append;
pub(crate) mod balance;
pub(crate) mod charset;
pub(crate) mod css;
pub(crate) mod plain;
pub(crate) mod quote;
pub(crate) mod syntax;
#[cfg(test)]
mod tests;
pub(crate) mod text;
pub(crate) mod urls;

#[cfg(feature = "page")]
pub use crate::page::Page;
pub(crate) use append::{append, append_footer, join};
pub(crate) use charset::{meta_charset, with_charset};
pub(crate) use plain::from_text;
pub(crate) use quote::quotable;
pub use text::to_text;
pub(crate) use text::{is_blank, to_text_up_to};
pub use urls::rewrite_urls;
pub(crate) use urls::{base_url, cited_urls};
