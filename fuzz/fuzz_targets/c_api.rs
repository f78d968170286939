#![no_main]

use std::ffi::CString;
use std::ptr::{null, null_mut};

use lzmakit_fuzz::Knobs;
use lzmakit_liblzma::*;

const MEMORY_LIMIT: u64 = 16 << 20;
const OUTPUT_LIMIT: usize = 1 << 20;
const NO_FILTERS: [lzma_filter; 5] = [lzma_filter { id: LZMA_VLI_UNKNOWN, options: null_mut() }; 5];

/// The last code and the output, from calls of at most `step` bytes each way.
unsafe fn decode(stream: &mut lzma_stream, file: &[u8], step: usize) -> (lzma_ret, Vec<u8>) {
    let (mut output, mut room, mut position) = (Vec::new(), vec![0; step], 0);
    let code = loop {
        let end = file.len().min(position + step);
        (stream.next_in, stream.avail_in) = (file[position..].as_ptr(), end - position);
        (stream.next_out, stream.avail_out) = (room.as_mut_ptr(), step);
        let code =
            unsafe { lzma_code(stream, if end == file.len() { LZMA_FINISH } else { LZMA_RUN }) };
        position = end - stream.avail_in;
        output.extend(&room[..step - stream.avail_out]);
        match code {
            _ if output.len() >= OUTPUT_LIMIT => break LZMA_OK,
            LZMA_SEEK_NEEDED => position = stream.seek_pos as usize,
            LZMA_OK | LZMA_NO_CHECK | LZMA_UNSUPPORTED_CHECK | LZMA_GET_CHECK => {}
            _ => break code,
        }
    };
    // A caught panic has this code too.
    assert_ne!(code, LZMA_PROG_ERROR);
    unsafe { lzma_end(stream) };
    output.truncate(OUTPUT_LIMIT);
    (code, output)
}

/// A string that parses gives filters that can be written as a string again.
unsafe fn parse_string(text: &[u8]) {
    let Ok(text) = CString::new(text) else { return };
    let (mut filters, mut written) = (NO_FILTERS, null_mut());
    let filters = filters.as_mut_ptr();
    unsafe {
        if lzma_str_to_filters(text.as_ptr(), null_mut(), filters, 3, null()).is_null() {
            assert_eq!(
                lzma_str_from_filters(&mut written, filters, LZMA_STR_ENCODER, null()),
                LZMA_OK
            );
            // Rust's allocator is `malloc` here.
            drop(CString::from_raw(written));
            lzma_filters_free(filters, null());
        }
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (file, mut knobs) = Knobs::take(input);
    let (kind, flags) = (knobs.below(6), knobs.below(0x20));
    let (size, threads) = (file.len() as u64, knobs.threads().get() as u32);
    let steps = [(1 << 16, 1), (1 + usize::from(knobs.byte()), threads)];
    let [whole, pieces] = steps.map(|(step, threads)| unsafe {
        let (mut stream, mut index) = (std::mem::zeroed(), null_mut());
        let (memlimit_threading, memlimit_stop) = (MEMORY_LIMIT, MEMORY_LIMIT);
        let options =
            lzma_mt { flags, threads, memlimit_threading, memlimit_stop, ..std::mem::zeroed() };
        let started = match kind {
            0 => lzma_auto_decoder(&mut stream, MEMORY_LIMIT, flags),
            1 => lzma_stream_decoder_mt(&mut stream, &options),
            2 => lzma_alone_decoder(&mut stream, MEMORY_LIMIT),
            3 => lzma_file_info_decoder(&mut stream, &mut index, MEMORY_LIMIT, size),
            4 => lzma_index_decoder(&mut stream, &mut index, MEMORY_LIMIT),
            _ => lzma_microlzma_decoder(&mut stream, size, 3 * size, (flags & 1) as u8, 1 << 16),
        };
        assert_eq!(started, LZMA_OK);
        let decoded = decode(&mut stream, file, step);
        let file_size = lzma_index_file_size(index);
        assert!(kind != 3 || index.is_null() || file_size == size);
        lzma_index_end(index, null());
        (decoded, file_size)
    });
    assert!(whole == pieces, "{} against {}", whole.0.0, pieces.0.0);
    unsafe { parse_string(file) };
});
