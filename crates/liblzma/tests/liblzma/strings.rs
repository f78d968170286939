//! Filter chains as text.

use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr;

use lzmakit_testkit::{Rng, for_seeds};

use crate::chains::{Chain, Known, NO_FILTERS, take_filters};
use crate::library::*;

fn any_string(rng: &mut Rng) -> CString {
    const NAMES: &str = "lzma2 lzma2 lzma2 lzma1 x86 arm64 riscv ia64 delta gzip 6 -9e 1ee 3x 10";
    const OPTIONS: &str = "dict=4096 dict=1536MiB dict=1537m dict=1k dict=8Mi dict=2Mb dict=max \
        lc=0 lc=4 lc=5 lp=2 pb=4 pb=1k mode=fast mode=extreme mf=bt2 mf=hc3 mf=ladder nice=273 \
        nice=1 nice=+5 depth=4294967295 depth=4294967296 preset=3e preset=3f preset=e start=4KiB \
        start=4G dist=256 dist=0 dist dist= =1 unknown=1 é=é";
    let pick = |rng: &mut Rng, words: &'static str| rng.pick(&Vec::from_iter(words.split(' ')));
    let mut text = String::from(rng.pick(&["", "", " ", "--"]));
    for _ in 0..rng.size(6) - usize::from(rng.one_in(20)) {
        text += pick(rng, NAMES);
        for index in 0..rng.size(4) - 1 {
            text += rng.pick(if index == 0 { &[":", "=", ":,"] } else { &[",", ",", ",,"] });
            text += pick(rng, OPTIONS);
        }
        text += rng.pick(&[" ", " ", " ", "  ", "--", " --", ": "]);
    }
    text.truncate(if rng.one_in(4) { text.len() } else { text.trim_end_matches([' ', '-']).len() });
    CString::new(text).unwrap()
}

fn take_string(string: *mut c_char) -> Option<CString> {
    unsafe extern "C" {
        fn free(memory: *mut c_void);
    }
    // SAFETY: the string is null, or ends in a zero and comes from `malloc`.
    unsafe {
        let copy = (!string.is_null()).then(|| CStr::from_ptr(string).to_owned());
        free(string.cast());
        copy
    }
}

#[test]
fn strings_parse_to_the_same_filters_or_fail_at_the_same_place() {
    let mut accepted = 0;
    for_seeds(20_000, |rng| {
        let (text, flags) = (any_string(rng), rng.size(5) as u32 - 1);
        let (_, is_accepted, ..) = same(rng, |library, _| {
            let (mut filters, mut position) = (NO_FILTERS, -1);
            let message = c!(
                library,
                lzma_str_to_filters(
                    text.as_ptr(),
                    &mut position,
                    filters.as_mut_ptr(),
                    flags,
                    ptr::null()
                )
            );
            (
                text.clone(),
                message.is_null(),
                position,
                take_filters(library, &mut filters, Known::All),
            )
        });
        accepted += usize::from(is_accepted);
    });
    assert!(accepted > 1000);
}

#[test]
fn chains_and_lists_are_written_alike() {
    for_seeds(3000, |rng| {
        let mut chain = Chain::dubious(rng);
        let flags = (rng.bits() as u32 & 0xF0) | u32::from(rng.one_in(3));
        let id = chain.ids.first().copied().filter(|_| rng.one_in(2)).unwrap_or(LZMA_VLI_UNKNOWN);
        same(rng, |library, _| {
            let [mut described, mut listed] = [ptr::null_mut(); 2];
            let codes = [
                c!(
                    library,
                    lzma_str_from_filters(&mut described, chain.filters(), flags, ptr::null())
                ),
                c!(library, lzma_str_list_filters(&mut listed, id, flags, ptr::null())),
            ];
            (codes, take_string(described), take_string(listed))
        });
    });
}
