use liblzma::stream::{Filters, Stream};
use lzmakit_filters::{Architecture, Filter};
use lzmakit_lzma_alone::{AloneOptions, Framing, LzmaDecoderOptions, LzmaEncoder, encode_micro};
use lzmakit_lzma_core::{Level, LzmaOptions, Properties};
use lzmakit_stream::{ErrorKind, Threads};
use lzmakit_testkit::{Rng, data, for_seeds};

use crate::{
    decode, encode, fastest, liblzma_decode, liblzma_encode, liblzma_options, run_liblzma,
};

fn reading(framing: Framing) -> LzmaDecoderOptions {
    LzmaDecoderOptions::new().with_framing(framing)
}

/// A .lzma file with its header rewritten, byte by byte as each format's users describe it.
fn reframed(file: &[u8], framing: Framing) -> Vec<u8> {
    let (model, size, stream) = (&file[..5], &file[5..13], &file[13..]);
    match framing {
        Framing::NoSize => [model, stream].concat(),
        Framing::Size32 => [model, &size[..4], stream].concat(),
        Framing::Lzma86 => [&[0], file].concat(),
        Framing::Zip => [&[9, 20, 5, 0], model, stream].concat(),
        Framing::Micro => [&[!model[0]], &stream[1..]].concat(),
        Framing::Bare => stream.to_vec(),
        _ => file.to_vec(),
    }
}

#[test]
fn every_header_is_written_and_read_with_a_known_size() {
    use Framing::*;
    let lzma = LzmaOptions::new(Level::FASTEST).with_properties(Properties::DEFAULT);
    for len in [0, 1, 3000] {
        let plain = data::mixed(&mut Rng::new(1), len);
        let options = AloneOptions::new(lzma.clone()).with_size(len as u64);
        let standard = encode(&options, &plain);
        assert_eq!(liblzma_decode(&standard), plain);
        for framing in [Standard, NoSize, Size32, Lzma86, Zip, Micro, Bare] {
            let file = encode(&options.clone().with_framing(framing), &plain);
            assert_eq!(file, reframed(&standard, framing), "{framing:?}");
            // A size in the header wins over the one given.
            let given = if matches!(framing, Standard | Size32 | Lzma86) { 7 } else { len as u64 };
            let options = reading(framing).with_size(given).with_single_stream();
            let decoded = decode(&options, &[&file[..], b"next"].concat());
            assert_eq!(
                (decoded.read, decoded.unwrap()),
                (file.len(), plain.clone()),
                "{framing:?}"
            );
        }
    }
}

#[test]
fn a_marker_ends_a_stream_whether_or_not_its_size_is_given() {
    let plain = data::text(&mut Rng::new(2), 3000);
    let standard = liblzma_encode(&plain);
    for framing in [Framing::NoSize, Framing::Size32, Framing::Zip, Framing::Bare] {
        for file in [reframed(&standard, framing), encode(&fastest().with_framing(framing), &plain)]
        {
            assert_eq!(decode(&reading(framing), &file).unwrap(), plain);
            assert_eq!(decode(&reading(framing).with_size(3000), &file).unwrap(), plain);
        }
    }
}

#[test]
fn a_bare_stream_takes_its_model_from_the_options() {
    let plain = data::records(&mut Rng::new(3), 3000);
    let mut filters = Filters::new();
    filters.lzma1(liblzma_options().literal_context_bits(1).literal_position_bits(2));
    let stream = run_liblzma(Stream::new_raw_encoder(&filters).unwrap(), &plain);
    let options = reading(Framing::Bare).with_dictionary_size(4096);
    let properties = Properties::new(1, 2, 2).unwrap();
    assert_eq!(decode(&options.with_properties(properties), &stream).unwrap(), plain);
}

/// Calls to nearby addresses, which the x86 filter rewrites.
fn x86_code(len: usize) -> Vec<u8> {
    (0..).flat_map(|i: u32| [0x90, 0xE8, i as u8, 1, 0, 0]).take(len).collect()
}

