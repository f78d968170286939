//! .lzma and its relatives, against liblzma in both directions.

mod faults;
mod framings;
mod standard;

use std::io::Read;

use liblzma::stream::Stream;
use lzmakit_lzma_alone::{AloneOptions, LzmaDecoder, LzmaDecoderOptions, LzmaEncoder};
use lzmakit_lzma_core::Level;
use lzmakit_testkit::{Decoded, Split};

fn fastest() -> AloneOptions {
    Level::FASTEST.into()
}

fn encode(options: &AloneOptions, data: &[u8]) -> Vec<u8> {
    lzmakit_testkit::encode(&mut LzmaEncoder::new(options).unwrap(), data, Split::Whole)
}

/// Decodes in every kind of split with one decoder, and checks that they agree.
#[track_caller]
fn decode(options: &LzmaDecoderOptions, file: &[u8]) -> Decoded {
    lzmakit_testkit::decode_every_way(&mut LzmaDecoder::new(options).unwrap(), file)
}

fn run_liblzma(stream: Stream, input: &[u8]) -> Vec<u8> {
    let mut output = Vec::new();
    liblzma::bufread::XzDecoder::new_stream(input, stream).read_to_end(&mut output).unwrap();
    output
}

fn liblzma_decode(file: &[u8]) -> Vec<u8> {
    // The auto decoder also insists on a header that xz recognises.
    run_liblzma(Stream::new_auto_decoder(u64::MAX, liblzma::stream::CONCATENATED).unwrap(), file)
}

fn liblzma_options() -> liblzma::stream::LzmaOptions {
    liblzma::stream::LzmaOptions::new_preset(0).unwrap()
}

fn liblzma_encode(data: &[u8]) -> Vec<u8> {
    run_liblzma(Stream::new_lzma_encoder(&liblzma_options()).unwrap(), data)
}
