use std::io::Read;

use lzmakit::stream::{CONCATENATED, Stream};
use lzmakit::{ErrorKind, Limits, Threads};
use lzmakit_testkit::{Rng, damaged_copies, data};

use crate::codecs::{self, Reading, on_threads};
use crate::front_ends::decode_everywhere;

#[test]
fn every_proper_prefix_is_truncated_and_gives_a_prefix() {
    let plain = data::text(&mut Rng::new(1), 200);
    for codec in codecs::all() {
        let (file, mut most) = (codec.encode(&plain), 0);
        for (len, threads) in (0..file.len()).flat_map(|len| [(len, 1), (len, 2)]) {
            let decoded = decode_everywhere(&codec, &on_threads(threads), &file[..len]);
            let error = decoded.result.unwrap_err();
            assert_eq!((error.kind(), error.offset()), (ErrorKind::Truncated, len as u64));
            assert!(plain.starts_with(&decoded.bytes) && decoded.bytes.len() >= most);
            most = decoded.bytes.len();
        }
        assert_eq!(most, plain.len(), "what was decoded before the error is delivered");
    }
}

#[test]
fn every_bit_flip_gives_an_error_or_the_right_bytes() {
    let plain = b"flip, flip, flip a bit";
    let reading = Reading { limits: Limits::NONE.with_output(500), ..on_threads(1) };
    for codec in codecs::all() {
        let streams = if codec.is_container { 2 } else { 1 };
        let mut file = codec.encode(plain).repeat(streams);
        for bit in 0..8 * file.len() {
            file[bit / 8] ^= 1 << (bit % 8);
            let decoded = decode_everywhere(&codec, &reading, &file);
            let mut threaded =
                (codec.decoders.machine)(&Reading { threads: Threads::new(2), ..reading });
            let on_two = lzmakit::decode_to_vec(&mut threaded, &file);
            assert_eq!(on_two, decoded.result.map(|()| decoded.bytes.clone()), "bit {bit}");
            if codec.is_container && decoded.result.is_ok() {
                assert_eq!(decoded.bytes, plain.repeat(streams), "bit {bit}");
            }
            file[bit / 8] ^= 1 << (bit % 8);
        }
    }
}

#[test]
fn a_stream_in_the_style_of_xz2_gives_the_same_verdicts() {
    for codec in codecs::DETECTED {
        for (name, file) in damaged_copies(&codec.encode(b"flip, flip, flip a bit")) {
            let stream = Stream::new_auto_decoder(u64::MAX, CONCATENATED).unwrap();
            let mut bytes = Vec::new();
            let read =
                lzmakit::read::XzDecoder::new_stream(&file[..], stream).read_to_end(&mut bytes);
            let expected = lzmakit::decode_all(&file[..]).ok();
            assert_eq!(read.ok().map(|_| bytes), expected, "{} {name}", codec.name);
        }
    }
}

#[test]
fn the_output_limit_is_exact() {
    let plain = data::text(&mut Rng::new(2), 3000);
    for codec in codecs::all() {
        let file = codec.encode(&plain);
        for limit in [0, 2999, 3000] {
            let reading = Reading { limits: Limits::NONE.with_output(limit), ..on_threads(1) };
            let decoded = decode_everywhere(&codec, &reading, &file);
            assert_eq!(decoded.bytes, plain[..limit as usize]);
            let refusal = (limit < 3000).then_some(ErrorKind::OutputLimit { limit });
            assert_eq!(decoded.result.err().map(|error| error.kind()), refusal);
        }
    }
}

#[test]
fn the_memory_limit_names_a_need_that_is_enough() {
    let plain = data::text(&mut Rng::new(3), 3000);
    for codec in codecs::all().filter(|codec| codec.name != "lzma2") {
        let file = codec.encode(&plain);
        let with = |limit| {
            let reading = Reading { limits: Limits::NONE.with_memory(limit), ..on_threads(1) };
            decode_everywhere(&codec, &reading, &file)
        };
        let refused = with(1);
        let ErrorKind::MemoryLimit { need, limit: 1 } = refused.result.unwrap_err().kind() else {
            panic!("{refused:?}");
        };
        assert!(refused.bytes.is_empty() && refused.read < 64, "the refusal comes at the header");
        assert!(with(need - 1).result.is_err());
        assert_eq!(with(need).unwrap(), plain);
    }
    // Raw LZMA2 has no header, so its options alone are refused.
    let options = lzmakit::lzma2::Lzma2DecoderOptions::new(1 << 20);
    let options = options.with_limits(Limits::NONE.with_memory(1 << 19));
    let error = lzmakit::read::Lzma2Decoder::with_options(&b""[..], &options).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::MemoryLimit { need, .. } if need > 1 << 20));
}
