//! Mails a file through an in-memory pipe, and reads the message at the other end as it arrives.
//!
//! `cargo run --features tokio --example async_pipe -- fixtures/welcome.eml`

use std::error::Error;

use mimewright::stream::AsyncReader;
use mimewright::{Attachment, Message};

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("usage: async_pipe FILE")?;
    let draft = Message::builder()
        .from("zoe@example.com")
        .text("See the file.\n")
        .attach(Attachment::file(path).with_content_type("application/octet-stream"))
        .build()?;

    let (near, far) = tokio::io::duplex(4096);
    let receive = async {
        let mut reader = AsyncReader::new(far);
        while let Some(mut body) = reader.next_entity().await? {
            if body.head().is_leaf() {
                let size = tokio::io::copy(&mut body, &mut tokio::io::sink()).await?;
                println!("{}: {size} bytes", body.head().path());
            }
        }
        Ok(())
    };
    tokio::try_join!(draft.write_to_async(near), receive)?;
    Ok(())
}
