use std::io::Cursor;

use lzmakit_lzma_core::{Level, LzmaOptions, Properties};
use lzmakit_stream::{Encode, ErrorKind, Flush, Threads};
use lzmakit_testkit::{self as kit, Rng, Split, data, for_seeds};
use lzmakit_xz::{
    Architecture, BlockHeader, BlockSpec, Check, Filter, FilterChain, Index, XzEncoder, XzOptions,
};

use crate::reference::*;

/// The size and the header of each block.
pub(crate) fn blocks(file: &[u8]) -> Vec<(u64, BlockHeader)> {
    let mut source = Cursor::new(file);
    let index = Index::read(&mut source).unwrap();
    let blocks = index.blocks().iter();
    blocks
        .map(|block| {
            (block.uncompressed_size(), *block.read_details(&mut source).unwrap().header())
        })
        .collect()
}

fn sizes(file: &[u8]) -> Vec<u64> {
    blocks(file).into_iter().map(|(size, _)| size).collect()
}

fn any_options(rng: &mut Rng) -> XzOptions {
    let options = any_filters(rng).into_iter().fold(quick(), XzOptions::with_filter);
    let options = match rng.within(0..=3) {
        0 => options,
        1 => options.with_single_block(),
        _ => options.with_block_size(rng.within(500..=9000) as u64),
    };
    let list: Vec<_> =
        (0..rng.within(0..=2)).map(|_| BlockSpec::new(rng.within(300..=9000) as u64)).collect();
    let options = options.with_check(rng.pick(&CHECKS)).with_block_list(list);
    if rng.one_in(4) { options.with_auto_filter() } else { options }
}

#[test]
fn the_bytes_depend_on_neither_threads_nor_slices_and_flushes_make_all_decodable() {
    for_seeds(60, |rng| {
        let (options, len) = (any_options(rng), rng.size(40_000));
        let data = data::mixed(rng, len);
        let mut flushes: Vec<_> = (0..rng.within(0..=4))
            .map(|_| (rng.within(0..=len), rng.pick(&[Flush::Sync, Flush::Sync, Flush::Block])))
            .collect();
        flushes.sort_by_key(|&(at, _)| at);
        flushes.push((len, Flush::Finish));

        let run = |threads, split| {
            let mut encoder =
                XzEncoder::new(&options.clone().with_threads(Threads::new(threads))).unwrap();
            let (mut file, mut from) = (Vec::new(), 0);
            for &(to, flush) in &flushes {
                file.extend(kit::encode_with(&mut encoder, &data[from..to], split, flush));
                assert!(their_verdict(&file).0 == data[..to], "the flush at {to} left data behind");
                from = to;
            }
            file
        };
        let file = run(1, Split::Whole);
        assert_both_decode(&file, &data);
        assert!(run(1, Split::Bytes) == file);
        assert!(run(rng.within(2..=5), Split::Random(rng.bits())) == file);
    });
}

#[test]
fn nothing_one_byte_and_a_flush_after_every_byte_are_valid() {
    for check in CHECKS {
        assert_eq!(encode(&quick().with_check(check), b""), their_stream([], &[], check));
    }
    assert_both_decode(&encode(&XzOptions::default(), b"x"), b"x");
    for flush in [Flush::Sync, Flush::Block] {
        let mut encoder = XzEncoder::new(&quick()).unwrap();
        let mut step = |input, flush| kit::encode_with(&mut encoder, input, Split::Whole, flush);
        let mut file: Vec<_> = b"aaaabbbb".chunks(1).flat_map(|byte| step(byte, flush)).collect();
        assert_eq!(step(&[], flush), b"", "a repeated flush adds nothing");
        file.extend(step(&[], Flush::Finish));
        assert_both_decode(&file, b"aaaabbbb");
        assert_eq!(sizes(&file).len(), if flush == Flush::Sync { 1 } else { 8 });
    }
}

