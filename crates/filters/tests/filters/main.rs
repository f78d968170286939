//! The filters against liblzma's, and the adapters against the coder contract.

mod adapters;
mod against_liblzma;
#[cfg(feature = "bcj2")]
mod bcj2;
mod cases;
mod settings;
