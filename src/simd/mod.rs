//! CPU dispatch and vector kernels, each beside its scalar twin.
