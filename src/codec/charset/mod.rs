//! Charsets: their labels, their decoders, and the guess when a label fails.
