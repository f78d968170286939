//! The methods beyond LZMA, and chains of codecs.

use lzmakit_7z::{
    Architecture, ArchiveOptions, Codec, Filter, Filtering, FormatErrorKind, Limits, Method,
    Threads,
};
use lzmakit_testkit::{Rng, data};

use crate::handmade::{header_offset, resealed};
use crate::support::{code, files, open, pack, quick, texts, unpack};

#[test]
fn every_chain_comes_back_and_is_the_same_on_any_count_of_threads() {
    let rng = &mut Rng::new(1);
    let long = data::periodic(rng, 3000, (1 << 20) + 5);
    let files = files(&[("a", &code(rng, 9000)), ("b", &long), ("c", b"no calls"), ("d", b"\xE8")]);
    let lzma = quick().lzma().clone();
    let (delta, x86) = (Filter::Delta { distance: 2 }, Architecture::X86.into());
    let chain =
        [Codec::Filter(delta), Codec::Filter(x86), Codec::Swap2, Codec::Deflate { level: 1 }];
    let sides =
        [vec![Codec::Bzip2 { level: 1 }], vec![Codec::Copy], vec![Codec::Lzma2(lzma.clone())]];
    for (options, methods) in [
        (quick().with_method(Method::Ppmd), "PPMD:o4:mem18"),
        (quick().with_method(Method::Bzip2), "BZip2"),
        (quick().with_method(Method::Deflate), "Deflate"),
        (quick().with_codecs(chain), "Delta:2 BCJ Swap2 Deflate"),
        (quick().with_codecs([Codec::Lzma(lzma), Codec::Copy]), "LZMA:12k"),
        (
            quick().with_filtering(Filtering::Bcj2).with_bcj2_codecs(sides),
            "BCJ2 LZMA2:12 LZMA2:12k BZip2 Copy",
        ),
        (quick().with_filtering(Filtering::Bcj2).with_method(Method::Copy), "BCJ2 Copy LZMA:12"),
        (quick().with_lzma2_part_size(64 << 10), "LZMA2:12k"),
    ] {
        let options = options.with_solid_size(0);
        let bytes = pack(&files, &options);
        let found = open(&bytes).entry("a").unwrap().methods();
        assert!(found.starts_with(methods), "{found}");
        assert!(unpack(&bytes, &ArchiveOptions::new()).unwrap() == files, "{methods}");
        assert!(pack(&files, &options.with_threads(Threads::new(3))) == bytes, "{methods}");
    }
}

#[test]
fn bad_codecs_are_errors() {
    for codec in [
        Codec::Ppmd { order: 1, memory: 1 << 20 },
        Codec::Ppmd { order: 6, memory: 100 },
        Codec::Bzip2 { level: 0 },
        Codec::Deflate { level: 10 },
    ] {
        let error = quick().with_codecs([codec]).validate().unwrap_err();
        assert_eq!(error.format_kind(), Some(FormatErrorKind::InvalidOption));
    }
}

/// An archive of `data` in PPMd whose model never fills, changed to declare 1 GiB for it.
fn declaring_a_gibibyte(data: &[u8], order: u32) -> Vec<u8> {
    let options = quick().with_codecs([Codec::Ppmd { order, memory: 1 << 30 }]);
    let mut bytes = pack(&files(&[("a", data)]), &options.with_filtering(Filtering::None));
    let header = header_offset(&bytes);
    let id = bytes[header..].windows(4).position(|it| it == [3, 4, 1, 5]).unwrap();
    bytes[header + id + 5..][..4].copy_from_slice(&(1_u32 << 30).to_le_bytes());
    resealed(&bytes)
}

#[test]
fn the_memory_of_ppmd_follows_the_data() {
    let options = ArchiveOptions::new().with_limits(Limits::NONE.with_memory(1 << 20));
    assert_eq!(unpack(&declaring_a_gibibyte(b"hi\n", 6), &options).unwrap()["a"], b"hi\n");
    // Long enough for the decoder to change to a larger model twice.
    let text = &texts(1, 140_000)["000.txt"];
    assert!(unpack(&declaring_a_gibibyte(text, 2), &ArchiveOptions::new()).unwrap()["a"] == *text);
}

/// A small model must not fill and restart where the declared one does not. Repeats of random data
/// make a context at every order, and few symbols make them branch at many.
#[test]
fn ppmd_decodes_the_data_that_grows_its_model_fastest() {
    let rng = &mut Rng::new(1);
    for symbols in [2, 4, 16, 256] {
        let once: Vec<_> = (0..600).map(|_| rng.within(0..=symbols - 1) as u8).collect();
        for data in [once.repeat(2), once.repeat(8), (0..5000).map(|_| rng.pick(&once)).collect()] {
            for order in [2_u8, 6, 32, 64] {
                let mut encoder =
                    ppmd_rust::Ppmd7Encoder::new(Vec::new(), order.into(), 1 << 24).unwrap();
                std::io::Write::write_all(&mut encoder, &data).unwrap();
                let coder = [0x23, 3, 4, 1, 5, order, 0, 0, 0, 1];
                let bytes = crate::handmade::coded(
                    &coder,
                    &encoder.finish(false).unwrap(),
                    data.len() as u64,
                );
                assert!(
                    unpack(&bytes, &ArchiveOptions::new()).unwrap()[""] == data,
                    "{symbols} {order}"
                );
            }
        }
    }
}
