//! Checks that the tree and the stream share: `field` for one field, and `entity` for one header or
//! one body. Checks that need the whole tree or decoded content are in `lint`.

pub(crate) mod entity;
mod field;
pub(crate) mod quota;
pub(crate) mod requirements;

pub(crate) use entity::{LineCheck, check_header, is_resent_field, is_single_use};
pub(crate) use quota::Quota;
pub(crate) use requirements::{
    Domain, forbids_encoding, is_7bit_report, must_be_7bit, required_parameters,
};
