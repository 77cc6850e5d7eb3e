//! Files uuencoded inside plain text.
