//! The checks of one header or one body, which the tree and the stream share. Those of one field
//! are in `header`, and those that need the whole tree or decoded content in `lint`.

pub(crate) mod entity;
pub(crate) mod quota;
pub(crate) mod requirements;

pub(crate) use entity::{LineCheck, check_header, is_resent_field, is_single_use};
pub(crate) use quota::Quota;
pub(crate) use requirements::{
    Domain, forbids_encoding, is_7bit_report, must_be_7bit, required_parameters,
};
