/// Asks the processor to start loading `items[index]`. An index out of range does no harm.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    request::<true, T>(items.as_ptr().wrapping_add(index));
}

/// As [`prefetch`], but only as far as the second cache, which can wait for more loads at once.
/// That is a third faster for a long burst of misses.
#[inline(always)]
pub fn prefetch_far<T>(items: &[T], index: usize) {
    request::<false, T>(items.as_ptr().wrapping_add(index));
}

#[inline(always)]
fn request<const NEAREST: bool, T>(address: *const T) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse"))]
    // SAFETY: SSE is enabled, and a prefetch neither faults nor reads in the language's sense.
    unsafe {
        use core::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};
        if NEAREST {
            _mm_prefetch::<_MM_HINT_T0>(address.cast());
        } else {
            _mm_prefetch::<_MM_HINT_T1>(address.cast());
        }
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: `prfm` is a hint that never faults and changes no register or memory.
    unsafe {
        use core::arch::asm;
        if NEAREST {
            asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
        } else {
            asm!("prfm pldl2keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
        }
    }
    let _ = address;
}
