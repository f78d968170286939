//! All that the program prints and asks, in the words of 7-Zip wherever other programs parse them.

pub(crate) mod console;
pub(crate) mod progress;
pub(crate) mod questions;
pub(crate) mod text;
