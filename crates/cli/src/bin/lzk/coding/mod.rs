//! Choosing a coder from the settings, and driving it from a source to a sink.

mod decoder;
mod encoder;
mod intake;
mod outlet;
mod pump;
mod random_access;

pub(crate) use decoder::{Decoder, Decoders};
pub(crate) use encoder::Encoder;
pub(crate) use intake::Intake;
pub(crate) use outlet::Outlet;
pub(crate) use pump::Pump;
pub(crate) use random_access::{RangeReader, declared_size, read_index};
