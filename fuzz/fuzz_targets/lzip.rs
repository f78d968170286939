#![no_main]

use lzmakit::lzip::{LzipDecoder, LzipDecoderOptions};
use lzmakit_fuzz::{Knobs, LIMITS, decode_consistently};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (file, mut knobs) = Knobs::take(input);
    let options = LzipDecoderOptions::new().with_limits(LIMITS);
    let options = match knobs.below(5) {
        2 => options.with_single_stream(),
        3 => options.with_trailing_data_refused(),
        4 => options.with_loose_trailing_data(),
        _ => options,
    };
    decode_consistently(&mut knobs, file, |threads| {
        LzipDecoder::new(&options.clone().with_threads(threads))
    });
});
