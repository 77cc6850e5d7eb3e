//! Mail in tests: snapshots, links, and repairing and anonymizing a mail.

mod anonymize;
mod damage;
mod links;
mod repair;
mod snapshot;
