//! The branch filters. Each architecture's file has one `convert`, which rewrites the instructions
//! that lie wholly inside a buffer and returns where the next one may start.

mod arm;
mod arm64;
mod ia64;
mod powerpc;
mod riscv;
mod scan;
mod sparc;
mod thumb;
mod x86;

use lzmakit_stream::{Input, Result};

use crate::convert::NOT_IN_BUILD;
use crate::{Architecture, Convert, Filter};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Encode,
    Decode,
}

impl Direction {
    /// Makes a `target` that is relative to `origin` absolute, or the reverse.
    #[inline(always)]
    fn relocate(self, target: u32, origin: u32) -> u32 {
        match self {
            Self::Encode => target.wrapping_add(origin),
            Self::Decode => target.wrapping_sub(origin),
        }
    }
}

/// How far a branch filter has come.
#[derive(Clone, Debug, Default)]
struct Cursor {
    start_offset: u32,
    /// The address of the next byte. It wraps at 4 GiB, as the formats demand.
    address: u32,
    /// Only the x86 filter has state besides the address.
    skipped: x86::Skipped,
}

impl Cursor {
    const fn new(start_offset: u32) -> Self {
        Self { start_offset, address: start_offset, skipped: x86::Skipped::NONE }
    }

    fn reset(&mut self) {
        *self = Self::new(self.start_offset);
    }

    /// Inlined so that a constant `architecture` and `direction` leave one loop in the program.
    #[inline(always)]
    fn run(
        &mut self,
        architecture: Architecture,
        direction: Direction,
        data: &mut [u8],
        end: Input,
    ) -> usize {
        let address = self.address;
        let converted = match architecture {
            Architecture::X86 => x86::convert(direction, data, address, &mut self.skipped),
            Architecture::Arm => arm::convert(direction, data, address),
            Architecture::ArmThumb => thumb::convert(direction, data, address),
            Architecture::Arm64 => arm64::convert(direction, data, address),
            Architecture::RiscV => riscv::convert(direction, data, address),
            Architecture::PowerPc => powerpc::convert(direction, data, address),
            Architecture::Sparc => sparc::convert(direction, data, address),
            Architecture::Ia64 => ia64::convert(direction, data, address),
        };
        let finished = if end == Input::Ends { data.len() } else { converted };
        self.address = address.wrapping_add(finished as u32);
        finished
    }
}

/// The branch filter of an architecture that is known only at run time.
#[derive(Clone, Debug)]
pub(crate) struct AnyBranch {
    architecture: Architecture,
    cursor: Cursor,
}

impl AnyBranch {
    pub(crate) const fn new(architecture: Architecture, start_offset: u32) -> Self {
        Self { architecture, cursor: Cursor::new(start_offset) }
    }

    pub(crate) fn run(&mut self, direction: Direction, data: &mut [u8], end: Input) -> usize {
        let job = Job { filter: self, direction, data, end };
        #[cfg(feature = "fast")]
        return lzmakit_arch::dispatch!(job);
        #[cfg(not(feature = "fast"))]
        job.convert()
    }

    pub(crate) fn reset(&mut self) {
        self.cursor.reset();
    }
}

/// One call of [`AnyBranch::run`].
struct Job<'a> {
    filter: &'a mut AnyBranch,
    direction: Direction,
    data: &'a mut [u8],
    end: Input,
}

impl Job<'_> {
    #[inline(always)]
    fn convert(self) -> usize {
        let Self { filter: AnyBranch { architecture, cursor }, direction, data, end } = self;
        // A copy of the loops for each direction keeps that test out of them.
        match direction {
            Direction::Encode => cursor.run(*architecture, Direction::Encode, data, end),
            Direction::Decode => cursor.run(*architecture, Direction::Decode, data, end),
        }
    }
}

/// The loops use no intrinsics. Compiling them for a newer processor lets the compiler use wider
/// vectors.
#[cfg(feature = "fast")]
impl lzmakit_arch::Kernel for Job<'_> {
    type Output = usize;

    #[inline(always)]
    fn run(self, _: impl lzmakit_arch::Simd) -> usize {
        self.convert()
    }
}

macro_rules! branch_filters {
    ($($name:ident)*) => {$(
        #[doc = concat!("The branch filter for [`Architecture::", stringify!($name), "`], alone.")]
        #[derive(Clone, Debug, Default)]
        pub struct $name(Cursor);

        impl $name {
            /// The filter for a stream whose first byte has the address `start_offset`, rounded
            /// down to the [alignment](Architecture::alignment).
            pub const fn new(start_offset: u32) -> Self {
                Self(Cursor::new(start_offset & !(Architecture::$name.alignment() - 1)))
            }
        }

        impl Convert for $name {
            #[inline]
            fn encode(&mut self, data: &mut [u8], end: Input) -> usize {
                self.0.run(Architecture::$name, Direction::Encode, data, end)
            }

            #[inline]
            fn decode(&mut self, data: &mut [u8], end: Input) -> usize {
                self.0.run(Architecture::$name, Direction::Decode, data, end)
            }

            fn reset(&mut self) {
                self.0.reset();
            }

            #[inline]
            fn configure(&mut self, filters: &[Filter]) -> Result<()> {
                let &[filter @ Filter::Branch { architecture: Architecture::$name, start_offset }] =
                    filters
                else {
                    return Err(NOT_IN_BUILD);
                };
                filter.validate().map(|()| *self = Self::new(start_offset))
            }
        }
    )*};
}

branch_filters!(X86 Arm ArmThumb Arm64 RiscV PowerPc Sparc Ia64);
