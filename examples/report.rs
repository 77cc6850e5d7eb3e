//! Answers the message on standard input with a bounce or a read receipt.
//!
//! ```sh
//! cargo run --example report -- bounce SENDER RECIPIENT < mail.eml
//! cargo run --example report -- receipt READER < mail.eml
//! ```

use std::error::Error;
use std::io::{self, Read};

use mimewright::Message;
use mimewright::report::{
    Action, DeliveryAttempt, DeliveryReportBuilder, Handling, ReadReceiptBuilder,
};

fn main() {
    if let Err(error) = try_main() {
        eprintln!("report: {error}");
        std::process::exit(1);
    }
}

fn try_main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let mut raw = Vec::new();
    io::stdin().read_to_end(&mut raw)?;
    let original = Message::parse(&raw)?;

    let builder = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["bounce", sender, recipient] => {
            let attempt = DeliveryAttempt::new(recipient, Action::Failed, "5.1.1")
                .diagnostic_code("550 5.1.1 No such user");
            let report = DeliveryReportBuilder::new(&original, "mx.example.org");
            report.to(sender).recipient(attempt).return_body(true).into_builder()?
        }
        ["receipt", reader] => {
            ReadReceiptBuilder::new(&original, reader, Handling::Displayed).into_builder()?
        }
        _ => return Err("usage: report bounce SENDER RECIPIENT | receipt READER".into()),
    };
    builder.build()?.write_to(io::stdout().lock())?;
    Ok(())
}
