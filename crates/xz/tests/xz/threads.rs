//! Threaded decoding gives what one thread gives. The files are large enough to leave the calling
//! thread, and repetitive enough to be quick.

use std::sync::LazyLock;

use lzmakit_checks::Crc32;
use lzmakit_lzma2::Lzma2Encoder;
use lzmakit_stream::{Decode, Flush, Input, Limits, Status};
use lzmakit_testkit::{self as kit, Rng, Split, data, for_seeds};
use lzmakit_xz::{Architecture, Check, XzDecoder, XzDecoderOptions, XzEncoder};

use crate::craft::Crafted;
use crate::reference::*;

const BLOCK: usize = 600_000;

static DATA: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let rng = &mut Rng::new(9);
    let stretch = |index| match index % 8 {
        0 => data::random(rng, 70_000),
        1 => data::text(rng, 30_000),
        _ => data::periodic(rng, 300, 100_000),
    };
    (0..36).flat_map(stretch).collect()
});

static FILES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let x86 = Architecture::X86.into();
    let stream = |part| their_stream([part], &[], Check::Crc32);
    vec![
        encode(&quick().with_block_size(BLOCK as u64), &DATA),
        encode(&quick().with_block_size(9000).with_check(Check::Sha256), &DATA),
        encode(&quick().with_single_block().with_filter(x86), &DATA),
        their_stream(DATA.chunks(BLOCK), &[x86], Check::Crc64),
        DATA.chunks(BLOCK / 3).flat_map(stream).collect(),
        one_block_with_resets(),
    ]
});

/// As 7-Zip writes on several threads.
fn one_block_with_resets() -> Vec<u8> {
    let mut encoder = Lzma2Encoder::new(&lzma()).unwrap();
    let mut step = |part, flush| kit::encode_with(&mut encoder, part, Split::Whole, flush);
    let mut lzma2: Vec<_> = DATA.chunks(BLOCK).flat_map(|part| step(part, Flush::Block)).collect();
    lzma2.extend(step(&[], Flush::Finish));
    let (check, size) = (Crc32::of(&DATA).to_le_bytes().to_vec(), DATA.len() as u64);
    Crafted { lzma2, check, size, ..Crafted::new(b"") }.with_fields(&[&[0, 0x21, 1, 8]]).build()
}

#[track_caller]
fn assert_as_on_one_thread(options: XzDecoderOptions, file: &[u8], rng: &mut Rng) {
    let one = decode_with(
        &options.clone().with_threads(lzmakit_stream::Threads::ONE),
        file,
        Split::Whole,
    );
    let many =
        decode_with(&options, file, rng.clone().pick(&[Split::Whole, Split::Random(rng.bits())]));
    assert_eq!((many.result, many.bytes.len()), (one.result, one.bytes.len()));
    assert!(many.bytes == one.bytes);
    assert!(one.result.is_err() || many.read == one.read);
}

#[test]
fn every_shape_of_file_decodes() {
    for (seed, file) in (0..).zip(&*FILES) {
        for (threads, split) in [(2, Split::Whole), (5, Split::Random(seed))] {
            assert!(decode_with(&on_threads(threads), file, split).unwrap() == *DATA);
        }
    }
}

#[test]
fn damage_gives_the_same_bytes_and_the_same_error() {
    for_seeds(90, |rng| {
        let mut file = rng.pick(&FILES);
        let at =
            if rng.one_in(4) { file.len() - rng.size(200) } else { rng.within(0..=file.len() - 1) };
        match rng.within(0..=3) {
            0 => file.truncate(at),
            1 => file.extend(b"\0\0\0\0foreign"),
            _ => file[at] ^= 1 << rng.within(0..=7),
        }
        assert_as_on_one_thread(on_threads(rng.within(2..=4)), &file, rng);
    });
}

#[test]
fn damage_around_the_start_of_a_block_does_too() {
    let (file, rng) = (&FILES[0], &mut Rng::new(0));
    let index = lzmakit_xz::Index::read(&mut std::io::Cursor::new(file)).unwrap();
    let start = index.blocks()[2].offset() as usize;
    for at in start - 14..start + 24 {
        let mut file = file.clone();
        assert_as_on_one_thread(on_threads(2), &file[..at], rng);
        file[at] ^= 0x41;
        assert_as_on_one_thread(on_threads(2), &file, rng);
    }
}

