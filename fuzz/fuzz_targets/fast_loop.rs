//! A byte at a time, the fast loop never has enough input to start.

#![no_main]

use lzmakit::Decode;
use lzmakit::raw::{RawDecoder, RawDecoderOptions};
use lzmakit_fuzz::{Knobs, LIMITS, assert_same};
use lzmakit_testkit::{Split, decode};

/// With history to copy from, arbitrary bits get much further before a distance is out of reach.
static HISTORY: [u8; 5000] = {
    let (mut history, mut index) = ([0; 5000], 0);
    while index < history.len() {
        history[index] = (index * index / 7) as u8;
        index += 1;
    }
    history
};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (stream, mut knobs) = Knobs::take(input);
    let dictionary_size = 4096 + u32::from(knobs.byte());
    let mut options =
        RawDecoderOptions::new(knobs.properties(), dictionary_size).with_limits(LIMITS);
    if knobs.one_in(2) {
        options = options.with_preset_dictionary(&HISTORY[usize::from(knobs.byte()) * 8..]);
    }
    if knobs.one_in(4) {
        options = options.with_size(u64::from(knobs.byte()) * u64::from(knobs.byte()));
    }
    let mut decoder = RawDecoder::new(&options).unwrap();
    let careful = decode(&mut decoder, stream, Split::Bytes);
    for split in [Split::Whole, Split::Random(knobs.byte().into())] {
        decoder.reset();
        assert_same(&decode(&mut decoder, stream, split), &careful);
    }
});
