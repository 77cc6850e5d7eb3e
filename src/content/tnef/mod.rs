//! The files and body inside `winmail.dat`.
