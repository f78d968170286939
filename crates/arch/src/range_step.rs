//! The innermost steps of a range decoder, on registers alone.
//!
//! One subtraction decides a bit, and its carry flag can then make every choice that follows.
//! The compiler repeats the comparison for each choice, and takes a third more instructions.

#[cfg(not(all(target_arch = "x86_64", not(any(miri, lzmakit_no_asm)))))]
pub use portable::{direct_step, tree_step};
#[cfg(all(target_arch = "x86_64", not(any(miri, lzmakit_no_asm))))]
pub use x86_64::{direct_step, tree_step};

/// A probability counts in units of this many bits.
const PRECISION: u32 = 11;
/// A probability adapts by a `1 << RATE`th of the way.
const RATE: u32 = 5;
/// After a zero, the probability loses `(probability - ZERO_BIAS) >> RATE`, which is negative.
const ZERO_BIAS: u32 = (1 << PRECISION) - (1 << RATE) + 1;

/// A range decoder on its way down a bit tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Descent {
    /// The width of the interval.
    pub range: u32,
    /// The place in the interval.
    pub code: u32,
    /// The current node. A one leads to `2 * node`, and a zero to `2 * node + 1`.
    pub node: usize,
    /// The current node's probability of a zero.
    pub probability: u32,
}

#[cfg(any(test, not(all(target_arch = "x86_64", not(any(miri, lzmakit_no_asm))))))]
#[allow(unreachable_pub, reason = "beside the assembly it is built only for tests")]
mod portable {
    use core::hint::select_unpredictable as select;

    use super::{Descent, PRECISION, RATE, ZERO_BIAS};

    /// Decodes one bit and moves to a child, whose probability is one of `children` if they are
    /// given. Returns the adapted probability of the node that was left.
    ///
    /// # Panics
    /// If the node is not above `level`, which is zero at the root.
    #[inline(always)]
    pub fn tree_step(at: &mut Descent, level: u32, children: Option<[u32; 2]>) -> u16 {
        assert!(level < 15 && at.node < 2 << level);
        let Descent { range, code, node, probability } = *at;
        let bound = (range >> PRECISION).wrapping_mul(probability);
        let (code_of_one, is_zero) = code.overflowing_sub(bound);
        *at = Descent {
            range: select(is_zero, bound, range.wrapping_sub(bound)),
            code: select(is_zero, code, code_of_one),
            node: 2 * node + usize::from(is_zero),
            probability: children.map_or(probability, |[one, zero]| select(is_zero, zero, one)),
        };
        let excess = select(is_zero, probability.wrapping_sub(ZERO_BIAS), probability);
        probability.wrapping_sub(excess >> RATE) as u16
    }

    /// Takes `bound` from `code` if it fits, and shifts a one into `zeros` if it does not.
    #[inline(always)]
    pub fn direct_step(code: &mut u64, bound: u64, zeros: &mut u32) {
        let (code_of_one, is_zero) = code.overflowing_sub(bound);
        *code = select(is_zero, *code, code_of_one);
        *zeros = *zeros << 1 | u32::from(is_zero);
    }
}

#[cfg(all(target_arch = "x86_64", not(any(miri, lzmakit_no_asm))))]
mod x86_64 {
    use core::arch::asm;

    use super::{Descent, PRECISION, RATE, ZERO_BIAS};

    /// Decodes one bit and moves to a child, whose probability is one of `children` if they are
    /// given. Returns the adapted probability of the node that was left.
    ///
    /// # Panics
    /// If the node is not above `level`, which is zero at the root.
    #[inline(always)]
    pub fn tree_step(at: &mut Descent, level: u32, children: Option<[u32; 2]>) -> u16 {
        assert!(level < 15 && at.node < 2 << level);
        let mut adapted = at.probability;
        macro_rules! step {
            ($($choose_child:literal, $($operands:tt)*)?) => {
                asm!(
                    "mov {rest:e}, {range:e}",
                    "shr {range:e}, {PRECISION}",
                    "imul {range:e}, {p:e}",
                    "sub {rest:e}, {range:e}",
                    "mov {old_code:e}, {code:e}",
                    // From here to the `adc`, the carry flag says that the bit is zero.
                    "sub {code:e}, {range:e}",
                    "cmovae {range:e}, {rest:e}",
                    $($choose_child,)?
                    "cmovb {code:e}, {old_code:e}",
                    "lea {rest:e}, [{p:r} - {ZERO_BIAS}]",
                    "cmovae {rest:e}, {p:e}",
                    "adc {node:e}, {node:e}",
                    "shr {rest:e}, {RATE}",
                    "sub {p:e}, {rest:e}",
                    range = inout(reg) at.range,
                    code = inout(reg) at.code,
                    node = inout(reg) at.node,
                    p = inout(reg) adapted,
                    rest = out(reg) _,
                    old_code = out(reg) _,
                    $($($operands)*)?
                    PRECISION = const PRECISION,
                    RATE = const RATE,
                    ZERO_BIAS = const ZERO_BIAS,
                    options(pure, nomem, nostack),
                )
            };
        }
        // SAFETY: the instructions are in every x86-64 and touch only the registers declared.
        // They double the node and add at most one, which with the assertion above gives the
        // bound that spares the caller its bounds checks.
        unsafe {
            match children {
                Some([one, zero]) => step!(
                    "cmovb {child:e}, {zero:e}",
                    child = inout(reg) one => at.probability,
                    zero = in(reg) zero,
                ),
                None => step!(),
            }
            core::hint::assert_unchecked(at.node < 4 << level);
        }
        adapted as u16
    }

    /// Takes `bound` from `code` if it fits, and shifts a one into `zeros` if it does not.
    #[inline(always)]
    pub fn direct_step(code: &mut u64, bound: u64, zeros: &mut u32) {
        // SAFETY: the instructions are in every x86-64 and touch only the registers declared.
        unsafe {
            asm!(
                "mov {old_code}, {code}",
                "sub {code}, {bound}",
                "cmovb {code}, {old_code}",
                "adc {zeros:e}, {zeros:e}",
                code = inout(reg) *code,
                bound = in(reg) bound,
                zeros = inout(reg) *zeros,
                old_code = out(reg) _,
                options(pure, nomem, nostack),
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use lzmakit_testkit::for_seeds;

    use super::*;

    #[test]
    fn the_twins_agree_on_any_values() {
        for_seeds(20_000, |rng| {
            let level = rng.within(0..=14) as u32;
            let (range, probability) = (rng.bits() as u32, rng.size(1 << 20) as u32);
            let bound = (range >> PRECISION).wrapping_mul(probability);
            let anywhere = rng.bits() as u32;
            let code = rng.pick(&[bound, bound.wrapping_sub(1), anywhere]);
            let node = rng.within(0..=(2 << level) - 1);
            let children = rng.one_in(2).then(|| [rng.bits() as u32, rng.bits() as u32]);
            let [mut ours, mut twin] = [Descent { range, code, node, probability }; 2];
            let adapted = tree_step(&mut ours, level, children);
            assert_eq!(adapted, portable::tree_step(&mut twin, level, children));
            assert_eq!(ours, twin);

            let [mut ours, mut twin] = [(u64::from(code) << level, range); 2];
            direct_step(&mut ours.0, u64::from(bound) << level, &mut ours.1);
            portable::direct_step(&mut twin.0, u64::from(bound) << level, &mut twin.1);
            assert_eq!(ours, twin);
        });
    }
}
