//! The functions that read or write one small part of a file.

use std::ptr;

use lzmakit_testkit::{Rng, data, for_seeds};

use crate::chains::{Chain, Known, NO_FILTERS, lzma_values, take_filters};
use crate::library::*;

/// Rewrites the CRC32 at `place` for the bytes in `covered`, so that damage gets past it.
fn reseal(bytes: &mut [u8], covered: std::ops::Range<usize>, place: usize) {
    let crc = c!(Library::Real, lzma_crc32(bytes[covered.clone()].as_ptr(), covered.len(), 0));
    bytes[place..place + 4].copy_from_slice(&crc.to_le_bytes());
}

fn change_a_byte(rng: &mut Rng, bytes: &mut [u8]) {
    let place = rng.size(bytes.len()) - 1;
    bytes[place] ^= if rng.one_in(2) { rng.bits() as u8 } else { 1 << rng.within(0..=7) };
}

#[test]
fn constants_of_the_library_agree() {
    same(&mut Rng::new(0), |library, _| {
        let ids = (0..40).chain([LZMA_FILTER_LZMA1, LZMA_FILTER_LZMA1EXT, LZMA_VLI_UNKNOWN]);
        let of_id = |id: u64| {
            let supported = [
                c!(library, lzma_filter_encoder_is_supported(id)),
                c!(library, lzma_filter_decoder_is_supported(id)),
                c!(library, lzma_check_is_supported(id as u32)),
                c!(library, lzma_mf_is_supported(id as u32)),
                c!(library, lzma_mode_is_supported(id as u32)),
            ];
            (supported, c!(library, lzma_check_size(id as u32)))
        };
        let of_preset = |preset| {
            let mut options = zeroed();
            let failed = c!(library, lzma_lzma_preset(&mut options, preset));
            let memory = c!(library, lzma_easy_decoder_memusage(preset)) >> 18;
            (failed, lzma_values(&options, 0, Known::All), memory)
        };
        let presets = (0..=10).flat_map(|level| [level, level | LZMA_PRESET_EXTREME, level | 32]);
        let version = c!(library, lzma_version_number()) / 10_000;
        (Vec::from_iter(ids.map(of_id)), Vec::from_iter(presets.map(of_preset)), version)
    });
    assert!(
        c!(Library::Ours, lzma_physmem()) > 1 << 20 && c!(Library::Ours, lzma_cputhreads()) > 0
    );
}

#[test]
fn no_decoder_needs_more_memory_than_liblzma() {
    for preset in 0..=9 {
        let [ours, real] = BOTH.map(|library| c!(library, lzma_easy_decoder_memusage(preset)));
        assert!(ours <= real, "{ours} against {real}");
    }
}

#[test]
fn integers_agree() {
    for_seeds(3000, |rng| {
        same(rng, |library, rng| {
            let (value, mut bytes, mut trace) = (any_size(rng), [0xFF; 10], Vec::new());
            let (mut done, mut position, is_resumed) = (0, 0, rng.one_in(2));
            let state = if is_resumed { &raw mut done } else { ptr::null_mut() };
            for end in [rng.within(0..=9), 10] {
                let code = c!(
                    library,
                    lzma_vli_encode(value, state, bytes.as_mut_ptr(), &mut position, end)
                );
                trace.push((code, position as u64));
                if code == LZMA_STREAM_END || !is_resumed {
                    break;
                }
            }
            if rng.one_in(2) {
                change_a_byte(rng, &mut bytes);
            }
            let (mut done, mut position, mut read) = (0, 0, 0);
            let state = if is_resumed { &raw mut done } else { ptr::null_mut() };
            for end in [rng.within(0..=9), 10] {
                let code = c!(
                    library,
                    lzma_vli_decode(&mut read, state, bytes.as_ptr(), &mut position, end)
                );
                trace.extend([
                    (code, position as u64),
                    (0, if code <= LZMA_STREAM_END { read } else { 0 }),
                ]);
            }
            (bytes, trace, c!(library, lzma_vli_size(value)))
        });
    });
}

#[test]
fn stream_headers_and_footers_agree() {
    let any_flags = |rng: &mut Rng| lzma_stream_flags {
        version: rng.one_in(20).into(),
        check: rng.size(17) as u32 - 1,
        backward_size: if rng.one_in(3) { any_size(rng) } else { rng.pick(&[4, 8, u64::MAX]) },
        ..zeroed()
    };
    for_seeds(3000, |rng| {
        same(rng, |library, rng| {
            let (flags, other) = (any_flags(rng), any_flags(rng));
            let (mut header, mut footer) = ([0; 12], [0; 12]);
            let written = [
                c!(library, lzma_stream_header_encode(&flags, header.as_mut_ptr())),
                c!(library, lzma_stream_footer_encode(&flags, footer.as_mut_ptr())),
            ];
            let compared = c!(library, lzma_stream_flags_compare(&flags, &other));
            if written != [LZMA_OK; 2] {
                return (written, compared, None);
            }
            if rng.one_in(2) {
                change_a_byte(rng, &mut header);
                change_a_byte(rng, &mut footer);
            }
            if rng.one_in(2) {
                reseal(&mut header, 6..8, 8);
                reseal(&mut footer, 4..10, 0);
            }
            let [mut first, mut last] = [other; 2];
            let codes = [
                c!(library, lzma_stream_header_decode(&mut first, header.as_ptr())),
                c!(library, lzma_stream_footer_decode(&mut last, footer.as_ptr())),
            ];
            let read = [first, last].map(|it| (it.version, it.check, it.backward_size));
            (written, compared, Some((header, footer, codes, read)))
        });
    });
}

