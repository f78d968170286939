//! `filter.h`, `lzma12.h` and `bcj.h`: filters, their options, and raw streams.

use core::ffi::{CStr, c_char, c_int};
use core::ptr;

use lzmakit_filters::Architecture;

use crate::abi::*;
use crate::boundary::filters::{
    TERMINATOR, allocate_filter, coder_entries, copy_filter, entries, entry, raw_filters,
    store_filters, store_settings,
};
use crate::boundary::pointers::{Sink, Source, bytes, bytes_mut, set, shared, unique, write_to};
use crate::boundary::stream::{session, start};
use crate::boundary::{Allocator, Array, export, export_with_status};
use crate::decode::RawDecoder;
use crate::decode::buffer::decode_raw;
use crate::encode::buffer::encode_raw;
use crate::encode::{RawEncoder, Recipe};
use crate::error::{Error, Result};
use crate::filters::strings::{self, Refusal};
use crate::filters::{
    Chain, Entry, LzmaSettings, MOST_FILTERS, branch, is_match_finder, is_mode, level_of_preset,
    properties,
};

/// Gives the caller a string to free, or null after an error.
unsafe fn give_string(
    place: *mut *mut c_char,
    allocator: *const lzma_allocator,
    text: Result<String>,
) -> Result<()> {
    // SAFETY: both pointers are null or valid.
    let (place, allocator) = unsafe { (unique(place)?, Allocator::new(allocator)) };
    *place = ptr::null_mut();
    let (text, mut string) = (text?, Array::new(allocator));
    string.extend_zeroed(text.len() + 1)?;
    string[..text.len()].copy_from_slice(text.as_bytes());
    *place = string.into_raw().cast();
    Ok(())
}

export_with_status!(
    fn lzma_filters_copy(
        src: *const lzma_filter,
        dest: *mut lzma_filter,
        allocator: *const lzma_allocator,
    ) {
        let (filters, allocator) = (raw_filters(src)?.to_vec(), Allocator::new(allocator));
        Error::Program.unless(!dest.is_null())?;
        Error::Options.unless(filters.len() <= MOST_FILTERS)?;
        store_filters(dest, allocator, filters.iter().map(|filter| copy_filter(filter, allocator)))
    }

    fn lzma_raw_encoder(strm: *mut lzma_stream, filters: *const lzma_filter) {
        start(strm, |_| RawEncoder::new(&Recipe::new(&coder_entries(filters)?)?))
    }

    fn lzma_raw_decoder(strm: *mut lzma_stream, filters: *const lzma_filter) {
        start(strm, |allocator| RawDecoder::new(&Chain::new(&coder_entries(filters)?)?, allocator))
    }

    fn lzma_filters_update(strm: *mut lzma_stream, filters: *const lzma_filter) {
        session(shared(strm)?)?.coder.update_filters(&coder_entries(filters).unwrap_or_default())
    }

    fn lzma_raw_buffer_encode(
        filters: *const lzma_filter,
        _allocator: *const lzma_allocator,
        input: *const u8,
        in_size: usize,
        out: *mut u8,
        out_pos: *mut usize,
        out_size: usize,
    ) {
        let (source, sink) =
            (Source::whole(input, in_size)?, Sink::required(out, out_pos, out_size)?);
        let recipe = Recipe::new(&coder_entries(filters)?)?;
        source.code_into(sink, |buffers| encode_raw(&recipe, buffers))
    }

    fn lzma_raw_buffer_decode(
        filters: *const lzma_filter,
        allocator: *const lzma_allocator,
        input: *const u8,
        in_pos: *mut usize,
        in_size: usize,
        out: *mut u8,
        out_pos: *mut usize,
        out_size: usize,
    ) {
        Error::Program.unless(!input.is_null())?;
        let source = Source::new(input, in_pos, in_size)?;
        let sink = Sink::required(out, out_pos, out_size)?;
        let chain = Chain::new(&coder_entries(filters)?)?;
        let mut decoder = RawDecoder::new(&chain, Allocator::new(allocator))?;
        source.code_into(sink, |buffers| decode_raw(&mut decoder, buffers))
    }

    fn lzma_properties_size(size: *mut u32, filter: *const lzma_filter) {
        *unique(size)? = properties::size(&entry(shared(filter)?))?;
        Ok(())
    }

    fn lzma_properties_encode(filter: *const lzma_filter, props: *mut u8) {
        write_to(props, &properties::encode(&entry(shared(filter)?))?)
    }

    fn lzma_properties_decode(
        filter: *mut lzma_filter,
        allocator: *const lzma_allocator,
        props: *const u8,
        props_size: usize,
    ) {
        let filter = unique(filter)?;
        filter.options = ptr::null_mut();
        let decoded = properties::decode(filter.id, bytes(props, props_size)?)?;
        *filter = allocate_filter(&decoded, Allocator::new(allocator))?;
        Ok(())
    }

    fn lzma_filter_flags_size(size: *mut u32, filter: *const lzma_filter) {
        *unique(size)? = properties::flags_size(&entry(shared(filter)?))?;
        Ok(())
    }

    fn lzma_filter_flags_encode(
        filter: *const lzma_filter,
        out: *mut u8,
        out_pos: *mut usize,
        out_size: usize,
    ) {
        let flags = properties::encode_flags(&entry(shared(filter)?))?;
        Sink::new(out, out_pos, out_size)?.write(|it| it.put(&flags)).map_err(|_| Error::Program)
    }

    fn lzma_filter_flags_decode(
        filter: *mut lzma_filter,
        allocator: *const lzma_allocator,
        input: *const u8,
        in_pos: *mut usize,
        in_size: usize,
    ) {
        let filter = unique(filter)?;
        filter.options = ptr::null_mut();
        let source = Source::lenient(input, in_pos, in_size)?;
        let decoded = source.read(|input| properties::decode_flags(input, &mut filter.id))?;
        *filter = allocate_filter(&decoded, Allocator::new(allocator))?;
        Ok(())
    }

    fn lzma_str_from_filters(
        string: *mut *mut c_char,
        filters: *const lzma_filter,
        flags: u32,
        allocator: *const lzma_allocator,
    ) {
        give_string(
            string,
            allocator,
            entries(filters).and_then(|it| strings::describe(&it, flags)),
        )
    }

    fn lzma_str_list_filters(
        string: *mut *mut c_char,
        filter_id: lzma_vli,
        flags: u32,
        allocator: *const lzma_allocator,
    ) {
        give_string(string, allocator, strings::list(filter_id, flags))
    }
);

