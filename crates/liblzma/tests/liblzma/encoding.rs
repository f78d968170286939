//! Every encoder under random actions. The codes must be liblzma's, and it must read the bytes.

use std::ptr;

use lzmakit_testkit::{Rng, data, for_seeds};

use crate::chains::{CHECKS, Chain, Known, LZMA_IDS, NO_FILTERS, any_data, take_filters};
use crate::library::*;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Easy,
    Stream,
    Threaded,
    Raw,
    Block,
    Alone,
}

const KINDS: [Kind; 6] =
    [Kind::Easy, Kind::Stream, Kind::Threaded, Kind::Raw, Kind::Block, Kind::Alone];

fn new_block(chain: &mut Chain, check: lzma_check) -> lzma_block {
    let (compressed_size, uncompressed_size) = (LZMA_VLI_UNKNOWN, LZMA_VLI_UNKNOWN);
    let filters = chain.filters();
    lzma_block { header_size: 64, check, compressed_size, uncompressed_size, filters, ..zeroed() }
}

fn start(
    stream: &mut Stream,
    kind: Kind,
    rng: &mut Rng,
    chain: &mut Chain,
    block: &mut lzma_block,
) -> lzma_ret {
    let (library, raw, check) = (stream.library, &mut stream.raw, block.check);
    let filters = chain.filters();
    match kind {
        Kind::Easy => c!(library, lzma_easy_encoder(raw, rng.pick(&[0, 1, 4]), check)),
        Kind::Stream => c!(library, lzma_stream_encoder(raw, filters, check)),
        Kind::Threaded => {
            let (threads, timeout) = (rng.within(1..=3) as u32, rng.pick(&[0, 1]));
            let block_size = rng.pick(&[0, 3001, 20_000]);
            let options = lzma_mt { threads, timeout, block_size, filters, check, ..zeroed() };
            c!(library, lzma_stream_encoder_mt(raw, &options))
        }
        Kind::Raw => c!(library, lzma_raw_encoder(raw, filters)),
        Kind::Block => c!(library, lzma_block_encoder(raw, block)),
        Kind::Alone => c!(library, lzma_alone_encoder(raw, &chain.lzma)),
    }
}

/// What the real liblzma reads from `file`, and its last code.
fn read_back(file: &[u8], kind: Kind, chain: &mut Chain, check: lzma_check) -> (Vec<u8>, lzma_ret) {
    let (mut stream, mut block) = (Stream::new(Library::Real), new_block(chain, check));
    let raw = &mut stream.raw;
    match kind {
        Kind::Raw => c!(Library::Real, lzma_raw_decoder(raw, chain.filters())),
        Kind::Block => c!(Library::Real, lzma_block_decoder(raw, &mut block)),
        _ => c!(Library::Real, lzma_auto_decoder(raw, u64::MAX, 0)),
    };
    let code = stream.complete(file, 1 << 16, LZMA_FINISH);
    assert_eq!(stream.raw.total_in, file.len() as u64);
    (stream.output.clone(), code)
}

/// The uncompressed size of each block of an .xz stream.
fn block_sizes(file: &[u8]) -> Vec<u64> {
    let index = crate::index::read_file_info(Library::Real, file, file.len()).unwrap();
    index.blocks().iter().map(|block| block[6]).collect()
}

