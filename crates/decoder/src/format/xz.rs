use core::marker::PhantomData;

use lzmakit_filters::{Convert, Optional};
use lzmakit_lzma_core::{Literals, Window};
use lzmakit_stream::{Input, Result, Step};
use lzmakit_xz::{BlockHeader, Verify, XzMachine};

use self::check::Crc32;
use self::filter::*;
use self::sealed::{Filters, OneFilter, XzState};
use super::{Format, Machine, Needs, plumb};

/// The checks that an [`Xz`] can be built with.
///
/// Each also reads streams that have no check. [`AnyCheck`](check::AnyCheck) has all three, and
/// lets a check that the format only reserves pass unverified; `()` has none.
pub mod check {
    pub use lzmakit_checks::{Crc32, Crc64, Sha256};
    pub use lzmakit_xz::AnyCheck;
}

/// The filters that an [`Xz`] can be built with.
///
/// Each also reads blocks that have no filter. `Either<A, B>`, which nests, reads one filter of
/// several. [`Chain`](filter::Chain) reads every chain of filters.
pub mod filter {
    pub use lzmakit_filters::{
        Arm, Arm64, ArmThumb, Chain, Delta, Either, Ia64, NoFilter, PowerPc, RiscV, Sparc, X86,
    };
}

/// The .xz format, with the [check](check) `C` and the [filter](filter) `F`. A file that needs
/// another is [`Unsupported`](crate::ErrorKind::Unsupported).
///
/// ```
/// use lzmakit_decoder::{Decoder, Xz, check::Crc32, filter::ArmThumb};
///
/// let empty = b"\xFD7zXZ\0\0\x01\x69\x22\xDE\x36\0\0\0\0\x1C\xDF\x44\x21\
///               \x90\x42\x99\x0D\x01\0\0\0\0\x01YZ\xFF\xFF\xFF\xFF";
/// let mut decoder = Decoder::<Xz<Crc32, ArmThumb>, 2>::new();
/// let decoded = decoder.decode(Xz::new().with_single_stream(), empty, &mut [])?;
/// assert_eq!(decoded.read(), 32);
/// # Ok::<(), lzmakit_decoder::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Xz<C = Crc32, F = NoFilter> {
    is_single_stream: bool,
    parts: PhantomData<(C, F)>,
}

impl<C, F> Xz<C, F> {
    /// All the streams of a file. Anything else after them but zero padding is
    /// [`TrailingData`](crate::ErrorKind::TrailingData).
    pub const fn new() -> Self {
        Self { is_single_stream: false, parts: PhantomData }
    }

    /// Stops right after the first stream, as is right where erased flash follows it.
    #[must_use]
    pub const fn with_single_stream(self) -> Self {
        Self { is_single_stream: true, parts: PhantomData }
    }
}

impl<C: Verify, F: Filters> Format for Xz<C, F> {
    fn needs(&self, start: &[u8]) -> Result<Needs> {
        Ok(Needs::of_lzma2(BlockHeader::first(start)?.map_or(0, |header| header.window_size())))
    }
}

plumb! {
    impl[C: Verify, F: Filters] Xz<C, F> => F::Machine<L, C>,
    |format, machine, window| start: { machine.start(format); Ok(()) },
    |input, output, end| decode: machine.step(window, input, output, end),
}

mod sealed {
    use super::{Convert, Input, Literals, Machine, Step, Verify, Window, Xz};

    /// Gives the machine its count of filters, which a type cannot yet compute.
    pub trait Filters {
        type Machine<L: Literals, V: Verify>: XzState;
    }

    pub trait OneFilter: Convert + Machine {}

    pub trait XzState: Machine {
        fn start<C, F>(&mut self, format: &Xz<C, F>);

        fn step<W>(&mut self, window: &mut W, input: &[u8], output: &mut [u8], end: Input) -> Step
        where
            W: Window + ?Sized;
    }
}

impl Filters for NoFilter {
    type Machine<L: Literals, V: Verify> = XzMachine<L, V, Self, 0>;
}

impl<F: OneFilter> Filters for F {
    type Machine<L: Literals, V: Verify> = XzMachine<L, V, Optional<F>, 1>;
}

impl Filters for Chain {
    type Machine<L: Literals, V: Verify> = XzMachine<L, V, Self, 3>;
}

impl Machine for NoFilter {
    const NEW: Self = Self;
}

impl Machine for Chain {
    const NEW: Self = Self::EMPTY;
}

impl<F: Machine> Machine for Optional<F> {
    const NEW: Self = Self::new(F::NEW);
}

macro_rules! one_filter {
    ($($filter:ident),* = $new:expr) => {
        $(impl Machine for $filter {
            const NEW: Self = $new;
        }

        impl OneFilter for $filter {})*
    };
}

one_filter!(Arm, Arm64, ArmThumb, Ia64, PowerPc, RiscV, Sparc, X86 = Self::new(0));
one_filter!(Delta = Self::BYTES);

impl<A: Machine, B: Machine> Machine for Either<A, B> {
    const NEW: Self = Self::new(A::NEW, B::NEW);
}

impl<A: OneFilter, B: OneFilter> OneFilter for Either<A, B> {}

impl<L: Literals, V: Verify, C: Convert + Machine, const N: usize> Machine
    for XzMachine<L, V, C, N>
{
    const NEW: Self = Self::new(C::NEW);
}

impl<L: Literals, V: Verify, C: Convert + Machine, const N: usize> XzState
    for XzMachine<L, V, C, N>
{
    #[inline(always)]
    fn start<Check, F>(&mut self, format: &Xz<Check, F>) {
        self.reset();
        if format.is_single_stream {
            self.stop_after_first_stream();
        }
    }

    #[inline(always)]
    fn step<W>(&mut self, window: &mut W, input: &[u8], output: &mut [u8], end: Input) -> Step
    where
        W: Window + ?Sized,
    {
        self.decode(window, input, output, end)
    }
}
