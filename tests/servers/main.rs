//! What mail servers need: reports, authentication results, IMAP, signing and detached bodies.

mod authentication;
mod bounces;
mod building_reports;
mod detached;
mod imap;
mod reading_reports;
mod signing;
mod support;
