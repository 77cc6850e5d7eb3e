//! Content-IDs for the files that HTML shows.

use std::borrow::Cow;
use std::collections::HashMap;

use percent_encoding::percent_decode_str;

use crate::compose::draft::Random;
use crate::header::write;
use crate::html;
use crate::reading::Attachment;

/// An id that no other message has (RFC 2045 §7).
pub(super) fn new_id(random: &mut Random) -> String {
    random.token("", "@inline.invalid")
}

pub(super) fn is_valid(id: &str) -> bool {
    write::ids(&mut Vec::new(), "Content-ID", &[id], false).is_ok()
}

/// People write `cid:logo`, but a Content-ID needs a domain. Replaces such ids, in `page` too.
pub(super) fn complete_ids(
    attachments: &mut [Attachment<'_>],
    page: Option<&mut Cow<'_, str>>,
    random: &mut Random,
) {
    let mut renamed = HashMap::new();
    for id in attachments.iter_mut().filter_map(|it| it.content_id.as_mut()) {
        if !is_valid(id) {
            let new = new_id(random);
            let old = std::mem::replace(id, new.clone().into());
            renamed.insert(old.trim_matches(['<', '>']).to_owned(), new);
        }
    }
    let Some(page) = page.filter(|_| !renamed.is_empty()) else {
        return;
    };
    let rewritten = html::rewrite_urls(page, |url| {
        let (_, id) =
            url.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("cid"))?;
        let decoded = || renamed.get(&*percent_decode_str(id).decode_utf8_lossy());
        renamed.get(id).or_else(decoded).map(|new| format!("cid:{new}"))
    });
    *page = rewritten.into_owned().into();
}
