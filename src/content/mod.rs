//! What entities mean to a reader.

mod flowed;
mod html;
mod safe_name;
mod tnef;
mod uuencoded;
