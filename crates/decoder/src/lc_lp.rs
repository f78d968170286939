use lzmakit_lzma_core::{FixedLiterals, Literals};

/// Turns the largest `lc + lp` into a count of tables, which a type cannot yet compute.
#[derive(Debug)]
pub struct LcLp<const LC_LP: u32>;

/// The values that `lc + lp` can have.
#[diagnostic::on_unimplemented(message = "lc + lp is at most 12")]
pub trait Supported {
    /// Room for `1 << (lc + lp)` literal tables.
    type Literals: Literals;
}

macro_rules! support {
    ($($lc_lp:literal)*) => {
        $(impl Supported for LcLp<$lc_lp> {
            type Literals = FixedLiterals<{ 1 << $lc_lp }>;
        })*
    };
}

support!(0 1 2 3 4 5 6 7 8 9 10 11 12);

pub(crate) type MachineOf<F, const LC_LP: u32> =
    <F as crate::format::Plumbing>::Machine<<LcLp<LC_LP> as Supported>::Literals>;
