//! The markers of list items.

/// An open list.
pub struct List {
    /// The number of the next item, if items are numbered.
    pub next: Option<i32>,
    /// The `type` attribute: `a`, `A`, `i`, `I`, or anything else for digits.
    pub numerals: u8,
}

impl List {
    /// The marker of the next item, which may have a number of its own. `None` for a bullet.
    pub fn marker(&mut self, own_number: Option<i32>) -> Option<String> {
        let number = own_number.filter(|_| self.next.is_some()).or(self.next)?;
        self.next = Some(number.saturating_add(1));
        let mut marker = match (self.numerals.to_ascii_lowercase(), number) {
            (b'a', 1..=26) => char::from(b'a' - 1 + number as u8).to_string(),
            (b'i', 1..=39) => {
                let units = ["", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"];
                "x".repeat(number as usize / 10) + units[number as usize % 10]
            }
            _ => number.to_string(),
        };
        if self.numerals.is_ascii_uppercase() {
            marker.make_ascii_uppercase();
        }
        Some(marker + ". ")
    }
}
