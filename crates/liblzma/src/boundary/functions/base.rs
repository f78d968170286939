//! `base.h`: what every kind of stream can do.

use crate::abi::*;
use crate::boundary::pointers::{set, unique};
use crate::boundary::{export, export_with_status, stream};
use crate::coder::{Coder, Counts, MemoryLimit};
use crate::error::Error;

export_with_status!(
    fn lzma_code(strm: *mut lzma_stream, action: lzma_action) {
        stream::code(unique(strm)?, action)
    }

    fn lzma_memlimit_set(strm: *mut lzma_stream, memlimit: u64) {
        stream::coder(strm).and_then(Coder::memory).ok_or(Error::Program)?.set_limit(memlimit)
    }
);

export!(
    fn lzma_end(strm: *mut lzma_stream) {
        if let Some(strm) = strm.as_mut() {
            stream::end(strm);
        }
    }

    fn lzma_get_progress(strm: *mut lzma_stream, progress_in: *mut u64, progress_out: *mut u64) {
        let totals = |strm: &lzma_stream| Counts { input: strm.total_in, output: strm.total_out };
        let totals = strm.as_ref().map(totals).unwrap_or_default();
        let progress = stream::coder(strm).map_or(totals, |coder| coder.progress(totals));
        set(progress_in, progress.input);
        set(progress_out, progress.output);
    }

    fn lzma_get_check(strm: *const lzma_stream) -> lzma_check {
        stream::coder(strm).map_or(LZMA_CHECK_NONE, Coder::check)
    }

    fn lzma_memusage(strm: *const lzma_stream) -> u64 {
        stream::coder(strm).and_then(Coder::memory).map_or(0, MemoryLimit::usage)
    }

    fn lzma_memlimit_get(strm: *const lzma_stream) -> u64 {
        stream::coder(strm).and_then(Coder::memory).map_or(0, MemoryLimit::limit)
    }
);
