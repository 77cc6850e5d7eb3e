//! File names that are safe to create.