#[test]
fn default_blocks_are_three_dictionaries_and_state_their_sizes() {
    assert_eq!(XzOptions::default().block_size(), Some(24 << 20));
    let data = vec![7; (2 << 20) + 5];
    let file = encode(&quick(), &data);
    assert_eq!(sizes(&file), [1 << 20, 1 << 20, 5]);
    for (size, header) in blocks(&file) {
        assert_eq!(
            (header.uncompressed_size(), header.dictionary_size()),
            (Some(size), DICTIONARY)
        );
        assert!(header.compressed_size().is_some());
    }
    assert_both_decode(&file, &data);
}

#[test]
fn a_single_block_streams() {
    let data = data::random(&mut Rng::new(1), 8 << 20);
    let mut encoder = XzEncoder::new(&quick().with_single_block()).unwrap();
    let mut file = kit::encode_with(&mut encoder, &data, Split::Whole, Flush::None);
    assert!(file.len() > data.len() / 2, "output is held back");
    file.extend(kit::encode(&mut encoder, &[], Split::Whole));
    assert_eq!(sizes(&file), [8 << 20]);
    assert_both_decode(&file, &data);
}

#[test]
fn a_sync_flush_keeps_the_dictionary() {
    let noise = data::random(&mut Rng::new(2), 20_000);
    for threads in [1, 2] {
        let mut encoder = XzEncoder::new(&quick().with_threads(Threads::new(threads))).unwrap();
        kit::encode_with(&mut encoder, &noise, Split::Whole, Flush::Sync);
        assert!(kit::encode(&mut encoder, &noise, Split::Whole).len() < 1000);
    }
}

#[test]
fn a_block_list_cuts_and_chooses_chains() {
    let data = data::text(&mut Rng::new(3), 1000);
    let delta = Filter::Delta { distance: 4 };
    let other = FilterChain::new(lzma().with_dictionary_size(4096)).with_filter(delta);
    let list = [BlockSpec::new(100), BlockSpec::new(300).with_chain(other)];
    let file = encode(&quick().with_block_list(list.clone()).with_block_size(250), &data);
    assert_eq!(sizes(&file), [100, 250, 50, 250, 50, 250, 50]);
    for (number, (_, header)) in blocks(&file).into_iter().enumerate() {
        let expected = if number == 0 { (&[][..], DICTIONARY) } else { (&[delta][..], 4096) };
        assert_eq!((header.filters(), header.dictionary_size()), expected);
    }
    assert_both_decode(&file, &data);

    let with_rest = list.into_iter().chain([BlockSpec::rest()]);
    assert_eq!(sizes(&encode(&quick().with_block_list(with_rest), &data)), [100, 300, 600]);
}

#[test]
fn bad_options_are_refused_when_the_encoder_is_made() {
    let x86 = Filter::from(Architecture::X86);
    let refused = [
        quick().with_check(Check::Unknown(2)),
        quick().with_block_size(0),
        quick().with_block_list([BlockSpec::new(0)]),
        quick().with_block_list([BlockSpec::rest(), BlockSpec::new(1)]),
        quick().with_block_list([BlockSpec::new(1).with_chain(lzma().with_dictionary_size(1))]),
        quick().with_filter(Filter::Delta { distance: 0 }),
        [x86; 4].into_iter().fold(quick(), XzOptions::with_filter),
        lzma().with_preset_dictionary(*b"preset").into(),
        lzma().with_properties(Properties::new(8, 0, 0).unwrap()).into(),
    ];
    for options in refused {
        assert_eq!(
            XzEncoder::new(&options).unwrap_err().kind(),
            ErrorKind::InvalidOption,
            "{options:?}"
        );
    }
}

