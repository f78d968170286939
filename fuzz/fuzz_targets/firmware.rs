#![no_main]

use lzmakit::lzip::{LzipDecoder, LzipDecoderOptions};
use lzmakit::lzma::{Framing, LzmaDecoder, LzmaDecoderOptions};
use lzmakit::lzma2::{Lzma2Decoder, Lzma2DecoderOptions};
use lzmakit::xz::{XzDecoder, XzDecoderOptions};
use lzmakit::{Decode, Result};
use lzmakit_decoder::check::AnyCheck;
use lzmakit_decoder::filter::Chain;
use lzmakit_decoder::{Decoder, Format, Lzip, Lzma, Lzma2, MicroLzma, Xz};
use lzmakit_fuzz::{Knobs, LIMITS, OUTPUT_LIMIT, assert_same, hit_a_limit};
use lzmakit_testkit::{Split, decode};

/// A window beyond this is not lent, and the stream has to be refused.
const LARGEST_WINDOW: u64 = 300_000;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (file, mut knobs) = Knobs::take(input);
    let lzma = LzmaDecoderOptions::new().with_limits(LIMITS).with_single_stream();
    if file.starts_with(&lzmakit::xz::MAGIC) {
        let heap = XzDecoder::new(&XzDecoderOptions::new().with_limits(LIMITS));
        compare(&mut knobs, file, Xz::<AnyCheck, Chain>::new, heap);
    } else if file.starts_with(b"LZIP") {
        compare(
            &mut knobs,
            file,
            Lzip::new,
            LzipDecoder::new(&LzipDecoderOptions::new().with_limits(LIMITS)),
        );
    } else if knobs.one_in(4) {
        let heap = Lzma2Decoder::new(&Lzma2DecoderOptions::new(4096).with_limits(LIMITS));
        compare(&mut knobs, file, || Lzma2::new(4096), heap);
    } else if knobs.one_in(4) {
        let size = 30 * u64::from(knobs.byte());
        let micro = lzma.with_framing(Framing::Micro).with_dictionary_size(4096).with_size(size);
        compare(&mut knobs, file, || MicroLzma::new(4096, size), LzmaDecoder::new(&micro));
    } else {
        compare(&mut knobs, file, || Lzma, LzmaDecoder::new(&lzma));
    }
});

fn compare<F: Format>(
    knobs: &mut Knobs,
    file: &[u8],
    format: impl Fn() -> F,
    heap: Result<impl Decode>,
) {
    let expected = decode(&mut heap.unwrap(), file, Split::Whole);
    let mut decoder = Decoder::<F, 4>::new();

    let mut output = vec![0; OUTPUT_LIMIT];
    match decoder.decode(format(), file, &mut output) {
        Ok(decoded) => {
            assert_eq!((expected.result, expected.read), (Ok(()), decoded.read()));
            assert!(output[..decoded.written()] == expected.bytes);
        }
        Err(error) => assert!(expected.result.is_err() || hit_a_limit(Err(error)), "{error}"),
    }

    let needed = format().needs(file).map_or(0, |needs| needs.window_size());
    let mut window = vec![0; needed.min(LARGEST_WINDOW) as usize + knobs.pick(&[0, 1, 32])];
    let mut stream = decoder.stream(format(), &mut window).with_output_limit(OUTPUT_LIMIT as u64);
    let streamed = decode(&mut stream, file, knobs.split());
    if !hit_a_limit(streamed.result) && !hit_a_limit(expected.result) {
        assert_same(&streamed.allowing_lzip_overread(file, &expected), &expected);
    }
}