#[test]
fn a_branch_filter_agrees_with_liblzmas_raw_chain() {
    let plain = x86_code(5003);
    let mut filters = Filters::new();
    filters.x86().lzma1(&liblzma_options());
    let theirs = run_liblzma(Stream::new_raw_encoder(&filters).unwrap(), &plain);
    let uefi = [&[0x5D, 0, 0, 4, 0][..], &5003u64.to_le_bytes(), &theirs].concat();
    let filtered = LzmaDecoderOptions::new().with_filter(Architecture::X86);
    assert_eq!(decode(&filtered, &uefi).unwrap(), plain);
    assert_ne!(decode(&LzmaDecoderOptions::new(), &uefi).unwrap(), plain);
    assert_eq!(decode(&reading(Framing::Lzma86), &[&[1], &uefi[..]].concat()).unwrap(), plain);

    let options = fastest().with_filter(Architecture::X86);
    let ours = encode(&options.clone().with_framing(Framing::Bare), &plain);
    assert_eq!(run_liblzma(Stream::new_raw_decoder(&filters).unwrap(), &ours), plain);
    let lzma86 = encode(&options.with_framing(Framing::Lzma86).with_size(5003), &plain);
    assert_eq!(lzma86[0], 1);
    assert_eq!(decode(&filtered, &lzma86[1..]).unwrap(), plain);
}

#[test]
fn micro_fills_its_output_and_liblzma_reads_the_stream() {
    for_seeds(12, |rng| {
        let plain = data::text(rng, 30_000);
        let mut cluster = vec![0; rng.pick(&[64, 512, 4096, 40_000])];
        let fitted = encode_micro(&Level::DEFAULT.into(), &plain, &mut cluster).unwrap();
        assert!(fitted.read == plain.len() || fitted.written + 16 > cluster.len(), "{fitted:?}");
        let (stream, size) = (&cluster[..fitted.written], fitted.read as u64);
        let decoded = decode(&reading(Framing::Micro).with_size(size), stream).unwrap();
        assert_eq!(decoded, plain[..fitted.read]);
        let file =
            [&[!stream[0], 0, 0, 1, 0][..], &size.to_le_bytes(), &[0], &stream[1..]].concat();
        assert_eq!(liblzma_decode(&file), decoded);
    });
}

#[test]
fn what_a_header_cannot_express_is_refused() {
    let lzma86 = fastest().with_framing(Framing::Lzma86);
    let refused = [
        fastest().with_size(u64::MAX),
        fastest().with_framing(Framing::Size32).with_size(1 << 32),
        fastest().with_framing(Framing::Micro).with_end_marker(),
        fastest().with_filter(Filter::Delta { distance: 0 }),
        lzma86.clone(),
        lzma86.with_size(1).with_filter(Architecture::Arm),
        LzmaOptions::default().with_preset_dictionary(&b"words"[..]).into(),
    ];
    for options in refused {
        let kind = LzmaEncoder::new(&options).unwrap_err().kind();
        assert_eq!(kind, ErrorKind::InvalidOption, "{options:?}");
    }
    assert!(lzmakit_lzma_alone::LzmaDecoder::new(&reading(Framing::Micro)).is_err());
    assert!(encode_micro(&LzmaOptions::default(), b"abc", &mut []).is_err());
}

#[test]
fn the_encoder_keeps_to_its_memory_limit() {
    let need = LzmaEncoder::memory_usage(&fastest()).unwrap();
    let threaded = fastest().with_threads(Threads::new(4));
    assert_eq!(LzmaEncoder::memory_usage(&threaded.clone().with_memory_limit(need)), Ok(need));
    let refusal = LzmaEncoder::new(&threaded.with_memory_limit(need - 1)).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::MemoryLimit { need, limit: need - 1 });
}

#[test]
fn a_foreign_prefix_is_named() {
    let kind = |framing| decode(&reading(framing), &[2; 40]).result.unwrap_err().kind();
    assert_eq!(kind(Framing::Lzma86), ErrorKind::Unsupported);
    assert_eq!(kind(Framing::Zip), ErrorKind::NotThisFormat);
}
