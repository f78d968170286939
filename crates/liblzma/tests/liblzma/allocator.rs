//! A caller's allocator gets back all that it gave, even if it refuses a request.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::ffi::c_void;
use std::ptr;

use lzmakit_testkit::{Rng, data};

use crate::chains::NO_FILTERS;
use crate::decoding::xz_stream;
use crate::library::*;

#[derive(Default)]
struct Heap {
    live: RefCell<HashMap<usize, Vec<u128>>>,
    requests_left: Cell<usize>,
    has_refused: Cell<bool>,
}

unsafe extern "C" fn allocate(heap: *mut c_void, count: usize, size: usize) -> *mut c_void {
    // SAFETY: the allocator's `opaque` is a `Heap`.
    let heap = unsafe { &*heap.cast::<Heap>() };
    let Some(left) = heap.requests_left.get().checked_sub(1) else {
        heap.has_refused.set(true);
        return ptr::null_mut();
    };
    heap.requests_left.set(left);
    let mut block = vec![u128::MAX; (count * size).div_ceil(16)];
    let start = block.as_mut_ptr();
    heap.live.borrow_mut().insert(start.addr(), block);
    start.cast()
}

unsafe extern "C" fn free(heap: *mut c_void, memory: *mut c_void) {
    // SAFETY: the allocator's `opaque` is a `Heap`.
    let heap = unsafe { &*heap.cast::<Heap>() };
    assert!(memory.is_null() || heap.live.borrow_mut().remove(&memory.addr()).is_some());
}

/// Runs `work` with an allocator that refuses its first request, then its second, and so on.
fn with_each_refusal(mut work: impl FnMut(*const lzma_allocator) -> lzma_ret) {
    for granted in 0.. {
        let heap = Heap { requests_left: Cell::new(granted), ..Heap::default() };
        let opaque = ptr::from_ref(&heap).cast_mut().cast();
        let code = work(&lzma_allocator { alloc: Some(allocate), free: Some(free), opaque });
        assert!(heap.live.borrow().is_empty(), "a leak after {granted} requests");
        if !heap.has_refused.get() {
            assert!(granted > 0 && code <= LZMA_STREAM_END, "{code} after {granted} requests");
            return;
        }
        assert_eq!(code, LZMA_MEM_ERROR);
    }
}

const OURS: Library = Library::Ours;

#[test]
fn streams_and_indexes_return_their_memory() {
    let rng = &mut Rng::new(5);
    let text = data::text(rng, 300_000);
    let file = [xz_stream(rng, &text[..100]), xz_stream(rng, &text[100..])].concat();
    with_each_refusal(|allocator| {
        let mut stream = Stream::new(OURS);
        stream.raw.allocator = allocator;
        let code = match c!(OURS, lzma_auto_decoder(&mut stream.raw, u64::MAX, LZMA_CONCATENATED)) {
            LZMA_OK => stream.complete(&file, 8192, LZMA_FINISH),
            code => code,
        };
        assert!(code != LZMA_STREAM_END || stream.output == text);
        code
    });
    with_each_refusal(|allocator| {
        let (mut stream, mut index) = (Stream::new(OURS), ptr::null_mut());
        stream.raw.allocator = allocator;
        let size = file.len() as u64;
        let code =
            match c!(OURS, lzma_file_info_decoder(&mut stream.raw, &mut index, u64::MAX, size)) {
                LZMA_OK => stream.complete(&file, 0, LZMA_RUN),
                code => code,
            };
        let copy = c!(OURS, lzma_index_dup(index, allocator));
        [index, copy].into_iter().for_each(|it| c!(OURS, lzma_index_end(it, allocator)));
        if copy.is_null() && code == LZMA_STREAM_END { LZMA_MEM_ERROR } else { code }
    });
}

#[test]
fn options_and_strings_come_from_the_allocator() {
    with_each_refusal(|allocator| {
        let (mut parsed, mut copy, mut string) = (NO_FILTERS, NO_FILTERS, ptr::null_mut());
        let (text, parsed, copy) =
            (c"x86 delta lzma2".as_ptr(), parsed.as_mut_ptr(), copy.as_mut_ptr());
        if !c!(OURS, lzma_str_to_filters(text, ptr::null_mut(), parsed, 0, allocator)).is_null() {
            return LZMA_MEM_ERROR;
        }
        let code = match c!(OURS, lzma_filters_copy(parsed, copy, allocator)) {
            LZMA_OK => c!(OURS, lzma_str_from_filters(&mut string, copy, 0, allocator)),
            code => code,
        };
        [parsed, copy].into_iter().for_each(|it| c!(OURS, lzma_filters_free(it, allocator)));
        // SAFETY: the allocator is valid, and the string is null or came from it.
        unsafe { free((*allocator).opaque, string.cast()) };
        code
    });
}
