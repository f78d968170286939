//! Data on which a fixed ladder, or a parser that keeps its first habit, is larger than liblzma.

use lzmakit_lzma_core::{Level, LzmaOptions};
use lzmakit_lzma2::Lzma2Encoder;
use lzmakit_stream::{Encode, Threads};
use lzmakit_testkit::{Rng, Split, data, encode, for_seeds, oracle};

fn level(number: u32) -> LzmaOptions {
    Level::new(number).unwrap().into()
}

fn filters(preset: u32) -> oracle::Filters {
    let mut filters = oracle::Filters::new();
    filters.lzma2(&liblzma::stream::LzmaOptions::new_preset(preset).unwrap());
    filters
}

/// Our stream, once liblzma has read it.
#[track_caller]
fn pack(options: &LzmaOptions, plain: &[u8]) -> Vec<u8> {
    let stream = encode(&mut Lzma2Encoder::new(options).unwrap(), plain, Split::Whole);
    assert!(oracle::decode(&filters(6), &stream).as_deref() == Some(plain));
    stream
}

/// Lines that differ in a few short words, as in a generated header. Repeats cover most of them.
fn declarations(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut text = String::new();
    while text.len() < len {
        let (operation, width) = (rng.pick(&["add", "sub", "mul", "and"]), 8 << rng.within(0..=3));
        text += &format!(
            "static inline __attribute__((__always_inline__, __nodebug__, overloadable)) \
            v{operation}{width}(const void *restrict left, const void *restrict right, size_t n{});\n",
            rng.within(0..=99)
        );
    }
    text.into_bytes()
}

#[test]
fn repetitive_text_is_no_larger_than_in_liblzma() {
    let plain = declarations(&mut Rng::new(5), 600_000);
    let theirs = oracle::encode(&filters(6), &plain).len();
    for number in [6, 9] {
        let ours = pack(&level(number), &plain).len();
        assert!(ours <= theirs, "{ours} against {theirs} at level {number}");
    }
}

#[test]
fn what_an_earlier_stream_left_in_the_window_does_not_change_the_bytes() {
    for_seeds(200, |rng| {
        let letters: Vec<u8> = data::random(rng, 3000).iter().map(|byte| b'a' + byte % 3).collect();
        let (options, plain) = (level(rng.pick(&[0, 1, 2, 4])), &letters[..rng.within(1..=2900)]);
        let mut encoder = Lzma2Encoder::new(&options).unwrap();
        encode(&mut encoder, &letters, Split::Whole);
        encoder.reset();
        assert!(encode(&mut encoder, plain, Split::Whole) == pack(&options, plain));
    });
}

#[test]
fn a_counter_is_smaller_than_in_liblzma_and_not_clearly_larger_at_a_higher_level() {
    let plain = data::counter(1_800_000);
    let [fast, default] = [1, 6].map(|number| pack(&level(number), &plain).len());
    assert!(fast <= oracle::encode(&filters(1), &plain).len(), "{fast} bytes");
    assert!(default <= fast + fast / 20, "{default} bytes against {fast}");
}

#[test]
fn a_genome_and_a_log_are_within_three_percent_of_liblzma() {
    let rng = &mut Rng::new(1);
    for plain in [data::genome(rng, 200_000), data::log(rng, 300_000)] {
        for number in [0, 1, 6, 9] {
            let ours = pack(&level(number), &plain).len();
            let theirs = oracle::encode(&filters(number.min(6)), &plain).len();
            assert!(ours * 100 <= theirs * 103, "{ours} against {theirs} at level {number}");
        }
    }
}

#[test]
fn a_larger_dictionary_does_not_make_a_small_input_larger() {
    let plain = data::mixed(&mut Rng::new(2), 300_000);
    let [usual, large] = [8 << 20, 128 << 20]
        .map(|dictionary_size| pack(&level(6).with_dictionary_size(dictionary_size), &plain).len());
    assert!(large <= usual + usual / 1000, "{large} against {usual}");
}

#[test]
fn a_copy_of_random_bytes_is_found_at_every_level() {
    let random = data::random(&mut Rng::new(3), 200_001);
    for number in 0..=9 {
        let len = pack(&level(number), &random.repeat(2)).len();
        assert!(len < random.len() + random.len() / 50, "{len} bytes at level {number}");
    }
}

#[test]
fn changes_of_alphabet_strides_and_repeats_give_the_same_bytes_on_any_count_of_threads() {
    let rng = &mut Rng::new(4);
    let (text, dense) = (data::text(rng, 90_000), data::random(rng, 270_000));
    let dense: Vec<u8> = dense.iter().map(|&byte| byte % 200).collect();
    let parts = [
        &data::genome(rng, 270_000),
        &text,
        &dense,
        &text,
        &vec![0; 300_000],
        &data::counter(420_000),
        &data::log(rng, 140_000),
        &declarations(rng, 280_000),
    ];
    let plain: Vec<u8> = parts.into_iter().flatten().copied().collect();
    for number in [0, 1, 3, 4, 6] {
        let options = level(number).with_dictionary_size(1 << 19);
        let mut encoder =
            Lzma2Encoder::new(&options.clone().with_threads(Threads::new(4))).unwrap();
        let on_threads = encode(&mut encoder, &plain, Split::Random(5));
        assert!(on_threads == pack(&options, &plain), "level {number}");
    }
}
