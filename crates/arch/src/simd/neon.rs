use core::arch::aarch64::{
    uint8x16_t, uint16x8_t, uint32x4_t, vaddq_u32, vaddvq_u16, vandq_u8, vandq_u16, vandq_u32,
    vbslq_u8, vbslq_u32, vceqq_u8, vceqq_u32, vdupq_n_s32, vdupq_n_u8, vdupq_n_u32, vextq_u32,
    vgetq_lane_u32, vmaxq_u32, vminq_u8, vminq_u32, vminvq_u8, vmulq_u32, vorrq_u8, vorrq_u32,
    vpaddq_u8, vqtbl1q_u8, vreinterpretq_u8_u32, vreinterpretq_u16_u32, vreinterpretq_u32_u8,
    vsetq_lane_u32, vshlq_u32, vsubq_u32, vuzp1q_u16,
};
use core::mem::transmute;

use super::paired::{Paired, Registers};

/// The 128-bit design on ARM64.
pub type Neon = Paired<NeonRegisters>;

/// This module is built only for targets whose every processor has NEON.
#[derive(Clone, Copy, Debug)]
pub struct NeonRegisters;

impl Neon {
    pub(crate) const PRESENT: Self = Self(NeonRegisters);
}

// SAFETY: any 16 bytes are a valid vector.
const BIT_OF_LANE: uint16x8_t = unsafe { transmute([1_u16, 2, 4, 8, 16, 32, 64, 128]) };
// SAFETY: any 16 bytes are a valid vector.
const BIT_OF_BYTE: uint8x16_t = unsafe { transmute([[1_u8, 2, 4, 8, 16, 32, 64, 128]; 2]) };
// SAFETY: any 32 bytes are two valid vectors.
const INDICES: [uint8x16_t; 2] = unsafe {
    transmute([
        [0_u8, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15],
        [16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31],
    ])
};

/// All ones in the bytes that are equal, and zero in the others.
#[inline(always)]
fn compare_bytes(a: [uint32x4_t; 2], b: [uint32x4_t; 2]) -> [uint8x16_t; 2] {
    // SAFETY: the target has NEON.
    unsafe {
        [
            vceqq_u8(vreinterpretq_u8_u32(a[0]), vreinterpretq_u8_u32(b[0])),
            vceqq_u8(vreinterpretq_u8_u32(a[1]), vreinterpretq_u8_u32(b[1])),
        ]
    }
}

// SAFETY: `uint32x4_t` is any 16 bytes, and the target is little-endian.
unsafe impl Registers for NeonRegisters {
    type Register = uint32x4_t;

    #[inline(always)]
    fn splat(self, value: u32) -> uint32x4_t {
        // SAFETY: the target has NEON.
        unsafe { vdupq_n_u32(value) }
    }

    #[inline(always)]
    fn add(self, a: uint32x4_t, b: uint32x4_t) -> uint32x4_t {
        // SAFETY: the target has NEON.
        unsafe { vaddq_u32(a, b) }
    }

    #[inline(always)]
    fn sub(self, a: uint32x4_t, b: uint32x4_t) -> uint32x4_t {
        // SAFETY: the target has NEON.
        unsafe { vsubq_u32(a, b) }
    }

    #[inline(always)]
    fn mul(self, a: uint32x4_t, b: uint32x4_t) -> uint32x4_t {
        // SAFETY: the target has NEON.
        unsafe { vmulq_u32(a, b) }
    }

    #[inline(always)]
    fn shift_right(self, lanes: uint32x4_t, count: u32) -> uint32x4_t {
        // SAFETY: the target has NEON.
        unsafe { vshlq_u32(lanes, vdupq_n_s32(-(count as i32))) }
    }

    #[inline(always)]
    fn pick_bytes(self, bytes: uint32x4_t, order: uint32x4_t) -> uint32x4_t {
        // SAFETY: the target has NEON.
        unsafe {
            vreinterpretq_u32_u8(vqtbl1q_u8(
                vreinterpretq_u8_u32(bytes),
                vreinterpretq_u8_u32(order),
            ))
        }
    }

    #[inline(always)]
    fn and(self, a: uint32x4_t, b: uint32x4_t) -> uint32x4_t {
        // SAFETY: the target has NEON.
        unsafe { vandq_u32(a, b) }
    }

    #[inline(always)]
    fn or(self, a: uint32x4_t, b: uint32x4_t) -> uint32x4_t {
        // SAFETY: the target has NEON.
        unsafe { vorrq_u32(a, b) }
    }

    #[inline(always)]
    fn min(self, a: uint32x4_t, b: uint32x4_t) -> uint32x4_t {
        // SAFETY: the target has NEON.
        unsafe { vminq_u32(a, b) }
    }

    #[inline(always)]
    fn max(self, a: uint32x4_t, b: uint32x4_t) -> uint32x4_t {
        // SAFETY: the target has NEON.
        unsafe { vmaxq_u32(a, b) }
    }

    #[inline(always)]
    fn equal(self, a: uint32x4_t, b: uint32x4_t) -> uint32x4_t {
        // SAFETY: the target has NEON.
        unsafe { vceqq_u32(a, b) }
    }

    #[inline(always)]
    fn select(self, condition: uint32x4_t, then: uint32x4_t, otherwise: uint32x4_t) -> uint32x4_t {
        // SAFETY: the target has NEON.
        unsafe { vbslq_u32(condition, then, otherwise) }
    }

    #[inline(always)]
    fn shift_down(self, low: uint32x4_t, high: uint32x4_t) -> uint32x4_t {
        // SAFETY: the target has NEON.
        unsafe { vextq_u32::<1>(low, high) }
    }

    #[inline(always)]
    fn with_first_three(self, lanes: uint32x4_t, [a, b, c]: [u32; 3]) -> uint32x4_t {
        // SAFETY: the target has NEON.
        unsafe { vsetq_lane_u32::<2>(c, vsetq_lane_u32::<1>(b, vsetq_lane_u32::<0>(a, lanes))) }
    }

    #[inline(always)]
    fn lane_mask(self, [low, high]: [uint32x4_t; 2]) -> u8 {
        // SAFETY: the target has NEON.
        unsafe {
            let narrow = vuzp1q_u16(vreinterpretq_u16_u32(low), vreinterpretq_u16_u32(high));
            vaddvq_u16(vandq_u16(narrow, BIT_OF_LANE)) as u8
        }
    }

    #[inline(always)]
    fn equal_bytes(self, a: [uint32x4_t; 2], b: [uint32x4_t; 2]) -> u32 {
        // SAFETY: the target has NEON.
        unsafe {
            let [low, high] = compare_bytes(a, b);
            // Three rounds of pairwise sums leave one byte for each eight.
            let sums = vpaddq_u8(vandq_u8(low, BIT_OF_BYTE), vandq_u8(high, BIT_OF_BYTE));
            let sums = vpaddq_u8(sums, sums);
            vgetq_lane_u32::<0>(vreinterpretq_u32_u8(vpaddq_u8(sums, sums)))
        }
    }

    #[inline(always)]
    fn equal_prefix(self, a: [uint32x4_t; 2], b: [uint32x4_t; 2]) -> usize {
        // SAFETY: the target has NEON.
        unsafe {
            // A byte that differs becomes its index, and an equal one 32 or more. The least wins.
            let ([low, high], none) = (compare_bytes(a, b), vdupq_n_u8(32));
            let (low, high) = (vorrq_u8(low, INDICES[0]), vbslq_u8(high, none, INDICES[1]));
            vminvq_u8(vminq_u8(low, high)).into()
        }
    }
}
