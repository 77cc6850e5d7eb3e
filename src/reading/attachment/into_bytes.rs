//! What a caller may give where bytes go.

use std::borrow::Cow;

/// Bytes that are borrowed or owned: any `&impl AsRef<[u8]>`, or a `Vec`, `String`, array, boxed
/// slice or `Cow`. It cannot be implemented outside this crate.
pub trait IntoBytes<'a>: Sealed<'a> {}

impl<'a, T: Sealed<'a>> IntoBytes<'a> for T {}

/// Out of reach, so that other kinds of storage can be added.
pub trait Sealed<'a> {
    fn into_cow(self) -> Cow<'a, [u8]>;
}

impl<'a, T: AsRef<[u8]> + ?Sized> Sealed<'a> for &'a T {
    fn into_cow(self) -> Cow<'a, [u8]> {
        self.as_ref().into()
    }
}

impl<'a> Sealed<'a> for Cow<'a, [u8]> {
    fn into_cow(self) -> Self {
        self
    }
}

impl<'a> Sealed<'a> for Cow<'a, str> {
    fn into_cow(self) -> Cow<'a, [u8]> {
        match self {
            Cow::Borrowed(text) => text.into_cow(),
            Cow::Owned(text) => text.into_cow(),
        }
    }
}

impl<'a, const N: usize> Sealed<'a> for [u8; N] {
    fn into_cow(self) -> Cow<'a, [u8]> {
        Vec::from(self).into()
    }
}

macro_rules! owned {
    ($($bytes:ty),+) => {$(
        impl<'a> Sealed<'a> for $bytes {
            fn into_cow(self) -> Cow<'a, [u8]> {
                Cow::Owned(self.into())
            }
        }
    )+};
}

owned!(Vec<u8>, String, Box<[u8]>);
