//! The body of one leaf: its media type, its charset and its transfer encoding.

mod encoding;
mod flowed;
mod leaf;
mod media_type;
mod payload;

pub(crate) use encoding::{Placement, domain_of};
pub(crate) use flowed::{FLOWED_WIDTH, flow, lines};
pub(crate) use leaf::{Leaf, correct_charset, name_charset, set_method};
pub(crate) use media_type::MediaType;
pub(crate) use payload::{Fidelity, Payload, ShrinkCheck, load};
