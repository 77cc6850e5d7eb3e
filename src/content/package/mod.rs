//! Formats that wrap files or a body inside one leaf. `winmail.dat` is in `outlook`.

pub(crate) mod apple_double;
pub(crate) mod openpgp;
pub(crate) mod signed_data;
pub(crate) mod smime_type;
pub(crate) mod uuencoded;
