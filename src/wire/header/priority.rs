//! How urgent the sender says that a message is, in the four fields that mailers use for it.

use super::Header;

/// How urgent the sender says that a message is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Priority {
    /// `low`, `non-urgent`, 4 or 5.
    Low,
    /// `normal` or 3, and any message that does not say.
    #[default]
    Normal,
    /// `high`, `urgent`, 1 or 2.
    High,
}

impl Header<'_> {
    /// The priority, from the first of X-Priority, Importance, Priority and X-MSMail-Priority
    /// that gives one.
    pub fn priority(&self) -> Priority {
        let names = ["X-Priority", "Importance", "Priority", "X-MSMail-Priority"];
        let given = names.into_iter().find_map(|name| match self.keyword(name)?.as_str() {
            "1" | "2" | "high" | "highest" | "urgent" => Some(Priority::High),
            "3" | "normal" | "medium" => Some(Priority::Normal),
            "4" | "5" | "low" | "lowest" | "non-urgent" => Some(Priority::Low),
            _ => None,
        });
        given.unwrap_or_default()
    }
}
