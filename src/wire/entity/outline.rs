//! The entity tree as text.

use std::fmt::Write;

use crate::wire::Message;

impl Message<'_> {
    /// The entity tree, a line for each entity: path, type, encoding, decoded size, file name.
    ///
    /// It holds no boundary, date or id, and later releases keep its form, so it suits snapshot
    /// tests.
    ///
    /// ```
    /// let message = mimewright::Message::parse(b"Subject: Hi\r\n\r\nHello\r\n")?;
    /// assert_eq!(message.outline(), "1  text/plain  7bit  7 bytes\n");
    /// # Ok::<(), mimewright::ParseError>(())
    /// ```
    pub fn outline(&self) -> String {
        let rows: Vec<_> = self
            .entities()
            .map(|entity| {
                let size = entity.is_leaf().then(|| match entity.decoded().len() {
                    1 => "1 byte".to_owned(),
                    size => format!("{size} bytes"),
                });
                [
                    entity.path(),
                    entity.content_type().essence().escape_debug().to_string(),
                    entity.header().transfer_encoding().to_string(),
                    size.unwrap_or_default(),
                    entity.filename().map_or_else(String::new, |name| format!("{name:?}")),
                ]
            })
            .collect();
        // One huge cell must not pad every row.
        let width = |column: usize| rows.iter().map(|row| row[column].len().min(48)).max();
        let [a, b, c, d] = [0, 1, 2, 3].map(|column| width(column).unwrap_or(0));
        let mut outline = String::new();
        for [path, media, encoding, size, name] in &rows {
            let line = format!("{path:a$}  {media:b$}  {encoding:c$}  {size:>d$}  {name}");
            let _ = writeln!(outline, "{}", line.trim_end());
        }
        outline
    }
}