#[test]
fn actions_and_updates_get_the_same_codes() {
    for_seeds(400, |rng| {
        let (kind, check) = (rng.pick(&KINDS), rng.pick(&CHECKS));
        let last = if kind == Kind::Raw { rng.pick(&LZMA_IDS) } else { LZMA_FILTER_LZMA2 };
        let mut chain = Chain::new(rng, last);
        if kind == Kind::Raw && rng.one_in(3) {
            chain = chain.with_preset_dictionary(rng);
        }
        same(rng, |library, rng| {
            let (mut stream, mut block) = (Stream::new(library), new_block(&mut chain, check));
            assert_eq!(start(&mut stream, kind, rng, &mut chain, &mut block), LZMA_OK);
            let (mut codes, mut given, room) = (Vec::new(), Vec::new(), 20 + rng.size(20_000));
            for _ in 0..rng.within(0..=5) {
                let (piece, action) = (any_data(rng, 15_000), rng.pick(&[0, 0, 1, 1, 2, 4]));
                let code = stream.complete(&piece, room, action);
                codes.push(code);
                match code {
                    LZMA_PROG_ERROR => continue,
                    LZMA_OK | LZMA_STREAM_END => given.extend(piece),
                    _ => return (codes, Vec::new()),
                }
                if matches!(action, LZMA_SYNC_FLUSH | LZMA_FULL_FLUSH) {
                    assert!(read_back(&stream.output, kind, &mut chain, check).0 == given);
                }
                if action != LZMA_RUN && rng.one_in(2) {
                    // Inside a block the dictionary has to stay.
                    let mut next = chain.clone();
                    if rng.one_in(2) && action != LZMA_SYNC_FLUSH {
                        next = Chain::new(rng, last);
                    }
                    next.shuffle_properties(rng);
                    codes.push(c!(library, lzma_filters_update(&mut stream.raw, next.filters())));
                }
            }
            assert_eq!(stream.complete(&[], room, LZMA_FINISH), LZMA_STREAM_END);
            let read = read_back(&stream.output, kind, &mut chain, check);
            assert!(read == (given.clone(), LZMA_STREAM_END));

            let (mut taken, mut made) = (0, 0);
            c!(library, lzma_get_progress(&mut stream.raw, &mut taken, &mut made));
            assert_eq!((taken, made), (given.len() as u64, stream.output.len() as u64));
            let shape = match kind {
                Kind::Easy | Kind::Stream | Kind::Threaded => block_sizes(&stream.output),
                Kind::Block => {
                    let padded = block.compressed_size.next_multiple_of(4) as usize;
                    assert_eq!(
                        stream.output[padded..],
                        block.raw_check[..stream.output.len() - padded]
                    );
                    vec![block.uncompressed_size]
                }
                Kind::Alone => stream.output[..13].iter().map(|&byte| byte.into()).collect(),
                Kind::Raw => Vec::new(),
            };
            (codes, shape)
        });
    });
}

#[test]
fn dubious_chains_get_the_same_codes() {
    for_seeds(2000, |rng| {
        let (mut chain, kind) = (Chain::dubious(rng), rng.pick(&KINDS[1..]));
        let check = if rng.one_in(9) { rng.pick(&[2, 16]) } else { LZMA_CHECK_CRC32 };
        same(rng, |library, rng| {
            let (mut stream, mut block) = (Stream::new(library), new_block(&mut chain, check));
            let code = start(&mut stream, kind, rng, &mut chain, &mut block);
            assert_eq!(stream.raw.internal.is_null(), code != LZMA_OK);
            let filters = chain.filters();
            let decoder = c!(library, lzma_raw_decoder(&mut stream.raw, filters));
            let sizes = [
                c!(library, lzma_raw_encoder_memusage(filters)),
                c!(library, lzma_raw_decoder_memusage(filters)),
            ];
            let block_size = c!(library, lzma_mt_block_size(filters));
            (kind, code, decoder, sizes.map(|size| size == u64::MAX), block_size)
        });
    });
}

#[test]
fn properties_are_kept_as_given_and_change_at_a_flush() {
    let rng = &mut Rng::new(2);
    let (text, mut chain) = (data::text(rng, 50_000), Chain::new(rng, LZMA_FILTER_LZMA2));
    chain.ids = vec![LZMA_FILTER_LZMA2];
    let mut stream = Stream::new(Library::Ours);
    c!(stream.library, lzma_raw_encoder(&mut stream.raw, chain.filters()));
    for (lc, lp, pb) in [(0, 4, 4), (4, 0, 0), (1, 1, 3)] {
        (chain.lzma.lc, chain.lzma.lp, chain.lzma.pb) = (lc, lp, pb);
        assert_eq!(
            c!(stream.library, lzma_filters_update(&mut stream.raw, chain.filters())),
            LZMA_OK
        );
        let start = stream.output.len();
        assert_eq!(stream.complete(&text, 4096, LZMA_SYNC_FLUSH), LZMA_STREAM_END);
        // A chunk header with properties has them in its sixth byte.
        assert!(stream.output[start] >= 0xC0);
        assert_eq!(u32::from(stream.output[start + 5]), (pb * 5 + lp) * 9 + lc);
    }
    assert!(read_back(&stream.output, Kind::Raw, &mut chain, 0).0 == text.repeat(3));
}

