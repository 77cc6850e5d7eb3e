//! A header that outlives the input it was found in.

use super::{FieldSpan, LineEnd, Outline, Scanner, Step, Store, Window};
use crate::codec::Charset;
use crate::limits::{Limit, Limits};
use crate::wire::Header;

/// A copy of a header's bytes, with the places of its fields.
#[derive(Clone, Debug)]
pub(crate) struct HeaderBuf {
    /// The input from the start of the entity to its body.
    bytes: Vec<u8>,
    spans: Vec<FieldSpan>,
    pub(crate) outline: Outline,
    charset: Option<Charset>,
}

impl HeaderBuf {
    /// Takes the fields of the entity that has just started out of the store.
    pub(crate) fn take(
        window: Window<'_>,
        outline: Outline,
        store: &mut Store,
        fallback: Option<Charset>,
    ) -> Self {
        let bytes = window.slice(outline.start..outline.body).to_vec();
        let spans = store.fields.drain(outline.fields()).collect();
        let mut owned = Self { bytes, spans, outline, charset: None };
        let view = owned.view();
        let own = view.needs_charset().then(|| view.charset_for_fields()).flatten();
        owned.charset = own.or(fallback);
        owned
    }

    /// Reads the fields at the start of `bytes`, which are in memory already and so have no limit.
    pub(crate) fn parse(bytes: &[u8], fallback: Option<Charset>) -> Self {
        Self::scan(bytes, false, fallback)
    }

    /// Reads bytes that are known to be only fields, and lack the blank line that ends a header.
    pub(crate) fn parse_fields(fields: &[u8], cr_breaks: bool, fallback: Option<Charset>) -> Self {
        let is_ended = LineEnd::trailing(fields, cr_breaks).is_some();
        Self::scan(&[fields, if is_ended { b"\r\n" } else { b"" }].concat(), cr_breaks, fallback)
    }

    fn scan(bytes: &[u8], cr_breaks: bool, fallback: Option<Charset>) -> Self {
        let mut limits = Limits::default();
        limits.set(Limit::Fields, usize::MAX);
        limits.set(Limit::HeaderSize, usize::MAX);
        let (window, mut store) = (Window::whole(bytes), Store::new(limits));
        let mut scanner = Scanner::for_part();
        scanner.lines.cr_breaks = cr_breaks;
        match scanner.step(window, &mut store) {
            Ok(Step::Start(outline)) => Self::take(window, outline, &mut store, fallback),
            _ => unreachable!("a whole input within limits starts with an entity"),
        }
    }

    pub(crate) fn view(&self) -> Header<'_> {
        let window = Window { bytes: &self.bytes, start: self.outline.start, last: true };
        Header { window, spans: &self.spans, outline: &self.outline, charset: self.charset }
    }
}
