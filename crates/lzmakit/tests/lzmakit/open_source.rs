//! A peer that sends its message and then waits for the answer.

use std::io::{self, Read, Write};

use lzmakit::{Flush, xz};
use lzmakit_testkit::{Rng, Split, data, encode_with};

use crate::codecs::{self, BLOCK_SIZE, Codec, fastest, on_threads};

/// Yields its bytes. A read after those would block for ever.
struct StaysOpen<'a>(&'a [u8]);

impl Read for StaysOpen<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        assert!(!self.0.is_empty(), "the reader waits for its source while it holds output");
        self.0.read(buffer)
    }
}

fn assert_delivered(codec: &Codec, sent: &[u8], plain: &[u8]) {
    for threads in [1, 3] {
        let (mut source, mut received) = (StaysOpen(sent), vec![0; plain.len()]);
        (codec.decoders.read)(&mut source, &on_threads(threads)).read_exact(&mut received).unwrap();
        assert!(received == plain);
    }
}

#[test]
fn all_of_a_flush_a_block_or_a_stream_is_delivered_while_the_source_stays_open() {
    let whole = data::periodic(&mut Rng::new(1), 30_000, 3 * BLOCK_SIZE as usize + 1000);
    for codec in codecs::all().filter(|codec| codec.can_flush) {
        for plain in [&whole[..200_000], &whole] {
            for flush in [Flush::Sync, Flush::Block, Flush::Finish] {
                let mut encoder = (codec.encoders.machine)(&fastest(1));
                let sent = encode_with(&mut encoder, plain, Split::Whole, flush);
                assert_delivered(&codec, &sent, plain);
            }
        }
    }
}

#[test]
fn padding_or_the_next_header_does_not_hold_a_stream_back() {
    let plain = data::periodic(&mut Rng::new(2), 30_000, 2 * BLOCK_SIZE as usize + 1000);
    for (codec, header_len) in [(codecs::XZ, 24), (codecs::LZIP, 6)] {
        let file = codec.encode(&plain);
        for len in [1, header_len / 2, header_len] {
            assert_delivered(&codec, &[&file, &file[..len]].concat(), &plain);
        }
    }
    assert_delivered(&codecs::XZ, &[codecs::XZ.encode(&plain), vec![0; 8]].concat(), &plain);
}

#[test]
fn so_is_a_filtered_block_with_sha256_from_liblzma() {
    let plain = data::periodic(&mut Rng::new(3), 30_000, 900_000);
    let mut filters = liblzma::stream::Filters::new();
    filters.x86().lzma2(&liblzma::stream::LzmaOptions::new_preset(0).unwrap());
    let check = liblzma::stream::Check::Sha256;
    let stream = liblzma::stream::Stream::new_stream_encoder(&filters, check).unwrap();
    let mut encoder = liblzma::write::XzEncoder::new_stream(Vec::new(), stream);
    encoder.write_all(&plain).unwrap();
    let file = encoder.finish().unwrap();
    let index = xz::Index::read(&mut io::Cursor::new(&file)).unwrap();
    let block_end = index.block_at(0).unwrap().range().end as usize;
    for sent in [&file[..block_end], &file] {
        assert_delivered(&codecs::XZ, sent, &plain);
    }
}
