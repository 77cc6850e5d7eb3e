//! Header fields and their typed values.
