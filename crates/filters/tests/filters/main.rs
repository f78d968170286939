//! The filters against liblzma's, and the adapters against the coder contract.

mod adapters;
mod against_liblzma;
mod cases;
mod settings;
