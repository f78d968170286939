use core::fmt;

use lzmakit_stream::{Error, ErrorKind, Input, Result};

use crate::{Chain, Convert};

/// An instruction set that has a branch filter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Architecture {
    /// x86, 32-bit and 64-bit.
    X86,
    /// 32-bit ARM, little-endian.
    Arm,
    /// Thumb and Thumb-2, little-endian.
    ArmThumb,
    /// ARM64.
    Arm64,
    /// RISC-V, 32-bit and 64-bit.
    RiscV,
    /// PowerPC, big-endian.
    PowerPc,
    /// SPARC.
    Sparc,
    /// Itanium.
    Ia64,
}

impl Architecture {
    /// Every architecture.
    pub const ALL: [Self; 8] = [
        Self::X86,
        Self::Arm,
        Self::ArmThumb,
        Self::Arm64,
        Self::RiscV,
        Self::PowerPc,
        Self::Sparc,
        Self::Ia64,
    ];

    /// Instructions start at multiples of this many bytes, and so must a start offset.
    pub const fn alignment(self) -> u32 {
        match self {
            Self::X86 => 1,
            Self::ArmThumb | Self::RiscV => 2,
            Self::Arm | Self::Arm64 | Self::PowerPc | Self::Sparc => 4,
            Self::Ia64 => 16,
        }
    }

    /// The name of the filter on xz's command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::X86 => "x86",
            Self::Arm => "arm",
            Self::ArmThumb => "armthumb",
            Self::Arm64 => "arm64",
            Self::RiscV => "riscv",
            Self::PowerPc => "powerpc",
            Self::Sparc => "sparc",
            Self::Ia64 => "ia64",
        }
    }
}

/// A filter and its settings. It displays as in xz's `--filters`.
///
/// ```
/// use lzmakit_filters::Filter;
///
/// let mut samples = [10, 11, 12, 13];
/// Filter::Delta { distance: 1 }.encode(&mut samples)?;
/// assert_eq!(samples, [10, 1, 1, 1]);
/// # Ok::<(), lzmakit_stream::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Filter {
    /// Makes the targets of calls absolute.
    Branch {
        /// The instruction set.
        architecture: Architecture,
        /// The address of the first byte: a multiple of the architecture's alignment, usually zero.
        start_offset: u32,
    },
    /// Subtracts an earlier byte from each byte.
    Delta {
        /// How much earlier, from 1 to 256: the size of one sample.
        distance: u32,
    },
}

impl Filter {
    /// Checks the settings.
    ///
    /// # Errors
    /// [`ErrorKind::InvalidOption`] for a misaligned start offset or a distance out of range.
    #[inline]
    pub const fn validate(self) -> Result<()> {
        let detail = match self {
            Self::Branch { architecture, start_offset }
                if start_offset & (architecture.alignment() - 1) != 0 =>
            {
                "the start offset must be a multiple of the instruction alignment"
            }
            Self::Delta { distance: 0 | 257.. } => "the delta distance must be from 1 to 256",
            _ => return Ok(()),
        };
        Err(Error::new(ErrorKind::InvalidOption, detail))
    }

    /// Whether the filter keeps its last few bytes until it sees what follows, so that a sync
    /// flush cannot make them decodable.
    pub const fn holds_back(self) -> bool {
        matches!(self, Self::Branch { .. })
    }

    /// Applies the filter to the whole of `data`.
    ///
    /// # Errors
    /// As [`validate`](Self::validate).
    pub fn encode(self, data: &mut [u8]) -> Result<()> {
        Chain::new(&[self])?.encode(data, Input::Ends);
        Ok(())
    }

    /// Undoes the filter on the whole of `data`.
    ///
    /// # Errors
    /// As [`validate`](Self::validate).
    pub fn decode(self, data: &mut [u8]) -> Result<()> {
        Chain::new(&[self])?.decode(data, Input::Ends);
        Ok(())
    }
}

impl From<Architecture> for Filter {
    fn from(architecture: Architecture) -> Self {
        Self::Branch { architecture, start_offset: 0 }
    }
}

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Branch { architecture, start_offset: 0 } => f.write_str(architecture.name()),
            Self::Branch { architecture, start_offset } => {
                write!(f, "{}:start={start_offset}", architecture.name())
            }
            Self::Delta { distance } => write!(f, "delta:dist={distance}"),
        }
    }
}
