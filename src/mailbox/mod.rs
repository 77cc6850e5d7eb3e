//! Mailboxes on disk: mbox and Maildir.