export!(
    fn lzma_str_to_filters(
        string: *const c_char,
        error_pos: *mut c_int,
        filters: *mut lzma_filter,
        flags: u32,
        allocator: *const lzma_allocator,
    ) -> *const c_char {
        let parsed = if string.is_null() || filters.is_null() {
            Err(Refusal::at_start(c"lzma_str_to_filters() was given a null pointer"))
        } else {
            strings::parse(&CStr::from_ptr(string).to_string_lossy(), flags)
        };
        let allocator = Allocator::new(allocator);
        let stored = parsed.and_then(|(parsed, len)| {
            let allocated = parsed.iter().map(|entry| allocate_filter(entry, allocator));
            (store_filters(filters, allocator, allocated).map(|()| len))
                .map_err(|_| Refusal::at_start(c"There is not enough memory"))
        });
        let (position, message) = match stored {
            Ok(len) => (len, ptr::null()),
            Err(refusal) => (refusal.position, refusal.message.as_ptr()),
        };
        set(error_pos, position.try_into().unwrap_or(c_int::MAX));
        message
    }

    fn lzma_filters_free(filters: *mut lzma_filter, allocator: *const lzma_allocator) {
        for index in 0..raw_filters(filters).map_or(0, <[_]>::len).min(MOST_FILTERS) {
            Allocator::new(allocator).free(filters.add(index).replace(TERMINATOR).options);
        }
    }

    fn lzma_filter_encoder_is_supported(id: lzma_vli) -> lzma_bool {
        Entry::bare(id).is_supported().into()
    }

    fn lzma_filter_decoder_is_supported(id: lzma_vli) -> lzma_bool {
        Entry::bare(id).is_supported().into()
    }

    fn lzma_raw_encoder_memusage(filters: *const lzma_filter) -> u64 {
        entries(filters).and_then(|it| Recipe::new(&it)?.memory_usage()).unwrap_or(u64::MAX)
    }

    fn lzma_raw_decoder_memusage(filters: *const lzma_filter) -> u64 {
        (entries(filters).and_then(|it| RawDecoder::memory_usage(&Chain::new(&it)?)))
            .unwrap_or(u64::MAX)
    }

    fn lzma_mf_is_supported(match_finder: lzma_match_finder) -> lzma_bool {
        is_match_finder(match_finder).into()
    }

    fn lzma_mode_is_supported(mode: lzma_mode) -> lzma_bool {
        is_mode(mode).into()
    }

    fn lzma_lzma_preset(options: *mut lzma_options_lzma, preset: u32) -> lzma_bool {
        let stored = level_of_preset(preset)
            .map(LzmaSettings::of_level)
            .and_then(|settings| unique(options).map(|options| store_settings(&settings, options)));
        stored.is_err().into()
    }
);

macro_rules! export_branch_filters {
    ($($name:ident: $convert:ident, $architecture:ident;)*) => {
        export!($(
            fn $name(start_offset: u32, buf: *mut u8, size: usize) -> usize {
                (bytes_mut(buf, size))
                    .and_then(|code| branch::$convert(Architecture::$architecture, start_offset, code))
                    .unwrap_or(0)
            }
        )*);
    };
}

export_branch_filters! {
    lzma_bcj_arm64_encode: encode, Arm64;
    lzma_bcj_arm64_decode: decode, Arm64;
    lzma_bcj_riscv_encode: encode, RiscV;
    lzma_bcj_riscv_decode: decode, RiscV;
    lzma_bcj_x86_encode: encode, X86;
    lzma_bcj_x86_decode: decode, X86;
}
