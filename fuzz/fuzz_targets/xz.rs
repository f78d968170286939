#![no_main]

use liblzma::stream::{CONCATENATED, IGNORE_CHECK, Stream};
use lzmakit::xz::{XzDecoder, XzDecoderOptions};
use lzmakit_fuzz::{Knobs, LIMITS, OUTPUT_LIMIT, Reference, decode_consistently};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (file, mut knobs) = Knobs::take(input);
    let options = XzDecoderOptions::new().with_limits(LIMITS);
    let (options, flags) = match knobs.one_in(4) {
        true => (options.with_single_stream(), IGNORE_CHECK),
        false => (options, IGNORE_CHECK | CONCATENATED),
    };
    let new_decoder = |threads| XzDecoder::new(&options.clone().with_threads(threads));
    let ours = decode_consistently(&mut knobs, file, new_decoder);
    let theirs = Stream::new_stream_decoder(16 << 20, flags).unwrap();
    Reference::new(theirs, file, OUTPUT_LIMIT).assert_we_follow(&ours);
});
