#![no_main]

use liblzma::stream::Stream;
use lzmakit::lzma::{Framing, Header, LzmaDecoder, LzmaDecoderOptions};
use lzmakit_fuzz::{Knobs, LIMITS, OUTPUT_LIMIT, Reference, decode_consistently};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    use Framing::*;
    let (file, mut knobs) = Knobs::take(input);
    let framing = knobs.pick(&[Standard, Standard, NoSize, Size32, Lzma86, Zip, Micro, Bare]);
    let mut options = LzmaDecoderOptions::new().with_limits(LIMITS).with_framing(framing);
    if framing == Micro || (matches!(framing, NoSize | Zip | Bare) && knobs.one_in(2)) {
        options = options.with_size(7 * u64::from(knobs.byte()));
    }
    if framing == Bare {
        options = options.with_properties(knobs.properties()).with_dictionary_size(4096);
    }
    let stops_at_the_end = !knobs.one_in(2);
    if stops_at_the_end {
        options = options.with_single_stream();
    }
    let ours = decode_consistently(&mut knobs, file, |_| LzmaDecoder::new(&options));

    // liblzma has only LZMA2's properties, and rounds other dictionary sizes up.
    let comparable = Header::parse(file).is_ok_and(|header| {
        let size = header.dictionary_size();
        header.properties().fits_lzma2() && (4096..16 << 20).contains(&size) && size % 16 == 0
    });
    if framing == Standard && stops_at_the_end && comparable {
        let theirs = Stream::new_lzma_decoder(u64::MAX).unwrap();
        Reference::new(theirs, file, OUTPUT_LIMIT).assert_we_agree(&ours);
    }
});
