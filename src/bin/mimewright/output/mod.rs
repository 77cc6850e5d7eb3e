//! Where results go: standard output, or a file that appears only once it is whole.

mod destination;
mod file;
mod sink;
mod stdout;

pub use destination::{Destination, write_new};
pub use file::{create_folder, save_in};
pub use stdout::{Printer, print, print_each, print_pages, stream};
