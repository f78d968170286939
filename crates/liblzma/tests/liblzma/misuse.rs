//! Null pointers, calls out of order, and streams that are used again.

use std::ptr::{null, null_mut};

use lzmakit_testkit::{Rng, data, for_seeds};

use crate::decoding::xz_stream;
use crate::library::*;

#[test]
fn random_calls_on_one_stream_get_the_same_codes() {
    let rng = &mut Rng::new(4);
    let text = data::text(rng, 200);
    let file = xz_stream(rng, &text);
    for_seeds(1500, |rng| {
        same(rng, |library, rng| {
            let (mut stream, mut trace) = (Stream::new(library), Vec::new());
            let (mut input, mut is_decoder) = (&[][..], false);
            for _ in 0..25 {
                let raw = &mut stream.raw;
                let code = match rng.within(0..=19) {
                    0 => (c!(library, lzma_end(raw)), LZMA_OK).1,
                    1 => {
                        (input, is_decoder) = (&text, false);
                        c!(library, lzma_easy_encoder(raw, 0, rng.pick(&[1, 1, 2])))
                    }
                    2 | 3 => {
                        (input, is_decoder) = (&file, true);
                        c!(library, lzma_stream_decoder(raw, u64::MAX, rng.pick(&[0, 4, 8, 64])))
                    }
                    4 => c!(library, lzma_memlimit_set(raw, rng.pick(&[0, 1 << 30]))),
                    5 => c!(library, lzma_memlimit_get(raw)) as u32,
                    6 => {
                        raw.reserved_int2 = rng.one_in(4).into();
                        LZMA_OK
                    }
                    _ => {
                        // A decoder without room reads a little further than liblzma's does.
                        let room = if !is_decoder && rng.one_in(3) { 0 } else { 1000 };
                        let action = rng.pick(&[0, 0, 0, 1, 2, 3, 3, 3, 4, 5]);
                        let mut nothing = &[][..];
                        stream.call(
                            if rng.one_in(2) { &mut input } else { &mut nothing },
                            room,
                            action,
                        )
                    }
                };
                trace.push((code, stream.raw.total_in, is_decoder.then_some(stream.raw.total_out)));
            }
            trace
        });
    });
}

#[test]
fn null_pointers_get_the_same_codes() {
    same(&mut Rng::new(0), |library, _| {
        let (mut stream, mut buffer) = (Stream::new(library), [0; 64]);
        let (raw, out, no_stream) = (&raw mut stream.raw, buffer.as_mut_ptr(), null_mut());
        let mut codes = vec![
            c!(library, lzma_easy_encoder(no_stream, 0, 0)),
            c!(library, lzma_auto_decoder(no_stream, 1, 0)),
            c!(library, lzma_memlimit_set(no_stream, 1)),
            c!(library, lzma_memusage(no_stream)) as u32,
            c!(library, lzma_stream_encoder(raw, null(), 0)),
            c!(library, lzma_stream_encoder_mt(raw, null())),
            c!(library, lzma_stream_decoder_mt(raw, null())),
            c!(library, lzma_raw_encoder(raw, null())),
            c!(library, lzma_raw_decoder(raw, null())),
            c!(library, lzma_block_encoder(raw, null_mut())),
            c!(library, lzma_block_decoder(raw, null_mut())),
            c!(library, lzma_index_encoder(raw, null())),
            c!(library, lzma_index_decoder(raw, null_mut(), 1)),
            c!(library, lzma_file_info_decoder(raw, null_mut(), 1, 1)),
            c!(library, lzma_index_append(null_mut(), null(), 5, 5)),
            c!(library, lzma_filters_copy(null(), null_mut(), null())),
            c!(library, lzma_easy_buffer_encode(0, 0, null(), null(), 1, out, &mut 0, 64)),
            c!(library, lzma_easy_buffer_encode(0, 0, null(), null(), 0, out, null_mut(), 64)),
            c!(library, lzma_easy_buffer_encode(0, 0, null(), null(), 0, out, &mut 65, 64)),
            c!(library, lzma_easy_buffer_encode(0, 0, null(), null(), 0, out, &mut 0, 64)),
            c!(
                library,
                lzma_stream_buffer_decode(&mut 1, 0, null(), null(), &mut 0, 1, out, &mut 0, 64)
            ),
            c!(library, lzma_easy_encoder(raw, 0, 0)),
        ];
        stream.raw.avail_in = 1;
        codes.push(c!(library, lzma_code(&mut stream.raw, LZMA_RUN)));
        c!(library, lzma_end(no_stream));
        c!(library, lzma_index_end(null_mut(), null()));
        c!(library, lzma_filters_free(null_mut(), null()));
        codes
    });
    // The real library crashes on these.
    let mut idle = Stream::new(Library::Ours);
    assert_eq!(c!(Library::Ours, lzma_code(null_mut(), LZMA_RUN)), LZMA_PROG_ERROR);
    assert_eq!(c!(Library::Ours, lzma_filters_update(&mut idle.raw, null())), LZMA_PROG_ERROR);
    assert_eq!(c!(Library::Ours, lzma_alone_encoder(&mut idle.raw, null())), LZMA_PROG_ERROR);
}