#[test]
fn output_leaves_while_input_still_comes() {
    let noise = data::random(&mut Rng::new(3), 1 << 20);
    let mut stream = Stream::new(Library::Ours);
    c!(stream.library, lzma_easy_encoder(&mut stream.raw, 6, LZMA_CHECK_CRC64));
    noise
        .chunks(8192)
        .for_each(|piece| assert_eq!(stream.complete(piece, 8192, LZMA_RUN), LZMA_OK));
    assert!(stream.output.len() > noise.len() / 2);
}

#[test]
fn one_call_encoders_stay_within_the_bound() {
    for_seeds(200, |rng| {
        let (data, check) = (any_data(rng, 140_000), rng.pick(&CHECKS));
        let (mut chain, none) = (Chain::new(rng, LZMA_FILTER_LZMA2), ptr::null());
        let bound = same(rng, |library, _| c!(library, lzma_stream_buffer_bound(data.len())));
        let mut encode = |room: usize| {
            let (mut file, mut len) = (vec![0; room], 0);
            let (input, out) = (data.as_ptr(), file.as_mut_ptr());
            let code = c!(
                Library::Ours,
                lzma_stream_buffer_encode(
                    chain.filters(),
                    check,
                    none,
                    input,
                    data.len(),
                    out,
                    &mut len,
                    room
                )
            );
            (code, file[..len].to_vec())
        };
        let (code, file) = encode(bound);
        assert_eq!(code, LZMA_OK);
        assert!(encode(file.len()) == (LZMA_OK, file.clone()));
        assert_eq!(encode(file.len() - 1), (LZMA_BUF_ERROR, Vec::new()));
        assert!(read_back(&file, Kind::Stream, &mut chain, check) == (data, LZMA_STREAM_END));
    });
}

#[test]
fn whole_blocks_go_both_ways() {
    for_seeds(100, |rng| {
        let (data, check) = (any_data(rng, 140_000), rng.pick(&CHECKS));
        let (mut chain, none) = (Chain::new(rng, LZMA_FILTER_LZMA2), ptr::null());
        let (writer, is_stored) = (rng.pick(&BOTH), rng.one_in(3));
        let bound = same(rng, |library, _| c!(library, lzma_block_buffer_bound(data.len())));
        let (mut file, mut len, mut block) = (vec![0; bound], 0, new_block(&mut chain, check));
        let (input, size, out) = (data.as_ptr(), data.len(), file.as_mut_ptr());
        let code = match is_stored {
            true => {
                c!(writer, lzma_block_uncomp_encode(&mut block, input, size, out, &mut len, bound))
            }
            false => c!(
                writer,
                lzma_block_buffer_encode(&mut block, none, input, size, out, &mut len, bound)
            ),
        };
        assert_eq!((code, c!(writer, lzma_block_total_size(&block))), (LZMA_OK, len as u64));

        let (code, output, ..) = same(rng, |library, _| {
            let (mut filters, mut output) = (NO_FILTERS, vec![0; size]);
            let mut read =
                lzma_block { filters: filters.as_mut_ptr(), raw_check: [0; 64], ..block };
            assert_eq!(
                c!(library, lzma_block_header_decode(&mut read, none, file.as_ptr())),
                LZMA_OK
            );
            let (mut position, out) = (block.header_size as usize, output.as_mut_ptr());
            let code = c!(
                library,
                lzma_block_buffer_decode(
                    &mut read,
                    none,
                    file.as_ptr(),
                    &mut position,
                    len,
                    out,
                    &mut 0,
                    size
                )
            );
            assert_eq!((position, read.raw_check), (len, block.raw_check));
            (code, output, take_filters(library, &mut filters, Known::Stored))
        });
        assert!(code == LZMA_OK && output == data);
    });
}