#[test]
fn properties_and_filter_flags_agree() {
    for_seeds(3000, |rng| {
        let mut chain = Chain::dubious(rng);
        same(rng, |library, rng| {
            let (filter, none) = (chain.filters(), ptr::null());
            let (mut sizes, mut properties, mut flags, mut len) = ([0; 2], [0; 5], [0; 12], 0);
            let mut codes = vec![
                c!(library, lzma_properties_size(&mut sizes[0], filter)),
                c!(library, lzma_filter_flags_size(&mut sizes[1], filter)),
                c!(library, lzma_properties_encode(filter, properties.as_mut_ptr())),
                c!(library, lzma_filter_flags_encode(filter, flags.as_mut_ptr(), &mut len, 12)),
            ];
            if codes[3] != LZMA_OK {
                (flags, len) = ([0; 12], 0);
            }
            if rng.one_in(2) {
                change_a_byte(rng, &mut properties);
                change_a_byte(rng, &mut flags);
            }
            let (mut first, mut second, mut copy, mut read) =
                (NO_FILTERS, NO_FILTERS, NO_FILTERS, 0);
            first[0].id = chain.ids.first().copied().unwrap_or(0);
            codes.extend([
                c!(
                    library,
                    lzma_properties_decode(
                        &mut first[0],
                        none,
                        properties.as_ptr(),
                        sizes[0] as usize
                    )
                ),
                c!(
                    library,
                    lzma_filter_flags_decode(&mut second[0], none, flags.as_ptr(), &mut read, len)
                ),
                c!(library, lzma_filters_copy(filter, copy.as_mut_ptr(), none)),
            ]);
            if codes[5] == LZMA_DATA_ERROR {
                second = NO_FILTERS;
            }
            let decoded =
                [first, second].map(|mut it| take_filters(library, &mut it, Known::Stored));
            (
                codes,
                sizes,
                properties,
                flags,
                read,
                decoded,
                take_filters(library, &mut copy, Known::All),
            )
        });
    });
}

#[test]
fn block_headers_agree() {
    for_seeds(5000, |rng| {
        let mut chain = Chain::dubious(rng);
        chain.ids.iter_mut().filter(|id| **id > 1 << 62).for_each(|id| *id = LZMA_FILTER_LZMA2);
        same(rng, |library, rng| {
            let mut size = || if rng.one_in(3) { LZMA_VLI_UNKNOWN } else { any_size(rng) };
            let (compressed_size, uncompressed_size) = (size(), size());
            let (version, check) = (rng.size(3) as u32 - 1, rng.size(17) as u32 - 1);
            let filters = chain.filters();
            let mut block = lzma_block {
                version,
                check,
                compressed_size,
                uncompressed_size,
                filters,
                ..zeroed()
            };
            let mut trace = vec![c!(library, lzma_block_header_size(&mut block)).into()];
            block.header_size =
                block.header_size.wrapping_add_signed(rng.pick(&[0, 0, 0, 4, -4, 1]));
            let mut header = [0; 1024];
            let code = c!(library, lzma_block_header_encode(&block, header.as_mut_ptr()));
            trace.extend([
                code.into(),
                block.header_size.into(),
                c!(library, lzma_block_unpadded_size(&block)),
                c!(library, lzma_block_total_size(&block)),
            ]);
            if code != LZMA_OK {
                return (trace, Vec::new(), Vec::new());
            }
            let (len, mut filters) = (block.header_size as usize, NO_FILTERS);
            if rng.one_in(2) {
                change_a_byte(rng, &mut header[..len]);
                if !rng.one_in(5) {
                    reseal(&mut header, 0..len - 4, len - 4);
                }
            }
            block.filters = filters.as_mut_ptr();
            let code =
                c!(library, lzma_block_header_decode(&mut block, ptr::null(), header.as_ptr()));
            trace.push(code.into());
            if code == LZMA_OK {
                trace.extend([block.compressed_size, block.uncompressed_size]);
                trace.push(
                    c!(library, lzma_block_compressed_size(&mut block, any_size(rng))).into(),
                );
                trace.push(block.compressed_size);
            }
            (trace, header[..len].to_vec(), take_filters(library, &mut filters, Known::Stored))
        });
    });
}

#[test]
fn checks_bounds_and_branch_filters_agree() {
    for_seeds(2000, |rng| {
        same(rng, |library, rng| {
            let len = rng.size(600) - 1;
            let mut code = data::random(rng, len);
            // Opcodes of calls, and the high bytes of near targets.
            let telling = [0xE8, 0xE9, 0, 0xFF, 0x94, 0x90, 0xEF, 0x17, 0x97];
            for byte in &mut code {
                *byte = if rng.one_in(2) { rng.pick(&telling) } else { *byte };
            }
            let (offset, bytes) = (rng.bits() as u32, code.as_mut_ptr());
            let finished = match rng.within(0..=5) {
                0 => c!(library, lzma_bcj_x86_encode(offset, bytes, len)),
                1 => c!(library, lzma_bcj_x86_decode(offset, bytes, len)),
                2 => c!(library, lzma_bcj_arm64_encode(offset, bytes, len)),
                3 => c!(library, lzma_bcj_arm64_decode(offset, bytes, len)),
                4 => c!(library, lzma_bcj_riscv_encode(offset, bytes, len)),
                _ => c!(library, lzma_bcj_riscv_decode(offset, bytes, len)),
            };
            let crc32 = c!(library, lzma_crc32(bytes, len, rng.bits() as u32));
            let crc64 = c!(library, lzma_crc64(bytes, len, rng.bits()));
            let size = any_size(rng) as usize;
            let bounds = [
                c!(library, lzma_block_buffer_bound(size)),
                c!(library, lzma_stream_buffer_bound(size)),
            ];
            (finished, crc32, crc64, bounds, code)
        });
    });
}
