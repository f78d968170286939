//! Seeded data and coder drivers for lzmakit's tests.

#![forbid(unsafe_code)]

#[cfg(feature = "code")]
mod code;
mod damage;
pub mod data;
mod drive;
mod faulty_io;
pub mod filterable;
#[cfg(feature = "oracle")]
pub mod oracle;
mod packets;
mod rng;

#[cfg(feature = "code")]
pub use code::machine_code;
pub use damage::damaged_copies;
pub use drive::{
    Decoded, Split, decode, decode_every_way, decode_in_place, decode_with, encode, encode_with,
};
pub use faulty_io::{FaultyIo, read_patiently, unblocked, write_patiently};
pub use packets::{Packet, PacketWriter};
pub use rng::{Rng, for_seeds};
