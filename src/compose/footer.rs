//! Appends a footer to each rendering of the body.

use super::{BuildError, Draft, Part};
use crate::content::html;
use crate::content::role::Role;
use crate::entity::Entity;

impl Draft<'_> {
    /// Appends a footer to the plain text and to the HTML, at the end of each.
    ///
    /// Without `html`, the HTML gets `text`, escaped. A message that has no readable body gets the
    /// footer as a part of its own. The parts that change become UTF-8.
    ///
    /// ```
    /// let message = mimewright::Message::parse(b"Subject: Plan\n\nSee you.\n")?;
    /// let edited = message.edit().append_footer("Sent through the list.\n", None)?.to_vec()?;
    /// assert!(edited.ends_with(b"See you.\nSent through the list.\n"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the body is signed.
    pub fn append_footer(
        &mut self,
        text: &str,
        html: Option<&str>,
    ) -> Result<&mut Self, BuildError> {
        self.atomically(|draft| {
            let targets = draft.last_pieces();
            if targets.is_empty() {
                return draft.append_to_root(Part::text(text.to_owned()));
            }
            targets.into_iter().try_for_each(|(index, role)| {
                let body = draft.read_leaf(index, |entity| match role {
                    Role::Html => in_html(entity, html.unwrap_or(&html::from_text(text))),
                    _ => in_text(entity, text),
                })?;
                draft.set_text(index, body.into(), true)
            })
        })?;
        Ok(self)
    }

    /// The leaves with which the body ends, one for each alternative.
    fn last_pieces(&self) -> Vec<(usize, Role)> {
        let mut roles = self.roles();
        // The last child of each container that has some of the body in it.
        let mut last = vec![None; self.nodes.len()];
        for &(index, role) in roles.iter().rev() {
            let has_body = matches!(role, Role::Plain | Role::Html) || last[index].is_some();
            if let Some(parent) = self.nodes[index].parent.filter(|_| has_body) {
                last[parent].get_or_insert(index);
            }
        }
        let mut taken = vec![None; self.nodes.len()];
        roles.retain(|&(index, role)| {
            let is_taken = self.nodes[index].parent.is_none_or(|parent| match taken[parent] {
                Some(Role::Sequence) => last[parent] == Some(index),
                parent => parent.is_some(),
            });
            taken[index] = is_taken.then_some(role);
            is_taken && matches!(role, Role::Plain | Role::Html)
        });
        roles
    }
}

fn in_html(entity: Entity<'_>, footer: &str) -> String {
    let mut body = entity.read_text().text.into_owned();
    let end = html::body_end(&body);
    body.insert_str(end, footer);
    // A comment that is never closed would hide the footer.
    if body[..end].rfind("<!--").is_some_and(|start| !body[start + 2..end].contains("-->")) {
        body.insert_str(end, "-->");
    }
    body
}

fn in_text(entity: Entity<'_>, footer: &str) -> String {
    let mut body = entity.read_text().text.into_owned();
    if !body.is_empty() && !body.ends_with('\n') {
        body.push('\n');
    }
    if !entity
        .content_type()
        .parameter("format")
        .is_some_and(|it| it.eq_ignore_ascii_case("flowed"))
    {
        return body + footer;
    }
    // RFC 3676 §4.2–4.4: a line that ends in a space runs on, and a first space or `>` is markup.
    if body.ends_with(" \n") && !body.ends_with("\n-- \n") {
        body.push('\n');
    }
    for line in footer.lines() {
        let stuffing =
            if line.starts_with([' ', '>']) || line.starts_with("From ") { " " } else { "" };
        body.extend([
            stuffing,
            if line == "-- " { line } else { line.trim_end_matches(' ') },
            "\n",
        ]);
    }
    body
}
