//! Choosing a coder from the settings, and driving it from a source to a sink.

mod coding_loop;
mod decoder;
mod decoder_threads;
mod encoder;
mod input_buffer;
mod output_buffer;
mod random_access;
mod recovery;
mod writer_thread;

pub(crate) use coding_loop::CodingLoop;
pub(crate) use decoder::{Decoder, Decoders};
pub(crate) use encoder::Encoder;
pub(crate) use input_buffer::InputBuffer;
pub(crate) use output_buffer::OutputBuffer;
pub(crate) use random_access::{RangeReader, declared_size, read_index};
pub(crate) use recovery::{has_blocks_to_recover, recover};
