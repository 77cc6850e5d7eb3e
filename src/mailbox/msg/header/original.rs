//! Splits the header that the mail arrived with, which Outlook keeps as one string.

/// Each field's name, and all after its colon, with CRLF in its folds.
pub(super) fn fields(header: &str) -> Vec<(&str, String)> {
    let mut fields: Vec<(&str, String)> = Vec::new();
    for line in header.lines().flat_map(|line| line.trim_end_matches('\r').split('\r')) {
        let field = line.split_once(':').filter(|(name, _)| is_field_name(name));
        match (field, fields.last_mut()) {
            (Some((name, value)), _) => fields.push((name, value.into())),
            // Exchange puts a title above the fields.
            (None, None) => {}
            // Below them, it may repeat the headers of the parts.
            (None, Some(_)) if line.is_empty() => break,
            (None, Some(_)) if line.trim().is_empty() => {}
            (None, Some((_, value))) => {
                value.extend([if line.starts_with([' ', '\t']) { "\r\n" } else { "\r\n " }, line]);
            }
        }
    }
    fields
}

pub(super) fn is_field_name(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_graphic() && byte != b':')
}

/// Whether a field is about the body as it arrived, and so would be false of the new one.
pub(super) fn describes_content(name: &str) -> bool {
    match name.to_ascii_lowercase().as_str() {
        "content-language" | "content-class" => false,
        "mime-version" | "lines" | "x-ms-tnef-correlator" => true,
        name => name.starts_with("content-"),
    }
}
