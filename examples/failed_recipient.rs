//! Says whom a bounced mail did not reach, and why.
//!
//! ```text
//! cargo run --example failed_recipient -- fixtures/bounce.eml
//! ```

use std::error::Error;

use mimewright::Message;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: failed_recipient FILE")?;
    let message = Message::parse_owned(std::fs::read(path)?)?;
    let report = message.delivery_report().ok_or("this mail holds no delivery report")?;

    if let Some(id) = report.original_message_id() {
        println!("About <{id}>");
    }
    // A report may also list recipients whose mail is only delayed.
    for recipient in report.recipients().iter().filter(|it| it.has_failed()) {
        // After forwarding, only the original address is one that the sender knows.
        let address = recipient.original_address().unwrap_or(recipient.address());
        let reason = recipient.diagnostic_code().or(recipient.status());
        println!("{address}: {}", reason.unwrap_or("no reason given"));
    }
    Ok(())
}
