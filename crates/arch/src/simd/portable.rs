use super::Simd;

/// The back end for every processor: plain loops, which the compiler vectorises as it can.
#[derive(Clone, Copy, Debug)]
pub struct Portable;

impl Simd for Portable {
    type Lanes = [u32; 8];

    #[inline(always)]
    fn equal_bytes(self, a: &[u8; 32], b: &[u8; 32]) -> u32 {
        const LOW_BITS: u64 = u64::from_ne_bytes([0x7F; 8]);
        /// Moves the top bit of each byte to the product's top byte.
        const GATHER: u64 = 0x0002_0408_1020_4081;
        let (a, b) = (a.as_chunks().0, b.as_chunks().0);
        (0..4).fold(0, |mask, word| {
            let differs = u64::from_le_bytes(a[word]) ^ u64::from_le_bytes(b[word]);
            let zero_bytes = !(((differs & LOW_BITS) + LOW_BITS) | differs | LOW_BITS);
            mask | ((zero_bytes.wrapping_mul(GATHER) >> 56) as u32) << (8 * word)
        })
    }

    #[inline(always)]
    fn load(self, values: &[u32; 8]) -> [u32; 8] {
        *values
    }

    #[inline(always)]
    fn unload(self, lanes: [u32; 8]) -> [u32; 8] {
        lanes
    }

    #[inline(always)]
    fn splat(self, value: u32) -> [u32; 8] {
        [value; 8]
    }

    #[inline(always)]
    fn add(self, a: [u32; 8], b: [u32; 8]) -> [u32; 8] {
        core::array::from_fn(|lane| a[lane].wrapping_add(b[lane]))
    }

    #[inline(always)]
    fn sub(self, a: [u32; 8], b: [u32; 8]) -> [u32; 8] {
        core::array::from_fn(|lane| a[lane].wrapping_sub(b[lane]))
    }

    #[inline(always)]
    fn mul(self, a: [u32; 8], b: [u32; 8]) -> [u32; 8] {
        core::array::from_fn(|lane| a[lane].wrapping_mul(b[lane]))
    }

    #[inline(always)]
    fn shift_right(self, lanes: [u32; 8], count: u32) -> [u32; 8] {
        lanes.map(|lane| lane >> count)
    }

    #[inline(always)]
    fn words(self, bytes: &[u8; 16]) -> [u32; 8] {
        core::array::from_fn(|lane| u32::from_le_bytes(core::array::from_fn(|at| bytes[lane + at])))
    }

    #[inline(always)]
    fn and(self, a: [u32; 8], b: [u32; 8]) -> [u32; 8] {
        core::array::from_fn(|lane| a[lane] & b[lane])
    }

    #[inline(always)]
    fn or(self, a: [u32; 8], b: [u32; 8]) -> [u32; 8] {
        core::array::from_fn(|lane| a[lane] | b[lane])
    }

    #[inline(always)]
    fn min(self, a: [u32; 8], b: [u32; 8]) -> [u32; 8] {
        core::array::from_fn(|lane| a[lane].min(b[lane]))
    }

    #[inline(always)]
    fn max(self, a: [u32; 8], b: [u32; 8]) -> [u32; 8] {
        core::array::from_fn(|lane| a[lane].max(b[lane]))
    }

    #[inline(always)]
    fn where_equal(
        self,
        a: [u32; 8],
        b: [u32; 8],
        then: [u32; 8],
        otherwise: [u32; 8],
    ) -> [u32; 8] {
        core::array::from_fn(|lane| {
            core::hint::select_unpredictable(a[lane] == b[lane], then[lane], otherwise[lane])
        })
    }

    #[inline(always)]
    fn shift_down(self, low: [u32; 8], high: [u32; 8]) -> [u32; 8] {
        core::array::from_fn(|lane| if lane < 7 { low[lane + 1] } else { high[0] })
    }

    #[inline(always)]
    fn with_first_three(self, lanes: [u32; 8], first: [u32; 3]) -> [u32; 8] {
        core::array::from_fn(|lane| if lane < 3 { first[lane] } else { lanes[lane] })
    }

    #[inline(always)]
    fn equal_lanes(self, a: [u32; 8], b: [u32; 8]) -> u8 {
        (0..8).fold(0, |mask, lane| mask | u8::from(a[lane] == b[lane]) << lane)
    }
}
