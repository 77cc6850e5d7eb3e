//! The kinds of Outlook item, by their message class ([MS-OXCMSG] §2.2.1.3).

/// The class of each kind that is not mail, what it is, and what MIME has no place for.
const OTHER_KINDS: [(&str, &str, &str); 9] = [
    ("ipm.appointment", "an appointment", "times, place and recurrence"),
    ("ipm.ole.class", "one date of a recurring appointment", "times and place"),
    ("ipm.schedule", "a message about a meeting", "times, place and recurrence"),
    ("ipm.contact", "a contact", "addresses, phone numbers and other details"),
    ("ipm.distlist", "a contact group", "members"),
    ("ipm.task", "a task", "dates and progress"),
    ("ipm.activity", "a journal entry", "times and other details"),
    ("ipm.stickynote", "a note", "colour and position"),
    ("report.", "a delivery or read report", "status for each recipient"),
];

/// A message class such as `IPM.Note.SMIME`, in lower case.
pub(super) struct Class(String);

impl Class {
    pub fn new(class: Option<String>) -> Self {
        Self(class.map_or("ipm.note".into(), |it| it.to_ascii_lowercase()))
    }

    /// Whether the item's one attachment is its signed or encrypted content ([MS-OXOSMIME]).
    /// The class of a report repeats that of the mail which it is about.
    pub fn is_secured(&self) -> bool {
        !self.0.starts_with("report.")
            && self.0.split('.').any(|word| matches!(word, "smime" | "secure" | "multipartsigned"))
    }

    /// What is lost of an item that is not mail.
    pub fn omission(&self) -> Option<String> {
        let class = &*self.0;
        if class == "ipm" || ["ipm.note", "ipm.post"].iter().any(|it| class.starts_with(it)) {
            return None;
        }
        Some(match OTHER_KINDS.iter().find(|kind| class.starts_with(kind.0)) {
            Some((_, what, lost)) => {
                format!("this is {what}: its subject, text and files are kept, but not its {lost}")
            }
            None if self.is_secured() => return None,
            None => format!(
                "this is an item of class {class:?}: only its subject, text and files are kept"
            ),
        })
    }
}