#[test]
fn limits_and_a_single_stream_mean_the_same() {
    for_seeds(60, |rng| {
        let mut file = rng.pick(&FILES);
        // A last stream that needs more memory than the others.
        file.extend(Crafted::new(b"end").with_fields(&[&[0, 0x21, 1, 20]]).build());
        let options = on_threads(rng.within(2..=4));
        let options = match rng.within(0..=3) {
            0 => options.with_limits(Limits::NONE.with_memory(rng.size(12 << 20) as u64)),
            1 => options.with_limits(Limits::NONE.with_output(rng.within(0..=DATA.len()) as u64)),
            2 => options.with_threading_memory(rng.within(0..=12 << 20) as u64),
            _ => options.with_single_stream(),
        };
        assert_as_on_one_thread(options, &file, rng);
    });
}

#[test]
fn all_that_was_flushed_comes_out_before_more_input_is_asked_for() {
    let mut encoder = XzEncoder::new(&quick().with_single_block()).unwrap();
    let mut decoder = XzDecoder::new(&on_threads(2)).unwrap();
    let mut output = vec![0; 2 * BLOCK];
    for part in DATA.chunks(BLOCK) {
        let packed = kit::encode_with(&mut encoder, part, Split::Whole, Flush::Sync);
        let step = decoder.decode(&packed, &mut output, Input::Continues);
        assert_eq!((step.read, step.status), (packed.len(), Ok(Status::NeedsInput)));
        assert!(output[..step.written] == *part);
    }
}

#[test]
fn empty_calls_drain_the_work_in_flight() {
    let (file, mut decoder) = (&FILES[0], XzDecoder::new(&on_threads(3)).unwrap());
    let mut output = vec![0; DATA.len()];
    let mut written = decoder.decode(file, &mut output, Input::Continues).written;
    while let more @ 1.. = decoder.decode(&[], &mut output[written..], Input::Continues).written {
        written += more;
    }
    assert!(output[..written] == *DATA);
}

#[test]
fn a_reset_in_mid_file_stops_the_threads_and_starts_afresh() {
    let mut decoder = XzDecoder::new(&on_threads(3)).unwrap();
    for file in &*FILES {
        let _ = decoder.decode(file, &mut vec![0; BLOCK], Input::Ends);
        decoder.reset();
        assert!(kit::decode(&mut decoder, file, Split::Whole).unwrap() == *DATA);
        decoder.reset();
    }
}

#[test]
#[cfg_attr(target_os = "wasi", ignore = "WASI cannot start a thread")]
fn ready_output_is_taken_in_order_and_verified() {
    let take_all = |mut file: &[u8]| {
        let (mut decoder, mut bytes, mut taken) =
            (XzDecoder::new(&on_threads(3)).unwrap(), Vec::new(), 0);
        loop {
            let mut room = [0; 5000];
            let step = decoder.decode(file, &mut room, Input::Ends);
            file = &file[step.read..];
            let ready = decoder.take_ready();
            taken += ready.len();
            bytes.extend([&room[..step.written], ready].concat());
            if matches!(step.status, Ok(Status::Done) | Err(_)) {
                return (step.status, bytes, taken);
            }
        }
    };
    for (number, file) in FILES.iter().enumerate() {
        let (status, bytes, taken) = take_all(file);
        assert!(status == Ok(Status::Done) && bytes == *DATA, "file {number}");
        // The filter of the lone block works in the caller's buffer.
        assert_eq!(taken > DATA.len() / 2, number != 2, "file {number}");

        let mut damaged = file.clone();
        damaged[file.len() / 2] ^= 1;
        let ((status, bytes, _), expected) = (take_all(&damaged), decode(&damaged));
        assert!(status.unwrap_err() == expected.result.unwrap_err() && bytes == expected.bytes);
    }
}

#[test]
fn a_survey_tells_a_lone_plain_block_from_all_else() {
    let has_work = |file: &[u8]| {
        lzmakit_xz::has_work_for_threads(std::io::BufReader::with_capacity(999, file)).unwrap()
    };
    assert!(FILES.iter().all(|file| has_work(file)));
    let lone = encode(&quick().with_single_block(), &DATA);
    assert!(!has_work(&lone));
    assert!(!has_work(&lone[..lone.len() / 2]));
    assert!(has_work(&lone.repeat(2)));
}
