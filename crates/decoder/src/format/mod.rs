//! The formats: each names a machine of another crate, and carries what no header tells it.

mod lzip;
mod lzma;
mod lzma2;
mod xz;

use lzmakit_lzma_core::{Literals, StreamInfo, Window};
use lzmakit_stream::{Input, Result, Step};

pub use self::lzip::Lzip;
pub use self::lzma::{Lzma, MicroLzma, RawLzma};
pub use self::lzma2::Lzma2;
pub(crate) use self::sealed::{Machine, Plumbing};
pub use self::xz::{Xz, check, filter};

/// A kind of compressed data. Only this crate implements it.
pub trait Format: Plumbing {
    /// The RAM that the data takes to decode, read from its first bytes: 64 are enough, unless an
    /// .xz block header is padded.
    ///
    /// In .xz and .lz this is the need of the first block or member. A later one can ask for
    /// more, which decoding then reports.
    ///
    /// ```
    /// use lzmakit_decoder::{Format, Lzma};
    ///
    /// let needs = Lzma.needs(b"\x5D\0\x80\0\0\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF")?;
    /// assert_eq!((needs.window_size(), needs.lc_plus_lp()), (32 << 10, Some(3)));
    /// # Ok::<(), lzmakit_decoder::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `start` is not a whole, valid header.
    fn needs(&self, start: &[u8]) -> Result<Needs>;
}

/// What a header says about the RAM that decoding takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Needs {
    window_size: u64,
    lc_plus_lp: Option<u32>,
}

impl Needs {
    /// The bytes that a lent window must have. Decoding from slice to slice needs none.
    pub const fn window_size(&self) -> u64 {
        self.window_size
    }

    /// The least `LC_LP` of a [`Decoder`](crate::Decoder). `None` for LZMA2 and .xz, where each
    /// chunk has its own, of at most 4.
    pub const fn lc_plus_lp(&self) -> Option<u32> {
        self.lc_plus_lp
    }

    const fn of_lzma(info: &StreamInfo) -> Self {
        let lc_plus_lp = Some(info.properties().lc() + info.properties().lp());
        Self { window_size: info.window_size(), lc_plus_lp }
    }

    const fn of_lzma2(window_size: u64) -> Self {
        Self { window_size, lc_plus_lp: None }
    }
}

mod sealed {
    use super::{Input, Literals, Result, Step, Window};

    pub trait Machine {
        /// All bits zero.
        const NEW: Self;
    }

    /// How a format drives its machine.
    #[allow(clippy::missing_errors_doc, reason = "no other crate can name it")]
    pub trait Plumbing {
        type Machine<L: Literals>: Machine;

        fn start<L: Literals, W: Window + ?Sized>(
            &self,
            machine: &mut Self::Machine<L>,
            window: &mut W,
        ) -> Result<()>;

        fn decode<L: Literals, W: Window + ?Sized>(
            &self,
            machine: &mut Self::Machine<L>,
            window: &mut W,
            input: &[u8],
            output: &mut [u8],
            end: Input,
        ) -> Step;
    }
}

/// Implements [`Plumbing`] from a machine's type and the two calls to it.
macro_rules! plumb {
    (
        impl[$($generics:tt)*] $format:ty => $machine:ty,
        |$this:ident, $state:ident, $window:ident| start: $start:expr,
        |$input:ident, $output:ident, $end:ident| decode: $decode:expr $(,)?
    ) => {
        #[allow(unused_variables, reason = "few formats use them all")]
        impl<$($generics)*> $crate::format::Plumbing for $format {
            type Machine<L: lzmakit_lzma_core::Literals> = $machine;

            #[inline(always)]
            fn start<L: lzmakit_lzma_core::Literals, W: lzmakit_lzma_core::Window + ?Sized>(
                &self,
                $state: &mut Self::Machine<L>,
                $window: &mut W,
            ) -> $crate::Result<()> {
                let $this = self;
                $start
            }

            #[inline(always)]
            fn decode<L: lzmakit_lzma_core::Literals, W: lzmakit_lzma_core::Window + ?Sized>(
                &self,
                $state: &mut Self::Machine<L>,
                $window: &mut W,
                $input: &[u8],
                $output: &mut [u8],
                $end: $crate::Input,
            ) -> $crate::Step {
                let $this = self;
                $decode
            }
        }
    };
}
use plumb;
