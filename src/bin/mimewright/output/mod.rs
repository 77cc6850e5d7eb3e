//! Where results go: standard output, or a file that appears only once it is whole.

mod destination;
mod file;
mod in_place;
mod sink;
mod stdout;

pub use destination::{Destination, write_new};
pub use file::{create_folder, save_in};
pub use in_place::Original;
pub use stdout::{Lines, Printer, print, print_each, print_pages, stream};