#[test]
fn threads_share_a_blocks_tables_where_the_block_can_keep_them_busy() {
    let need = |options: &XzOptions, threads| {
        XzEncoder::memory_usage(&options.clone().with_threads(Threads::new(threads))).unwrap()
    };
    let long_blocks = XzOptions::new(Level::DEFAULT);
    assert!(need(&long_blocks, 4) < need(&long_blocks, 2) * 3 / 2);
    assert!(need(&long_blocks, 16) < 3 * need(&long_blocks, 8));
    let short_blocks = long_blocks.with_block_size(1 << 20);
    assert!(need(&short_blocks, 4) > 4 * need(&short_blocks, 1));
}

#[test]
fn a_memory_limit_lowers_the_threads_before_it_fails() {
    let options = XzOptions::new(LzmaOptions::new(Level::DEFAULT));
    let alone = XzEncoder::memory_usage(&options).unwrap();
    let options = options.with_threads(Threads::new(8));
    let all = XzEncoder::memory_usage(&options).unwrap();
    assert!(all > 3 * alone);
    for limit in [all, all - 1, all / 2, 2 * alone, alone] {
        let limited = options.clone().with_memory_limit(limit);
        assert!((alone..=limit).contains(&XzEncoder::memory_usage(&limited).unwrap()));
    }
    assert_eq!(
        XzEncoder::new(&options.clone().with_memory_limit(alone)).unwrap().threads(),
        Threads::ONE
    );
    let options = options.with_threads(Threads::ONE);
    let least = XzEncoder::memory_usage(&options.clone().with_memory_limit(alone - 1)).unwrap();
    let refusal = XzEncoder::new(&options.with_memory_limit(least - 1)).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::MemoryLimit { need: least, limit: least - 1 });
}

#[test]
fn on_one_thread_each_level_fits_the_memory_that_xz_states() {
    let mebibytes = [3 + 4, 9 + 4, 17 + 4, 32, 48, 94, 94, 186, 370, 674];
    for (number, limit) in (0..).zip(mebibytes) {
        let options = XzOptions::new(Level::new(number).unwrap()).with_memory_limit(limit << 20);
        assert_eq!(XzEncoder::new(&options).err(), None, "level {number}");
    }
}

#[test]
fn without_room_to_hold_a_block_the_blocks_are_the_same_but_for_their_headers() {
    let plain = data::mixed(&mut Rng::new(8), 2_500_000);
    let options = XzOptions::new(Level::FASTEST);
    let tight = options.clone().with_memory_limit(XzEncoder::memory_usage(&options).unwrap() - 1);
    let [held, streamed] = [options, tight].map(|options| encode(&options, &plain));
    assert!(streamed.len() < held.len() && held.len() <= streamed.len() + 3 * 12);
    let mut decoded = Vec::new();
    std::io::copy(&mut liblzma::read::XzDecoder::new(&streamed[..]), &mut decoded).unwrap();
    assert!(decoded == plain);
}

#[test]
fn a_reset_at_any_point_gives_a_new_encoder() {
    for_seeds(20, |rng| {
        let options = any_options(rng).with_threads(Threads::new(rng.size(3)));
        let data = data::mixed(rng, 30_000);
        let mut encoder = XzEncoder::new(&options).unwrap();
        let flush = rng.pick(&[Flush::None, Flush::Sync, Flush::Finish]);
        let _ = encoder.encode(&data[rng.size(data.len())..], &mut vec![0; rng.size(9000)], flush);
        encoder.reset();
        assert!(kit::encode(&mut encoder, &data, Split::Whole) == encode(&options, &data));
        assert_eq!(encoder.progress().get().0, data.len() as u64);
    });
}

#[test]
fn input_after_the_end_is_an_error() {
    let mut encoder = XzEncoder::new(&quick()).unwrap();
    kit::encode(&mut encoder, b"data", Split::Whole);
    for input in [&b"more"[..], b""] {
        let status = encoder.encode(input, &mut [0; 99], Flush::Finish).status;
        assert_eq!(status.unwrap_err().kind(), ErrorKind::InvalidOption);
    }
}
