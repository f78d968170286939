//! .lz, against liblzma's decoder and against members built around liblzma's encoder.

mod false_trailers;
mod reading;
mod seeking;
mod threads;
mod writing;

use std::io::Read;

use liblzma::stream::{CONCATENATED, Filters, LzmaOptions, Stream};
use lzmakit_checks::Crc32;
use lzmakit_lzip::{LzipDecoder, LzipDecoderOptions, LzipEncoder, LzipOptions};
use lzmakit_lzma_core::Level;
use lzmakit_testkit::{Decoded, Split};

const DEFAULT: LzipDecoderOptions = LzipDecoderOptions::new();

fn fastest() -> LzipOptions {
    Level::FASTEST.into()
}

fn encode(options: &LzipOptions, data: &[u8]) -> Vec<u8> {
    lzmakit_testkit::encode(&mut LzipEncoder::new(options).unwrap(), data, Split::Whole)
}

#[track_caller]
fn decode(options: &LzipDecoderOptions, file: &[u8]) -> Decoded {
    lzmakit_testkit::decode_every_way(&mut LzipDecoder::new(options).unwrap(), file)
}

fn through(stream: Stream, input: &[u8]) -> Vec<u8> {
    let mut output = Vec::new();
    liblzma::read::XzDecoder::new_stream(input, stream).read_to_end(&mut output).unwrap();
    output
}

fn liblzma_decode(file: &[u8]) -> Vec<u8> {
    through(Stream::new_lzip_decoder(u64::MAX, CONCATENATED).unwrap(), file)
}

/// A member with a 256 KiB dictionary, compressed by liblzma.
fn member(version: u8, data: &[u8]) -> Vec<u8> {
    let mut filters = Filters::new();
    filters.lzma1(&LzmaOptions::new_preset(0).unwrap());
    let mut member = [&b"LZIP"[..], &[version, 18]].concat();
    member.extend(through(Stream::new_raw_encoder(&filters).unwrap(), data));
    member.extend(Crc32::of(data).to_le_bytes());
    member.extend((data.len() as u64).to_le_bytes());
    if version > 0 {
        member.extend((member.len() as u64 + 8).to_le_bytes());
    }
    member
}
