use core::arch::x86_64::{
    __m128i, _mm_add_epi32, _mm_alignr_epi8, _mm_and_si128, _mm_blend_epi16, _mm_blendv_epi8,
    _mm_cmpeq_epi8, _mm_cmpeq_epi32, _mm_cvtsi32_si128, _mm_max_epu32, _mm_min_epu32,
    _mm_movemask_epi8, _mm_mullo_epi32, _mm_or_si128, _mm_packs_epi16, _mm_packs_epi32,
    _mm_set1_epi32, _mm_setr_epi32, _mm_shuffle_epi8, _mm_srl_epi32, _mm_sub_epi32,
};
use std::is_x86_feature_detected as detected;

use super::paired::{Paired, Registers};

/// The 128-bit design on x86-64, for processors and virtual machines without AVX2.
pub type Sse4 = Paired<Sse4Registers>;

/// Exists only on a processor with SSE4.1 and POPCNT.
#[derive(Clone, Copy, Debug)]
pub struct Sse4Registers(());

impl Sse4 {
    #[inline]
    pub(crate) fn detect() -> Option<Self> {
        (detected!("sse4.1") && detected!("popcnt")).then_some(Self(Sse4Registers(())))
    }
}

// SAFETY: `__m128i` is any 16 bytes.
unsafe impl Registers for Sse4Registers {
    type Register = __m128i;

    #[inline(always)]
    fn splat(self, value: u32) -> __m128i {
        // SAFETY: `self` proves SSE4.1.
        unsafe { _mm_set1_epi32(value as i32) }
    }

    #[inline(always)]
    fn add(self, a: __m128i, b: __m128i) -> __m128i {
        // SAFETY: `self` proves SSE4.1.
        unsafe { _mm_add_epi32(a, b) }
    }

    #[inline(always)]
    fn sub(self, a: __m128i, b: __m128i) -> __m128i {
        // SAFETY: `self` proves SSE4.1.
        unsafe { _mm_sub_epi32(a, b) }
    }

    #[inline(always)]
    fn mul(self, a: __m128i, b: __m128i) -> __m128i {
        // SAFETY: `self` proves SSE4.1.
        unsafe { _mm_mullo_epi32(a, b) }
    }

    #[inline(always)]
    fn shift_right(self, lanes: __m128i, count: u32) -> __m128i {
        // SAFETY: `self` proves SSE4.1.
        unsafe { _mm_srl_epi32(lanes, _mm_cvtsi32_si128(count as i32)) }
    }

    #[inline(always)]
    fn pick_bytes(self, bytes: __m128i, order: __m128i) -> __m128i {
        // SAFETY: `self` proves SSE4.1.
        unsafe { _mm_shuffle_epi8(bytes, order) }
    }

    #[inline(always)]
    fn and(self, a: __m128i, b: __m128i) -> __m128i {
        // SAFETY: `self` proves SSE4.1.
        unsafe { _mm_and_si128(a, b) }
    }

    #[inline(always)]
    fn or(self, a: __m128i, b: __m128i) -> __m128i {
        // SAFETY: `self` proves SSE4.1.
        unsafe { _mm_or_si128(a, b) }
    }

    #[inline(always)]
    fn min(self, a: __m128i, b: __m128i) -> __m128i {
        // SAFETY: `self` proves SSE4.1.
        unsafe { _mm_min_epu32(a, b) }
    }

    #[inline(always)]
    fn max(self, a: __m128i, b: __m128i) -> __m128i {
        // SAFETY: `self` proves SSE4.1.
        unsafe { _mm_max_epu32(a, b) }
    }

    #[inline(always)]
    fn equal(self, a: __m128i, b: __m128i) -> __m128i {
        // SAFETY: `self` proves SSE4.1.
        unsafe { _mm_cmpeq_epi32(a, b) }
    }

    #[inline(always)]
    fn select(self, condition: __m128i, then: __m128i, otherwise: __m128i) -> __m128i {
        // SAFETY: `self` proves SSE4.1.
        unsafe { _mm_blendv_epi8(otherwise, then, condition) }
    }

    #[inline(always)]
    fn shift_down(self, low: __m128i, high: __m128i) -> __m128i {
        // SAFETY: `self` proves SSE4.1.
        unsafe { _mm_alignr_epi8::<4>(high, low) }
    }

    #[inline(always)]
    fn with_first_three(self, lanes: __m128i, [a, b, c]: [u32; 3]) -> __m128i {
        // SAFETY: `self` proves SSE4.1.
        unsafe {
            _mm_blend_epi16::<0b11_1111>(lanes, _mm_setr_epi32(a as i32, b as i32, c as i32, 0))
        }
    }

    #[inline(always)]
    fn lane_mask(self, [low, high]: [__m128i; 2]) -> u8 {
        // SAFETY: `self` proves SSE4.1.
        unsafe {
            let narrow = _mm_packs_epi32(low, high);
            _mm_movemask_epi8(_mm_packs_epi16(narrow, narrow)) as u8
        }
    }

    #[inline(always)]
    fn equal_bytes(self, a: [__m128i; 2], b: [__m128i; 2]) -> u32 {
        // SAFETY: `self` proves SSE4.1.
        unsafe {
            let low = _mm_movemask_epi8(_mm_cmpeq_epi8(a[0], b[0])) as u32;
            let high = _mm_movemask_epi8(_mm_cmpeq_epi8(a[1], b[1])) as u32;
            high << 16 | low
        }
    }

    #[inline(always)]
    fn equal_prefix(self, a: [__m128i; 2], b: [__m128i; 2]) -> usize {
        self.equal_bytes(a, b).trailing_ones() as usize
    }
}
