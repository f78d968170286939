//! Arrays of `lzma_filter` to values, and back.

use core::ffi::c_void;
use core::ptr;

use super::pointers::{bytes, shared};
use super::{Allocator, Owned};
use crate::abi::*;
use crate::error::{Error, Result};
use crate::filters::{DeltaSettings, Entry, LzmaSettings, MOST_FILTERS};

pub(super) const TERMINATOR: lzma_filter =
    lzma_filter { id: LZMA_VLI_UNKNOWN, options: ptr::null_mut() };

/// The filters before the terminator; one more than a chain may have, if there are too many.
pub(super) unsafe fn raw_filters<'a>(filters: *const lzma_filter) -> Result<&'a [lzma_filter]> {
    Error::Program.unless(!filters.is_null())?;
    // SAFETY: the array goes on at least up to its terminator.
    unsafe {
        let is_filter = |&index: &usize| (*filters.add(index)).id != LZMA_VLI_UNKNOWN;
        Ok(core::slice::from_raw_parts(filters, (0..=MOST_FILTERS).take_while(is_filter).count()))
    }
}

fn settings(options: &lzma_options_lzma) -> LzmaSettings {
    LzmaSettings {
        dictionary_size: options.dict_size,
        preset_dictionary: None,
        lc: options.lc,
        lp: options.lp,
        pb: options.pb,
        mode: options.mode,
        nice_len: options.nice_len,
        match_finder: options.mf,
        depth: options.depth,
        ext_flags: options.ext_flags,
        ext_size: u64::from(options.ext_size_high) << 32 | u64::from(options.ext_size_low),
    }
}

/// Sets the fields that a preset covers.
pub(super) fn store_settings(lzma: &LzmaSettings, options: &mut lzma_options_lzma) {
    options.dict_size = lzma.dictionary_size;
    (options.preset_dict, options.preset_dict_size) = (ptr::null(), 0);
    (options.lc, options.lp, options.pb) = (lzma.lc, lzma.lp, lzma.pb);
    (options.mode, options.nice_len) = (lzma.mode, lzma.nice_len);
    (options.mf, options.depth) = (lzma.match_finder, lzma.depth);
}

/// The options with their preset dictionary, which only a coder may look at: elsewhere its pointer
/// need not be initialised.
pub(super) unsafe fn coder_settings(options: *const lzma_options_lzma) -> Result<LzmaSettings> {
    // SAFETY: the pointer is null or valid, and so is that to the dictionary.
    let (options, preset) = unsafe {
        let options = shared(options)?;
        let has_preset = !options.preset_dict.is_null();
        let len = if has_preset { options.preset_dict_size as usize } else { 0 };
        (options, bytes(options.preset_dict, len)?)
    };
    let preset_dictionary = (!preset.is_empty()).then(|| preset.into());
    Ok(LzmaSettings { preset_dictionary, ..settings(options) })
}

pub(super) unsafe fn entry(filter: &lzma_filter) -> Entry {
    let options = filter.options;
    // SAFETY: the options are null, or of the type that the filter's ID stands for.
    unsafe {
        match Entry::bare(filter.id) {
            Entry::Lzma(kind, _) => {
                Entry::Lzma(kind, options.cast::<lzma_options_lzma>().as_ref().map(settings))
            }
            Entry::Branch(architecture, _) => {
                Entry::Branch(architecture, options.cast::<lzma_options_bcj>().as_ref().copied())
            }
            Entry::Delta(_) => Entry::Delta(
                (options.cast::<lzma_options_delta>().as_ref())
                    .map(|delta| DeltaSettings { kind: delta.type_, distance: delta.dist }),
            ),
            unknown => unknown,
        }
    }
}

pub(super) unsafe fn entries(filters: *const lzma_filter) -> Result<Vec<Entry>> {
    // SAFETY: the array and its options are valid.
    unsafe { Ok(raw_filters(filters)?.iter().map(|filter| entry(filter)).collect()) }
}

/// As [`entries`], with the preset dictionary.
pub(super) unsafe fn coder_entries(filters: *const lzma_filter) -> Result<Vec<Entry>> {
    // SAFETY: the array and its options are valid.
    unsafe {
        let with_dictionary = |filter: &lzma_filter| match entry(filter) {
            Entry::Lzma(kind, Some(_)) => {
                Ok(Entry::Lzma(kind, Some(coder_settings(filter.options.cast())?)))
            }
            other => Ok(other),
        };
        raw_filters(filters)?.iter().map(with_dictionary).collect()
    }
}

fn allocated<T>(options: T, allocator: Allocator) -> Result<*mut c_void> {
    Ok(Owned::new(options, allocator)?.into_raw())
}

/// A filter whose options the caller frees.
pub(super) fn allocate_filter(entry: &Entry, allocator: Allocator) -> Result<lzma_filter> {
    let options = match entry {
        Entry::Lzma(_, Some(lzma)) => {
            // SAFETY: the struct holds only integers and pointers.
            let mut options: lzma_options_lzma = unsafe { core::mem::zeroed() };
            store_settings(lzma, &mut options);
            allocated(options, allocator)?
        }
        Entry::Branch(_, Some(options)) => allocated(*options, allocator)?,
        Entry::Delta(Some(delta)) => {
            // SAFETY: the struct holds only integers and pointers.
            let zeros: lzma_options_delta = unsafe { core::mem::zeroed() };
            allocated(
                lzma_options_delta { type_: delta.kind, dist: delta.distance, ..zeros },
                allocator,
            )?
        }
        _ => ptr::null_mut(),
    };
    Ok(lzma_filter { id: entry.id(), options })
}

/// A copy of `filter` that shares only the preset dictionary.
pub(super) unsafe fn copy_filter(
    filter: &lzma_filter,
    allocator: Allocator,
) -> Result<lzma_filter> {
    let source = filter.options;
    // SAFETY: the options are of the type that the filter's ID stands for.
    let options = unsafe {
        match Entry::bare(filter.id) {
            _ if source.is_null() => source,
            Entry::Lzma(..) => allocated(source.cast::<lzma_options_lzma>().read(), allocator)?,
            Entry::Branch(..) => allocated(source.cast::<lzma_options_bcj>().read(), allocator)?,
            Entry::Delta(_) => allocated(source.cast::<lzma_options_delta>().read(), allocator)?,
            Entry::Unknown(_) => return Err(Error::Options),
        }
    };
    Ok(lzma_filter { id: filter.id, options })
}

/// Writes filters whose options come from `allocator`, and a terminator. After an error the array
/// is unchanged and the options are freed.
pub(super) unsafe fn store_filters(
    array: *mut lzma_filter,
    allocator: Allocator,
    mut filters: impl Iterator<Item = Result<lzma_filter>>,
) -> Result<()> {
    let mut made = Vec::new();
    let result = filters.try_for_each(|filter| filter.map(|filter| made.push(filter)));
    // SAFETY: the options are still ours, and the array has room for a whole chain.
    unsafe {
        if result.is_err() {
            made.iter().for_each(|filter| allocator.free(filter.options));
        } else {
            made.push(TERMINATOR);
            array.copy_from_nonoverlapping(made.as_ptr(), made.len());
        }
    }
    result
}
