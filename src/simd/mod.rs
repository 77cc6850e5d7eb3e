//! CPU dispatch and vector kernels, each beside its scalar twin.

pub(crate) mod base64;
pub(crate) mod line_ends;
pub(crate) mod qp_decode;
pub(crate) mod qp_encode;
mod scan;
pub(crate) mod survey;

pub(crate) use scan::{find_dashes, find_field_end};

/// The spare capacity that lets a kernel store whole vectors without growing its output.
pub(crate) const SLACK: usize = 128;
