#![no_main]

use liblzma::stream::Stream;
use lzmakit::lzma2::{Lzma2Decoder, Lzma2DecoderOptions};
use lzmakit_fuzz::{Knobs, LIMITS, OUTPUT_LIMIT, Reference, decode_consistently};
use lzmakit_testkit::oracle;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (chunks, mut knobs) = Knobs::take(input);
    let options = Lzma2DecoderOptions::new(4096).with_limits(LIMITS);
    let new_decoder = |threads| Lzma2Decoder::new(&options.clone().with_threads(threads));
    let ours = decode_consistently(&mut knobs, chunks, new_decoder);
    let theirs = Stream::new_raw_decoder(&oracle::before_lzma2(&[])).unwrap();
    Reference::new(theirs, chunks, OUTPUT_LIMIT).assert_we_agree(&ours);
});
