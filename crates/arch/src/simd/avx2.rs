use core::arch::x86_64::{
    __m256i, _mm256_add_epi32, _mm256_alignr_epi8, _mm256_and_si256, _mm256_blend_epi32,
    _mm256_blendv_epi8, _mm256_castsi256_ps, _mm256_cmpeq_epi8, _mm256_cmpeq_epi32,
    _mm256_max_epu32, _mm256_min_epu32, _mm256_movemask_epi8, _mm256_movemask_ps,
    _mm256_mullo_epi32, _mm256_or_si256, _mm256_permute2x128_si256, _mm256_set1_epi32,
    _mm256_shuffle_epi8, _mm256_srlv_epi32, _mm256_sub_epi32,
};
use core::mem::transmute;
use std::is_x86_feature_detected as detected;

use super::{Simd, WORD_BYTES};

/// Exists only on a processor with AVX2, BMI1, BMI2, LZCNT and POPCNT.
#[derive(Clone, Copy, Debug)]
pub struct Avx2(());

impl Avx2 {
    #[inline]
    pub(crate) fn detect() -> Option<Self> {
        let present = detected!("avx2")
            && detected!("bmi1")
            && detected!("bmi2")
            && detected!("lzcnt")
            && detected!("popcnt");
        present.then_some(Self(()))
    }
}

impl Simd for Avx2 {
    type Lanes = __m256i;

    #[inline(always)]
    fn equal_bytes(self, a: &[u8; 32], b: &[u8; 32]) -> u32 {
        // SAFETY: `self` proves AVX2, and any 32 bytes are a valid vector.
        unsafe {
            let (a, b) = (transmute::<[u8; 32], __m256i>(*a), transmute::<[u8; 32], __m256i>(*b));
            _mm256_movemask_epi8(_mm256_cmpeq_epi8(a, b)) as u32
        }
    }

    #[inline(always)]
    fn load(self, values: &[u32; 8]) -> __m256i {
        // SAFETY: both types are 32 bytes with no invalid value.
        unsafe { transmute(*values) }
    }

    #[inline(always)]
    fn words(self, bytes: &[u8; 16]) -> __m256i {
        // SAFETY: `self` proves AVX2, and any 32 bytes are a valid vector.
        unsafe {
            let [twice, order] =
                transmute::<[[[u8; 16]; 2]; 2], [__m256i; 2]>([[*bytes; 2], WORD_BYTES]);
            _mm256_shuffle_epi8(twice, order)
        }
    }

    #[inline(always)]
    fn unload(self, lanes: __m256i) -> [u32; 8] {
        // SAFETY: both types are 32 bytes with no invalid value.
        unsafe { transmute(lanes) }
    }

    #[inline(always)]
    fn splat(self, value: u32) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_set1_epi32(value as i32) }
    }

    #[inline(always)]
    fn add(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_add_epi32(a, b) }
    }

    #[inline(always)]
    fn sub(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_sub_epi32(a, b) }
    }

    #[inline(always)]
    fn mul(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_mullo_epi32(a, b) }
    }

    #[inline(always)]
    fn shift_right(self, lanes: __m256i, count: u32) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_srlv_epi32(lanes, self.splat(count)) }
    }

    #[inline(always)]
    fn and(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_and_si256(a, b) }
    }

    #[inline(always)]
    fn or(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_or_si256(a, b) }
    }

    #[inline(always)]
    fn min(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_min_epu32(a, b) }
    }

    #[inline(always)]
    fn max(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_max_epu32(a, b) }
    }

    #[inline(always)]
    fn where_equal(self, a: __m256i, b: __m256i, then: __m256i, otherwise: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_blendv_epi8(otherwise, then, _mm256_cmpeq_epi32(a, b)) }
    }

    #[inline(always)]
    fn shift_down(self, low: __m256i, high: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_alignr_epi8::<4>(_mm256_permute2x128_si256::<0x21>(low, high), low) }
    }

    #[inline(always)]
    fn with_first_three(self, lanes: __m256i, [a, b, c]: [u32; 3]) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_blend_epi32::<0b111>(lanes, self.load(&[a, b, c, 0, 0, 0, 0, 0])) }
    }

    #[inline(always)]
    fn equal_lanes(self, a: __m256i, b: __m256i) -> u8 {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(a, b))) as u8 }
    }
}
