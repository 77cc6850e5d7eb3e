//! Finds what is wrong with mail, in three layers that each use the one before.
//!
//! | Layer | Sees | Serves |
//! |---|---|---|
//! | `field` | One field | The layers below, and the writers of fields |
//! | `entity` | One header, or one body in chunks | The tree and the stream alike |
//! | `message` | The whole tree, and decoded content | `Message::diagnostics` |

pub(crate) mod entity;
mod field;
pub(crate) mod quota;
pub(crate) mod requirements;

pub(crate) use entity::{LineCheck, check_header, is_resent_field, is_single_use};
pub(crate) use quota::Quota;
pub(crate) use requirements::{
    Domain, forbids_encoding, is_7bit_report, must_be_7bit, required_parameters,
};
