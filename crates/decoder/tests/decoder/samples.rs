//! Small files of every format, compressed by liblzma.

use std::io::Read;

use liblzma::stream::{Check, Stream};
use lzmakit_checks::Crc32;
use lzmakit_filters::Filter;
use lzmakit_testkit::{Rng, data, oracle};

pub(crate) const WINDOW: u32 = 4096;

pub(crate) fn plain(len: usize) -> Vec<u8> {
    data::mixed(&mut Rng::new(len as u64), len)
}

fn options() -> oracle::LzmaOptions {
    oracle::options(6, WINDOW, [3, 0, 2])
}

fn compress(encoder: Stream, plain: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    liblzma::read::XzEncoder::new_stream(plain, encoder).read_to_end(&mut packed).unwrap();
    packed
}

pub(crate) fn raw(plain: &[u8]) -> Vec<u8> {
    oracle::encode(oracle::Filters::new().lzma1(&options()), plain)
}

pub(crate) fn lzma2(plain: &[u8]) -> Vec<u8> {
    oracle::encode(oracle::Filters::new().lzma2(&options()), plain)
}

pub(crate) fn lzma(plain: &[u8]) -> Vec<u8> {
    compress(Stream::new_lzma_encoder(&options()).unwrap(), plain)
}

pub(crate) fn xz(plain: &[u8], check: Check, filters: &[Filter]) -> Vec<u8> {
    compress(Stream::new_stream_encoder(&oracle::before_lzma2(filters), check).unwrap(), plain)
}

pub(crate) fn lzip(plain: &[u8]) -> Vec<u8> {
    let mut member = [b"LZIP\x01\x0C", &raw(plain)[..], &Crc32::of(plain).to_le_bytes()].concat();
    member.extend((plain.len() as u64).to_le_bytes());
    member.extend((member.len() as u64 + 8).to_le_bytes());
    member
}
