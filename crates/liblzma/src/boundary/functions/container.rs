//! `container.h`: whole files.

use crate::abi::*;
use crate::boundary::filters::{coder_entries, coder_settings, entries};
use crate::boundary::pointers::{Sink, Source, shared, unique};
use crate::boundary::stream::start;
use crate::boundary::{Allocator, export, export_with_status};
use crate::coder::Counts;
use crate::decode::buffer::decode_framed;
use crate::decode::{
    AloneDecoder, AutoDecoder, DecoderOptions, LzipDecoder, MicroDecoder, RawDecoder, StreamDecoder,
};
use crate::encode::buffer::{Method, encode_stream, stream_bound};
use crate::encode::{
    AloneEncoder, MicroEncoder, Recipe, StreamEncoder, ThreadedEncoder, ThreadedPlan,
    default_block_size,
};
use crate::error::Error;
use crate::filters::{Chain, LzmaKind, LzmaSettings, level_of_preset};
use crate::format::CheckId;

export_with_status!(
    fn lzma_easy_encoder(strm: *mut lzma_stream, preset: u32, check: lzma_check) {
        let recipe = Recipe::of_preset(preset)?;
        start(strm, |_| StreamEncoder::with_recipe(recipe, CheckId::supported(check)?))
    }

    fn lzma_stream_encoder(strm: *mut lzma_stream, filters: *const lzma_filter, check: lzma_check) {
        start(strm, |_| StreamEncoder::new(&coder_entries(filters)?, check))
    }

    fn lzma_stream_encoder_mt(strm: *mut lzma_stream, options: *const lzma_mt) {
        start(strm, |_| {
            let options = shared(options)?;
            let plan = ThreadedPlan::new(options, coder_entries(options.filters).ok())?;
            ThreadedEncoder::new(plan, options)
        })
    }

    fn lzma_alone_encoder(strm: *mut lzma_stream, options: *const lzma_options_lzma) {
        start(strm, |_| AloneEncoder::new(coder_settings(options)?))
    }

    fn lzma_microlzma_encoder(strm: *mut lzma_stream, options: *const lzma_options_lzma) {
        start(strm, |_| MicroEncoder::new(coder_settings(options)?))
    }

    fn lzma_easy_buffer_encode(
        preset: u32,
        check: lzma_check,
        _allocator: *const lzma_allocator,
        input: *const u8,
        in_size: usize,
        out: *mut u8,
        out_pos: *mut usize,
        out_size: usize,
    ) {
        let recipe = Recipe::of_preset(preset)?;
        let sink = Sink::required(out, out_pos, out_size)?;
        Source::whole(input, in_size)?
            .code_into(sink, |buffers| encode_stream(Method::Recipe(&recipe), check, buffers))
    }

    fn lzma_stream_buffer_encode(
        filters: *mut lzma_filter,
        check: lzma_check,
        _allocator: *const lzma_allocator,
        input: *const u8,
        in_size: usize,
        out: *mut u8,
        out_pos: *mut usize,
        out_size: usize,
    ) {
        let (filters, sink) = (coder_entries(filters)?, Sink::required(out, out_pos, out_size)?);
        Source::whole(input, in_size)?
            .code_into(sink, |buffers| encode_stream(Method::Filters(&filters), check, buffers))
    }

    fn lzma_stream_decoder(strm: *mut lzma_stream, memlimit: u64, flags: u32) {
        start(strm, |allocator| {
            DecoderOptions::new(allocator, memlimit, flags).map(StreamDecoder::new)
        })
    }

    fn lzma_stream_decoder_mt(strm: *mut lzma_stream, options: *const lzma_mt) {
        start(strm, |allocator| {
            let options = shared(options)?;
            StreamDecoder::new(DecoderOptions::new(
                allocator,
                options.memlimit_stop,
                options.flags,
            )?)
            .with_threads(options)
        })
    }

    fn lzma_auto_decoder(strm: *mut lzma_stream, memlimit: u64, flags: u32) {
        start(strm, |allocator| {
            DecoderOptions::new(allocator, memlimit, flags).map(AutoDecoder::new)
        })
    }

    fn lzma_lzip_decoder(strm: *mut lzma_stream, memlimit: u64, flags: u32) {
        start(strm, |allocator| {
            DecoderOptions::new(allocator, memlimit, flags).map(LzipDecoder::new)
        })
    }

    fn lzma_alone_decoder(strm: *mut lzma_stream, memlimit: u64) {
        start(strm, |allocator| Ok(AloneDecoder::new(allocator, memlimit)))
    }

    fn lzma_microlzma_decoder(
        strm: *mut lzma_stream,
        comp_size: u64,
        uncomp_size: u64,
        uncomp_size_is_exact: lzma_bool,
        dict_size: u32,
    ) {
        let sizes = Counts { input: comp_size, output: uncomp_size };
        start(strm, |allocator| {
            MicroDecoder::new(allocator, sizes, uncomp_size_is_exact != 0, dict_size)
        })
    }

    fn lzma_stream_buffer_decode(
        memlimit: *mut u64,
        flags: u32,
        allocator: *const lzma_allocator,
        input: *const u8,
        in_pos: *mut usize,
        in_size: usize,
        out: *mut u8,
        out_pos: *mut usize,
        out_size: usize,
    ) {
        let (source, sink) =
            (Source::new(input, in_pos, in_size)?, Sink::new(out, out_pos, out_size)?);
        Error::Program.unless(flags & LZMA_TELL_ANY_CHECK == 0)?;
        let memlimit = unique(memlimit)?;
        let options = DecoderOptions::new(Allocator::new(allocator), *memlimit, flags)?;
        let mut decoder = StreamDecoder::new(options);
        source.code_into(sink, |buffers| decode_framed(&mut decoder, buffers, memlimit))
    }
);

export!(
    fn lzma_easy_encoder_memusage(preset: u32) -> u64 {
        Recipe::of_preset(preset).and_then(|recipe| recipe.memory_usage()).unwrap_or(u64::MAX)
    }

    fn lzma_easy_decoder_memusage(preset: u32) -> u64 {
        let chain = |level| Chain::of_lzma(LzmaKind::Lzma2, LzmaSettings::of_level(level));
        (level_of_preset(preset).and_then(|level| RawDecoder::memory_usage(&chain(level))))
            .unwrap_or(u64::MAX)
    }

    fn lzma_stream_encoder_mt_memusage(options: *const lzma_mt) -> u64 {
        (shared(options).and_then(|mt| ThreadedPlan::new(mt, entries(mt.filters).ok())))
            .and_then(|plan| plan.memory_usage())
            .unwrap_or(u64::MAX)
    }

    fn lzma_mt_block_size(filters: *const lzma_filter) -> u64 {
        entries(filters).and_then(|filters| default_block_size(&filters)).unwrap_or(u64::MAX)
    }

    fn lzma_stream_buffer_bound(uncompressed_size: usize) -> usize {
        stream_bound(uncompressed_size as u64).and_then(|bound| bound.try_into().ok()).unwrap_or(0)
    }
);
