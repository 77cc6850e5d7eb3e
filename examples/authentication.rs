//! Lists what the Authentication-Results fields of a message claim, ARC's included.
//!
//! ```sh
//! cargo run --example authentication -- mail.eml
//! ```

use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("usage: authentication FILE")?;
    let message = mimewright::Message::parse_owned(std::fs::read(path)?)?;
    for name in ["Authentication-Results", "ARC-Authentication-Results"] {
        for field in message.header().fields_named(name) {
            let field = field.authentication_results();
            let instance = field.instance().map(|it| format!(" {it}")).unwrap_or_default();
            println!("{name}{instance} from {:?}", field.authserv_id().unwrap_or_default());
            for result in field.results() {
                println!("  {}={}", result.method(), result.result().escape_debug());
                let reason = result.reason().map(|it| ("reason", it));
                for (name, value) in reason.into_iter().chain(result.properties()) {
                    println!("    {name} {value:?}");
                }
            }
        }
    }
    Ok(())
}
